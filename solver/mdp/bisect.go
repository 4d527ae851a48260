package mdp

import (
	"context"
	"fmt"
	"math"
	"slices"
)

// Below minEpsilon the bisection would run out of doubles.
const minEpsilon = 1e-15

// A Solution is the outcome of the bisection.
type Solution[S, A comparable] struct {
	// Rho is the last ratio tried. It is within ε of both the optimum and the
	// ratio that Policy earns.
	Rho float64
	// Low is the greatest ratio that was found to leave a positive gain.
	Low float64
	// Policy has an action for every state of the model.
	Policy map[S]A

	// Iterations is the total over all steps of the bisection.
	Iterations int
	// Residual is the span of the last iteration's change.
	Residual float64
}

// Solve finds the best ratio to the precision epsilon, by the loop of the
// paper's Algorithm 1. That searches [0, 1], so a ratio outside it is an error.
func (m *Model[S, A]) Solve(ctx context.Context, epsilon float64) (Solution[S, A], error) {
	if !(epsilon >= minEpsilon && epsilon < 1) {
		return Solution[S, A]{}, fmt.Errorf("mdp: epsilon = %v is not in [%v, 1)", epsilon, minEpsilon)
	}
	if err := m.weaklyCommunicating(); err != nil {
		return Solution[S, A]{}, fmt.Errorf("%w: %w", ErrNotConverged, err)
	}
	if err := m.checkZeroLoops(Rewards); err != nil {
		return Solution[S, A]{}, err
	}
	pace, err := m.leastMean(ctx, Rewards)
	if err != nil {
		return Solution[S, A]{}, err
	}
	s, err := m.bisect(ctx, epsilon, pace)
	if err != nil {
		return Solution[S, A]{}, err
	}
	return s, nil
}

// bisect needs a pace below every policy's mean denominator: an error in a gain,
// divided by the pace, bounds the error in a ratio.
func (m *Model[S, A]) bisect(ctx context.Context, epsilon, pace float64) (s Solution[S, A], err error) {
	// The paper's ε/8 suits its own pace, which is between ½ and 1.
	tolerance := epsilon / 8
	if pace < 0.49 || pace > 1 {
		tolerance *= pace
	}
	it, high := m.newIteration(), 1.0
	for high-s.Low >= epsilon/8 {
		s.Rho = float64((s.Low + high) / 2)
		gain, err := it.run(ctx, s.Rho, tolerance)
		if err != nil {
			return s, err
		}
		if gain > 0 {
			s.Low = s.Rho
		} else {
			high = s.Rho
		}
	}
	s.Iterations, s.Residual, s.Policy = it.count, it.span, m.greedy(it)
	wanting := it.least < -epsilon*pace

	// An end of the interval that never moved has not been tried.
	half := float64(epsilon / 2)
	for _, end := range []struct {
		untried   bool
		rho, sign float64
	}{{high == 1, 1 + half, 1}, {s.Low == 0, -half, -1}} {
		if !end.untried {
			continue
		}
		gain, err := it.run(ctx, end.rho, tolerance)
		if err != nil {
			return s, err
		}
		if gain*end.sign > 0 {
			return s, fmt.Errorf("mdp: the best ratio from state %s is outside [0, 1], where Solve searches: "+
				"use Optimize", m.nameOf(0))
		}
	}
	// Just above the optimum, a poor policy can lose the least by being slow.
	if wanting {
		if _, err := it.run(ctx, s.Rho-half, tolerance); err != nil {
			return s, err
		}
		s.Policy = m.greedy(it)
	}
	return s, nil
}

// greedy returns the actions that the last iteration took.
func (m *Model[S, A]) greedy(it *iteration) map[S]A {
	policy := make(map[S]A, len(m.states))
	start := int32(0)
	for i, end := range it.choicesEnd {
		policy[m.states[i]] = m.actions[start:end][slices.Index(it.q[start:end], it.fresh[i])]
		start = end
	}
	return policy
}

// Gain returns the best mean of (1−ρ)·Attacker − ρ·Others a step, to within epsilon.
func (m *Model[S, A]) Gain(ctx context.Context, rho, epsilon float64) (float64, error) {
	if !(epsilon > 0) || math.IsNaN(rho) || math.IsInf(rho, 0) {
		return 0, fmt.Errorf("mdp: rho = %v must be finite and epsilon = %v positive", rho, epsilon)
	}
	return m.newIteration().run(ctx, rho, epsilon)
}
