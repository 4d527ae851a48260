package mdp_test

import (
	"context"
	"fmt"
	"log"

	"github.com/selfish-mining/selfish/solver"
	"github.com/selfish-mining/selfish/solver/mdp"
)

// A rule that the paper does not have: honest nodes never undo more than a
// fixed number of blocks. Past that depth the attacker can only adopt.
func Example_checkpoints() {
	game := solver.Game{Alpha: 0.4, Gamma: 0.5}
	const longestLead = 30
	for _, depth := range []int{1, 2, 6} {
		model, err := mdp.Build(mdp.Problem[solver.State, solver.Action]{
			Start: game.Start(),
			Step:  game.Step,
			Actions: func(s solver.State) []solver.Action {
				switch {
				case s.H > depth:
					return []solver.Action{solver.Adopt}
				case s.A == longestLead:
					return []solver.Action{solver.Override}
				}
				return game.Actions(s)
			},
		})
		if err != nil {
			log.Fatal(err)
		}
		best, err := model.Solve(context.Background(), 1e-5)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("depth %d: revenue %.3f\n", depth, best.Rho)
	}
	// Output:
	// depth 1: revenue 0.474
	// depth 2: revenue 0.519
	// depth 6: revenue 0.570
}
