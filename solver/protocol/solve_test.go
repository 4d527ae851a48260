package protocol_test

import (
	"context"
	"encoding/json"
	"errors"
	"math"
	"slices"
	"testing"

	"github.com/selfish-mining/selfish/solver"
	"github.com/selfish-mining/selfish/solver/protocol"
)

func truncated(alpha float64, truncation int) protocol.Point {
	return protocol.Point{Alpha: alpha, Settings: protocol.Settings{"truncation": protocol.Number(float64(truncation))}}
}

// atLeast is how often depth or more blocks are undone.
func atLeast(reorgs []protocol.Reorg, depth int) (rate float64) {
	for _, r := range reorgs {
		if r.Depth >= depth {
			rate += r.Rate
		}
	}
	return rate
}

func TestTruncationGainIsOverFourFifths(t *testing.T) {
	for _, p := range protocol.All() {
		at := truncated(0.45, 11)
		got := must(p.Solve(t.Context(), at, protocol.Options{}))
		if want := got.Optimum - solve(
			t,
			p,
			truncated(0.45, 8),
		).Optimum; got.TruncationGain == nil || *got.TruncationGain != want ||
			want < 1e-4 {
			t.Errorf("%s: got %v, want %v", p.Name, got.TruncationGain, want)
		}
		if len(at.Settings) != 1 || at.Settings["truncation"].Int() != 11 {
			t.Errorf("%s changed the caller's settings to %v", p.Name, at.Settings)
		}
	}
}

func TestTruncationGainIsZeroOrAbsent(t *testing.T) {
	gain := func(p *protocol.Protocol, at protocol.Point, opts protocol.Options) *float64 {
		return must(p.Solve(t.Context(), at, opts)).TruncationGain
	}
	if got := gain(lookup("bitcoin"), truncated(0.1, 20), protocol.Options{}); got == nil || *got != 0 {
		t.Errorf("honest mining is best at any truncation, but the gain is %v", got)
	}
	for name, got := range map[string]*float64{
		"the least truncation": gain(lookup("bitcoin"), truncated(0.4, solver.MinTruncation), protocol.Options{}),
		"SkipGain":             gain(lookup("bitcoin"), truncated(0.4, 10), protocol.Options{SkipGain: true}),
		"no truncation":        gain(gaining(math.Sqrt, new(int)), protocol.Point{Alpha: 0.1}, protocol.Options{}),
	} {
		if got != nil {
			t.Errorf("%s: got %v, want none", name, *got)
		}
	}
}

func TestReorgsAddUpToTheDisruption(t *testing.T) {
	for _, p := range protocol.All() {
		for _, alpha := range []float64{0.05, 0.4} {
			at := truncated(alpha, 9)
			at.Objective, at.Confirmations = protocol.Disruption, 5
			r := solve(t, p, at)
			ordered := slices.IsSortedFunc(r.Reorgs, func(a, b protocol.Reorg) int { return a.Depth - b.Depth })
			if rate := atLeast(
				r.Reorgs,
				5,
			); !(rate > 0) || math.Abs(rate-r.Optimum) > 1e-9*rate+1e-12 || !ordered ||
				r.Honest != 0 {
				t.Errorf("%s at %v: the rates add up to %v in %+v", p.Name, alpha, rate, r)
			}
		}
	}
}

func TestASmallMinerIsHonest(t *testing.T) {
	for _, p := range protocol.All() {
		for _, alpha := range []float64{0, 0.01} {
			if r := solve(t, p, truncated(alpha, 5)); r.Optimum != alpha || r.Honest != alpha {
				t.Errorf("%s at %v: got %+v", p.Name, alpha, r)
			}
		}
	}
	// Only the others' blocks go stale, so even honest mining earns more than α.
	r := solve(t, lookup("bitcoin"), protocol.Point{Alpha: 0.1, Settings: set(`{"stale": 0.2, "truncation": 8}`)})
	if want := 0.1 / (0.1 + 0.9*0.8); math.Abs(r.Honest-want) > 1e-15 || r.Optimum != r.Honest || len(r.Reorgs) > 0 {
		t.Errorf("got %+v, want %v", r, want)
	}
}

func TestPoliciesHaveAPartForEachField(t *testing.T) {
	for _, p := range protocol.All() {
		r := must(p.Solve(t.Context(), truncated(0.4, 6), protocol.Options{Policy: true}))
		seen := map[string]bool{}
		for _, d := range r.Policy {
			var parts []json.RawMessage
			if err := json.Unmarshal(
				[]byte(d.State),
				&parts,
			); err != nil || len(parts) != len(p.Fields) || seen[d.State] ||
				d.Action == "" {
				t.Errorf("%s: %v is repeated, or does not fit %v", p.Name, d, p.Fields)
			}
			seen[d.State] = true
		}
		if len(seen) < 3 || len(seen) > r.States {
			t.Errorf("%s: the policy has %d of %d states", p.Name, len(seen), r.States)
		}
	}
}

func TestALargeModelReservesMemoryAndCanBeCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	var states, reserved, released int
	_, err := lookup("fruitchains").Solve(ctx, truncated(0.3, 40), protocol.Options{
		Progress: func(found int) { states = found },
		Reserve: func(context.Context, int64) (func(), error) {
			reserved++
			cancel()
			return func() { released++ }, nil
		},
	})
	if !errors.Is(err, context.Canceled) || states == 0 || reserved != 1 || released != 1 {
		t.Errorf("got %v after %d states, %d reservations and %d releases", err, states, reserved, released)
	}
}

func TestTooLargeAModelSaysWhatToLower(t *testing.T) {
	at := protocol.Point{Alpha: 0.3, Settings: set(`{"timeout": 40}`)}
	_, err := lookup("reward-splitting").Solve(t.Context(), at, protocol.Options{MaxMemory: 64 << 20})
	wantFault(t, err, "reward-splitting: the model is too large")
	wantFault(t, err, "lower timeout (now 40) or truncation (now 30), or raise --max-memory (now 64MiB)")
	wantFault(t, err, " states and ")
}
