// Package mdp solves any finite Markov decision process (MDP) whose objective is
// the long-run ratio of two rewards. The terms are those of Puterman's "Markov
// Decision Processes", chapters 8 and 9.
//
// Write the transitions as a [Problem] and [Build] it, or as a [Rule] and
// [Explore] it. [Model.Maximize] then finds the best ratio by policy iteration,
// with bounds that a separate check has confirmed. [Model.Solve] is the paper's
// much slower method, and the cross-check of package solver.
package mdp

import (
	"context"
	"errors"
	"fmt"
	"sync"
)

// An Outcome is one result of an action.
type Outcome[S comparable] struct {
	Next        S
	Probability float64
	// The rewards on the way. The objective is Attacker / (Attacker + Others).
	Attacker, Others float64
}

// A Problem is an MDP with states S and actions A, given by its transition rule.
// It must be weakly communicating, and under every policy the two rewards must
// add up to a positive mean.
type Problem[S, A comparable] struct {
	// Start is the initial distribution. Its rewards are ignored.
	Start []Outcome[S]
	// Actions lists the actions of a state. Of equally good ones the first is taken.
	Actions func(S) []A
	// Step lists the outcomes of an action. Their probabilities add up to 1.
	Step func(S, A) []Outcome[S]
}

// A Model is the reachable part of a Problem or a Rule, as flat sparse arrays.
// It never changes, so several goroutines may solve it at once.
type Model[S, A comparable] struct {
	states  []S // the first ones are the initial states
	initial int
	actions []A // by choice
	name    func(S) string
	graph

	// Every objective needs these, so they are found once.
	weaklyCommunicating func() error
	sweepPlan           func() *plan
}

func newModel[S, A comparable](name func(S) string) *Model[S, A] {
	m := &Model[S, A]{name: name}
	m.weaklyCommunicating = sync.OnceValue(m.checkWeaklyCommunicating)
	m.sweepPlan = sync.OnceValue(m.newPlan)
	return m
}

// States counts the states that can be reached.
func (m *Model[S, A]) States() int { return len(m.states) }

// Has reports whether some outcome of the model passes a test.
func (m *Model[S, A]) Has(test func(Pay) bool) bool {
	for _, o := range m.outcomes {
		if test(o.Pay) {
			return true
		}
	}
	return false
}

// Build explores the states that can be reached, and checks their transitions.
func Build[S, A comparable](p Problem[S, A]) (*Model[S, A], error) {
	if p.Actions == nil || p.Step == nil {
		return nil, errors.New("mdp: a problem needs Actions and Step")
	}
	rule := Rule[S, A]{Offer: func(s S, menu *Menu[S, A]) error {
		for _, action := range p.Actions(s) {
			menu.Action(action)
			menu.addOutcomes(p.Step(s, action))
		}
		return nil
	}}
	var first Menu[S, A]
	first.addOutcomes(p.Start)
	if err := checkDistribution(first.outcomes, first.next, rule.name); err != nil {
		return nil, faultf("at the start: %w", err)
	}
	var initial []S
	for _, o := range p.Start {
		if o.Probability > 0 {
			initial = append(initial, o.Next)
		}
	}
	return rule.explore(context.Background(), initial, MaxBytes, nil)
}

func (m *Menu[S, A]) addOutcomes(outcomes []Outcome[S]) {
	for _, o := range outcomes {
		m.Outcome(o.Next, o.Probability, Pay{Attacker: o.Attacker, Others: o.Others})
	}
}

var (
	// ErrNotConverged means that a solver did not reach the precision that it promises.
	ErrNotConverged = errors.New("mdp: not converged")
	// ErrTooLarge is the cause of a [Fault] of a model that passes a limit of size.
	ErrTooLarge = errors.New("the model is too large")
)

// A Fault is a mistake in a model, as opposed to a failure to solve it. Its
// cause names the state, and the action if one is to blame.
type Fault struct{ Cause error }

func (f *Fault) Error() string { return "mdp: " + f.Cause.Error() }

func (f *Fault) Unwrap() error { return f.Cause }

func faultf(format string, args ...any) error { return &Fault{fmt.Errorf(format, args...)} }

// nameOf names a state for a message.
func (m *Model[S, A]) nameOf(state int32) string { return m.name(m.states[state]) }

// describe names a choice for a message.
func (m *Model[S, A]) describe(state, choice int32) string {
	return fmt.Sprintf("%v in state %s", m.actions[choice], m.nameOf(state))
}
