package solver

import (
	"context"
	"slices"

	"github.com/selfish-mining/selfish/solver/mdp"
)

// rviOracle answers as the paper did, with package mdp on the rows of Table 1.
type rviOracle struct {
	ctx  context.Context
	game Game
	opts Options
}

// model is Table 1 on a square, with the given edge.
func (o rviOracle) model(e edge) (*mdp.Model[State, Action], error) {
	g := o.game
	atEdge := func(s State) bool { return max(s.A, s.H) == o.opts.Truncation }
	return mdp.Build(mdp.Problem[State, Action]{
		Start: g.Start(),
		Actions: func(s State) []Action {
			switch {
			case !atEdge(s):
				return slices.DeleteFunc(g.Actions(s), func(a Action) bool { return a == Match && g.raceOdds() == 0 })
			case e(s.A, s.H).override:
				return []Action{Override}
			}
			return []Action{Adopt}
		},
		Step: func(s State, action Action) []Outcome {
			outcomes := g.Step(s, action)
			if atEdge(s) && action == Adopt {
				pay := e(s.A, s.H)
				for i := range outcomes {
					outcomes[i].Attacker, outcomes[i].Others = pay.attacker, pay.others
				}
			}
			return outcomes
		},
	})
}

func (o rviOracle) bisect() (s Solution, rho, low float64, err error) {
	model, err := o.model(o.opts.AtEdge.edge())
	if err != nil {
		return s, 0, 0, err
	}
	found, err := model.Solve(o.ctx, o.opts.Epsilon)
	if err != nil {
		return s, 0, 0, err
	}
	policy := o.game.reachable(o.opts.Truncation+1, func(s State) Action { return found.Policy[s] })
	earned, err := Evaluate(o.ctx, o.game, policy)
	// The paper (§4.3) puts the optimum within ε of ρ.
	gap := found.Rho + o.opts.Epsilon - earned.Value
	s = Solution{
		Revenue: earned.Value, Error: max(earned.Error, gap), Policy: policy,
		Residual: found.Residual, Sweeps: found.Iterations,
	}
	return s, found.Rho, found.Low, err
}

func (o rviOracle) surplus(rho float64, e edge) (float64, error) {
	model, err := o.model(e)
	if err != nil {
		return 0, err
	}
	return model.Gain(o.ctx, rho, o.opts.Epsilon)
}
