package rulefile_test

import (
	"fmt"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/selfish-mining/selfish/solver/protocol"
	"github.com/selfish-mining/selfish/solver/protocol/rulefile"
)

// twins has the rule file of each protocol that is written in Go, with settings that reach its corners.
var twins = []struct {
	file, protocol string
	settings       []string
}{
	{"bitcoin-full", "bitcoin", []string{
		`{"truncation": 6, "gamma": 0}`,
		`{"truncation": 6, "gamma": 1, "stale": 0.1}`,
		`{"truncation": 5, "tie_breaking": "uniform", "stale": 0.2, "eclipsed": 0.1}`,
	}},
	{"unpredictable-ties", "unpredictable-ties", []string{`{"truncation": 2}`, `{"truncation": 8}`}},
	{"publish-or-perish", "publish-or-perish", []string{
		`{"truncation": 8}`, `{"truncation": 6, "k": 1}`, `{"truncation": 7, "k": 4, "as_published": true}`,
	}},
	{"reward-splitting", "reward-splitting", []string{
		`{"truncation": 7}`, `{"truncation": 6, "timeout": 2, "gamma": 0}`,
		`{"truncation": 6, "timeout": 3, "gamma": 1}`,
	}},
	{"fruitchains", "fruitchains", []string{
		`{"truncation": 5, "timeout": 3, "fruit_limit": 5}`,
		`{"truncation": 4, "timeout": 1, "fruit_limit": 3, "gamma": 1, "fruits": 2.5}`,
	}},
	{"ethereum", "ethereum", []string{`{"truncation": 8}`}},
}

var nearly = cmpopts.EquateApprox(1e-10, 1e-14)

// eachTwin calls check with a rule file, its twin and a point, for all the settings of each.
func eachTwin(t *testing.T, check func(t *testing.T, rule, twin *protocol.Protocol, at protocol.Point)) {
	for _, pair := range twins {
		rule, twin := parsedExample(t, pair.file), must(protocol.Lookup(pair.protocol))
		for _, settings := range pair.settings {
			t.Run(pair.file+settings, func(t *testing.T) {
				check(t, rule, twin, protocol.Point{Alpha: 0.37, Settings: settingsOf(settings), Confirmations: 3})
			})
		}
	}
}

func parsedExample(t *testing.T, name string) *protocol.Protocol {
	return must(rulefile.Parse(t.Context(), name+".star", must(rulefile.Example(name))))
}

func TestTwinsHaveTheSameTransitions(t *testing.T) {
	eachTwin(t, func(t *testing.T, rule, twin *protocol.Protocol, at protocol.Point) {
		transitions := func(p *protocol.Protocol) (all []protocol.Transition) {
			must(p.Transitions(t.Context(), at, protocol.Options{}, func(row protocol.Transition) error {
				all = append(all, row)
				return nil
			}))
			return all
		}
		got, want := transitions(rule), transitions(twin)
		if len(got) != len(want) || len(want) == 0 {
			t.Fatalf("the rule file has %d transitions, and its twin %d", len(got), len(want))
		}
		for i := range want {
			if got[i] != want[i] {
				t.Fatalf("got %+v, want %+v", got[i], want[i])
			}
		}
	})
}

func TestTwinsHaveTheSameOptimaAndLedgers(t *testing.T) {
	eachTwin(t, func(t *testing.T, rule, twin *protocol.Protocol, at protocol.Point) {
		questions := []protocol.Point{{}, {Objective: protocol.DoubleSpend, Value: 7, Per: protocol.PerTime}}
		for _, q := range questions {
			q.Alpha, q.Settings, q.Confirmations = at.Alpha, at.Settings, at.Confirmations
			opts := protocol.Options{SkipGain: true}
			got, want := must(rule.Solve(t.Context(), q, opts)), must(twin.Solve(t.Context(), q, opts))
			if diff := cmp.Diff(want, got, nearly); diff != "" {
				t.Errorf("%v: %s", q.Objective, diff)
			}
		}
	})
}

func TestTwinsHaveTheSameStrategies(t *testing.T) {
	eachTwin(t, func(t *testing.T, rule, twin *protocol.Protocol, at protocol.Point) {
		for _, name := range twin.Strategies {
			evaluate := func(p *protocol.Protocol) protocol.Evaluation {
				return must(p.Evaluate(t.Context(), at, protocol.Strategy{Name: name}, protocol.Options{}))
			}
			if diff := cmp.Diff(evaluate(twin), evaluate(rule), nearly); diff != "" {
				t.Errorf("%s: %s", name, diff)
			}
		}
	})
}

// The wording is free. What a program can act on is not.
func TestTwinsHaveTheSameParametersAndRefusals(t *testing.T) {
	outline := func(p *protocol.Protocol) (lines []string) {
		for _, q := range p.Parameters {
			q.Doc, q.File = "", ""
			lines = append(lines, fmt.Sprintf("%+v", q))
		}
		for objective := range protocol.Censorship + 1 {
			lines = append(lines, fmt.Sprint(objective, p.Cannot[objective] != ""))
		}
		return append(lines, fmt.Sprint(p.Fields, p.Strategies))
	}
	for _, pair := range twins {
		rule, twin := parsedExample(t, pair.file), must(protocol.Lookup(pair.protocol))
		if diff := cmp.Diff(outline(twin), outline(rule)); diff != "" {
			t.Errorf("%s: %s", pair.file, diff)
		}
	}
}
