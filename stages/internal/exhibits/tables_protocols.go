package exhibits

import (
	"github.com/selfish-mining/selfish/manifests"
	"github.com/selfish-mining/selfish/pipeline"
	"github.com/selfish-mining/selfish/solver/protocol"
	"github.com/selfish-mining/selfish/stages/internal/results"
	"github.com/selfish-mining/selfish/stages/render"
)

const defaultsNote = " A parameter that is not named has its default."

func withVariant(columns ...render.Column) []render.Column {
	return append([]render.Column{parameter("protocol", "protocol"), column("parameters", "Settings"), parameter("truncation", "T")}, columns...)
}

func (plain plainSettings) cells(v results.Variant, others ...render.Cell) []render.Cell {
	return append([]render.Cell{render.Text(protocolName(v)), render.Text(plain.others(v)), optional(v.Truncation)}, others...)
}

func withGoal(columns ...render.Column) []render.Column {
	return withVariant(append([]render.Column{parameter("objective", "objective"), parameter("confirmations", "n"), parameter("value", "V")}, columns...)...)
}

func goalCells(g results.Goal, others ...render.Cell) []render.Cell {
	return append([]render.Cell{render.Text(g.Objective.String()), optional(g.Confirmations), optional(g.Value)}, others...)
}

func attackTable(files pipeline.Files, t manifests.Table) (render.Table, error) {
	rows := results.From(results.AttackData, files, t.From)
	plain := plainIn(rows, func(r results.AttackRow) results.Variant { return r.Variant })
	return render.Table{
		Note: "The optimum lies between the two bounds, which are rounded outward. The gain from T is the optimum less that at 0.8 T." + defaultsNote,
		Columns: withGoal(column("alpha", "α"), column("honest", "Honest"), column("lower", "Lower bound"), column("upper", "Upper bound"),
			column("truncation_gain", "Gain from T")),
		Rows: cells(rows, func(r results.AttackRow) []render.Cell {
			return plain.cells(r.Variant, goalCells(r.Goal, render.Exact(r.Alpha), render.Rounded(r.Honest, 6),
				render.Down(r.Lower, r.Decimals()), render.Up(r.Upper, r.Decimals()), render.Maybe(r.TruncationGain, render.Rounded, 2))...)
		}),
	}, nil
}

func attackThresholdTable(files pipeline.Files, t manifests.Table) (render.Table, error) {
	const decimals = 7
	remarks := map[protocol.Case]string{protocol.NoGain: "no gain below 0.5", protocol.AlwaysGains: "a gain at every α"}
	rows := results.From(results.AttackThresholdData, files, t.From)
	plain := plainIn(rows, func(r results.AttackThresholdRow) results.Variant { return r.Variant })
	return render.Table{
		Note:    "The best attack passes honest mining by the margin between the two bounds. One crossing is assumed." + defaultsNote,
		Columns: withGoal(parameter("margin", "margin"), column("lower", "Lower bound"), column("upper", "Upper bound"), column("remark", "Remark")),
		Rows: cells(rows, func(r results.AttackThresholdRow) []render.Cell {
			return plain.cells(r.Variant, goalCells(r.Goal, render.Exact(r.Margin),
				render.Down(r.Lower, decimals), render.Maybe(r.Upper, render.Up, decimals), render.Text(remarks[r.Outcome]))...)
		}),
	}, nil
}
