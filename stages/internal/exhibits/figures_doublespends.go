package exhibits

import (
	"fmt"
	"slices"

	"github.com/selfish-mining/selfish/internal/param"
	"github.com/selfish-mining/selfish/internal/seq"
	"github.com/selfish-mining/selfish/stages/internal/results"
	"github.com/selfish-mining/selfish/stages/render"
)

func (b *figureBuilder) reorganisations() error {
	rows, err := seq.Collect(results.From(results.DoubleSpendData, b.files, b.spec.From))
	alpha := func(r results.DoubleSpendRow) string { return param.Equation("α", r.Alpha) }
	depth := func(r results.DoubleSpendRow) string { return fmt.Sprintf("n = %d", r.Confirmations) }

	// The curves run along n, unless there is only one.
	first, axis := alpha, render.Axis{Label: "n, the number of blocks reversed", Whole: true}
	x := func(r results.DoubleSpendRow) float64 { return float64(r.Confirmations) }
	if len(groupBy(rows, x)) <= 1 {
		first, axis, x = depth, alphaAxis, func(r results.DoubleSpendRow) float64 { return r.Alpha }
	}
	label := labelBy(b, rows, first,
		func(r results.DoubleSpendRow) string { return r.Network.String() },
		func(r results.DoubleSpendRow) string { return param.Equation("V", r.Value) },
		func(r results.DoubleSpendRow) string { return fmt.Sprintf("T = %d", r.Truncation) },
		func(r results.DoubleSpendRow) string { return string(r.Policy) + " policy" },
	)
	proven := func(r results.DoubleSpendRow) bool { return r.Blocks != nil }
	logarithmic := slices.ContainsFunc(rows, proven)
	if logarithmic && seq.Count(rows, proven) < len(rows) {
		b.note("Rates of 0, or too near it to prove, are left out.")
		rows = slices.DeleteFunc(rows, func(r results.DoubleSpendRow) bool { return !proven(r) })
	}
	b.note("Each curve is one policy's: an equally good one may differ.")
	b.panels = append(b.panels, render.Panel{
		X: axis, Y: render.Axis{Label: "Reversals per block of the main chain", Log: logarithmic},
		Series: lines(curves(b, rows, label, x), func(r results.DoubleSpendRow) float64 { return r.Rate }),
	})
	return err
}
