package simulate_test

import (
	"context"
	"encoding/json"
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/selfish-mining/selfish/solver/protocol"
	"github.com/selfish-mining/selfish/solver/protocol/rulefile"
)

var longer = flag.Int("longer", 1, "play so many times as many finds on the trees")

// A trial is a point of a model, whose policy is to be played on a tree.
type trial struct {
	protocol string
	alpha    float64
	settings string // as JSON

	objective     protocol.Objective
	confirmations int // 3 unless given
	per           protocol.Per

	// asModelled makes the tree do as the model assumes, where that is not the rule.
	asModelled bool
	// edit changes the protocol's rule file, if it is not nil.
	edit *strings.Replacer
}

const doubleSpendValue = 10

func (c trial) model() *protocol.Protocol {
	if c.edit == nil {
		return must(rulefile.Lookup(c.protocol))
	}
	text := c.edit.Replace(string(must(rulefile.Example(c.protocol))))
	return must(rulefile.Parse(context.Background(), "edited.star", []byte(text)))
}

func (c trial) String() string {
	return fmt.Sprint(c.protocol, " ", c.settings, " at ", c.alpha, ", ", c.objective, " per ", c.per)
}

func (c trial) point() protocol.Point {
	at := protocol.Point{
		Alpha: c.alpha, Objective: c.objective, Confirmations: c.confirmations, Value: doubleSpendValue, Per: c.per,
	}
	if at.Confirmations == 0 {
		at.Confirmations = 3
	}
	must(0, json.Unmarshal([]byte(c.settings), &at.Settings))
	at.Settings = must(c.model().Settle(at.Settings))
	return at
}

// solve returns the best policy, and what the model says of it.
func (c trial) solve(t *testing.T) protocol.Result {
	at := c.point()
	if at.Objective == protocol.Revenue || at.Objective == protocol.Censorship {
		at.Confirmations = 0
	}
	return must(c.model().Solve(t.Context(), at, protocol.Options{Policy: true, SkipGain: true}))
}

// erratic returns a random policy, which reaches corners that no good one does, and what the model says of it.
// It waits more often than not, so that forks grow.
func (c trial) erratic(t *testing.T, seed uint64) protocol.Result {
	var policy []protocol.Decision
	random := rand.New(rand.NewPCG(seed, 0))
	choose := func(state string, offered []string) (string, error) {
		action := offered[random.IntN(len(offered))]
		for _, other := range offered {
			if other == "wait" && random.IntN(2) == 0 {
				action = other
			}
		}
		policy = append(policy, protocol.Decision{State: state, Action: action})
		return action, nil
	}
	strategy := protocol.Strategy{
		Name: "erratic",
		At:   func(context.Context, protocol.Setup) (protocol.Choose, error) { return choose, nil },
	}
	must(c.model().Evaluate(t.Context(), c.point(), strategy, protocol.Options{}))
	r := must(c.model().Replay(t.Context(), c.point(), policy, protocol.Options{}))
	r.Policy = policy
	return r
}

// rule returns the protocol's rule for one game, and the share of finds that are weak.
func (c trial) rule(s protocol.Settings) (r rule, weak float64) {
	longest := longestChain{gamma: s["gamma"].Float(), uniform: s["tie_breaking"].String() == "uniform"}
	switch c.protocol {
	case "bitcoin":
		return &bitcoin{longestChain: longest, evenly: c.asModelled}, 0
	case "unpredictable-ties":
		return unpredictableTies{}, 0
	case "publish-or-perish":
		return &publishOrPerish{k: s["k"].Int()}, 0
	case "reward-splitting":
		return splitting{longest, s["timeout"].Int(), 0.5, math.MaxInt, c.asModelled}, 0
	case "proportional-splitting":
		return splitting{longest, s["timeout"].Int(), c.alpha, s["fork_window"].Int(), c.asModelled}, 0
	case "fruitchains":
		return &fruitchains{
			longestChain: longest, timeout: s["timeout"].Int(), perBlock: s["fruits"].Float(), lenient: c.asModelled,
		}, 0
	case "ethereum":
		return &ethereum{longestChain: longestChain{uniform: true}}, 0
	case "smallest-hash":
		return smallestHash{regions: uint64(s["regions"].Int()), coarse: c.asModelled}, 0
	case "subchains":
		longest.gamma = max(longest.gamma, 1-almostAll) // its model starts a race even if nobody joins
		return subchains{longest, c.asModelled}, 1 - 1/s["ratio"].Float()
	case "share-or-perish":
		r := &shareOrPerish{depth: s["depth"].Int(), truncation: s["truncation"].Int(), lenient: c.asModelled}
		return r, 1 - 1/s["shares"].Float()
	}
	panic("there is no tree for " + c.protocol)
}

// play plays games until there have been so many finds, or more.
func (c trial) play(policy []protocol.Decision, finds int, seed uint64) *score {
	at, random := c.point(), rand.New(rand.NewPCG(seed, 2))
	p := player{actions: map[string]string{}, score: &score{at: at, strays: map[string]int{}}}
	for _, d := range policy {
		p.actions[d.State] = d.Action
	}
	for p.finds < finds**longer {
		r, weak := c.rule(at.Settings)
		shares := power{c.alpha, at.Settings["eclipsed"].Float(), at.Settings["stale"].Float(), weak}
		p.playGame(newWorld(r, shares, random))
	}
	return p.score
}

// A player follows a policy.
type player struct {
	actions map[string]string
	*score
}

// playGame ends only in the state that it began in, so games are independent.
func (p player) playGame(w *world) {
	const leastGame, longestGame = 500, 100_000
	start := w.view(w)
	for found := 1; found <= longestGame; found++ {
		w.find(w, w.draw())
		if ended := p.answer(w); ended && found >= leastGame && w.view(w) == start {
			p.record(w, found)
			return
		}
	}
	panic("the policy does not come back to its first state")
}

// answer acts on a find, and reports whether that was more than to wait.
func (p player) answer(w *world) bool {
	state := w.view(w)
	action := p.action(w, state)
	w.act(action)
	if _, instant := w.rule.(*shareOrPerish); instant && action != "wait" && w.view(w) != state {
		p.answer(w) // its actions take no time, and another can follow
	}
	return action != "wait"
}

// action returns the policy's action. In a state that the policy lacks, the attacker gives up.
func (p player) action(w *world, state string) string {
	if action, known := p.actions[state]; known {
		return action
	}
	if w.shared().height <= w.abandoned {
		p.forgotten++
	} else {
		p.strays[state]++
	}
	return "adopt"
}
