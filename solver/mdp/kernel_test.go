package mdp_test

import (
	"math"
	"testing"

	"github.com/selfish-mining/selfish/solver"
	"github.com/selfish-mining/selfish/solver/mdp"
)

const truncation = 10

// table1 returns the paper's model, with its rewards in some unit.
func table1(t *testing.T, game solver.Game, unit float64) *mdp.Model[solver.State, solver.Action] {
	t.Helper()
	model, err := mdp.Build(mdp.Problem[solver.State, solver.Action]{
		Start: game.Start(),
		Actions: func(s solver.State) []solver.Action {
			if max(s.A, s.H) == truncation {
				return []solver.Action{solver.Adopt}
			}
			return game.Actions(s)
		},
		Step: func(s solver.State, action solver.Action) []mdp.Outcome[solver.State] {
			results := game.Step(s, action)
			for i := range results {
				results[i].Attacker *= unit
				results[i].Others *= unit
			}
			return results
		},
	})
	if err != nil {
		t.Fatal(err)
	}
	return model
}

func TestBothSolversEqualTheKernelInAnyUnit(t *testing.T) {
	const epsilon = 1e-5
	for _, game := range []solver.Game{
		{Alpha: 0.4, Gamma: 0.5}, {Alpha: 0.1}, {Alpha: 0.49, Gamma: 1}, {Alpha: 0.3, TieBreaking: solver.Uniform},
	} {
		kernel, err := solver.Solve(t.Context(), game, solver.Options{Truncation: truncation})
		if err != nil {
			t.Fatal(err)
		}
		for _, unit := range []float64{1, 1e-4, 1e-6, 1e12, 1e-200, 1e200} {
			model := table1(t, game, unit)
			if o := optimize(
				t,
				model,
				mdp.Revenue,
			); o.Lower > kernel.Revenue+kernel.Error ||
				o.Upper < kernel.Revenue-kernel.Error {
				t.Errorf("%+v in units of %v: [%v, %v] lacks %v", game, unit, o.Lower, o.Upper, kernel.Revenue)
			}
			if s, err := model.Solve(t.Context(), epsilon); err != nil || math.Abs(s.Rho-kernel.Revenue) > epsilon {
				t.Errorf("%+v in units of %v: Solve gives %v and %v, want %v", game, unit, s.Rho, err, kernel.Revenue)
			}
		}
	}
}
