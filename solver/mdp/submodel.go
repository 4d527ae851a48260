package mdp

import (
	"context"
	"iter"
	"math"
	"slices"
)

// A submodel is made by exploring a model's own graph, in which states and
// actions are the numbers of its states and choices.
type (
	subMenu  = Menu[int32, int32]
	subOffer = func(state int32, menu *subMenu) error
)

// submodel returns what can be reached from some states, with the choices that offer gives.
func (m *Model[S, A]) submodel(ctx context.Context, initial []int32, offer subOffer) (*Model[S, A], error) {
	rule := Rule[int32, int32]{Offer: offer, Index: func(s int32) int { return int(s) }, Name: m.nameOf}
	numbered, err := rule.explore(ctx, initial, math.MaxInt64, nil)
	if err != nil {
		return nil, err
	}
	sub := newModel[S, A](m.name)
	sub.graph, sub.initial = numbered.graph, numbered.initial
	sub.states, sub.actions = gather(m.states, numbered.states), gather(m.actions, numbered.actions)
	return sub, nil
}

func gather[T any](items []T, places []int32) []T {
	gathered := make([]T, len(places))
	for i, place := range places {
		gathered[i] = items[place]
	}
	return gathered
}

func (m *Model[S, A]) initialStates() []int32 { return firstStates(m.initial) }

func firstStates(n int) []int32 {
	states := make([]int32, n)
	for s := range states {
		states[s] = int32(s)
	}
	return states
}

// add writes a choice on a menu.
func (g *graph) add(menu *subMenu, c int32) {
	menu.Action(c)
	next, first := g.transitions(c)
	menu.next = append(menu.next, next...)
	menu.outcomes = append(menu.outcomes, g.outcomes[first:][:len(next)]...)
}

func (g *graph) addAll(s int32, menu *subMenu) error {
	for c := g.firstChoice[s]; c < g.firstChoice[s+1]; c++ {
		g.add(menu, c)
	}
	return nil
}

func (g *graph) addOnly(keep func(state, choice int32) bool) subOffer {
	return func(s int32, menu *subMenu) error {
		for c := g.firstChoice[s]; c < g.firstChoice[s+1]; c++ {
			if keep(s, c) {
				g.add(menu, c)
			}
		}
		return nil
	}
}

// Follow returns the Markov chain of a policy, as a model with one action in
// each state that the policy reaches. See also [Rule.Follow].
func (m *Model[S, A]) Follow(ctx context.Context, policy Policy[S, A]) (*Model[S, A], error) {
	return m.submodel(ctx, m.initialStates(), func(s int32, menu *subMenu) error {
		i, err := pick(policy, m.states[s], m.actions[m.firstChoice[s]:m.firstChoice[s+1]], m.name)
		if err == nil {
			m.add(menu, m.firstChoice[s]+int32(i))
		}
		return err
	})
}

// Negligible yields each different probability that is too small to tell from
// rounding, with a state that has such an outcome.
func (m *Model[S, A]) Negligible() iter.Seq2[S, float64] {
	return func(yield func(S, float64) bool) {
		negligible := func(o outcome) bool { return o.probability <= negligibleProbability }
		if !slices.ContainsFunc(m.outcomes, negligible) {
			return
		}
		// Distributions are numbered in the order of their first use.
		seen, unseen := make(map[float64]bool), int32(0)
		for c, s := range m.owners() {
			if m.choices[c].distribution != unseen {
				continue
			}
			for _, o := range m.outcomesOf(unseen) {
				if negligible(o) && !seen[o.probability] && !yield(m.states[s], o.probability) {
					return
				}
				seen[o.probability] = true
			}
			unseen++
		}
	}
}

// Without returns the model in which outcomes of some [Model.Negligible] probabilities never happen.
func (m *Model[S, A]) Without(ctx context.Context, probabilities []float64) (*Model[S, A], error) {
	return m.submodel(ctx, m.initialStates(), func(s int32, menu *subMenu) error {
		err := m.addAll(s, menu)
		for i, o := range menu.outcomes {
			if o.probability <= negligibleProbability && slices.Contains(probabilities, o.probability) {
				menu.outcomes[i].probability = 0
			}
		}
		return err
	})
}
