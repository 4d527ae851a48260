package solver

import (
	"errors"
	"fmt"

	"github.com/selfish-mining/selfish/internal/enum"
	"github.com/selfish-mining/selfish/solver/mdp"
)

// Fork says whether the attacker can start a race, or is in one.
type Fork uint8

const (
	// Irrelevant follows a block of the attacker: the honest block is old news.
	Irrelevant Fork = iota
	// Relevant follows an honest block, which the attacker may still match.
	Relevant
	// Active means that the network is already split by a match.
	Active

	forks = 3
)

var forkNames = enum.Names[Fork]{"irrelevant", "relevant", "active"}

func (f Fork) String() string { return forkNames.Of(f) }

// MarshalText returns the paper's name for the label.
func (f Fork) MarshalText() ([]byte, error) { return []byte(f.String()), nil }

// UnmarshalText reads the name of a label, in any letter case.
func (f *Fork) UnmarshalText(text []byte) error { return forkNames.Parse(f, text) }

// An Action is what the attacker does before the next block is found.
// Among equally good actions, the solvers take the first in this order.
type Action uint8

const (
	// Adopt gives up the secret branch for the public one.
	Adopt Action = iota
	// Override publishes one block more than the public branch has.
	Override
	// Match publishes as many blocks as the public branch has, and starts a race.
	Match
	// Wait keeps mining on the secret branch.
	Wait
)

var actionNames = enum.Names[Action]{"adopt", "override", "match", "wait"}

func (a Action) String() string { return actionNames.Of(a) }

// MarshalText returns the paper's name for the action.
func (a Action) MarshalText() ([]byte, error) { return []byte(a.String()), nil }

// UnmarshalText reads the name of an action, in any letter case.
func (a *Action) UnmarshalText(text []byte) error { return actionNames.Parse(a, text) }

// A State is the length of the attacker's branch and of the honest branch
// since they parted, and the fork label.
type State struct {
	A, H int
	Fork Fork
}

func (s State) String() string { return fmt.Sprintf("(%d, %d, %v)", s.A, s.H, s.Fork) }

// An Outcome is one row of Table 1: a next state, its probability, and the
// blocks that become final on the way there.
type Outcome = mdp.Outcome[State]

// Start returns the states after the first block.
func (g Game) Start() []Outcome { return g.Step(State{}, Adopt) }

// Step is Table 1. It returns what can follow an action that [Game.Allows].
// Each step is the creation of one block.
func (g Game) Step(s State, action Action) []Outcome { return g.appendStep(nil, s, action) }

func (g Game) appendStep(rows []Outcome, s State, action Action) []Outcome {
	alpha, beta, gamma := g.Alpha, 1-g.Alpha, g.raceOdds()
	a, h := s.A, s.H
	switch {
	case action == Adopt:
		return append(rows,
			Outcome{Next: State{1, 0, Irrelevant}, Probability: alpha, Others: float64(h)},
			Outcome{Next: State{0, 1, Irrelevant}, Probability: beta, Others: float64(h)},
		)
	case action == Override:
		return append(rows,
			Outcome{Next: State{a - h, 0, Irrelevant}, Probability: alpha, Attacker: float64(h + 1)},
			Outcome{Next: State{a - h - 1, 1, Relevant}, Probability: beta, Attacker: float64(h + 1)},
		)
	case action == Match || s.Fork == Active:
		return append(rows,
			Outcome{Next: State{a + 1, h, Active}, Probability: alpha},
			Outcome{Next: State{a - h, 1, Relevant}, Probability: gamma * beta, Attacker: float64(h)},
			Outcome{Next: State{a, h + 1, Relevant}, Probability: (1 - gamma) * beta},
		)
	default:
		return append(rows,
			Outcome{Next: State{a + 1, h, Irrelevant}, Probability: alpha},
			Outcome{Next: State{a, h + 1, Relevant}, Probability: beta},
		)
	}
}

// Why a move is not part of the game.
var (
	errNoSuchMove   = errors.New("there is no such state or action")
	errNoRace       = errors.New("a race is active only when a ≥ h ≥ 1")
	errNotAhead     = errors.New("an override needs a > h")
	errCannotMatch  = errors.New("a match needs a ≥ h ≥ 1")
	errMatchedTwice = errors.New("the race has begun, and wait continues it")
	errMatchTooLate = errors.New("under first-seen tie breaking a match needs the label relevant")
)

// checkAction returns the reason why the action cannot be played in s, or nil.
func (t TieBreaking) checkAction(s State, action Action) error {
	canRace := s.A >= s.H && s.H >= 1
	switch {
	case s.A < 0 || s.H < 0 || s.Fork > Active || action > Wait:
		return errNoSuchMove
	case s.Fork == Active && !canRace:
		return errNoRace
	case action == Override && s.A <= s.H:
		return errNotAhead
	case action != Match:
		return nil
	case !canRace:
		return errCannotMatch
	case s.Fork == Active:
		return errMatchedTwice
	case s.Fork == Irrelevant && t == FirstSeen:
		return errMatchTooLate
	}
	return nil
}

// Allows reports whether the action can be played in s.
func (g Game) Allows(s State, action Action) bool {
	return g.TieBreaking.checkAction(s, action) == nil
}

// Actions returns the actions that can be played in s, in order.
func (g Game) Actions(s State) []Action {
	actions := make([]Action, 0, Wait+1)
	for action := Adopt; action <= Wait; action++ {
		if g.Allows(s, action) {
			actions = append(actions, action)
		}
	}
	return actions
}
