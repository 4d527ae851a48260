package solver_test

import (
	"context"
	"fmt"
	"log"

	"github.com/selfish-mining/selfish/solver"
)

func ExampleSolve() {
	game := solver.Game{Alpha: 0.4, Gamma: 0.5}
	best, err := solver.Solve(context.Background(), game, solver.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.6f %v\n", best.Revenue, best.Policy.Action(solver.State{A: 3, H: 3, Fork: solver.Relevant}))
	// Output: 0.572507 match
}

// The last row of the paper's Table 2 leaves the optimum between 0.80172 and 0.90476.
func ExampleEnclose() {
	e, err := solver.Enclose(context.Background(), solver.Game{Alpha: 0.475}, solver.EncloseOptions{Width: 1e-8})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.6f to %.6f\n", e.Lower, e.Upper)
	// Output: 0.808262 to 0.808262
}

func ExampleFindThreshold() {
	t, err := solver.FindThreshold(context.Background(), solver.Game{TieBreaking: solver.Uniform}, solver.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.4f\n", t.Lower)
	// Output: 0.2321
}

// A miner that withholds a single block, and is otherwise honest.
func ExampleEvaluate() {
	game := solver.Game{Alpha: 0.3, Gamma: 0.5}
	policy, err := solver.NewPolicy(game.TieBreaking, []solver.Move{
		{State: solver.State{A: 1, H: 0}, Action: solver.Wait},
		{State: solver.State{A: 1, H: 1, Fork: solver.Relevant}, Action: solver.Match},
	})
	if err != nil {
		log.Fatal(err)
	}
	revenue, err := solver.Evaluate(context.Background(), game, policy)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(revenue.Value < game.SM1Revenue(), revenue.Error < 1e-12)
	// Output: true true
}

func ExampleSolveDoubleSpend() {
	payment := solver.DoubleSpend{Confirmations: 6, Value: 100}
	attack, err := solver.SolveDoubleSpend(context.Background(), solver.Game{Alpha: 0.25}, payment, solver.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("revenue %.3f, a double spend every %.0f blocks\n", attack.Revenue, 1/attack.Rate)
	// Output: revenue 0.757, a double spend every 142 blocks
}
