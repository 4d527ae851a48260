package exhibits

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/selfish-mining/selfish/internal/ordered"
	"github.com/selfish-mining/selfish/internal/param"
	"github.com/selfish-mining/selfish/internal/seq"
	"github.com/selfish-mining/selfish/manifests"
	"github.com/selfish-mining/selfish/pipeline"
	"github.com/selfish-mining/selfish/solver/protocol"
	"github.com/selfish-mining/selfish/stages/internal/results"
	"github.com/selfish-mining/selfish/stages/render"
)

// objectiveAxes are in the order of the panels.
var objectiveAxes = [...]render.Axis{
	protocol.Revenue:     revenueAxis,
	protocol.DoubleSpend: {Label: "Revenue, with double spends"},
	protocol.Disruption:  {Label: "Disruptions for each block", Log: true},
}

// attackLabel labels rows by the first traits, and then by their model and goal.
func attackLabel[Row any](k *sketch, rows []Row, point func(Row) results.AttackPoint, first ...trait[Row]) func(Row) string {
	plain := plainIn(ordered.Each(slices.Values(rows)), func(r Row) results.Variant { return point(r).Variant })
	return labelBy(k, rows, append(first,
		func(r Row) string { return protocolName(point(r).Variant) },
		func(r Row) string { return plain.others(point(r).Variant) },
		func(r Row) string { return truncationOf(point(r).Variant) },
		func(r Row) string { return goalOf(point(r).Goal) },
	)...)
}

func truncationOf(v results.Variant) string {
	if v.Truncation == nil {
		return ""
	}
	return fmt.Sprintf("T = %d", *v.Truncation)
}

// goalOf says nothing of the usual one.
func goalOf(g results.Goal) string {
	if g.Objective == protocol.Revenue {
		return ""
	}
	return g.String()
}

func attackPoint(r results.AttackRow) results.AttackPoint { return r.AttackPoint }

// attack has a panel for each objective.
func (k *sketch) attack() error {
	all, err := seq.Collect(results.From(results.AttackData, k.files, k.spec.From))
	label := attackLabel(k, all, attackPoint)
	for objective, axis := range objectiveAxes {
		rows := slices.DeleteFunc(slices.Clone(all), func(r results.AttackRow) bool { return int(r.Objective) != objective })
		if len(rows) == 0 {
			continue
		}
		positive := seq.Count(rows, func(r results.AttackRow) bool { return r.Lower > 0 })
		if axis.Log = axis.Log && positive > 0; axis.Log {
			k.note("Honest mining causes no disruption.")
			if positive < len(rows) {
				k.note("Rates of 0, or too near it to prove, are left out.")
			}
		}
		shown := curves(k, rows, label, func(r results.AttackRow) float64 { return r.Alpha })
		series := lines(shown, func(r results.AttackRow) float64 { return r.Optimum })
		if !axis.Log {
			series = append(honestLines(shown), series...)
		}
		k.panels = append(k.panels, render.Panel{X: alphaAxis, Y: axis, Series: series})
	}
	return err
}

// honestLines has a line for each curve, under one label: what honest mining earns depends on the protocol.
func honestLines(shown []curve[results.AttackRow]) (series []render.Series) {
	for _, c := range shown {
		line := c.line("", render.Guide, func(r results.AttackRow) float64 { return r.Honest })
		if !slices.ContainsFunc(series, func(s render.Series) bool { return slices.Equal(s.Points, line.Points) }) {
			series = append(series, line)
		}
	}
	series[0].Label = "Honest mining"
	return series
}

func (k *sketch) attackDepths() error {
	rows, err := seq.Collect(results.From(results.AttackReorgData, k.files, k.spec.From))
	if len(rows) == 0 {
		k.note("No attack here undoes any block.")
	}
	label := attackLabel(k, rows, func(r results.AttackReorgRow) results.AttackPoint { return r.AttackPoint },
		func(r results.AttackReorgRow) string { return param.Equation("α", r.Alpha) })
	shown := curves(k, rows, label, func(r results.AttackReorgRow) float64 { return float64(r.Depth) })
	k.note("Depths that an attack never undoes are left out.")
	k.panels = append(k.panels, render.Panel{
		X:      render.Axis{Label: "The number of blocks undone at once", Whole: true, Include: []float64{0, 2}},
		Y:      render.Axis{Label: "Times for each block", Log: true},
		Series: lines(shown, func(r results.AttackReorgRow) float64 { return r.Rate }),
	})
	return err
}

// Rankings returns, for each goal and α among some blocks, their rows from the least optimum up.
func Rankings(files pipeline.Files, from []manifests.BlockName) (rankings [][]results.AttackRow, err error) {
	rows, err := seq.Collect(results.From(results.AttackData, files, from))
	byCase := func(p, q results.AttackRow) int {
		return cmp.Or(strings.Compare(p.Goal.String(), q.Goal.String()), cmp.Compare(p.Alpha, q.Alpha))
	}
	slices.SortStableFunc(rows, func(p, q results.AttackRow) int { return cmp.Or(byCase(p, q), cmp.Compare(p.Optimum, q.Optimum)) })
	for i, r := range rows {
		if i == 0 || byCase(rows[i-1], r) != 0 {
			rankings = append(rankings, nil)
		}
		rankings[len(rankings)-1] = append(rankings[len(rankings)-1], r)
	}
	return rankings, err
}

func (k *sketch) ranking() error {
	const mostPanels, mostRows = 3, 12
	all, err := Rankings(k.files, k.spec.From)
	panels := mostPanels
	if slices.ContainsFunc(all, func(rows []results.AttackRow) bool { return len(rows) > 2*mostRows/mostPanels }) {
		panels = 2 // so that they fit a page
	}
	rankings := sample(all, panels)
	if len(rankings) < len(all) {
		k.note(fmt.Sprintf("This shows %d of the %d rankings in the data.", len(rankings), len(all)))
	}
	label := attackLabel(k, slices.Concat(rankings...), attackPoint)
	shown := func(r results.AttackRow) string { return render.Rounded(r.Optimum, 3).Text }
	for _, rows := range rankings {
		panel := render.Panel{Title: param.Equation("α", rows[0].Alpha), X: objectiveAxes[rows[0].Objective]}
		if len(rows) > mostRows {
			k.note(fmt.Sprintf("A ranking shows its first %d.", mostRows))
		}
		honest := render.Series{Label: "Honest mining", Style: render.Guide, Form: render.Marks}
		best, gains := render.Series{Label: "The best attack", Form: render.Marks}, render.Series{Form: render.Bars}
		rank := 1
		for i, r := range rows[:min(len(rows), mostRows)] {
			// A difference that the label does not show is no reason for another rank.
			if i > 0 && r.Lower > rows[i-1].Upper && shown(r) != shown(rows[i-1]) {
				rank = i + 1
			}
			panel.Rows = append(panel.Rows, fmt.Sprintf("%d. %s: %s", rank, label(r), shown(r)))
			from, to := render.XY{X: r.Honest, Y: float64(-i)}, render.XY{X: r.Optimum, Y: float64(-i)}
			if best.Points, gains.Points = append(best.Points, to), append(gains.Points, from, to); !panel.X.Log {
				honest.Points = append(honest.Points, from)
			}
		}
		panel.Series = []render.Series{gains, honest, best}
		k.panels = append(k.panels, panel)
	}
	return err
}
