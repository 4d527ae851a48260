package protocol_test

import (
	"encoding/json"
	"fmt"
	"math"
	"testing"

	"github.com/selfish-mining/selfish/solver"
	"github.com/selfish-mining/selfish/solver/protocol"
)

// With no stale block and no eclipsed miner, bitcoin is Table 1, which the
// kernel solves with code of its own.

var games = []solver.Game{
	{
		Alpha: 0.1,
	},
	{Alpha: 0.35},
	{Alpha: 0.27, Gamma: 0.5},
	{Alpha: 0.41, Gamma: 0.73},
	{Alpha: 0.2, Gamma: 1},
	{Alpha: 0.48, Gamma: 1},
	{Alpha: 0.24, TieBreaking: solver.Uniform},
	{Alpha: 0.44, TieBreaking: solver.Uniform},
}

func twin(g solver.Game, truncation int) (protocol.Point, solver.Options) {
	settings := fmt.Sprintf(`{"gamma": %v, "tie_breaking": "%v", "truncation": %d}`, g.Gamma, g.TieBreaking, truncation)
	return protocol.Point{
			Alpha:    g.Alpha,
			Settings: set(settings),
		}, solver.Options{
			Truncation: truncation,
			AtEdge:     solver.OverrideAtEdge,
		}
}

func wantOverlap(t *testing.T, at protocol.Point, got protocol.Result, want, within float64) {
	t.Helper()
	if want+within < got.Lower || want-within > got.Upper || within > 1e-9*max(want, 1) {
		t.Errorf("%+v: [%v, %v] misses the kernel's %v ± %v", at, got.Lower, got.Upper, want, within)
	}
}

func TestBitcoinEqualsTheKernel(t *testing.T) {
	for _, g := range games {
		for _, truncation := range []int{solver.MinTruncation, 7, 40} {
			at, opts := twin(g, truncation)
			want := must(solver.Solve(t.Context(), g, opts))
			wantOverlap(t, at, solve(t, lookup("bitcoin"), at), want.Revenue, want.Error)
		}
	}
}

func TestBitcoinEqualsTheKernelWithDoubleSpends(t *testing.T) {
	for _, g := range games {
		for _, d := range []solver.DoubleSpend{
			{Confirmations: 1, Value: 0.5}, {Confirmations: 3, Value: 10}, {Confirmations: 6, Value: 5000},
		} {
			at, opts := twin(g, 20)
			at.Objective, at.Confirmations, at.Value = protocol.DoubleSpend, d.Confirmations, d.Value
			want := must(solver.SolveDoubleSpend(t.Context(), g, d, opts))
			wantOverlap(t, at, solve(t, lookup("bitcoin"), at), want.Revenue, want.Error)
		}
	}
}

// The kernel is given the very policy, since equally good ones differ in what they undo.
func TestReorgsEqualTheKernelsDisplacements(t *testing.T) {
	for _, g := range games {
		at, _ := twin(g, 16)
		at.Objective, at.Confirmations, at.Value = protocol.DoubleSpend, 4, 300
		r := must(lookup("bitcoin").Solve(t.Context(), at, protocol.Options{Policy: true}))
		var moves []solver.Move
		for _, d := range r.Policy {
			var m solver.Move
			must(0, json.Unmarshal([]byte(d.State), &[]any{&m.A, &m.H, &m.Fork}))
			must(0, m.Action.UnmarshalText([]byte(d.Action)))
			if m.A+m.H > 0 { // Table 1 starts a block later
				moves = append(moves, m)
			}
		}
		policy := must(solver.NewPolicy(g.TieBreaking, moves))
		for depth := 1; depth <= 17; depth++ {
			want := must(solver.Displacements(t.Context(), g, policy, depth))
			if got := atLeast(r.Reorgs, depth); math.Abs(got-want.Value) > 1e-9*got+want.Error {
				t.Errorf("%v: %d or more are undone at the rate %v, want %v", g, depth, got, want)
			}
		}
	}
}

func TestThresholdEqualsTheKernels(t *testing.T) {
	for _, g := range []solver.Game{{}, {Gamma: 0.5}, {TieBreaking: solver.Uniform}} {
		at, opts := twin(g, 20)
		got := threshold(t, lookup("bitcoin"), at, protocol.DefaultMargin)
		gain := func(alpha float64) float64 {
			g.Alpha = alpha
			return must(solver.Solve(t.Context(), g, opts)).Revenue - alpha
		}
		if below, above := gain(
			got.Lower,
		), gain(
			got.Upper,
		); below > protocol.DefaultMargin ||
			above < protocol.DefaultMargin {
			t.Errorf("%v: at the ends of %+v the kernel gains %v and %v", g, got, below, above)
		}
	}
}
