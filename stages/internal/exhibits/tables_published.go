package exhibits

import (
	"cmp"

	"github.com/selfish-mining/selfish/internal/seq"
	"github.com/selfish-mining/selfish/manifests"
	"github.com/selfish-mining/selfish/pipeline"
	"github.com/selfish-mining/selfish/stages/internal/results"
	"github.com/selfish-mining/selfish/stages/render"
)

func publishedTable(files pipeline.Files, t manifests.Table) (render.Table, error) {
	rows := seq.Where(results.ComparisonData.Rows(files), func(r results.ComparisonRow) bool {
		return t.Published == "" || r.Where == t.Published
	})
	plain := plainIn(rows, func(r results.ComparisonRow) results.Variant { return r.Variant })
	return render.Table{
		Note: "A number is the optimum at α, or the threshold. It is reproduced if ours is within the tolerance." +
			defaultsNote,
		Columns: withVariant(
			column("alpha", "α"), column("published", "Published"), column("computed", "Ours"),
			column("verdict", "Verdict"), parameter("tolerance", "tolerance"), parameter("where", "source"),
			parameter("read_in", "read in"), parameter("objective", "objective"),
		),
		Rows: cells(rows, func(r results.ComparisonRow) []render.Cell {
			alpha := cmp.Or(optional(r.Alpha), render.Remark("threshold"))
			verdict := render.Cell{Text: string(r.Verdict), Marked: r.Verdict != manifests.Reproduced}
			return plain.cells(r.Variant, alpha, printedCell(r.Published), printedCell(r.Ours()), verdict,
				render.Exact(r.Tolerance), render.Text(r.Where), render.Text(r.ReadIn),
				render.Text(r.Objective.String()))
		}),
	}, nil
}
