package exhibits

import (
	"fmt"

	"github.com/selfish-mining/selfish/internal/seq"
	"github.com/selfish-mining/selfish/solver"
	"github.com/selfish-mining/selfish/stages/internal/results"
	"github.com/selfish-mining/selfish/stages/render"
)

func (k *sketch) thresholdRows(keep func(results.ThresholdRow) bool) ([]results.ThresholdRow, error) {
	return seq.Collect(seq.Where(results.From(results.ThresholdData, k.files, k.spec.From), keep))
}

func (k *sketch) plainThresholds() ([]results.ThresholdRow, error) {
	return k.thresholdRows(func(r results.ThresholdRow) bool { return !r.Paid() })
}

// byTieRule returns a curve along γ for each tie rule.
func (k *sketch) byTieRule() ([]curve[results.ThresholdRow], error) {
	rows, err := k.plainThresholds()
	label := func(r results.ThresholdRow) string {
		return map[solver.TieBreaking]string{solver.FirstSeen: "Optimal", solver.Uniform: "Optimal, uniform tie breaking"}[r.TieBreaking]
	}
	return curves(k, rows, label, func(r results.ThresholdRow) float64 { return r.Gamma }), err
}

func upperOf(r results.ThresholdRow) float64 { return r.Upper }

var thresholdAxis = render.Axis{Label: "Profit threshold, α", Include: []float64{0}}

func (k *sketch) threshold() error {
	all, err := k.byTieRule()
	panel := render.Panel{X: gammaAxis, Y: thresholdAxis}
	for _, c := range all {
		if c.rows[0].TieBreaking == solver.Uniform {
			// It is the same at every γ.
			level := c.rows[0].Upper
			panel.Series = append(panel.Series, render.Series{Label: c.label, Style: 2, Points: []render.XY{{X: 0, Y: level}, {X: 1, Y: level}}})
			continue
		}
		panel.Series = append(panel.Series, c.line(c.label, 0, upperOf), c.line("SM1", 1, func(r results.ThresholdRow) float64 { return r.SM1 }))
	}
	k.panels = append(k.panels, panel)
	return err
}

func (k *sketch) thresholdGap() error {
	all, err := k.byTieRule()
	k.panels = append(k.panels, render.Panel{
		X: gammaAxis, Y: render.Axis{Label: "Gap in α", Include: []float64{0, 1e-3}},
		Series: lines(all, func(r results.ThresholdRow) float64 { return max(r.SM1-r.Upper, 0) }),
	})
	return err
}

func (k *sketch) thresholdByValue() error {
	rows, err := k.thresholdRows(func(r results.ThresholdRow) bool { return r.Value != nil })
	if err != nil {
		return err
	}
	value := func(r results.ThresholdRow) float64 { return *r.Value }
	label := labelBy(k, rows,
		func(r results.ThresholdRow) string { return fmt.Sprintf("n = %d", *r.Confirmations) },
		func(r results.ThresholdRow) string { return r.Network.String() },
		func(r results.ThresholdRow) string { return fmt.Sprintf("T = %d", r.Truncation) },
	)
	k.note("The payee waits for n confirmations.")
	_, highest := seq.Greatest(rows, value)
	_, lowest := seq.Greatest(rows, func(r results.ThresholdRow) float64 { return -value(r) })
	k.panels = append(k.panels, render.Panel{
		X: render.Axis{Label: "V, the value of a double spend in block rewards", Log: lowest < 0 && highest >= -30*lowest}, Y: thresholdAxis,
		Series: lines(curves(k, rows, label, value), upperOf),
	})
	return nil
}
