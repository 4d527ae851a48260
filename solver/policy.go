package solver

import (
	"fmt"
	"iter"
)

// A Move is the action that a policy takes in one state.
type Move struct {
	State
	Action Action
}

// A Policy chooses an action in every state. It is SM1, or a finite list of
// moves with honest mining in all other states. The zero Policy mines honestly.
type Policy struct {
	sm1    bool
	size   int     // every listed state has a < size and h < size
	listed []uint8 // by index: 1 + the action, or 0 if the state is not listed
}

// Honest returns the policy that follows the protocol.
func Honest() Policy { return Policy{} }

// SM1 returns Eyal and Sirer's selfish mining strategy, with no truncation.
func SM1() Policy { return Policy{sm1: true} }

// A MoveError says why [NewPolicy] refused one of its moves.
type MoveError struct {
	Index  int // of the move, in the list given
	Move   Move
	Reason error
}

func (e *MoveError) Error() string {
	return fmt.Sprintf("solver: cannot %v in %v: %v", e.Move.Action, e.Move.State, e.Reason)
}

// NewPolicy returns the policy that plays the given moves, and mines honestly
// elsewhere. A move that the tie rule does not allow, that contradicts an
// earlier one, or that lies beyond [MaxTruncation] gives a [*MoveError].
func NewPolicy(ties TieBreaking, moves []Move) (Policy, error) {
	size := 0
	for i, m := range moves {
		reason := ties.checkAction(m.State, m.Action)
		if max(m.A, m.H) > MaxTruncation {
			reason = fmt.Errorf("a and h are limited to %d", MaxTruncation)
		}
		if reason != nil {
			return Policy{}, &MoveError{i, m, reason}
		}
		size = max(size, m.A+1, m.H+1)
	}
	p := blankPolicy(size)
	for i, m := range moves {
		if earlier, ok := p.lookUp(m.State); ok && earlier != m.Action {
			return Policy{}, &MoveError{i, m, fmt.Errorf("the state is already listed with %v", earlier)}
		}
		p.list(m)
	}
	return p, nil
}

func blankPolicy(size int) Policy {
	return Policy{size: size, listed: make([]uint8, size*size*forks)}
}

func (p *Policy) index(s State) int { return (s.A*p.size+s.H)*forks + int(s.Fork) }

func (p *Policy) list(m Move) { p.listed[p.index(m.State)] = 1 + uint8(m.Action) }

func (p *Policy) lookUp(s State) (Action, bool) {
	if uint(s.A) >= uint(p.size) || uint(s.H) >= uint(p.size) || s.Fork > Active {
		return 0, false
	}
	entry := p.listed[p.index(s)]
	return Action(entry - 1), entry != 0
}

// Action returns what the policy does in s.
func (p Policy) Action(s State) Action {
	if action, ok := p.lookUp(s); ok {
		return action
	}
	switch {
	case s.H > s.A:
		return Adopt
	case !p.sm1 && s.A > s.H, p.sm1 && s.H >= 1 && s.A == s.H+1:
		return Override
	case p.sm1 && s == State{1, 1, Relevant}:
		return Match
	}
	return Wait
}

// Moves returns the listed moves, ordered by a, h and fork. A solver's policy
// lists just the states that it can reach. Honest mining and SM1 list none.
func (p Policy) Moves() iter.Seq[Move] {
	return func(yield func(Move) bool) {
		for i, entry := range p.listed {
			if entry == 0 {
				continue
			}
			s := State{i / forks / p.size, i / forks % p.size, Fork(i % forks)}
			if !yield(Move{s, Action(entry - 1)}) {
				return
			}
		}
	}
}

// Validate reports the first move that the tie rule does not allow.
func (p Policy) Validate(ties TieBreaking) error {
	i := 0
	for m := range p.Moves() {
		if reason := ties.checkAction(m.State, m.Action); reason != nil {
			return &MoveError{i, m, reason}
		}
		i++
	}
	return nil
}

// reachable lists the states that a rule can reach from the start, with its
// actions there. The rule must keep a and h below size.
func (g Game) reachable(size int, rule func(State) Action) Policy {
	p := blankPolicy(size)
	var pending []Move
	visit := func(outcomes []Outcome) {
		for _, o := range outcomes {
			if _, seen := p.lookUp(o.Next); !seen && o.Probability > 0 {
				m := Move{o.Next, rule(o.Next)}
				p.list(m)
				pending = append(pending, m)
			}
		}
	}
	var buffer [3]Outcome
	visit(g.Start())
	// Breadth first, the states in hand are one front and not a share of the whole.
	for front := []Move(nil); len(pending) > 0; {
		front, pending = pending, front[:0]
		for _, m := range front {
			visit(g.appendStep(buffer[:0], m.State, m.Action))
		}
	}
	return p
}

// minesHonestly reports whether the policy is honest in the only two states
// that honest mining reaches.
func (p Policy) minesHonestly() bool {
	return p.Action(State{1, 0, Irrelevant}) == Override &&
		p.Action(State{0, 1, Irrelevant}) == Adopt && p.Action(State{0, 1, Relevant}) == Adopt
}
