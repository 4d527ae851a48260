package mdp

import (
	"context"
	"math"
)

// Range returns the least and the greatest ratio of a second objective among the
// policies that are as good as the optimum. Those take only conserving actions:
// ones whose Bellman residual is within tolerance of the best in their state.
func (o *Optimum[S, A]) Range(
	ctx context.Context, tolerance float64, objective Objective, per Denominator,
) (least, most float64, err error) {
	if o, err = o.withOptimalBias(ctx, tolerance); err != nil {
		return 0, 0, err
	}
	conserving, err := o.conserving(ctx, tolerance)
	if err != nil {
		return 0, 0, err
	}
	// With fewer actions, a model may no longer be weakly communicating.
	parts, err := conserving.maximalEndComponents(ctx)
	if err != nil {
		return 0, 0, err
	}
	least, most = math.Inf(1), math.Inf(-1)
	for _, part := range parts {
		high, err := part.Maximize(ctx, objective, per)
		if err != nil {
			return 0, 0, err
		}
		low, err := part.Maximize(ctx, func(p Pay) float64 { return -objective(p) }, per)
		if err != nil {
			return 0, 0, err
		}
		least, most = min(least, 0-low.ratioOrZero()), max(most, high.ratioOrZero())
	}
	return least, most, nil
}

// withOptimalBias returns an optimum whose bias solves the optimality equation. The
// policy's own need not: where several recurrent classes are equally good, the states
// of all but one were led to that one, at whatever loss.
func (o *Optimum[S, A]) withOptimalBias(ctx context.Context, tolerance float64) (*Optimum[S, A], error) {
	if !o.improvable(tolerance) {
		return o, nil
	}
	s := newSolver(ctx, &o.model.graph, o.model.sweepPlan(), o.objective, o.per.Of)
	err := s.withEachPerturbation(func(eta float64) error {
		_, err := s.upperBound(eta)
		return err
	})
	if err != nil {
		return nil, o.model.locate(s, err)
	}
	solved := *o
	solved.policy, solved.bias = s.policy, s.takeBias()
	return &solved, nil
}

// improvable reports whether some choice has a Bellman residual above the tolerance.
func (o *Optimum[S, A]) improvable(tolerance float64) bool {
	m := o.model
	for s := range m.size() {
		for c := m.firstChoice[s]; c < m.firstChoice[s+1]; c++ {
			if o.residual(s, c) > tolerance {
				return true
			}
		}
	}
	return false
}

// ratioOrZero is 0 if the bounds cannot tell the ratio from that.
func (o *Optimum[S, A]) ratioOrZero() float64 {
	if o.Lower <= 0 && 0 <= o.Upper {
		return 0
	}
	return o.Ratio
}

// conserving returns the model with only the conserving actions. It keeps every state:
// what a policy loses on its way to an end component does not count in the long run.
func (o *Optimum[S, A]) conserving(ctx context.Context, tolerance float64) (*Model[S, A], error) {
	m := o.model
	var residuals []float64
	return m.submodel(ctx, firstStates(len(m.states)), func(s int32, menu *subMenu) error {
		residuals = residuals[:0]
		best := math.Inf(-1)
		for c := m.firstChoice[s]; c < m.firstChoice[s+1]; c++ {
			residuals = append(residuals, o.residual(s, c))
			best = max(best, residuals[len(residuals)-1])
		}
		for i, residual := range residuals {
			if c := m.firstChoice[s] + int32(i); residual >= best-tolerance || c == o.policy[s] {
				m.add(menu, c)
			}
		}
		return nil
	})
}

// residual is the Bellman residual of a choice, in the unit of the objective.
func (o *Optimum[S, A]) residual(s, c int32) (sum float64) {
	next, first := o.model.transitions(c)
	for i, t := range next {
		outcome := &o.model.outcomes[int(first)+i]
		reward := o.objective(outcome.Pay) - float64(o.Ratio*o.per.Of(outcome.Pay))
		sum += float64(outcome.probability * (reward + (o.bias[t] - o.bias[s])))
	}
	return sum
}
