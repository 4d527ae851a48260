package mdp

import (
	"iter"
	"math/rand/v2"
)

// A Transition is one outcome of an action in a state.
type Transition[S, A comparable] struct {
	State       S
	Action      A
	Next        S
	Probability float64
	Pay
}

// transition returns the i-th of a choice.
func (m *Model[S, A]) transition(s, c int32, i int) Transition[S, A] {
	next, first := m.transitions(c)
	o := m.outcomes[int(first)+i]
	return Transition[S, A]{m.states[s], m.actions[c], m.states[next[i]], o.probability, o.Pay}
}

// Transitions yields those with a positive probability, in the order in which
// they were explored. The first is from an initial state.
func (m *Model[S, A]) Transitions() iter.Seq[Transition[S, A]] {
	return func(yield func(Transition[S, A]) bool) {
		for s := range m.size() {
			for c := m.firstChoice[s]; c < m.firstChoice[s+1]; c++ {
				for i := range m.outcomesOf(m.choices[c].distribution) {
					if !yield(m.transition(s, c, i)) {
						return
					}
				}
			}
		}
	}
}

// SamplePath yields an endless play from the first initial state. It takes the
// first action of each state, so call it on the result of [Model.Follow].
func (m *Model[S, A]) SamplePath(source rand.Source) iter.Seq[Transition[S, A]] {
	return func(yield func(Transition[S, A]) bool) {
		for s := int32(0); ; {
			c := m.firstChoice[s]
			outcomes, i := m.outcomesOf(m.choices[c].distribution), 0
			left := float64(float64(source.Uint64()>>11) * 0x1p-53)
			for ; i+1 < len(outcomes) && left >= outcomes[i].probability; i++ {
				left -= outcomes[i].probability
			}
			if !yield(m.transition(s, c, i)) {
				return
			}
			s = m.next[int(m.choices[c].firstTransition)+i]
		}
	}
}
