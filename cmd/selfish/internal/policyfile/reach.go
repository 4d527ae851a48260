package policyfile

import (
	"errors"
	"fmt"
	"slices"

	"github.com/selfish-mining/selfish/solver"
)

// play turns rows into a policy. Only a row whose state the policy reaches can be
// at fault, and then play returns its line.
func play(rows []row, ties solver.TieBreaking, gammas []float64) (f File, faultLine int, err error) {
	first := make(map[solver.State]int, len(rows))
	for i, r := range rows {
		if _, listed := first[r.State]; !listed {
			first[r.State] = i
		}
	}
	rules := solver.Game{TieBreaking: ties}
	legal := func(r row) bool { return !r.blank && rules.Allows(r.State, r.Action) }
	reached := reach(ties, gammas, func(s solver.State) (solver.Action, bool) {
		if i, listed := first[s]; listed {
			return rows[i].Action, legal(rows[i])
		}
		return solver.Honest().Action(s), true
	})

	var moves []solver.Move
	for _, r := range rows {
		earlier := rows[first[r.State]]
		switch {
		case !reached[r.State]:
			f.Unreached++
		case r.blank:
			return f, r.line, fmt.Errorf("the row has no action, and the policy reaches %v", r.State)
		case !legal(r):
			_, err := solver.NewPolicy(ties, []solver.Move{r.Move})
			bad, _ := errors.AsType[*solver.MoveError](err)
			return f, r.line, fmt.Errorf("cannot %v in %v: %w", r.Action, r.State, bad.Reason)
		case r.Action != earlier.Action:
			return f, r.line, fmt.Errorf("cannot %v in %v: the state is already listed with %v (see line %d)",
				r.Action, r.State, earlier.Action, earlier.line)
		}
		if legal(r) && r.line == earlier.line {
			moves = append(moves, r.Move)
		}
	}
	f.Policy, err = solver.NewPolicy(ties, moves)
	return f, 0, err
}

// reach returns the states that can occur at any of the values of γ. It goes no
// further from a state that has no legal action.
func reach(
	ties solver.TieBreaking, gammas []float64, action func(solver.State) (solver.Action, bool),
) map[solver.State]bool {
	// All that matters of γ is whether a race can be won, and whether it can be lost.
	odds := 0.5
	if low, high := slices.Min(gammas), slices.Max(gammas); high == 0 || low == 1 {
		odds = low
	}
	game := solver.Game{Alpha: 0.25, Gamma: odds, TieBreaking: ties}
	reached := make(map[solver.State]bool)
	for pending := game.Start(); len(pending) > 0; {
		o := pending[len(pending)-1]
		pending = pending[:len(pending)-1]
		if o.Probability == 0 || reached[o.Next] {
			continue
		}
		reached[o.Next] = true
		if a, legal := action(o.Next); legal {
			pending = append(pending, game.Step(o.Next, a)...)
		}
	}
	return reached
}
