package exhibits

import (
	"fmt"

	"github.com/selfish-mining/selfish/internal/seq"
	"github.com/selfish-mining/selfish/solver"
	"github.com/selfish-mining/selfish/stages/internal/results"
	"github.com/selfish-mining/selfish/stages/render"
)

func (b *figureBuilder) thresholdRows(keep func(results.ThresholdRow) bool) ([]results.ThresholdRow, error) {
	return seq.Collect(seq.Where(results.From(results.ThresholdData, b.files, b.spec.From), keep))
}

func (b *figureBuilder) plainThresholds() ([]results.ThresholdRow, error) {
	return b.thresholdRows(func(r results.ThresholdRow) bool { return !r.Paid() })
}

// byTieRule returns a curve along γ for each tie rule.
func (b *figureBuilder) byTieRule() ([]curve[results.ThresholdRow], error) {
	rows, err := b.plainThresholds()
	label := func(r results.ThresholdRow) string {
		if r.TieBreaking == solver.Uniform {
			return "Optimal, uniform tie breaking"
		}
		return "Optimal"
	}
	return curves(b, rows, label, func(r results.ThresholdRow) float64 { return r.Gamma }), err
}

func upperOf(r results.ThresholdRow) float64 { return r.Upper }

var thresholdAxis = render.Axis{Label: "Profit threshold, α", Include: []float64{0}}

func (b *figureBuilder) threshold() error {
	all, err := b.byTieRule()
	panel := render.Panel{X: gammaAxis, Y: thresholdAxis}
	for _, c := range all {
		if c.rows[0].TieBreaking == solver.Uniform {
			// It is the same at every γ.
			level := c.rows[0].Upper
			ends := []render.XY{{X: 0, Y: level}, {X: 1, Y: level}}
			panel.Series = append(panel.Series, render.Series{Label: c.label, Style: 2, Points: ends})
			continue
		}
		sm1 := c.line("SM1", 1, func(r results.ThresholdRow) float64 { return r.SM1 })
		panel.Series = append(panel.Series, c.line(c.label, 0, upperOf), sm1)
	}
	b.panels = append(b.panels, panel)
	return err
}

func (b *figureBuilder) thresholdGap() error {
	all, err := b.byTieRule()
	b.panels = append(b.panels, render.Panel{
		X: gammaAxis, Y: render.Axis{Label: "Gap in α", Include: []float64{0, 1e-3}},
		Series: lines(all, func(r results.ThresholdRow) float64 { return max(r.SM1-r.Upper, 0) }),
	})
	return err
}

func (b *figureBuilder) thresholdByValue() error {
	rows, err := b.thresholdRows(func(r results.ThresholdRow) bool { return r.Value != nil })
	if err != nil {
		return err
	}
	value := func(r results.ThresholdRow) float64 { return *r.Value }
	label := labelBy(b, rows,
		func(r results.ThresholdRow) string { return fmt.Sprintf("n = %d", *r.Confirmations) },
		func(r results.ThresholdRow) string { return r.Network.String() },
		func(r results.ThresholdRow) string { return fmt.Sprintf("T = %d", r.Truncation) },
	)
	b.note("The payee waits for n confirmations.")
	_, highest := seq.Greatest(rows, value)
	_, lowest := seq.Greatest(rows, func(r results.ThresholdRow) float64 { return -value(r) })
	b.panels = append(b.panels, render.Panel{
		X: render.Axis{Label: axisLabels[valueVariable], Log: lowest < 0 && highest >= -30*lowest}, Y: thresholdAxis,
		Series: lines(curves(b, rows, label, value), upperOf),
	})
	return nil
}
