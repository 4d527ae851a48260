package mdp

import (
	"fmt"
	"slices"
	"strings"
)

// Pay is the rewards of one transition.
type Pay struct {
	// Attacker and Others are what the two sides earn.
	Attacker, Others float64
	// Undone labels the outcome, for an [Objective] and for [Stationary.Rates].
	Undone int
	// Time is how long the transition takes, as in a semi-Markov decision process.
	Time float64
}

// A Rule is a [Problem] in a form that can fail, can label its outcomes, and is
// explored with no allocation.
type Rule[S, A comparable] struct {
	Start S
	// Offer writes the actions of a state, and their outcomes, on an empty menu.
	Offer func(S, *Menu[S, A]) error

	// The rest may be nil.

	// Index numbers the states densely from 0, which saves the explorer a hash table.
	Index func(S) int
	// Name writes a state for a message, in place of fmt.
	Name func(S) string
	// Bytes returns the memory that the rule itself holds. It counts against the limit.
	Bytes func() int64
}

func (r Rule[S, A]) name(s S) string {
	if r.Name == nil {
		return fmt.Sprint(s)
	}
	return r.Name(s)
}

// A Menu collects the choices of one state.
type Menu[S, A comparable] struct {
	actions  []A
	first    []int // by action: its first outcome
	next     []S
	outcomes []outcome
}

// Action offers an action. Of equally good ones the first is taken.
func (m *Menu[S, A]) Action(action A) {
	m.actions = append(m.actions, action)
	m.first = append(m.first, len(m.next))
}

// Outcome adds a result to the last action. The probabilities of an action's
// outcomes add up to 1, and one that is 0 leads nowhere.
func (m *Menu[S, A]) Outcome(next S, probability float64, pay Pay) {
	m.next = append(m.next, next)
	m.outcomes = append(m.outcomes, outcome{Pay: pay, probability: probability})
}

// clear, like the methods above, sets one slice at a time, which needs no write barrier.
func (m *Menu[S, A]) clear() {
	m.actions = m.actions[:0]
	m.first = m.first[:0]
	m.next = m.next[:0]
	m.outcomes = m.outcomes[:0]
}

// keepOnly removes every action but the i-th.
func (m *Menu[S, A]) keepOnly(i int) {
	from, to := m.first[i], len(m.next)
	if i+1 < len(m.first) {
		to = m.first[i+1]
	}
	m.actions = append(m.actions[:0], m.actions[i])
	m.first = append(m.first[:0], 0)
	m.next = append(m.next[:0], m.next[from:to]...)
	m.outcomes = append(m.outcomes[:0], m.outcomes[from:to]...)
}

// A Policy is a deterministic stationary policy: it picks one of the actions that
// a state offers. It must not keep or change the slice.
type Policy[S, A comparable] = func(state S, offered []A) (A, error)

// Follow returns the rule that offers only what a policy picks. Its model is the
// Markov chain of the policy, on the states that the policy reaches.
func (r Rule[S, A]) Follow(policy Policy[S, A]) Rule[S, A] {
	offer := r.Offer
	r.Offer = func(s S, menu *Menu[S, A]) error {
		if err := offer(s, menu); err != nil || len(menu.actions) == 0 {
			return err
		}
		i, err := pick(policy, s, menu.actions, r.name)
		if err == nil {
			menu.keepOnly(i)
		}
		return err
	}
	return r
}

// pick returns the place of a policy's action among those offered.
func pick[S, A comparable](policy Policy[S, A], s S, offered []A, name func(S) string) (int, error) {
	action, err := policy(s, offered)
	if err != nil {
		return 0, err
	}
	if i := slices.Index(offered, action); i >= 0 {
		return i, nil
	}
	names := make([]string, len(offered))
	for i, a := range offered {
		names[i] = fmt.Sprint(a)
	}
	return 0, faultf("%q is not offered in state %s, where the actions are %s",
		fmt.Sprint(action), name(s), strings.Join(names, ", "))
}
