package protocol_test

import (
	"context"
	"strings"
	"testing"

	"github.com/selfish-mining/selfish/solver/mdp"
	"github.com/selfish-mining/selfish/solver/protocol"
)

type (
	toyMenu  = mdp.Menu[int, string]
	toyModel = protocol.Model[int, string]
)

// toy returns a protocol whose strategy "honest" takes the first action.
func toy(offer func(alpha float64, state int, menu *toyMenu), adjust ...func(*toyModel)) *protocol.Protocol {
	return protocol.New(protocol.Definition[int, string]{
		Description: protocol.Description{Name: "toy", Strategies: []string{"honest"}},
		Model: func(_ context.Context, s protocol.Setup) (toyModel, error) {
			m := toyModel{Honest: s.Alpha, Strategies: map[string]mdp.Policy[int, string]{
				"honest": func(_ int, offered []string) (string, error) { return offered[0], nil },
			}}
			m.Offer = func(state int, menu *toyMenu) error {
				offer(s.Alpha, state, menu)
				return nil
			}
			for _, change := range adjust {
				change(&m)
			}
			return m, nil
		},
	})
}

// paying has one action for each reward that the attacker may take for its block.
func paying(time float64, rewards ...float64) *protocol.Protocol {
	return toy(func(alpha float64, _ int, menu *toyMenu) {
		for i, reward := range rewards {
			menu.Action(string(rune('a' + i)))
			menu.Outcome(0, alpha, mdp.Pay{Attacker: reward, Time: time})
			menu.Outcome(0, 1-alpha, mdp.Pay{Others: 1, Time: time})
		}
	})
}

// wantWarnings takes a part of each line.
func wantWarnings(t *testing.T, got protocol.Warnings, want ...string) {
	t.Helper()
	lines := got.Lines()
	if len(lines) != len(want) {
		t.Fatalf("got the warnings %q, want %q", lines, want)
	}
	for i, line := range lines {
		if !strings.Contains(line, want[i]) {
			t.Errorf("got %q, want %q", line, want[i])
		}
	}
}

func TestAWrongHonestValueIsAWarning(t *testing.T) {
	at := protocol.Point{Alpha: 0.5}
	wantWarnings(t, solve(t, paying(1, 1, 2), at).Warnings)
	wantWarnings(t, solve(t, paying(1, 0.25, 2), at).Warnings, "the strategy honest earns 0.2, but honest(p)")
	wantWarnings(t, solve(t, paying(1, 0.25), at).Warnings, "the strategy honest", "less than honest mining")

	e := must(paying(1, 0.25).Evaluate(t.Context(), at, protocol.Strategy{Name: "honest"}, protocol.Options{}))
	wantWarnings(t, e.Warnings, "the strategy honest earns 0.2,")
	found := threshold(t, paying(1, 0.25), at, protocol.DefaultMargin)
	wantWarnings(
		t,
		found.Warnings,
		"at alpha = 0.25, the strategy honest",
		"at alpha = 0.25, the best attack earns less",
	)
}

func TestNoBuiltInProtocolWarns(t *testing.T) {
	for _, p := range protocol.All() {
		for _, alpha := range []float64{0, 0.3, 0.7} {
			wantWarnings(t, solve(t, p, truncated(alpha, 5)).Warnings)
		}
	}
	at := protocol.Point{Alpha: 0.2, Settings: set(`{"truncation": 5, "stale": 0.1, "eclipsed": 0.1}`)}
	wantWarnings(t, solve(t, lookup("bitcoin"), at).Warnings)
}

func TestADepthThatNothingUndoesIsAWarning(t *testing.T) {
	at := truncated(0.3, 10)
	at.Objective, at.Confirmations = protocol.Disruption, 11
	r := solve(t, lookup("bitcoin"), at)
	wantWarnings(t, r.Warnings, "nothing in the model undoes 11 or more blocks")
	at.Confirmations = 9
	wantWarnings(t, solve(t, lookup("bitcoin"), at).Warnings)
}

func TestResidueIsAWarningOnlyIfItDecides(t *testing.T) {
	// State 1 pays the attacker everything, and leads to the given state.
	leaking := func(back, line int) *protocol.Protocol {
		return toy(func(alpha float64, state int, menu *toyMenu) {
			menu.Action("go")
			if state == 1 {
				menu.Outcome(back, 1, mdp.Pay{Attacker: 1})
				return
			}
			menu.Outcome(0, 1, mdp.Pay{Attacker: alpha, Others: 1 - alpha})
			menu.Outcome(1, 6e-17, mdp.Pay{})
		}, func(m *toyModel) {
			m.Strategies, m.Residue = nil, func(int, float64) int { return line }
		})
	}
	at := protocol.Point{Alpha: 0.3}
	wantWarnings(t, solve(t, leaking(1, 7), at).Warnings, "line 7: rounding decides the answer")
	wantWarnings(t, solve(t, leaking(0, 7), at).Warnings)
	wantWarnings(t, solve(t, leaking(1, 0), at).Warnings)
}

func TestADenominatorThatNothingHasIsRefused(t *testing.T) {
	for _, at := range []protocol.Point{{Per: protocol.PerTime}, {Objective: protocol.Censorship}} {
		_, err := paying(0, 1).Solve(t.Context(), at, protocol.Options{})
		wantFault(t, err, "outcome(next, probability, attacker = 1, time = 1)")
	}
	unpaid := toy(func(_ float64, _ int, menu *toyMenu) {
		menu.Action("go")
		menu.Outcome(0, 1, mdp.Pay{Undone: 2, Time: 4})
	})
	at := protocol.Point{Objective: protocol.Disruption, Confirmations: 2}
	_, err := unpaid.Solve(t.Context(), at, protocol.Options{})
	wantFault(t, err, "use --per time")

	at.Per = protocol.PerTime
	if r := solve(
		t,
		unpaid,
		at,
	); r.Ledger.Revenue != nil || *r.Ledger.UndoneRate != 0.5 ||
		*r.Ledger.ReorgRate != 0.25 {
		t.Errorf("got %+v", r.Ledger)
	}
}

func TestARuleWithNoTimeHasNoRates(t *testing.T) {
	r := solve(t, paying(0, 1), protocol.Point{Alpha: 0.25, Confirmations: 6})
	if want := (protocol.Ledger{Revenue: r.Ledger.Revenue}); r.Ledger != want || *want.Revenue != 0.25 ||
		r.ReorgRange != nil {
		t.Errorf("got %+v", r)
	}
}

func TestHonestPerTimeIsWhatTheStrategyAchieves(t *testing.T) {
	at := protocol.Point{Alpha: 0.3, Settings: set(`{"truncation": 5, "stale": 0.1}`), Objective: protocol.Censorship}
	wantClose(t, "censorship with stale blocks", new(solve(t, lookup("bitcoin"), at).Honest), 0.1, 1e-12)
	at = protocol.Point{Alpha: 0.3, Per: protocol.PerTime}
	wantClose(t, "slow blocks", new(solve(t, paying(2, 1), at).Honest), 0.15, 1e-12)
	for _, p := range protocol.All() {
		at := truncated(0.3, 5)
		at.Objective = protocol.Censorship
		r, err := p.Solve(t.Context(), at, protocol.Options{SkipGain: true})
		if p.Name == "ethereum" {
			wantFault(t, err, "ethereum cannot answer the objective censorship")
		} else if err != nil || r.Honest != 0 {
			t.Errorf("%s: got %v, %v", p.Name, r.Honest, err)
		}
	}
}
