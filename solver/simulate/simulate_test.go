package simulate_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/selfish-mining/selfish/solver"
	"github.com/selfish-mining/selfish/solver/simulate"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

var pointA = solver.Game{Alpha: 0.4, Gamma: 0.5}

func optimal(g solver.Game) solver.Policy {
	return must(solver.Solve(context.Background(), g, solver.Options{Truncation: 30})).Policy
}

// erratic plays any allowed action, so it reaches corners that no good policy does.
func erratic(g solver.Game, seed uint64) solver.Policy {
	random := rand.New(rand.NewPCG(seed, 0))
	var moves []solver.Move
	for i := range 5 * 5 * 3 {
		s := solver.State{A: i / 15, H: i / 3 % 5, Fork: solver.Fork(i % 3)}
		if actions := g.Actions(s); len(actions) > 0 {
			late := max(random.IntN(len(actions)), random.IntN(len(actions)))
			moves = append(moves, solver.Move{State: s, Action: actions[late]})
		}
	}
	return must(solver.NewPolicy(g.TieBreaking, moves))
}

func TestChainsAgreeWithTheModel(t *testing.T) {
	const depth = 4
	limit := simulate.Limit(200)
	games := []solver.Game{pointA, {Alpha: 0.35}, {Alpha: 0.3, Gamma: 1}, {Alpha: 0.3, TieBreaking: solver.Uniform}}
	for _, g := range games {
		policies := map[string]solver.Policy{"honest": solver.Honest(), "sm1": solver.SM1(), "optimal": optimal(g)}
		for seed := range uint64(8) {
			policies[fmt.Sprint("erratic", seed)] = erratic(g, seed)
		}
		for name, p := range policies {
			t.Run(fmt.Sprint(g, name), func(t *testing.T) {
				r := must(simulate.Run(t.Context(), g, p, simulate.Options{Rounds: 500_000, Seed: 1, Depth: depth}))
				revenue := must(solver.Evaluate(t.Context(), g, p)).Value
				if err := r.Revenue.Check(revenue, limit); err != nil || !r.Revenue.Reliable && revenue > 0.02 {
					t.Errorf("revenue %+v: %v", r.Revenue, err)
				}
				for i, m := range r.Displacements {
					rate := must(solver.Displacements(t.Context(), g, p, i+1)).Value
					err := m.Check(rate, limit)
					if err != nil || rate == 0 && m.Events > 0 || rate > 0.02 && !m.Reliable {
						t.Errorf("depth %d: %+v against %v: %v", i+1, m, rate, err)
					}
				}
			})
		}
	}
}

func TestCheckCatchesAWrongModel(t *testing.T) {
	p, limit := optimal(pointA), simulate.Limit(214)
	expected := must(solver.Evaluate(t.Context(), pointA, p)).Value
	opts := simulate.Options{Rounds: 2_000_000, Seed: 2}
	right := must(simulate.Run(t.Context(), pointA, p, opts)).Revenue
	if err := right.Check(expected, limit); err != nil {
		t.Error(err)
	}
	if right.Check(expected+0.01, limit) == nil {
		t.Error("a wrong expected value passed")
	}
	other := solver.Game{Alpha: 0.4, Gamma: 0.4}
	if must(simulate.Run(t.Context(), other, p, opts)).Revenue.Check(expected, limit) == nil {
		t.Error("a wrong gamma passed")
	}
}

// Treating blocks as independent would give z a deviation above 2 here.
func TestZIsStandardNormal(t *testing.T) {
	var zs []float64
	for seed := range uint64(300) {
		r := must(simulate.Run(t.Context(), pointA, solver.SM1(), simulate.Options{Rounds: 100_000, Seed: seed}))
		if z, ok := r.Revenue.Z(pointA.SM1Revenue()); ok {
			zs = append(zs, z)
		}
	}
	mean, deviation := stat.MeanStdDev(zs, nil)
	if len(zs) < 250 || math.Abs(mean) > 0.2 || math.Abs(deviation-1) > 0.15 {
		t.Errorf("%d values of z have mean %v and deviation %v", len(zs), mean, deviation)
	}
}

func TestNoZFromTooFewCycles(t *testing.T) {
	for g, rounds := range map[solver.Game]int64{pointA: 500, {Alpha: 0}: 100_000, {Alpha: 1e-5}: 100_000} {
		r := must(simulate.Run(t.Context(), g, solver.SM1(), simulate.Options{Rounds: rounds}))
		if z, ok := r.Revenue.Z(g.SM1Revenue()); ok {
			t.Errorf("%v gave z = %v from %d rounds", g, z, rounds)
		}
	}
}

func TestLimit(t *testing.T) {
	for n, want := range map[int]float64{1: 3.9, 214: 5.04} {
		if got := simulate.Limit(n); got != want {
			t.Errorf("Limit(%d) = %v, want %v", n, got, want)
		}
	}
}

func TestRunStopsWhenCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	_, err := simulate.Run(ctx, pointA, solver.SM1(), simulate.Options{Rounds: simulate.MaxRounds})
	if !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func BenchmarkRound(b *testing.B) {
	games := []solver.Game{{Alpha: 0.02}, {Alpha: 0.2, Gamma: 0.5}, {Alpha: 0.3, Gamma: 1}, pointA, {Alpha: 0.47}}
	for _, g := range games {
		b.Run(fmt.Sprint(g.Alpha, ",", g.Gamma), func(b *testing.B) {
			p := must(solver.Solve(b.Context(), g, solver.Options{})).Policy
			b.ResetTimer()
			must(simulate.Run(b.Context(), g, p, simulate.Options{Rounds: int64(b.N)}))
		})
	}
}
