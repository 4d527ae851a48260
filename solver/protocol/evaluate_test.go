package protocol_test

import (
	"context"
	"math"
	"reflect"
	"slices"
	"testing"

	"github.com/selfish-mining/selfish/solver/mdp"
	"github.com/selfish-mining/selfish/solver/protocol"
)

func TestAPolicyGivesBackItsResult(t *testing.T) {
	for _, p := range protocol.All() {
		at := truncated(0.4, 7)
		at.Confirmations = 3
		r := must(p.Solve(t.Context(), at, protocol.Options{Policy: true}))
		total := 0.0
		for _, d := range r.Policy {
			total += d.Visits
		}
		wantClose(t, p.Name+": all visits", &total, 1, 1e-12)
		for _, s := range []protocol.Strategy{protocol.TableStrategy("", r.Policy), {Name: protocol.Optimal}} {
			e := must(p.Evaluate(t.Context(), at, s, protocol.Options{}))
			wantClose(t, p.Name+": revenue", e.Achieved, r.Optimum, 1e-9)
			wantClose(t, p.Name+": reorg_rate", e.Ledger.ReorgRate, *r.Ledger.ReorgRate, 1e-9)
			if e.States != len(r.Policy) {
				t.Errorf("%s: %s reaches %d states, want %d", p.Name, s.Name, e.States, len(r.Policy))
			}
		}
		at.Objective, at.Per = protocol.Disruption, protocol.PerTime
		replayed := must(p.Replay(t.Context(), at, r.Policy, protocol.Options{}))
		wantClose(t, p.Name+": replayed", &replayed.Optimum, *r.Ledger.ReorgRate, 1e-9)
	}
}

func TestHonestMiningEarnsAlphaAndUndoesNothing(t *testing.T) {
	for _, p := range protocol.All() {
		e := must(
			p.Evaluate(t.Context(), protocol.Point{Alpha: 0.6}, protocol.Strategy{Name: "honest"}, protocol.Options{}),
		)
		wantClose(t, p.Name+": attacker_rate", e.Ledger.AttackerRate, 0.6, 1e-12)
		wantClose(t, p.Name+": others_rate", e.Ledger.OthersRate, 0.4, 1e-12)
		wantClose(t, p.Name+": revenue", e.Ledger.Revenue, 0.6, 1e-12)
		if *e.Ledger.UndoneRate != 0 || len(e.Reorgs) > 0 || e.Warnings != "" {
			t.Errorf("%s: got %+v", p.Name, e)
		}
	}
}

func always(action string) protocol.Strategy {
	return protocol.Strategy{Name: "stubborn", At: func(context.Context, protocol.Setup) (protocol.Choose, error) {
		return func(string, []string) (string, error) { return action, nil }, nil
	}}
}

func TestABadStrategyIsRefusedWithTheState(t *testing.T) {
	start := protocol.Decision{State: `[0, 0, "irrelevant", 0]`, Action: "wait"}
	for want, s := range map[string]protocol.Strategy{
		`stubborn: "adopt" is not offered in state [0,0,"irrelevant",0], where the actions are wait`: always("adopt"),
		`mine.csv: it reaches state [1,0,"irrelevant",0], and has no action`: protocol.TableStrategy(
			"mine.csv", []protocol.Decision{start}),
		`has two actions`: protocol.TableStrategy(
			"mine.csv", []protocol.Decision{start, {State: start.State, Action: "adopt"}}),
		`bitcoin has no strategy "sm2"`: {Name: "sm2"},
	} {
		_, err := lookup("bitcoin").Evaluate(t.Context(), truncated(0.3, 5), s, protocol.Options{})
		wantFault(t, err, want)
	}
	idle := toy(func(_ float64, _ int, menu *toyMenu) {
		menu.Action("mine")
		menu.Outcome(0, 1, mdp.Pay{Others: 1, Time: 1})
		menu.Action("idle")
		menu.Outcome(0, 1, mdp.Pay{Time: 1})
	})
	_, err := idle.Evaluate(t.Context(), protocol.Point{}, always("idle"), protocol.Options{})
	wantFault(t, err, "the strategy stubborn: idle in state 0 can go on for ever")

	censor := protocol.Point{Objective: protocol.Censorship}
	e := must(idle.Evaluate(t.Context(), censor, protocol.Strategy{Name: protocol.Optimal}, protocol.Options{}))
	if e.Ledger.Revenue != nil || e.Achieved == nil || *e.Achieved != 1 {
		t.Errorf("a censor who stops all pay gets %+v, want no revenue, and 1 achieved", e)
	}
}

func collect(into *[]protocol.Transition) func(protocol.Transition) error {
	return func(t protocol.Transition) error {
		*into = append(*into, t)
		return nil
	}
}

func TestATraceIsAPathOfTheModelThatEarnsTheLedger(t *testing.T) {
	p, at, s := lookup("bitcoin"), truncated(0.35, 6), protocol.Strategy{Name: protocol.Optimal}
	var model []protocol.Transition
	must(p.Transitions(t.Context(), at, protocol.Options{}, collect(&model)))
	trace := func(seed uint64, steps int) (path []protocol.Transition) {
		must(p.Trace(t.Context(), at, s, seed, steps, protocol.Options{}, collect(&path)))
		return path
	}
	const steps = 100_000
	path, state, earned := trace(1, steps), model[0].State, 0.0
	for i, step := range path {
		if step.State != state || i < 1000 && !slices.Contains(model, step) {
			t.Fatalf("step %d, %+v, does not follow %s", i, step, state)
		}
		state, earned = step.Next, earned+step.Attacker
	}
	if want := *solve(t, p, at).Ledger.AttackerRate; len(path) != steps || math.Abs(earned/steps-want) > 0.01 {
		t.Errorf("%d steps earn %v, want %v each", len(path), earned, want)
	}
	if !slices.Equal(trace(1, 50), path[:50]) || slices.Equal(trace(2, 50), path[:50]) {
		t.Error("the seed does not decide the play")
	}
}

func TestPointsOfOneModelShareAnExploration(t *testing.T) {
	models := 0
	p := gaining(math.Sqrt, &models)
	points := []protocol.Point{
		{Alpha: 0.1}, {Alpha: 0.2}, {Alpha: 0.1, Objective: protocol.DoubleSpend, Confirmations: 1, Value: 2},
	}
	together := must(p.SolveAll(t.Context(), points, protocol.Options{}))
	if models != 2 {
		t.Errorf("%d models were explored, want 2", models)
	}
	for i, at := range points {
		if alone := must(p.Solve(t.Context(), at, protocol.Options{})); !reflect.DeepEqual(alone, together[i]) {
			t.Errorf("%+v gives %+v alone, and %+v with others", at, alone, together[i])
		}
	}
}
