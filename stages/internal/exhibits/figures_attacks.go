package exhibits

import (
	"fmt"
	"slices"

	"github.com/selfish-mining/selfish/internal/param"
	"github.com/selfish-mining/selfish/internal/seq"
	"github.com/selfish-mining/selfish/stages/internal/results"
	"github.com/selfish-mining/selfish/stages/render"
)

func (k *sketch) delay() error {
	const reach = 3 // of an error bar, in standard errors
	rows, err := seq.Collect(results.From(results.DelayData, k.files, k.spec.From))
	label := labelBy(k, rows, func(r results.DelayRow) string { return results.Link(r.DelayPoint) }, func(r results.DelayRow) string { return "Blocks every " + param.Short(r.BlockInterval) + " s" })
	all := curves(k, rows, label, func(r results.DelayRow) float64 { return r.Alpha })
	k.note(fmt.Sprintf("Bars are ±%d standard errors. The gain is for each visit to (k−1, k), which a small miner almost never sees.", reach))

	gains := lines(all, func(r results.DelayRow) float64 { return r.Gain })
	for i, c := range all {
		bars := render.Series{Style: render.Style(i), Form: render.Bars}
		for _, r := range c.rows {
			half := float64(reach * r.GainError)
			bars.Points = append(bars.Points, render.XY{X: r.Alpha, Y: r.Gain - half}, render.XY{X: r.Alpha, Y: r.Gain + half})
		}
		gains = append(gains, bars)
	}
	allGain := !slices.ContainsFunc(rows, func(r results.DelayRow) bool { return r.Gain <= reach*r.GainError })
	k.panels = append(k.panels,
		render.Panel{X: alphaAxis, Y: render.Axis{Label: "Gain a visit, in blocks", Log: allGain}, Series: gains},
		render.Panel{
			Title: "The least k at which the paper shows a gain", X: alphaAxis, Y: render.Axis{Label: "k", Log: true},
			Series: lines(all, func(r results.DelayRow) float64 { return float64(r.MinK) }),
		},
	)
	return err
}

func (k *sketch) reorganisations() error {
	rows, err := seq.Collect(results.From(results.DoubleSpendData, k.files, k.spec.From))
	alpha := func(r results.DoubleSpendRow) string { return param.Equation("α", r.Alpha) }
	depth := func(r results.DoubleSpendRow) string { return fmt.Sprintf("n = %d", r.Confirmations) }

	// The curves run along n, unless there is only one.
	first, axis := alpha, render.Axis{Label: "n, the number of blocks reversed", Whole: true}
	x := func(r results.DoubleSpendRow) float64 { return float64(r.Confirmations) }
	if !slices.ContainsFunc(rows, func(r results.DoubleSpendRow) bool { return r.Confirmations != rows[0].Confirmations }) {
		first, axis, x = depth, alphaAxis, func(r results.DoubleSpendRow) float64 { return r.Alpha }
	}
	label := labelBy(k, rows, first,
		func(r results.DoubleSpendRow) string { return r.Network.String() },
		func(r results.DoubleSpendRow) string { return param.Equation("V", r.Value) },
		func(r results.DoubleSpendRow) string { return fmt.Sprintf("T = %d", r.Truncation) },
		func(r results.DoubleSpendRow) string { return string(r.Policy) + " policy" },
	)
	proven := func(r results.DoubleSpendRow) bool { return r.Blocks != nil }
	logarithmic := slices.ContainsFunc(rows, proven)
	if logarithmic && seq.Count(rows, proven) < len(rows) {
		k.note("Rates of 0, or too near it to prove, are left out.")
		rows = slices.DeleteFunc(rows, func(r results.DoubleSpendRow) bool { return !proven(r) })
	}
	k.panels = append(k.panels, render.Panel{
		X: axis, Y: render.Axis{Label: "Reversals for each block", Log: logarithmic},
		Series: lines(curves(k, rows, label, x), func(r results.DoubleSpendRow) float64 { return r.Rate }),
	})
	return err
}
