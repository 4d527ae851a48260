package exhibits

import (
	"slices"

	"github.com/selfish-mining/selfish/internal/ordered"
	"github.com/selfish-mining/selfish/internal/seq"
	"github.com/selfish-mining/selfish/manifests"
	"github.com/selfish-mining/selfish/pipeline"
	"github.com/selfish-mining/selfish/stages/internal/results"
	"github.com/selfish-mining/selfish/stages/render"
)

// PrintedTablesRead lists what is read to set a table beside the paper's own.
var PrintedTablesRead = []results.AnyDataset{results.ValueData}

// sheetsOf returns a table, after the paper's own if the manifest names one.
func sheetsOf(m *manifests.Manifest, files pipeline.Files, t manifests.Table) ([]render.Sheet, error) {
	table, err := buildTable(m, files, t)
	if err != nil {
		return nil, err
	}
	ours, err := table.Sheet()
	if err != nil || t.Published == "" || t.Kind != manifests.RevenueTable && t.Kind != manifests.PolicyTable {
		return []render.Sheet{ours}, err
	}
	paper, err := manifests.Published()
	if err != nil {
		return nil, err
	}
	printed := printedRevenues(paper)
	if t.Kind == manifests.PolicyTable {
		if printed, err = printedActions(paper, files, t); err != nil {
			return nil, err
		}
	}
	theirs, err := printed.Sheet()
	theirs.Title, ours.Title = "The paper's "+string(t.Published), "Computed"
	return []render.Sheet{theirs, ours}, err
}

func printedRevenues(paper *manifests.Paper) render.Table {
	return render.Table{
		Columns: render.ViewOf[results.RevenueRow]("alpha", "sm1", "revenue", "upper_bound").Columns(),
		Rows: cells(ordered.Each(slices.Values(paper.Table2.Rows)), func(r manifests.RevenueRow) []render.Cell {
			return each([]manifests.Printed{r.Alpha, r.SM1, r.Optimal, r.UpperBound}, printedCell)
		}),
	}
}

func printedActions(paper *manifests.Paper, files pipeline.Files, t manifests.Table) (render.Table, error) {
	values, err := seq.Collect(results.From(results.ValueData, files, t.From))
	if err != nil {
		return render.Table{}, err
	}
	isOfTable := func(c manifests.Claim) bool { return c.Table == t.Published }
	claim := paper.Claims[slices.IndexFunc(paper.Claims, isOfTable)]
	moves := paper.Policies[t.Published]
	faulty, _ := results.Faults(moves, values, claim.Tolerance)
	grid := policyGrid(results.GameOf(claim).Network, moves, t.Size, faulty)
	grid.Note = "Every action is optimal at these parameters."
	if len(faulty) > 0 {
		grid.Note = "A marked cell has an action that is not optimal at these parameters."
	}
	grid.Note += " Letters can differ from ours at no loss: actions tie, " +
		"and the paper lists the states with h > a under the first label."
	return grid, nil
}
