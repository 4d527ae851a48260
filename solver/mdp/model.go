// Package mdp solves any finite decision problem whose objective is a long-run
// ratio of two rewards.
//
// Write the transitions as a [Problem] and [Build] it, or as a [Rule] and [List]
// it. [Model.Optimize] then finds the best ratio, with bounds that a separate
// check has confirmed. [Model.Solve] is the paper's much slower method, and the
// cross-check of package solver.
package mdp

import (
	"context"
	"errors"
	"fmt"
)

// An Outcome is one result of an action.
type Outcome[S comparable] struct {
	Next        S
	Probability float64
	// The rewards on the way. The objective is Attacker / (Attacker + Others).
	Attacker, Others float64
}

// A Problem is a decision problem with states S and actions A, given by its
// transition rule. The states in which play can stay for ever must all be
// reachable from one another, and under every policy the two rewards must add up
// to a positive mean.
type Problem[S, A comparable] struct {
	// Start lists the first states. Their rewards are ignored.
	Start []Outcome[S]
	// Actions lists the actions of a state. Of equally good ones the first is taken.
	Actions func(S) []A
	// Step lists the outcomes of an action. Their probabilities add up to 1.
	Step func(S, A) []Outcome[S]
}

// A Model is the reachable part of a Problem or a Rule, as flat sparse arrays.
// It never changes, so several goroutines may solve it at once.
type Model[S, A comparable] struct {
	states  []S // the first ones are the starts
	starts  int
	actions []A // by choice: a choice is an action in a state
	graph
}

// States counts the states that can be reached.
func (m *Model[S, A]) States() int { return len(m.states) }

// Build lists the states that can be reached, and checks their transitions.
func Build[S, A comparable](p Problem[S, A]) (*Model[S, A], error) {
	if p.Actions == nil || p.Step == nil {
		return nil, errors.New("mdp: a problem needs Actions and Step")
	}
	var first Menu[S, A]
	first.addOutcomes(p.Start)
	if err := checkDraws(first.draws, first.next); err != nil {
		return nil, faultf("at the start: %w", err)
	}
	var starts []S
	for _, o := range p.Start {
		if o.Probability > 0 {
			starts = append(starts, o.Next)
		}
	}
	return list(context.Background(), starts, func(s S, menu *Menu[S, A]) error {
		for _, action := range p.Actions(s) {
			menu.Action(action)
			menu.addOutcomes(p.Step(s, action))
		}
		return nil
	}, nil)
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

// describe names a choice for a message.
func (m *Model[S, A]) describe(state, choice int32) string {
	return fmt.Sprintf("%v in state %v", m.actions[choice], m.states[state])
}
