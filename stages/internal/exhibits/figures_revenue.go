package exhibits

import (
	"errors"
	"fmt"
	"slices"

	"github.com/selfish-mining/selfish/internal/param"
	"github.com/selfish-mining/selfish/internal/seq"
	"github.com/selfish-mining/selfish/manifests"
	"github.com/selfish-mining/selfish/solver"
	"github.com/selfish-mining/selfish/stages/internal/results"
	"github.com/selfish-mining/selfish/stages/render"
)

// acrossGames makes curves along α, or along γ if the rows have more values of that.
func acrossGames[Row any](
	b *figureBuilder, rows []Row, game func(Row) results.Game, more ...trait[Row],
) ([]curve[Row], render.Axis) {
	alphas, gammas := make(map[float64]bool), make(map[float64]bool)
	for _, r := range rows {
		alphas[game(r).Alpha], gammas[game(r).Gamma] = true, true
	}
	if len(alphas) >= min(len(gammas), 3) {
		mixed := slices.ContainsFunc(rows, func(r Row) bool { return game(r).TieBreaking == solver.Uniform })
		network := func(r Row) string {
			if mixed && game(r).TieBreaking == solver.FirstSeen {
				return "first-seen at " + game(r).Network.String()
			}
			return game(r).Network.String()
		}
		traits := append([]trait[Row]{network}, more...)
		return curves(b, rows, labelBy(b, rows, traits...), func(r Row) float64 { return game(r).Alpha }), alphaAxis
	}
	traits := append([]trait[Row]{
		func(r Row) string { return param.Equation("α", game(r).Alpha) },
		func(r Row) string { return game(r).TieBreaking.String() + " tie breaking" },
	}, more...)
	return curves(b, rows, labelBy(b, rows, traits...), func(r Row) float64 { return game(r).Gamma }), gammaAxis
}

func (b *figureBuilder) revenueCurves() ([]curve[results.RevenueRow], render.Axis, error) {
	rows, err := seq.Collect(results.From(results.RevenueData, b.files, b.spec.From))
	rank := results.Ranks(b.spec.From)
	slices.SortStableFunc(rows, func(p, q results.RevenueRow) int { return rank[p.Sweep] - rank[q.Sweep] })
	all, x := acrossGames(b, rows, func(r results.RevenueRow) results.Game { return r.Game },
		func(r results.RevenueRow) string { return fmt.Sprintf("T = %d", r.Truncation) },
		func(r results.RevenueRow) string {
			return map[solver.AtEdge]string{solver.OverrideAtEdge: "override at T"}[r.AtEdge]
		},
		func(r results.RevenueRow) string { return param.Equation("ε", r.Epsilon) },
	)
	return all, x, err
}

// optima holds the best proven lower bound on the untruncated optimum of some games.
type optima map[results.Game]float64

func (b *figureBuilder) optima() (optima, error) {
	rows, err := seq.Collect(results.From(results.EnclosureData, b.files, b.spec.From))
	o := make(optima)
	for _, r := range rows {
		o[r.Game] = max(o[r.Game], r.Lower)
	}
	return o, err
}

// within returns the part of a curve that has enclosures.
func (o optima) within(c curve[results.RevenueRow]) curve[results.RevenueRow] {
	c.rows = slices.DeleteFunc(slices.Clone(c.rows), func(r results.RevenueRow) bool {
		_, ok := o[r.Game]
		return !ok
	})
	return c
}

func (o optima) of(r results.RevenueRow) float64 { return max(o[r.Game], r.Revenue) }

func revenueOf(r results.RevenueRow) float64 { return r.Revenue }
func honestOf(r results.RevenueRow) float64  { return r.Honest }

func (b *figureBuilder) revenue() error {
	all, x, err := b.revenueCurves()
	untruncated, enclosureErr := b.optima()
	for _, c := range all {
		b.panels = append(b.panels, render.Panel{Title: c.label, X: x, Y: revenueAxis, Series: []render.Series{
			c.line("Honest", render.Guide, honestOf),
			c.line("ε-optimal", 0, revenueOf),
			c.line("SM1", 1, func(r results.RevenueRow) float64 { return r.SM1 }),
			c.line("Upper bound", 2, func(r results.RevenueRow) float64 { return r.UpperBound }),
			c.line("α/(1−α)", 3, func(r results.RevenueRow) float64 { return r.Ceiling }),
		}})
	}
	for i, c := range all {
		all[i] = untruncated.within(c)
	}
	if slices.ContainsFunc(all, func(c curve[results.RevenueRow]) bool { return len(c.rows) > 0 }) {
		lost := lines(all, func(r results.RevenueRow) float64 { return untruncated.of(r) - r.Revenue })
		for i := range lost {
			lost[i].Style = render.Shade(i)
		}
		b.panels = append(b.panels, render.Panel{
			Title: "What the truncation costs", Height: render.Half, Series: lost,
			X: x, Y: render.Axis{Label: "Revenue lost", Include: []float64{0, 1e-3}},
		})
	}
	return errors.Join(err, enclosureErr)
}

func (b *figureBuilder) comparison() error {
	all, x, err := b.revenueCurves()
	if err != nil {
		return err
	}
	series := lines(all, revenueOf)
	var honest []render.Series
	if x.Label == alphaAxis.Label {
		honest = append(honest, all[0].line("Honest", render.Guide, honestOf))
	}
	b.panels = append(b.panels, render.Panel{X: x, Y: revenueAxis, Series: append(honest, series...)})
	if len(all) != 2 {
		return nil
	}
	var difference []render.XY
	for _, p := range series[0].Points {
		if i := slices.IndexFunc(series[1].Points, func(q render.XY) bool { return q.X == p.X }); i >= 0 {
			difference = append(difference, render.XY{X: p.X, Y: p.Y - series[1].Points[i].Y})
		}
	}
	if len(difference) > 0 {
		b.panels = append(b.panels, render.Panel{
			Title: all[0].label + ", less " + all[1].label,
			X:     x, Y: render.Axis{Label: "Difference"}, Height: render.Half,
			Series: []render.Series{{Style: 2, Points: difference}},
		})
	}
	return nil
}

func (b *figureBuilder) gain() error {
	all, x, err := b.revenueCurves()
	untruncated, enclosureErr := b.optima()
	b.panels = append(b.panels, render.Panel{
		X: x, Y: render.Axis{Label: "Optimum less SM1", Include: []float64{0}},
		Series: lines(all, func(r results.RevenueRow) float64 { return untruncated.of(r) - r.SM1 }),
	})
	if len(untruncated) > 0 {
		b.note("The optimum is the untruncated one wherever the run encloses it.")
	}
	return errors.Join(err, enclosureErr)
}

func (b *figureBuilder) enclosure() error {
	rows, err := seq.Collect(results.From(results.EnclosureData, b.files, b.spec.From))
	if err != nil {
		return err
	}
	all, x := acrossGames(b, rows, func(r results.EnclosureRow) results.Game { return r.Game })
	_, widest := seq.Greatest(rows, func(r results.EnclosureRow) float64 { return r.Upper - r.Lower })
	b.note(fmt.Sprintf("These are the lower bounds. The widest enclosure is about %.1e wide.", widest))
	series := lines(all, func(r results.EnclosureRow) float64 { return r.Lower })
	b.panels = append(b.panels, render.Panel{X: x, Y: revenueAxis, Series: series})
	return nil
}

func (b *figureBuilder) zScores() error {
	rows, err := seq.Collect(results.From(results.SimulationData, b.files, b.spec.From))
	if err != nil {
		return err
	}
	limit := results.ZLimit(b.study)
	low, _ := seq.Greatest(rows, func(r results.SimulationRow) float64 { return -r.Alpha })
	high, _ := seq.Greatest(rows, func(r results.SimulationRow) float64 { return r.Alpha })
	bound := func(label string, z float64) render.Series {
		ends := []render.XY{{X: low.Alpha, Y: z}, {X: max(high.Alpha, low.Alpha+0.01), Y: z}}
		return render.Series{Label: label, Style: render.Guide, Points: ends}
	}
	optimal := render.Series{Label: "Optimal policy", Form: render.Marks}
	sm1 := render.Series{Label: "SM1", Style: 1, Form: render.Marks}
	for _, r := range rows {
		s := &optimal
		if r.Policy == manifests.SM1 {
			s = &sm1
		}
		if r.Z != nil {
			s.Points = append(s.Points, render.XY{X: r.Alpha, Y: *r.Z})
		}
	}
	if n := len(rows) - len(optimal.Points) - len(sm1.Points); n > 0 {
		b.note(fmt.Sprintf("%d of the %d simulations have too few cycles for a z-score.", n, len(rows)))
	}
	if len(optimal.Points) > mostPoints {
		b.note(fmt.Sprintf("This shows a sample of the %d simulations.", len(rows)))
	}
	optimal.Points, sm1.Points = sample(optimal.Points, mostPoints), sample(sm1.Points, mostPoints)
	b.panels = append(b.panels, render.Panel{
		X: alphaAxis, Y: render.Axis{Label: "z, in standard errors"},
		Series: []render.Series{optimal, sm1, bound(fmt.Sprintf("Limit, ±%.2f", limit), limit), bound("", -limit)},
	})
	return nil
}
