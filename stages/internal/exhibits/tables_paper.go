package exhibits

import (
	"iter"
	"slices"

	"github.com/selfish-mining/selfish/internal/spreadsheet"
	"github.com/selfish-mining/selfish/manifests"
	"github.com/selfish-mining/selfish/stages/internal/results"
	"github.com/selfish-mining/selfish/stages/render"
)

// This file has the tables of results in the paper's model.

// networkKeys puts the columns of a block and a network before the others.
func networkKeys(keys ...string) []string {
	return append([]string{"sweep", "tie_breaking", "gamma"}, keys...)
}

// viewTable shows columns as the row's tags say.
func viewTable[Row any](data iter.Seq2[Row, error], keys []string, note string) render.Table {
	view := render.ViewOf[Row](keys...).Decimals(results.PaperDecimals)
	return render.Table{Note: note, Columns: view.Columns(), Rows: cells(data, view.Cells)}
}

func cut(x float64) render.Cell { return render.Down(x, results.PaperDecimals) }

func (b tableBuilder) revenue() (render.Table, error) {
	// The paper cuts its bound where we must round up, so the digits that the two share need room.
	boundDecimals := results.PaperDecimals
	if b.spec.Published != "" {
		boundDecimals += 2
	}
	// This table can have millions of rows, so it formats no cell twice.
	keys := networkKeys("truncation", "epsilon", "alpha")
	point := render.ViewOf[results.RevenueRow](keys...)
	return render.Table{
		Note:    "Revenues are cut to five decimals, and the bound is rounded up.",
		Columns: render.ViewOf[results.RevenueRow](append(keys, "sm1", "revenue", "upper_bound")...).Columns(),
		Rows: cells(results.From(results.RevenueData, b.files, b.spec.From), func(r results.RevenueRow) []render.Cell {
			return append(point.Cells(r), cut(r.SM1), cut(r.Revenue), render.Up(r.UpperBound, boundDecimals))
		}),
	}, nil
}

func (b tableBuilder) threshold() (render.Table, error) {
	keys := networkKeys("truncation", "confirmations", "value", "sm1", "paper_method", "lower", "upper")
	const note = "The threshold lies between the two bounds, which are rounded outward."
	rows := results.From(results.ThresholdData, b.files, b.spec.From)
	return viewTable(rows, keys, note), nil
}

func (b tableBuilder) enclosure() (render.Table, error) {
	keys := networkKeys("alpha", "lower", "upper")
	const note = "The optimum lies between the two bounds, which are rounded outward."
	rows := results.From(results.EnclosureData, b.files, b.spec.From)
	t := viewTable(rows, keys, note)
	if b.spec.Published == "" {
		return t, nil
	}
	paper, err := manifests.Published()
	if err != nil {
		return t, err
	}
	published := make(map[results.Game]manifests.RevenueRow)
	for _, row := range paper.Table2.Rows {
		published[results.Game{Alpha: row.Alpha.Float(), Network: results.Network{Gamma: paper.Table2.Gamma}}] = row
	}
	view := render.ViewOf[results.EnclosureRow](keys...)
	t.Columns = append(t.Columns, column("paper_lower", "Paper: ε-OPT"), column("paper_upper", "Paper: bound"))
	t.Rows = cells(rows, func(r results.EnclosureRow) []render.Cell {
		return append(view.Cells(r), printedCell(published[r.Game].Optimal), printedCell(published[r.Game].UpperBound))
	})
	return t, nil
}

func printedCell(p manifests.Printed) render.Cell {
	return render.Cell{Text: string(p), Number: spreadsheet.Float(string(p))}
}

func (b tableBuilder) delay() (render.Table, error) {
	keys := []string{
		"sweep", "block_interval", "delay", "return_delay", "alpha", "honest_share", "q", "min_k", "k",
		"success_rate", "gain", "gain_standard_error",
	}
	const note = "Times are in seconds. " +
		"The gain is in blocks for each visit to (k−1, k), and such visits are very rare for a small miner."
	rows := results.From(results.DelayData, b.files, b.spec.From)
	return viewTable(rows, keys, note), nil
}

func (b tableBuilder) doubleSpend() (render.Table, error) {
	keys := networkKeys("policy", "truncation", "tolerated_rate", "alpha", "confirmations", "value", "revenue", "cost",
		"double_spends_per_block", "days_to_double_spend", "safe_confirmations")
	const note = "A double spend reverses n blocks and pays V block rewards. " +
		"Cost is α less the attacker's share of the chain. Days is the mean wait for one. " +
		"Safe n keeps them within the tolerated rate a block, against the row's policy and V alone: " +
		"an attacker who gains more from a double spend needs more. " +
		"It is unknown where an attacker with longer forks than T beats the n that was found: raise T."
	view := render.ViewOf[results.DoubleSpendRow](keys...).Decimals(results.PaperDecimals)
	data := results.From(results.DoubleSpendData, b.files, b.spec.From)
	rows := cells(data, func(r results.DoubleSpendRow) []render.Cell {
		safe := r.SafeCell()
		if r.TruncationBinds {
			safe = render.Remark("unknown") // its n comes from T, and says little of the attacker
		}
		row := view.Cells(r)
		row[slices.Index(keys, "revenue")] = cut(r.Revenue)
		row[slices.Index(keys, "double_spends_per_block")] = r.RateCell()
		row[slices.Index(keys, "safe_confirmations")] = safe
		return row
	})
	return render.Table{Note: note, Columns: view.Columns(), Rows: rows}, nil
}
