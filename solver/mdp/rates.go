package mdp

import (
	"context"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/selfish-mining/selfish/internal/krylov"
)

// LeastRate is the rate below which [Optimum.Rates] leaves a label out.
const LeastRate = 1e-30

// A Rate is how often outcomes with one label happen, for each unit of
// Attacker + Others.
type Rate struct {
	Undone int
	Rate   float64
}

// Rates returns the long-run rate of each label above 0 under the policy, in
// order. Each is converged relative to its own size, however rare, but unlike the
// bounds it is not proven.
func (o *Optimum[S, A]) Rates(ctx context.Context) ([]Rate, error) {
	g := &o.model.graph
	if !slices.ContainsFunc(g.draws, func(d draw) bool { return d.Undone > 0 }) {
		return nil, nil
	}
	var whole chain
	whole.make(g, o.passes, o.policy)
	class := whole.part(whole.closedClasses()[0])

	// Elimination is the more accurate, and GMRES the quicker on a large chain.
	const small = 500
	if len(class.states) > small {
		if visits := class.visits(ctx); visits != nil {
			if rates, ok := o.tally(class, visits); ok {
				return rates, nil
			}
		}
	}
	if f := class.factor(ctx); f != nil {
		if rates, ok := o.tally(class, f.visits()); ok {
			return rates, nil
		}
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	return nil, fmt.Errorf("%w: how often the policy visits state %v", ErrNotConverged, o.model.states[class.states[class.pin]])
}

// tally returns the rates, and whether the visits give the ratio that was proven.
func (o *Optimum[S, A]) tally(class *chain, visits []float64) (rates []Rate, ok bool) {
	g := &o.model.graph
	plays := make([]float64, len(o.passes.leaving)) // by lottery
	for i, s := range class.states {
		plays[g.choices[o.policy[s]].lottery] += visits[i]
	}
	var top, bottom, terms float64
	events := make(map[int]float64)
	for lottery, n := range plays {
		for _, d := range g.drawsOf(int32(lottery)) {
			times := float64(n*d.probability) / o.passes.leaving[lottery]
			top += float64(times * o.objective(d.Pay))
			terms += float64(times * math.Abs(o.objective(d.Pay)))
			bottom += float64(times * (d.Attacker + d.Others))
			events[d.Undone] += times
		}
	}
	for _, label := range slices.Sorted(maps.Keys(events)) {
		if rate := events[label] / bottom; label > 0 && rate >= LeastRate {
			rates = append(rates, Rate{label, rate})
		}
	}
	return rates, math.Abs(top/bottom-o.Ratio) <= o.Upper-o.Lower+float64(relativeWidth*terms)/bottom
}

// visits returns how often each state of a closed class is visited, or nil if
// GMRES does not converge. The unknowns are the flows into the restarts. Each
// solve measures them against the last estimate, and so sees ten digits deeper.
func (c *chain) visits(ctx context.Context) []float64 {
	const goal, deeper, deepest, solves = 0x1p-42, 1e-10, 1e-40, 30
	n := len(c.restarts)
	visits := make([]float64, len(c.states))
	flow := slices.Repeat([]float64{1 / float64(n)}, n)
	unit, residual, scaled := make([]float64, n), make([]float64, n), make([]float64, n)
	// Every state may add to one restart's flow, and each sum is rounded.
	tolerance := max(16*goal, float64(len(visits))*0x1p-53)
	var gmres krylov.GMRES
	for solve, floor := 0, 1.0; solve < solves && ctx.Err() == nil; solve++ {
		c.spread(flow, visits, residual)
		for i := range flow {
			unit[i] = max(flow[i], floor)
			residual[i] = (residual[i] - flow[i]) / unit[i]
		}
		if krylov.Largest(residual) <= tolerance && (floor <= deepest || floor <= slices.Min(flow)) {
			return visits
		}
		// Adding the total to each equation keeps it as it is.
		change, reached := gmres.Solve(ctx, residual, goal, krylov.Identity, func(in, out []float64) {
			total := 0.0
			for i := range in {
				scaled[i] = float64(in[i] * unit[i])
				total += scaled[i]
			}
			c.spread(scaled, visits, out)
			for i := range out {
				out[i] = (scaled[i] - out[i] + float64(total*flow[i])) / unit[i]
			}
		})
		for i := range flow {
			flow[i] = max(flow[i]+float64(change[i]*unit[i]), 0)
		}
		if reached {
			floor = max(floor*deeper, deepest)
		}
	}
	return nil
}

// spread is a sweep backwards: it follows the flow that enters at the restarts
// through every state, until it is back at one.
func (c *chain) spread(in, visits, out []float64) {
	clear(visits)
	for i, r := range c.restarts {
		visits[r] = in[i]
	}
	c.value = resize(c.value, len(visits))
	back := c.value
	for _, r := range c.restarts {
		back[r] = 0
	}
	next, weight, arc := c.next, c.weight[:len(c.next)], len(c.next)-1
	for i, first := range slices.Backward(c.first[:len(visits)]) {
		for here := visits[i]; arc >= int(first); arc-- {
			if t, flow := next[arc], float64(here*weight[arc]); int(t) < i {
				visits[t] += flow
			} else {
				back[t] += flow
			}
		}
	}
	for i, r := range c.restarts {
		out[i] = back[r]
	}
}
