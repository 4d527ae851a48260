// Package mdp solves any finite decision problem whose objective is a long-run
// ratio of two rewards, as the paper does: by bisection on the ratio, with a
// cold relative value iteration at each step.
//
// It knows nothing of mining. Use it to evaluate a new protocol rule, as §5.4
// does: write the rule's transitions as a [Problem], [Build] it and call
// [Model.Solve]. It also serves as the cross-check of package solver.
package mdp

import (
	"errors"
	"fmt"
	"math"
)

// An Outcome is one result of an action.
type Outcome[S comparable] struct {
	Next        S
	Probability float64
	// The rewards on the way. The objective is Attacker / (Attacker + Others).
	Attacker, Others float64
}

// A Problem is a decision problem with states S and actions A, given by its
// transition rule. Under every policy some one state must be reachable from all
// others, and the two rewards must add up to a positive mean.
type Problem[S, A comparable] struct {
	// Start lists the first states. Their rewards are ignored.
	Start []Outcome[S]
	// Actions lists the actions of a state. Of equally good ones the first is taken.
	Actions func(S) []A
	// Step lists the outcomes of an action. Their probabilities add up to 1.
	Step func(S, A) []Outcome[S]
}

// maxStates stops Build on a problem that is not finite.
const maxStates = 4_000_000

// A Model is the reachable part of a Problem, as flat sparse arrays.
type Model[S, A comparable] struct {
	states  []S
	actions []A // by choice: a choice is an action in a state
	matrix
}

// A matrix holds the numbers of a model.
type matrix struct {
	choicesEnd       []int32   // by state
	attacker, others []float64 // by choice: expected rewards
	// Most choices have two arcs, and a loop of fixed length is much the
	// fastest. So each has a pair here, padded with zeros, and the rest in extra.
	pairs []pair // by choice
	extra []arc
}

type pair struct {
	next        [2]int32
	probability [2]float64
}

type arc struct {
	choice, next int32
	probability  float64
}

// Build lists the states that can be reached, and checks their transitions.
func Build[S, A comparable](p Problem[S, A]) (*Model[S, A], error) {
	if p.Actions == nil || p.Step == nil {
		return nil, errors.New("mdp: a problem needs Actions and Step")
	}
	if err := checkOutcomes(p.Start); err != nil {
		return nil, fmt.Errorf("mdp: at the start: %w", err)
	}
	m := new(Model[S, A])
	index := make(map[S]int32)
	number := func(s S) int32 {
		i, ok := index[s]
		if !ok {
			i = int32(len(m.states))
			index[s], m.states = i, append(m.states, s)
		}
		return i
	}
	for _, o := range p.Start {
		if o.Probability > 0 {
			number(o.Next)
		}
	}
	for i := 0; i < len(m.states); i++ {
		if len(m.states) > maxStates {
			return nil, fmt.Errorf("mdp: more than %d states can be reached: truncate the problem", maxStates)
		}
		s := m.states[i]
		actions := p.Actions(s)
		if len(actions) == 0 {
			return nil, fmt.Errorf("mdp: state %v has no action", s)
		}
		for _, action := range actions {
			outcomes := p.Step(s, action)
			if err := checkOutcomes(outcomes); err != nil {
				return nil, fmt.Errorf("mdp: %v in state %v: %w", action, s, err)
			}
			m.addChoice(action, outcomes, number)
		}
		m.choicesEnd = append(m.choicesEnd, int32(len(m.actions)))
	}
	return m, nil
}

func (m *Model[S, A]) addChoice(action A, outcomes []Outcome[S], number func(S) int32) {
	var attacker, others float64
	var first pair
	arcs := 0
	for _, o := range outcomes {
		if o.Probability == 0 {
			continue
		}
		attacker += float64(o.Probability * o.Attacker)
		others += float64(o.Probability * o.Others)
		if arcs < len(first.next) {
			first.next[arcs], first.probability[arcs] = number(o.Next), o.Probability
		} else {
			m.extra = append(m.extra, arc{int32(len(m.pairs)), number(o.Next), o.Probability})
		}
		arcs++
	}
	m.actions, m.pairs = append(m.actions, action), append(m.pairs, first)
	m.attacker, m.others = append(m.attacker, attacker), append(m.others, others)
}

func checkOutcomes[S comparable](outcomes []Outcome[S]) error {
	total := 0.0
	for _, o := range outcomes {
		if !(o.Probability >= 0) {
			return fmt.Errorf("the probability of %v is %v", o.Next, o.Probability)
		}
		if sum := o.Attacker + o.Others; math.IsNaN(sum) || math.IsInf(sum, 0) {
			return fmt.Errorf("the rewards on the way to %v are %v and %v", o.Next, o.Attacker, o.Others)
		}
		total += o.Probability
	}
	if math.Abs(total-1) > 1e-12 {
		return fmt.Errorf("the probabilities add up to %v, not 1", total)
	}
	return nil
}
