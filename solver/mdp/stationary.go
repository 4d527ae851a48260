package mdp

import (
	"context"
	"fmt"
	"iter"
	"maps"
	"math"
	"slices"

	"github.com/selfish-mining/selfish/internal/krylov"
)

// LeastRate is the rate below which [Stationary.Rates] leaves a label out.
const LeastRate = 1e-30

// A Rate is how often outcomes with one label happen, for each unit of a denominator.
type Rate struct {
	Undone int
	Rate   float64
}

// Stationary is the stationary distribution of a policy's Markov chain. Each
// probability is converged relative to its own size, however small, and together
// they give the proven ratio. But unlike the bounds, they are not proven.
type Stationary[S, A comparable] struct {
	optimum *Optimum[S, A]
	// These are up to a common factor.
	states      []int32   // of the recurrent class
	visits      []float64 // to each of those, not counting self-loops
	frequencies []float64 // by outcome
}

// Stationary finds the stationary distribution under the policy.
func (o *Optimum[S, A]) Stationary(ctx context.Context) (*Stationary[S, A], error) {
	var whole chain
	whole.induce(&o.model.graph, o.model.sweepPlan(), o.policy)
	class := whole.part(whole.closedClasses()[0])

	// Elimination is the more accurate, and GMRES the quicker on a large chain.
	const small = 500
	if len(class.states) > small {
		if visits := class.visits(ctx); visits != nil {
			if d := o.stationary(class, visits); d.givesTheRatio() {
				return d, nil
			}
		}
	}
	if f := class.factor(ctx); f != nil {
		if d := o.stationary(class, f.visits()); d.givesTheRatio() {
			return d, nil
		}
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	reference := o.model.nameOf(class.states[class.reference])
	return nil, fmt.Errorf("%w: how often the policy visits state %s", ErrNotConverged, reference)
}

func (o *Optimum[S, A]) stationary(class *chain, visits []float64) *Stationary[S, A] {
	g, leaving := &o.model.graph, o.model.sweepPlan().leaving
	plays := make([]float64, len(leaving)) // by distribution
	for i, s := range class.states {
		plays[g.choices[o.policy[s]].distribution] += visits[i]
	}
	frequencies := make([]float64, len(g.outcomes))
	for d, n := range plays {
		for i := g.firstOutcome[d]; i < g.firstOutcome[d+1]; i++ {
			frequencies[i] = float64(n*g.outcomes[i].probability) / leaving[d]
		}
	}
	return &Stationary[S, A]{o, class.states, visits, frequencies}
}

func (d *Stationary[S, A]) givesTheRatio() bool {
	o := d.optimum
	terms := d.Ratio(func(p Pay) float64 { return math.Abs(o.objective(p)) }, o.per)
	return math.Abs(d.Ratio(o.objective, o.per)-o.Ratio) <= o.Upper-o.Lower+float64(relativeWidth*terms)
}

func (d *Stationary[S, A]) total(of Objective) (sum float64) {
	for i, frequency := range d.frequencies {
		sum += float64(frequency * of(d.optimum.model.outcomes[i].Pay))
	}
	return sum
}

// Ratio returns the long-run ratio of any objective under the policy. It is NaN
// if the denominator's mean is not positive.
func (d *Stationary[S, A]) Ratio(objective Objective, per Denominator) float64 {
	if denominator := d.total(per.Of); denominator > 0 {
		return d.total(objective) / denominator
	}
	return math.NaN()
}

// Rates returns the long-run rate of each label above 0, in order.
func (d *Stationary[S, A]) Rates(per Denominator) (rates []Rate) {
	denominator := d.total(per.Of)
	if !(denominator > 0) {
		return nil
	}
	events := make(map[int]float64)
	for i, frequency := range d.frequencies {
		events[d.optimum.model.outcomes[i].Undone] += frequency
	}
	for _, label := range slices.Sorted(maps.Keys(events)) {
		if rate := events[label] / denominator; label > 0 && rate >= LeastRate {
			rates = append(rates, Rate{label, rate})
		}
	}
	return rates
}

// Probabilities yields the long-run share of the steps that are taken in each
// state of [Optimum.Reached], in the same order. That of a transient state is 0.
func (d *Stationary[S, A]) Probabilities() iter.Seq[float64] {
	return func(yield func(float64) bool) {
		m, policy := d.optimum.model, d.optimum.policy
		leaving, steps := m.sweepPlan().leaving, d.total(eachStep)
		shares := make([]float64, m.size())
		for i, s := range d.states {
			shares[s] = d.visits[i] / leaving[m.choices[policy[s]].distribution] / steps
		}
		for s, reached := range m.reach(policy, m.initial) {
			if reached && !yield(shares[s]) {
				return
			}
		}
	}
}

// Rates is [Stationary.Rates], for each unit of the optimum's own denominator.
func (o *Optimum[S, A]) Rates(ctx context.Context) ([]Rate, error) {
	if !o.model.Has(func(p Pay) bool { return p.Undone > 0 }) {
		return nil, nil
	}
	d, err := o.Stationary(ctx)
	if err != nil {
		return nil, err
	}
	return d.Rates(o.per), nil
}

// visits solves the balance equations of a recurrent class, or returns nil if
// GMRES does not converge. The unknowns are the flows into the feedback states. Each
// solve measures them against the last estimate, and so sees ten digits deeper.
func (c *chain) visits(ctx context.Context) []float64 {
	const goal, deeper, deepest, solves = 0x1p-42, 1e-10, 1e-40, 30
	n := len(c.feedback)
	visits := make([]float64, len(c.states))
	flow := slices.Repeat([]float64{1 / float64(n)}, n)
	unit, residual, scaled := make([]float64, n), make([]float64, n), make([]float64, n)
	// Adding the total to each equation keeps it as it is.
	product := func(in, out []float64) {
		total := 0.0
		for i := range in {
			scaled[i] = float64(in[i] * unit[i])
			total += scaled[i]
		}
		c.spread(scaled, visits, out)
		for i := range out {
			out[i] = (scaled[i] - out[i] + float64(total*flow[i])) / unit[i]
		}
	}
	// Every state may add to one flow, and each sum is rounded.
	tolerance := max(16*goal, float64(len(visits))*0x1p-53)
	var gmres krylov.GMRES
	sweeps := c.sweepsPerProduct()
	for solve, leastUnit := 0, 1.0; solve < solves && ctx.Err() == nil; solve++ {
		c.spread(flow, visits, residual)
		for i := range flow {
			unit[i] = max(flow[i], leastUnit)
			residual[i] = (residual[i] - flow[i]) / unit[i]
		}
		if krylov.Largest(residual) <= tolerance && (leastUnit <= deepest || leastUnit <= slices.Min(flow)) {
			return visits
		}
		change, reached := gmres.Solve(ctx, residual, goal, krylov.Neumann(sweeps, product), product)
		for i := range flow {
			flow[i] = max(flow[i]+float64(change[i]*unit[i]), 0)
		}
		if reached {
			leastUnit = max(leastUnit*deeper, deepest)
		} else if solve >= solves/2 {
			sweeps = 1 // the preconditioner may be singular, if the chain is periodic
		}
	}
	return nil
}

// spread is the transpose of a sweep: it follows the flow that enters at the
// feedback states through every state, until it is back at one.
func (c *chain) spread(in, visits, out []float64) {
	clear(visits)
	for i, r := range c.feedback {
		visits[r] = in[i]
	}
	c.bias = resize(c.bias, len(visits))
	back := c.bias
	for _, r := range c.feedback {
		back[r] = 0
	}
	next, weight, edge := c.next, c.weight[:len(c.next)], len(c.next)-1
	for i, first := range slices.Backward(c.first[:len(visits)]) {
		for here := visits[i]; edge >= int(first); edge-- {
			t, flow := next[edge], float64(here*weight[edge])
			if int(t) < i {
				visits[t] += flow
			} else {
				back[t] += flow
			}
		}
	}
	for i, r := range c.feedback {
		out[i] = back[r]
	}
}
