package rulefile_test

import (
	"context"
	"fmt"
	"log"

	"github.com/selfish-mining/selfish/solver/protocol"
	"github.com/selfish-mining/selfish/solver/protocol/rulefile"
)

// What does the best attack earn, if nodes never undo more than two blocks? A program would read the rule from a file.
func ExampleParse() {
	const rule = `
parameters = {"depth": 6, "truncation": 20}

def start(p):
    return (0, 0)  # the lengths of the secret branch and of the public one

def actions(p, state):
    a, h = state
    offered = ["adopt"] if h > 0 else []
    if a > h and h <= p.depth:
        offered.append("override")
    if a < p.truncation and h <= p.depth:
        offered.append("wait")
    return offered

def step(p, state, action):
    a, h = state
    if action == "adopt":
        return [outcome((0, 0), 1, others = h)]
    if action == "override":
        return [outcome((a - h - 1, 0), 1, attacker = h + 1, undone = h)]
    return [outcome((a + 1, h), p.alpha, time = 1), outcome((a, h + 1), 1 - p.alpha, time = 1)]
`
	ctx := context.Background()
	p, err := rulefile.Parse(ctx, "finality.star", []byte(rule))
	if err != nil {
		log.Fatal(err)
	}
	at := protocol.Point{Alpha: 0.4, Settings: protocol.Settings{"depth": protocol.Number(2)}}
	best, err := p.Solve(ctx, at, protocol.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.4f against %.4f\n", best.Optimum, best.Honest)
	// Output: 0.4476 against 0.4000
}

// What does an attacker earn who publishes as soon as that undoes a block?
func ExampleParseStrategy() {
	const text = `
def policy(p, state, actions):
    a, h = state[0], state[1]
    if a > h and (h > 0 or "wait" not in actions):
        return "override"
    return "wait" if a >= h and "wait" in actions else "adopt"
`
	ctx := context.Background()
	strategy, err := rulefile.ParseStrategy(ctx, "hasty.star", []byte(text))
	if err != nil {
		log.Fatal(err)
	}
	bitcoin, err := rulefile.Lookup("bitcoin")
	if err != nil {
		log.Fatal(err)
	}
	played, err := bitcoin.Evaluate(ctx, protocol.Point{Alpha: 0.4}, strategy, protocol.Options{})
	if err != nil {
		log.Fatal(err)
	}
	ledger := played.Ledger
	fmt.Printf("%.4f of the rewards, and %.4f blocks undone in a block interval\n", *ledger.Revenue, *ledger.UndoneRate)
	// Output: 0.4234 of the rewards, and 0.1611 blocks undone in a block interval
}
