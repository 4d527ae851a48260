package results

import (
	"context"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/selfish-mining/selfish/internal/seq"
	"github.com/selfish-mining/selfish/manifests"
	"github.com/selfish-mining/selfish/pipeline"
	"github.com/selfish-mining/selfish/solver"
)

// Graph is stages.Graph.
var Graph func(*manifests.Manifest) (*pipeline.Graph, error)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func runStudy(t *testing.T, manifest string) (pipeline.Files, error) {
	m, out := must(manifests.Parse("study.toml", []byte(manifest))), t.TempDir()
	config := pipeline.Config{Out: out, Cache: must(pipeline.OpenCache(t.TempDir(), "test"))}
	_, err := must(Graph(m)).Run(t.Context(), config)
	return pipeline.Dir(out), err
}

const simulated = "gamma = 0.5\ntruncation = 10\nrounds = 3e5\n"

// swap puts a wrong computation in a job's place for one test.
func swap[F any](t *testing.T, compute *F, wrong F) {
	right := *compute
	*compute = wrong
	t.Cleanup(func() { *compute = right })
}

func TestAWrongSolverFailsTheRun(t *testing.T) {
	solve, attack := solves.job.Compute, doubleSpends.job.Compute
	for name, alter := range map[string]func(*solved){
		"revenue": func(s *solved) { s.Revenue += 0.02 },
		"policy": func(s *solved) {
			s.Policy = pack(slices.Values([]solver.Move{{State: solver.State{A: 1}, Action: solver.Override}}))
		},
	} {
		t.Run(name, func(t *testing.T) {
			swap(t, &solves.job.Compute, func(ctx context.Context, p SweepPoint) (solved, error) {
				s, err := solve(ctx, p)
				alter(&s)
				return s, err
			})
			_, err := runStudy(t, "[[sweep]]\nalpha = 0.35\n"+simulated)
			if err == nil || !strings.Contains(err.Error(), "simulations: optimal at α = 0.35") {
				t.Errorf("got %v", err)
			}
		})
	}
	swap(t, &doubleSpends.job.Compute, func(ctx context.Context, p DoubleSpendPoint) (attacked, error) {
		a, err := attack(ctx, p)
		a.Rate *= 1.2
		return a, err
	})
	_, err := runStudy(t, "[[double_spend]]\nalpha = 0.35\nconfirmations = 2\n"+simulated)
	if err == nil || !strings.Contains(err.Error(), "is beyond") {
		t.Errorf("got %v", err)
	}
}

func TestASeedDependsOnThePointAlone(t *testing.T) {
	alone := must(seq.Collect(SimulationData.Rows(must(runStudy(t, "[[sweep]]\nalpha = 0.35\n"+simulated)))))
	larger := must(runStudy(t, "[[sweep]]\nname = 'other'\nalpha = [0.3, 0.35]\n"+simulated))
	among := must(seq.Collect(SimulationData.Rows(larger)))
	if *alone[0].Observed != *among[1].Observed || among[0].Seed == among[1].Seed {
		t.Errorf("%+v\n%+v", alone, among)
	}
}

func TestAPackedPolicyKeepsEveryMove(t *testing.T) {
	for _, g := range []solver.Game{
		{Alpha: 0.1}, {Alpha: 0.45, Gamma: 0.5}, {Alpha: 0.3, TieBreaking: solver.Uniform},
	} {
		moves := slices.Collect(must(solver.Solve(t.Context(), g, solver.Options{})).Policy.Moves())
		corner := solver.State{A: solver.MaxTruncation, H: solver.MaxTruncation, Fork: solver.Active}
		moves = append(moves, solver.Move{State: corner, Action: solver.Wait})
		if got := slices.Collect(pack(slices.Values(moves)).moves()); !slices.Equal(got, moves) {
			t.Errorf("%+v: %d moves came back as %d", g, len(moves), len(got))
		}
	}
}

func TestSafeConfirmationsAreTheLeast(t *testing.T) {
	optimal := Strategy{Name: manifests.Optimal}
	for alpha, wantBinds := range map[float64]bool{0.3: false, 0.45: true} {
		p := DoubleSpendPoint{Game: Game{alpha, Network{Gamma: 0.5}}, Truncation: 45, ToleratedRate: new(1e-3)}
		depth, binds, err := p.safeConfirmations(t.Context(), optimal)
		at, before := must(p.against(t.Context(), optimal, depth)), must(p.against(t.Context(), optimal, depth-1))
		if err != nil || binds != wantBinds || at.Rate > 1e-3 || before.Rate <= 1e-3 {
			t.Errorf("α = %v: depth %d, binds %v, rates %v and %v: %v", alpha, depth, binds, before.Rate, at.Rate, err)
		}
	}
}

func TestACompactSolveKeepsEveryNumber(t *testing.T) {
	want := solved{Policy: packedPolicy{1, 2, 3}}
	for i, numbers := 0, reflect.ValueOf(&want.Revenues).Elem(); i < numbers.NumField(); i++ {
		numbers.Field(i).SetFloat(1 / float64(3+i))
	}
	var got solved
	if err := got.Expand(want.AppendCompact(nil)); err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, %v", got, err)
	}
}
