package simulate_test

import (
	"context"
	"fmt"
	"log"

	"github.com/selfish-mining/selfish/solver"
	"github.com/selfish-mining/selfish/solver/simulate"
)

// Play Eyal and Sirer's attack for a million blocks, and hold the result to their formula.
func Example() {
	game := solver.Game{Alpha: 0.4, Gamma: 0.5}
	played, err := simulate.Run(context.Background(), game, solver.SM1(), simulate.Options{Rounds: 1_000_000, Seed: 1})
	if err != nil {
		log.Fatal(err)
	}
	revenue, formula := played.Revenue, game.SM1Revenue()
	fmt.Printf("simulated %.4f ± %.4f, formula %.4f\n", revenue.Value, revenue.StandardError, formula)
	fmt.Println("they agree:", revenue.Check(formula, simulate.Limit(1)) == nil)
	// Output:
	// simulated 0.5233 ± 0.0013, formula 0.5256
	// they agree: true
}
