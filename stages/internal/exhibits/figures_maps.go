package exhibits

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/selfish-mining/selfish/internal/param"
	"github.com/selfish-mining/selfish/internal/seq"
	"github.com/selfish-mining/selfish/solver"
	"github.com/selfish-mining/selfish/stages/internal/results"
	"github.com/selfish-mining/selfish/stages/render"
)

// A ruler is the values along one side of a map, with a cell around each.
type ruler []float64

func rulerOf(values map[float64]bool) ruler {
	return sample(slices.Sorted(maps.Keys(values)), mostPoints)
}

func (r ruler) borders() []float64 {
	const loneCell = 0.01
	if len(r) == 1 {
		return []float64{r[0] - loneCell/2, r[0] + loneCell/2}
	}
	borders := []float64{r[0] - float64((r[1]-r[0])/2)}
	for i := 1; i < len(r); i++ {
		borders = append(borders, (r[i-1]+r[i])/2)
	}
	last := r[len(r)-1]
	return append(borders, last+float64((last-r[len(r)-2])/2))
}

func blankMap(x, y ruler, labels []string) *render.Map {
	m := &render.Map{X: x.borders(), Y: y.borders(), Labels: labels}
	for range y {
		m.Cells = append(m.Cells, slices.Repeat([]int8{-1}, len(x)))
	}
	return m
}

func (b *figureBuilder) policyMap() error {
	p, err := results.PolicyOf(b.files, b.spec.From[0])
	b.note(fmt.Sprintf("%v. States that are never reached are blank.", p.Point))
	side := make(ruler, b.spec.Size)
	for i := range side {
		side[i] = float64(i)
	}
	actions := []string{solver.Adopt.String(), solver.Override.String(), solver.Match.String(), solver.Wait.String()}
	for fork := solver.Irrelevant; fork <= solver.Active; fork++ {
		b.panels = append(b.panels, render.Panel{
			Title: "Fork " + fork.String(), Map: blankMap(side, side, actions),
			X: render.Axis{Label: "h, the length of the honest branch", Whole: true},
			Y: render.Axis{Label: "a, the attacker's branch", Whole: true},
		})
	}
	for _, m := range p.Moves {
		if m.A < len(side) && m.H < len(side) {
			b.panels[m.Fork].Map.Cells[m.A][m.H] = int8(m.Action)
		}
	}
	return err
}

// gainLevels are the tops of the heat map's levels, but for the last, which has none.
var gainLevels = []float64{0, 0.003, 0.01, 0.03, 0.1, 0.2, 0.3}

func (b *figureBuilder) heatMap() error {
	thresholds, err := b.plainThresholds()
	if err != nil {
		return err
	}
	labels := []string{"No gain"}
	for _, top := range gainLevels[1:] {
		labels = append(labels, "up to "+param.Short(top))
	}
	labels = append(labels, "more")
	b.note("The gain is the truncated model's revenue less α.")

	for _, ties := range []solver.TieBreaking{solver.FirstSeen, solver.Uniform} {
		m, err := b.gainMap(ties, labels)
		if err != nil {
			return err
		}
		if m == nil {
			continue
		}
		panel := render.Panel{Title: "First-seen tie breaking", X: alphaAxis, Y: render.Axis{Label: "γ"}, Map: m}
		threshold := render.Series{Label: "Profit threshold", Style: 1}
		for _, r := range thresholds {
			if r.TieBreaking == ties {
				threshold.Points = append(threshold.Points, render.XY{X: r.Upper, Y: r.Gamma})
			}
		}
		slices.SortStableFunc(threshold.Points, func(p, q render.XY) int { return cmp.Compare(p.Y, q.Y) })
		if ties == solver.Uniform {
			panel.Title, panel.Y, panel.Height = "Uniform tie breaking, at any γ", render.Axis{}, render.Strip
			if len(threshold.Points) > 0 {
				alpha := threshold.Points[0].X
				threshold.Points = []render.XY{{X: alpha, Y: m.Y[0]}, {X: alpha, Y: m.Y[1]}}
			}
		}
		panel.Series = []render.Series{threshold}
		b.panels = append(b.panels, panel)
	}
	return nil
}

// gainMap reads the rows twice, so as to hold only the map. It returns nil if
// the tie rule has no rows.
func (b *figureBuilder) gainMap(ties solver.TieBreaking, labels []string) (*render.Map, error) {
	rows := seq.Where(results.From(results.RevenueData, b.files, b.spec.From),
		func(r results.RevenueRow) bool { return r.TieBreaking == ties })
	alphas, gammas := make(map[float64]bool), make(map[float64]bool)
	for r, err := range rows {
		if err != nil {
			return nil, err
		}
		alphas[r.Alpha], gammas[r.Gamma] = true, true
	}
	if len(alphas) == 0 {
		return nil, nil
	}
	x, y := rulerOf(alphas), rulerOf(gammas)
	m := blankMap(x, y, labels)
	m.Ordered = true
	for r, err := range rows {
		if err != nil {
			return nil, err
		}
		column, onX := slices.BinarySearch(x, r.Alpha)
		if row, onY := slices.BinarySearch(y, r.Gamma); onX && onY {
			level, _ := slices.BinarySearch(gainLevels, r.Revenue-r.Honest)
			m.Cells[row][column] = max(m.Cells[row][column], int8(level))
		}
	}
	return m, nil
}
