package simulate_test

import (
	"encoding/json"
	"flag"
	"math/rand/v2"
	"testing"

	"github.com/selfish-mining/selfish/internal/cycles"
	"github.com/selfish-mining/selfish/solver/protocol"
	"github.com/selfish-mining/selfish/solver/simulate"
)

var longer = flag.Int("longer", 1, "play so many times as many blocks on the trees")

// A trial is a model's best policy, to be played on a tree.
type trial struct {
	protocol string
	alpha    float64
	settings string // as JSON
	// With confirmations the attacker goes for double spends, or with no value for disruption.
	confirmations int
	value         float64
	// asModelled makes the tree pay as the model assumes, where that is not the rule.
	asModelled bool
}

func (c trial) point() protocol.Point {
	at := protocol.Point{Alpha: c.alpha, Confirmations: c.confirmations, Value: c.value}
	must(0, json.Unmarshal([]byte(c.settings), &at.Settings))
	at.Settings = must(must(protocol.Lookup(c.protocol)).Settle(at.Settings))
	if c.value > 0 {
		at.Objective = protocol.DoubleSpend
	} else if c.confirmations > 0 {
		at.Objective = protocol.Disruption
	}
	return at
}

func (c trial) solve(t *testing.T) protocol.Result {
	return must(must(protocol.Lookup(c.protocol)).Solve(t.Context(), c.point(), protocol.Options{Policy: true, SkipGain: true}))
}

// worlds returns a maker of empty trees, whose nodes follow the trial's protocol.
func (c trial) worlds() func() *world {
	s, random := c.point().Settings, rand.New(rand.NewPCG(1, 2))
	longest := longestChain{s["gamma"].Float(), s["tie_breaking"].String() == "uniform"}
	p := power{c.alpha, s["eclipsed"].Float(), s["stale"].Float()}
	return func() *world {
		return newWorld(map[string]rule{
			"bitcoin":            &bitcoin{longestChain: longest, evenly: c.asModelled},
			"unpredictable-ties": unpredictableTies{},
			"publish-or-perish":  &publishOrPerish{k: s["k"].Int()},
			"reward-splitting":   rewardSplitting{longest, s["timeout"].Int(), c.asModelled},
		}[c.protocol], p, random)
	}
}

// A score is what the final chains of many independent games showed.
type score struct {
	heights   cycles.Lengths
	objective cycles.Tally
	undone    map[int]*cycles.Tally // by depth
	// strays has the states of the tree that the policy lacks. Those next to an
	// abandoned block, which the model of Publish or Perish forgets, are only counted.
	strays    map[string]bool
	forgotten int
}

// play finds at least so many blocks. A game ends only in the state that it began in.
func (c trial) play(policy []protocol.Decision, blocks int) score {
	const leastGame, longestGame = 500, 100_000
	actions := map[string]string{}
	for _, d := range policy {
		actions[d.State] = d.Action
	}
	s, newGame := score{undone: map[int]*cycles.Tally{}, strays: map[string]bool{}}, c.worlds()
	for blocks *= *longer; blocks > 0; {
		w := newGame()
		start := w.view(w)
		for found := 1; ; found++ {
			w.next()
			blocks--
			state := w.view(w)
			action, known := actions[state]
			switch {
			case known:
			case common(w.secret, w.tip).height <= w.abandoned:
				action, s.forgotten = "adopt", s.forgotten+1
			default:
				action, s.strays[state] = "adopt", true
			}
			if w.act(action); action != "wait" && w.view(w) == start && found >= leastGame {
				break
			} else if found == longestGame {
				panic("the policy does not come back to its first state")
			}
		}
		c.tally(&s, w)
	}
	return s
}

func (c trial) tally(s *score, w *world) {
	heights, deep := float64(w.tip.height), 0.0
	for depth, times := range w.undone {
		if s.undone[depth] == nil {
			s.undone[depth] = new(cycles.Tally)
		}
		if s.undone[depth].Add(times, heights); depth >= c.confirmations {
			deep += times
		}
	}
	s.heights.Add(heights)
	if c.confirmations > 0 && c.value == 0 {
		s.objective.Add(deep, heights)
	} else {
		s.objective.Add(w.rewards(w, w.tip)+float64(c.value*deep), heights)
	}
}

func (s score) measure(t *cycles.Tally) simulate.Measurement {
	m := simulate.Measurement{Reliable: true}
	if t != nil {
		m.Value, m.StandardError = t.Ratio(s.heights)
	}
	return m
}
