package exhibits

import (
	"fmt"
	"slices"

	"github.com/selfish-mining/selfish/internal/param"
	"github.com/selfish-mining/selfish/internal/seq"
	"github.com/selfish-mining/selfish/stages/internal/results"
	"github.com/selfish-mining/selfish/stages/render"
)

func (b *figureBuilder) delay() error {
	const reach = 3 // of an error bar, in standard errors
	rows, err := seq.Collect(results.From(results.DelayData, b.files, b.spec.From))
	label := labelBy(b, rows,
		func(r results.DelayRow) string { return results.Link(r.DelayPoint) },
		func(r results.DelayRow) string { return "Blocks every " + param.Short(r.BlockInterval) + " s" },
	)
	all := curves(b, rows, label, func(r results.DelayRow) float64 { return r.Alpha })
	b.note(fmt.Sprintf("Bars are ±%d standard errors. "+
		"The gain is for each visit to (k−1, k), which a small miner almost never sees.", reach))

	gains := lines(all, func(r results.DelayRow) float64 { return r.Gain })
	for i, c := range all {
		bars := render.Series{Style: render.Style(i), Form: render.Bars}
		for _, r := range c.rows {
			half := float64(reach * r.GainError)
			bars.Points = append(bars.Points,
				render.XY{X: r.Alpha, Y: r.Gain - half}, render.XY{X: r.Alpha, Y: r.Gain + half})
		}
		gains = append(gains, bars)
	}
	allGain := !slices.ContainsFunc(rows, func(r results.DelayRow) bool { return r.Gain <= reach*r.GainError })
	b.panels = append(b.panels,
		render.Panel{X: alphaAxis, Y: render.Axis{Label: "Gain a visit, in blocks", Log: allGain}, Series: gains},
		render.Panel{
			Title: "The least k at which the paper shows a gain", X: alphaAxis, Y: render.Axis{Label: "k", Log: true},
			Series: lines(all, func(r results.DelayRow) float64 { return float64(r.MinK) }),
		},
	)
	return err
}
