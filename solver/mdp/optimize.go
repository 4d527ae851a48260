package mdp

import (
	"context"
	"fmt"
	"iter"
	"math"
)

// The bounds of an [Optimum] are no further apart than the greater of these.
const (
	relativeWidth = 1e-9
	absoluteWidth = 1e-12
)

// An Objective returns the numerator of the ratio for one outcome. The bounds
// allow for one rounding in it.
type Objective func(Pay) float64

// Revenue is the attacker's rewards.
func Revenue(p Pay) float64 { return p.Attacker }

// A Denominator is what a ratio divides by.
type Denominator uint8

const (
	// Rewards is Attacker + Others.
	Rewards Denominator = iota
	// Time is [Pay.Time].
	Time
)

// Of returns the denominator for one outcome.
func (d Denominator) Of(p Pay) float64 {
	if d == Time {
		return p.Time
	}
	return p.Attacker + p.Others
}

func (d Denominator) String() string {
	if d == Time {
		return "time"
	}
	return "attacker + others"
}

// An Optimum is the best long-run ratio of a model, and a policy that earns it.
type Optimum[S, A comparable] struct {
	// Ratio lies between the bounds.
	Ratio float64
	// The policy earns at least Lower, and none earns more than Upper. This is
	// proven, rounding included, for the doubles that the model was given, with
	// each action's probabilities scaled to add up to 1. The two differ by at most
	// 1e-9 of Ratio, or by 1e-12 if that is more.
	Lower, Upper float64
	// Rounds counts the sweeps of policy improvement, and Products those of policy evaluation.
	Rounds, Products int

	model     *Model[S, A]
	objective Objective
	per       Denominator
	policy    []int32   // by state: its choice
	bias      []float64 // by state, in the unit of the objective
}

// Optimize is [Model.Maximize] per [Rewards].
func (m *Model[S, A]) Optimize(ctx context.Context, objective Objective) (*Optimum[S, A], error) {
	return m.Maximize(ctx, objective, Rewards)
}

// Maximize finds the best long-run ratio of the objective to a denominator. The
// error is a [*Fault] if the model has no such ratio, and [ErrNotConverged] if
// the bounds could not be proven.
func (m *Model[S, A]) Maximize(ctx context.Context, objective Objective, per Denominator) (*Optimum[S, A], error) {
	for _, o := range m.outcomes {
		if x := objective(o.Pay); !(math.Abs(x) <= math.MaxFloat64) {
			return nil, faultf("the objective is %v for the rewards %v and %v", x, o.Attacker, o.Others)
		}
	}
	if err := m.checkWellPosed(ctx, per); err != nil {
		return nil, err
	}
	s := newSolver(ctx, &m.graph, m.sweepPlan(), objective, per.Of)
	found, err := s.enclose()
	if err != nil {
		return nil, m.locate(s, err)
	}
	return &Optimum[S, A]{
		Ratio: found.estimate, Lower: found.lower, Upper: found.upper,
		Rounds: s.rounds, Products: s.products,
		model: m, objective: objective, per: per, policy: s.policy, bias: s.takeBias(),
	}, nil
}

// locate names a state in the error of a solver, unless that was cancelled.
func (m *Model[S, A]) locate(s *solver, err error) error {
	if s.ctx.Err() != nil {
		return s.ctx.Err()
	}
	return fmt.Errorf("%w, with the greatest bias at state %s", err, m.nameOf(s.greatestBias()))
}

// Policy returns an action for every state of the model.
func (o *Optimum[S, A]) Policy() map[S]A {
	policy := make(map[S]A, len(o.policy))
	for s, c := range o.policy {
		policy[o.model.states[s]] = o.model.actions[c]
	}
	return policy
}

// Reached yields each state that the policy reaches from the start, with its
// action, in the order in which they were explored.
func (o *Optimum[S, A]) Reached() iter.Seq2[S, A] {
	return func(yield func(S, A) bool) {
		for s, reached := range o.model.reach(o.policy, o.model.initial) {
			if reached && !yield(o.model.states[s], o.model.actions[o.policy[s]]) {
				return
			}
		}
	}
}

// Chain returns the Markov chain of the policy, as [Model.Follow] does.
func (o *Optimum[S, A]) Chain(ctx context.Context) (*Model[S, A], error) {
	m := o.model
	return m.submodel(ctx, m.initialStates(), m.addOnly(func(s, c int32) bool { return c == o.policy[s] }))
}
