package mdp_test

import (
	"context"
	"errors"
	"math"
	"math/big"
	"slices"
	"strings"
	"testing"

	"github.com/selfish-mining/selfish/solver/mdp"
)

func TestOptimizeOnAwkwardModels(t *testing.T) {
	const ring, path, shares = 1000, 300_000, 100_000
	for name, c := range map[string]struct {
		model table
		want  *big.Rat
	}{
		"a ratio above 1":  {table{{surely(0, 3, -1), surely(0, 1, -0.5)}}, exact(2)},
		"a negative ratio": {table{{surely(0, -3, 4), surely(0, -2, 3)}}, exact(-2)},
		"a numerator of 0": {table{{surely(0, 0, 1)}}, exact(0)},
		"a tiny rate":      {table{{{to(0, 1-0x1p-40, 0, 1), to(0, 0x1p-40, 1, 0)}}}, exact(0x1p-40)},
		"a probability below 0": {
			table{{{to(0, 0.8, 1, 1), to(0, 0.2, 1, 1), to(1, math.Nextafter(0.2, 0)-0.2, 9, 0)}}}, exact(0.5),
		},
		"many equal outcomes": {
			table{{slices.Repeat(outcomes{to(0, 1.0/shares, 1, 3)}, shares)}}, exact(0.25),
		},
		"several closed classes": {
			table{{surely(0, 1, 3), surely(1, 0, 9)}, {surely(1, 1, 1), surely(0, 0, 9)}}, exact(0.5),
		},
		"a start that is left":         {table{{surely(1, 100, 0)}, {surely(1, 1, 3)}}, exact(0.25)},
		"a denominator that dips to 0": {table{{surely(1, 1, -2)}, {surely(0, 0, 5)}}, exact(0.25)},
		"a long cycle": {
			tabulate(ring, func(s int) []outcomes { return []outcomes{surely((s+1)%ring, float64(s), 1)} }),
			big.NewRat(ring-1, ring+1),
		},
		"a deep path": {
			tabulate(path, func(s int) []outcomes {
				last := float64((s + 1) / path)
				return []outcomes{surely((s+1)%path, last, 3*last)}
			}),
			exact(0.25),
		},
	} {
		t.Run(name, func(t *testing.T) {
			if o := optimize(t, c.model.build(t), mdp.Revenue); !encloses(o, c.want) {
				t.Errorf("[%v, %v] lacks %v", o.Lower, o.Upper, c.want)
			}
		})
	}
}

func TestAModelWithNoRatioIsRefusedByBothSolvers(t *testing.T) {
	for name, c := range map[string]struct {
		model table
		want  string
	}{
		"it pays nothing": {table{{surely(0, 0, 0)}}, "0 in state 0 can go on for ever"},
		"an idle loop": {
			table{{surely(1, 1, 1)}, {surely(0, 1, 1), surely(1, 0, 0)}}, "1 in state 1 can go on for ever",
		},
		"a negative denominator": {
			table{{surely(0, 1, 1), surely(0, 1, -2)}}, "with 1 in state 0, attacker + others can have a mean of -1",
		},
		"denominators that cancel": {table{{surely(1, 0, 1)}, {surely(0, 0, -1)}}, "which is not above 0"},
		"two ends": {
			table{{surely(1, 1, 1), surely(2, 1, 1)}, {surely(1, 1, 1)}, {surely(2, 1, 2)}},
			"near state 1, or near state 2",
		},
		"no way back": {
			table{{surely(0, 1, 1), surely(1, 1, 1)}, {surely(1, 1, 2)}}, "near state 1, or near state 0",
		},
	} {
		model := c.model.build(t)
		_, fast := model.Optimize(t.Context(), mdp.Revenue)
		_, slow := model.Solve(t.Context(), 1e-5)
		for _, err := range []error{fast, slow} {
			if _, isFault := errors.AsType[*mdp.Fault](err); !isFault || !strings.Contains(err.Error(), c.want) {
				t.Errorf("%s: got %v, want %q", name, err, c.want)
			}
		}
	}
}

func TestSolveRefusesWhatItCannotReach(t *testing.T) {
	for want, c := range map[string]struct {
		model   table
		epsilon float64
	}{
		"outside [0, 1]":  {table{{surely(0, 3, -1), surely(0, 1, -0.5)}}, 1e-5},
		"epsilon = 1e-16": {table{{surely(0, 1, 1)}}, 1e-16},
	} {
		if s, err := c.model.build(t).
			Solve(t.Context(), c.epsilon); err == nil ||
			!strings.Contains(err.Error(), want) {
			t.Errorf("got %v and %v, want %q", s.Rho, err, want)
		}
	}
}

func TestOfEquallyGoodActionsTheFirstIsTaken(t *testing.T) {
	model := table{{surely(0, 1, 9), surely(0, 0.1, 0.2), surely(0, 1, 2)}}.build(t)
	if got := optimize(t, model, mdp.Revenue).Policy()[0]; got != 1 {
		t.Errorf("got action %d", got)
	}
}

func TestCancellationEndsAListingAndASolve(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	endless := mdp.Rule[int, int]{Offer: func(s int, menu *mdp.Menu[int, int]) error {
		if s == 1000 {
			cancel()
		}
		menu.Action(0)
		menu.Outcome(s+1, 1, mdp.Pay{Others: 1})
		return nil
	}}
	_, listing := mdp.List(ctx, endless, nil)
	_, solving := table{{surely(0, 1, 1)}}.build(t).Optimize(ctx, mdp.Revenue)
	if !errors.Is(listing, context.Canceled) || !errors.Is(solving, context.Canceled) {
		t.Errorf("got %v and %v", listing, solving)
	}
}
