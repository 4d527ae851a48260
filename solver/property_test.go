package solver_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/selfish-mining/selfish/solver"
)

// tolerance is more than the proven error of any two revenues in these tests.
const tolerance = 1e-11

func TestKernelAgreesWithValueIteration(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		g := games(0.49).Draw(t, "game")
		opts := solver.Options{
			Truncation: rapid.IntRange(2, 11).Draw(t, "T"), Epsilon: 1e-7,
			AtEdge: solver.AtEdge(rapid.IntRange(0, 1).Draw(t, "edge")),
		}
		fast := must(solver.Algorithm1(t.Context(), g, opts))
		opts.Method = solver.RVI
		slow := must(solver.Algorithm1(t.Context(), g, opts))
		near(t, "revenue", slow.Revenue, fast.Revenue, opts.Epsilon)
		near(t, "rho", slow.Rho, fast.Rho, opts.Epsilon)
		near(t, "upper bound", slow.Upper, fast.Upper, 2*opts.Epsilon)
		near(t, "printed upper bound", slow.UpperPrinted, fast.UpperPrinted, 2*opts.Epsilon)
	})
}

func TestBoundsAreOrdered(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		g := games(0.4999).Draw(t, "game")
		b := must(solver.Algorithm1(t.Context(), g, solver.Options{Truncation: rapid.IntRange(2, 60).Draw(t, "T")}))
		ascending(t, "α, revenue, upper bound, ceiling", g.Alpha, b.Revenue, b.Upper, g.Ceiling())
		ascending(t, "0, lower bound, revenue", 0, b.Lower, b.Revenue)
		ascending(t, "SM1, upper bound", g.SM1Revenue(), b.Upper)
		near(t, "rho", b.Rho, b.Revenue, solver.DefaultEpsilon)
		near(t, "the policy's revenue", must(solver.Evaluate(t.Context(), g, b.Policy)).Value, b.Revenue, tolerance)
	})
}

func TestRevenueNeverFalls(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		g, size := games(0.48).Draw(t, "game"), rapid.IntRange(2, 40).Draw(t, "T")
		revenue := func(g solver.Game, size int) float64 {
			return must(solver.Solve(t.Context(), g, solver.Options{Truncation: size})).Revenue
		}
		stronger, closer := g, g
		stronger.Alpha += 0.01
		closer.Gamma = min(g.Gamma+0.05, 1)
		base := revenue(g, size) - tolerance
		ascending(t, "with α", base, revenue(stronger, size))
		ascending(t, "with γ", base, revenue(closer, size))
		ascending(t, "with T", base, revenue(g, size+1))
	})
}

func TestEnclosuresAreConsistent(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		g := games(0.43).Draw(t, "game")
		tight := must(solver.Enclose(t.Context(), g, solver.EncloseOptions{}))
		width := rapid.SampledFrom([]float64{1e-2, 1e-4, 1e-7}).Draw(t, "width")
		loose := must(solver.Enclose(t.Context(), g, solver.EncloseOptions{Width: width}))
		ascending(t, "overlap", max(tight.Lower, loose.Lower), min(tight.Upper, loose.Upper))
		near(t, "width", tight.Upper, tight.Lower, 1e-9)
		b := must(solver.Algorithm1(t.Context(), g, solver.Options{Truncation: rapid.IntRange(2, 90).Draw(t, "T")}))
		ascending(t, "truncated optimum, upper", b.Revenue-b.Error, tight.Upper)
		ascending(t, "lower, Algorithm 1's upper bound", tight.Lower, b.Upper)
		if g.Gamma == 1 && g.TieBreaking == solver.FirstSeen {
			ascending(t, "the ceiling", tight.Lower, g.Ceiling(), tight.Upper)
		}
		if g.Alpha < g.SM1Threshold()-0.02 {
			ascending(t, "below the threshold", tight.Lower, g.Alpha, tight.Upper)
		}
	})
}

func TestEnclosureStaysTrueWhenTheBudgetEnds(t *testing.T) {
	const budget = 100_000
	for _, g := range []solver.Game{
		{Alpha: 0.49}, {Alpha: 0.4999, Gamma: 0.5}, {Alpha: math.Nextafter(0.5, 0), Gamma: 0.1},
	} {
		e := must(solver.Enclose(t.Context(), g, solver.EncloseOptions{Budget: budget, Width: 1e-12}))
		if e.States > budget || e.Reached != (e.Upper-e.Lower <= 1e-12) || e.Reached && g.Alpha <= 0.4999 {
			t.Errorf("%v: %+v", g, e)
		}
		ascending(t, "truncated optimum, upper", must(solver.Solve(t.Context(), g, solver.Options{})).Revenue, e.Upper)
		if g.Alpha == 0.49 {
			ascending(t, "the reference value", e.Lower, 0.9151014278, e.Upper)
		}
	}
}

func TestThresholdIsSM1sAtHighGamma(t *testing.T) {
	for _, gamma := range []float64{0.3, 0.9, 0.999, 0.999999, 1} {
		g := solver.Game{Gamma: gamma}
		got := must(solver.FindThreshold(t.Context(), g, solver.Options{}))
		ascending(t, fmt.Sprint("γ = ", gamma), got.PaperMethod, got.Lower, g.SM1Threshold(), got.Upper, got.Lower+1e-9)
	}
}

func TestExtremeParameters(t *testing.T) {
	for _, alpha := range []float64{0, 5e-324, 1e-200, 1e-9, 0.499999, math.Nextafter(0.5, 0)} {
		for _, gamma := range []float64{0, 1e-300, 1e-9, 1} {
			g := solver.Game{Alpha: alpha, Gamma: gamma}
			b, err := solver.Algorithm1(t.Context(), g, solver.Options{})
			if err != nil {
				t.Fatal(g, err)
			}
			ascending(t, fmt.Sprint(g), 0, b.Lower, b.Revenue, b.Upper, g.Ceiling())
			if alpha == 0 && b.Rho+b.UpperPrinted != 0 {
				t.Errorf("%v: %+v", g, b)
			}
		}
	}
}

func TestBadParametersAreNamed(t *testing.T) {
	for want, c := range map[string]struct {
		game solver.Game
		opts solver.Options
	}{
		"alpha = 0.5":    {game: solver.Game{Alpha: 0.5}},
		"alpha = NaN":    {game: solver.Game{Alpha: math.NaN()}},
		"gamma = -1":     {game: solver.Game{Gamma: -1}},
		"truncation = 1": {opts: solver.Options{Truncation: 1}},
		"epsilon = -1":   {opts: solver.Options{Epsilon: -1}},
	} {
		if _, err := solver.Solve(t.Context(), c.game, c.opts); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestCancelledSolveIsAnError(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	for _, method := range []solver.Method{solver.Fast, solver.RVI} {
		_, err := solver.Solve(ctx, solver.Game{Alpha: 0.4}, solver.Options{Method: method})
		if !errors.Is(err, context.Canceled) {
			t.Errorf("%v: got %v", method, err)
		}
	}
}
