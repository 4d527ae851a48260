package krylov_test

import (
	"context"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/selfish-mining/selfish/internal/krylov"
)

// walk is I − M for a random walk on a line, which stops with a small probability.
func walk(in, out []float64) {
	for i := range in {
		out[i] = in[i] - 0.495*in[max(i-1, 0)] - 0.495*in[min(i+1, len(in)-1)]
	}
}

func randomVector(n int) []float64 {
	random, x := rand.New(rand.NewPCG(1, uint64(n))), make([]float64, n)
	for i := range x {
		x[i] = random.NormFloat64()
	}
	return x
}

// solveWalk returns the error of the solution, and the number of basis vectors that it took.
func solveWalk(t *testing.T, gmres *krylov.GMRES, n, terms int) (worst float64, vectors int) {
	t.Helper()
	want, b := randomVector(n), make([]float64, n)
	walk(want, b)
	x, reached := gmres.Solve(t.Context(), b, 1e-12, krylov.Neumann(terms, walk), func(in, out []float64) {
		vectors++
		walk(in, out)
	})
	if !reached {
		t.Errorf("%d unknowns and %d terms: the goal was not reached", n, terms)
	}
	krylov.AddScaled(x, -1, want)
	return krylov.Largest(x), vectors
}

func TestOneGMRESSolvesSystemsOfAnySize(t *testing.T) {
	var gmres krylov.GMRES
	for _, n := range []int{200, 1, 2, 1000, 7} {
		if worst, _ := solveWalk(t, &gmres, n, 1); !(worst < 1e-9) {
			t.Errorf("%d unknowns: the error is %v", n, worst)
		}
	}
}

func TestNeumannShortensTheBasis(t *testing.T) {
	_, plain := solveWalk(t, new(krylov.GMRES), 1000, 1)
	worst, preconditioned := solveWalk(t, new(krylov.GMRES), 1000, 8)
	if !(worst < 1e-9) || preconditioned > plain/3 {
		t.Errorf("%d vectors against %d, with an error of %v", preconditioned, plain, worst)
	}
}

func TestGMRESSaysWhenItFallsShort(t *testing.T) {
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	if _, reached := new(krylov.GMRES).Solve(cancelled, randomVector(9), 1e-9, krylov.Identity, walk); reached {
		t.Error("a cancelled solve reached its goal")
	}
	singular := func(_, out []float64) { clear(out) }
	if _, reached := new(krylov.GMRES).Solve(t.Context(), randomVector(9), 1e-9, krylov.Identity, singular); reached {
		t.Error("a system with no solution was solved")
	}
}

func TestLargestKeepsNaN(t *testing.T) {
	if got := krylov.Largest([]float64{1, -3, 2}); got != 3 {
		t.Errorf("got %v, want 3", got)
	}
	if got := krylov.Largest([]float64{1, math.NaN(), 2}); !math.IsNaN(got) {
		t.Errorf("got %v, want NaN", got)
	}
}
