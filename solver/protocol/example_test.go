package protocol_test

import (
	"context"
	"fmt"
	"log"

	"github.com/selfish-mining/selfish/solver/mdp"
	"github.com/selfish-mining/selfish/solver/protocol"
)

// How often can a third of the hash power undo eleven blocks?
func ExampleProtocol_Solve() {
	bitcoin, err := protocol.Lookup("bitcoin")
	if err != nil {
		log.Fatal(err)
	}
	best, err := bitcoin.Solve(context.Background(), protocol.Point{
		Alpha:     0.33,
		Settings:  protocol.Settings{"gamma": protocol.Number(0), "truncation": protocol.Number(160)},
		Objective: protocol.Disruption, Confirmations: 11, Per: protocol.PerTime,
	}, protocol.Options{SkipGain: true})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.2e times in a block interval\n", best.Optimum)
	// Output: 5.58e-03 times in a block interval
}

// Where do the blocks go under Eyal and Sirer's attack?
func ExampleProtocol_Evaluate() {
	bitcoin, err := protocol.Lookup("bitcoin")
	if err != nil {
		log.Fatal(err)
	}
	sm1 := protocol.Strategy{Name: "sm1"}
	e, err := bitcoin.Evaluate(context.Background(), protocol.Point{Alpha: 0.4}, sm1, protocol.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("revenue %.4f, with %.4f blocks undone in a block interval\n", *e.Ledger.Revenue, *e.Ledger.UndoneRate)
	// Output: revenue 0.5255, with 0.2655 blocks undone in a block interval
}

// A protocol of one's own. A miner may pay a fixed fee in each step, to have its blocks count double.
func ExampleNew() {
	type model = protocol.Model[int, string]
	boost := protocol.New(protocol.Definition[int, string]{
		Description: protocol.Description{
			Name:       "boost",
			Parameters: []protocol.Parameter{{Name: "fee", Default: protocol.Number(0.125)}},
		},
		Model: func(_ context.Context, s protocol.Setup) (model, error) {
			m := model{Honest: s.Alpha}
			m.Offer = func(state int, menu *mdp.Menu[int, string]) error {
				menu.Action("mine")
				menu.Outcome(state, s.Alpha, mdp.Pay{Attacker: 1, Time: 1})
				menu.Outcome(state, 1-s.Alpha, mdp.Pay{Others: 1, Time: 1})
				fee := s.Settings["fee"].Float()
				menu.Action("boost")
				menu.Outcome(state, s.Alpha, mdp.Pay{Attacker: 2 - fee, Time: 1})
				menu.Outcome(state, 1-s.Alpha, mdp.Pay{Attacker: -fee, Others: 1, Time: 1})
				return nil
			}
			return m, nil
		},
	})
	found, err := boost.Threshold(context.Background(), protocol.Point{}, protocol.DefaultMargin, protocol.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%v at %.4f\n", found.Case, found.Upper)
	// Output: crossing at 0.1250
}
