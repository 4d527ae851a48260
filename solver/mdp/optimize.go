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

// An Objective returns the top of the ratio for one outcome. The bounds allow
// for one rounding in it.
type Objective func(Pay) float64

// Revenue is the attacker's share of the rewards.
func Revenue(p Pay) float64 { return p.Attacker }

// An Optimum is the best long-run ratio of a model, and a policy that earns it.
type Optimum[S, A comparable] struct {
	// Ratio lies between the bounds.
	Ratio float64
	// The policy earns at least Lower, and none earns more than Upper. This is
	// proven, rounding included, for the doubles that the model was given, with
	// each action's probabilities scaled to add up to 1. The two differ by at most
	// 1e-9 of Ratio, or by 1e-12 if that is more.
	Lower, Upper float64
	// Rounds counts the passes that improved the policy, and Products those that
	// evaluated it.
	Rounds, Products int

	model     *Model[S, A]
	objective Objective
	passes    *passes
	policy    []int32 // by state: its choice
}

// Optimize finds the best long-run ratio of the objective to Attacker + Others.
// The error is a [*Fault] if the model has no such ratio, and [ErrNotConverged]
// if the bounds could not be proven.
func (m *Model[S, A]) Optimize(ctx context.Context, objective Objective) (*Optimum[S, A], error) {
	for _, d := range m.draws {
		if top := objective(d.Pay); !(math.Abs(top) <= math.MaxFloat64) {
			return nil, faultf("the objective is %v for the rewards %v and %v", top, d.Attacker, d.Others)
		}
	}
	if err := m.admit(ctx); err != nil {
		return nil, err
	}
	s := newSearch(ctx, &m.graph, func(p Pay) (top, bottom float64) { return objective(p), p.Attacker + p.Others })
	found, err := s.enclose()
	if err != nil {
		return nil, m.locate(s, err)
	}
	return &Optimum[S, A]{
		Ratio: found.estimate, Lower: found.lower, Upper: found.upper,
		Rounds: s.rounds, Products: s.products,
		model: m, objective: objective, passes: s.passes, policy: s.policy,
	}, nil
}

// locate names a state in the error of a search, unless that was cancelled.
func (m *Model[S, A]) locate(s *search, err error) error {
	if s.ctx.Err() != nil {
		return s.ctx.Err()
	}
	return fmt.Errorf("%w, with the greatest value at state %v", err, m.states[s.steepest()])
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
// action, in the order in which they were listed.
func (o *Optimum[S, A]) Reached() iter.Seq2[S, A] {
	return func(yield func(S, A) bool) {
		for s, reached := range o.model.reach(o.policy, o.model.starts) {
			if reached && !yield(o.model.states[s], o.model.actions[o.policy[s]]) {
				return
			}
		}
	}
}

// reach marks what a policy reaches from the first so many states.
func (g *graph) reach(policy []int32, starts int) []bool {
	reached := make([]bool, g.size())
	var queue []int32
	for s := range starts {
		reached[s], queue = true, append(queue, int32(s))
	}
	for ; len(queue) > 0; queue = queue[1:] {
		next, _ := g.arcs(policy[queue[0]])
		for _, t := range next {
			if !reached[t] {
				reached[t], queue = true, append(queue, t)
			}
		}
	}
	return reached
}
