package protocol_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"testing"

	"github.com/selfish-mining/selfish/solver/mdp"
	"github.com/selfish-mining/selfish/solver/protocol"
)

func threshold(t *testing.T, p *protocol.Protocol, at protocol.Point, margin float64) protocol.Threshold {
	t.Helper()
	found, err := p.Threshold(t.Context(), at, margin, protocol.Options{})
	if err != nil {
		t.Fatal(err)
	}
	if !(found.Lower < found.Upper && found.Upper-found.Lower <= protocol.ThresholdWidth) {
		t.Errorf("%+v is not a narrow bracket", found)
	}
	return found
}

// beyondGrid counts the solves that were not on the grid.
func beyondGrid(t protocol.Threshold) int { return t.Solves - int(0.5/t.Grid) - 1 }

// gaining returns a protocol of one state, in which cheating earns α + gain(α).
// It counts the models that are made of it.
func gaining(gain func(alpha float64) float64, models *int) *protocol.Protocol {
	return protocol.New(protocol.Definition[int, string]{
		Description: protocol.Description{Name: "gaining"},
		Model: func(_ context.Context, s protocol.Setup) (protocol.Model[int, string], error) {
			*models++
			offer := func(_ int, menu *mdp.Menu[int, string]) error {
				menu.Action("behave")
				menu.Outcome(0, 1, mdp.Pay{Attacker: s.Alpha, Others: 1 - s.Alpha})
				menu.Action("cheat")
				menu.Outcome(0, 1, mdp.Pay{Attacker: s.Alpha + gain(s.Alpha), Others: 1 - s.Alpha - gain(s.Alpha)})
				return nil
			}
			return protocol.Model[int, string]{Rule: mdp.Rule[int, string]{Offer: offer}, Honest: s.Alpha}, nil
		},
	})
}

func TestThresholdEnclosesACrossingOfAnyShape(t *testing.T) {
	for name, c := range map[string]struct {
		shape  func(past float64) float64
		solves int
	}{
		"line":     {func(x float64) float64 { return x / 2 }, 14},
		"parabola": {func(x float64) float64 { return x * math.Abs(x) }, 26},
		"root":     {func(x float64) float64 { return math.Cbrt(x) / 10 }, 26},
		"step":     {func(x float64) float64 { return math.Copysign(0.1, x) }, 26},
	} {
		for _, root := range []float64{3.3e-5, 0.0123456789, 0.25 + 1e-8, 1.0 / 3, 0.4987654321} {
			for _, margin := range []float64{protocol.DefaultMargin, 1e-6} {
				t.Run(fmt.Sprint(name, root, margin), func(t *testing.T) {
					models, gain := 0, func(alpha float64) float64 { return c.shape(alpha - root) }
					got := threshold(t, gaining(gain, &models), protocol.Point{}, margin)
					if got.Case != protocol.Crossing || gain(got.Lower) >= margin || gain(got.Upper) <= margin {
						t.Errorf("%+v has the gains %v and %v", got, gain(got.Lower), gain(got.Upper))
					}
					if got.Solves != models || beyondGrid(got) > c.solves {
						t.Errorf("it counts %d solves, and made %d", got.Solves, models)
					}
				})
			}
		}
	}
}

// The bounds at α = 0.25, the first that is tried, hold the margin between them.
func TestThresholdStepsAroundAnExactCrossing(t *testing.T) {
	const margin = 0.125
	got := threshold(t, gaining(func(alpha float64) float64 { return alpha / 2 }, new(int)), protocol.Point{}, margin)
	if got.Lower >= 0.25 || got.Upper <= 0.25 {
		t.Errorf("got %+v", got)
	}
}

func TestThresholdIsNotGuessedWhenTheGainStaysAtTheMargin(t *testing.T) {
	const margin = 0.125
	_, err := gaining(
		func(float64) float64 { return margin },
		new(int),
	).Threshold(t.Context(), protocol.Point{}, margin, protocol.Options{})
	if !errors.Is(err, mdp.ErrNotConverged) {
		t.Errorf("got %v", err)
	}
}

func TestThresholdSaysWhenThereIsNoCrossing(t *testing.T) {
	for name, c := range map[string]struct {
		p      *protocol.Protocol
		at     protocol.Point
		margin float64
		want   protocol.Case
	}{
		"cheating loses": {
			gaining(func(float64) float64 { return -0.1 }, new(int)), protocol.Point{}, 1e-9, protocol.NoGain,
		},
		"cheating gains": {
			gaining(func(float64) float64 { return 0.1 }, new(int)), protocol.Point{}, 1e-9, protocol.AlwaysGains,
		},
		"a wide margin": {lookup("bitcoin"), protocol.Point{Settings: set(`{"truncation": 8}`)}, 0.5, protocol.NoGain},
		// An eclipsed miner's block can be thrown away, which pays at first order in α.
		"victims": {
			lookup("bitcoin"), protocol.Point{Settings: set(`{"truncation": 4, "eclipsed": 0.1}`)},
			1e-9, protocol.AlwaysGains,
		},
	} {
		got := threshold(t, c.p, c.at, c.margin)
		atTheEnd := c.want == protocol.NoGain && got.Upper == 0.5 || c.want == protocol.AlwaysGains && got.Lower == 0
		if got.Case != c.want || !atTheEnd || beyondGrid(got) > 1 {
			t.Errorf("%s: got %+v, want %v", name, got, c.want)
		}
	}
}

func TestThresholdRefusesAMarginThatCannotBeTold(t *testing.T) {
	for _, margin := range []float64{0, -1, 1e-13, math.NaN(), math.Inf(1)} {
		_, err := lookup("bitcoin").Threshold(t.Context(), protocol.Point{}, margin, protocol.Options{})
		wantFault(t, err, "margin = ")
	}
}

func TestThresholdFindsTheLeastOfSeveralCrossings(t *testing.T) {
	window := func(from, to float64) func(float64) float64 {
		return func(alpha float64) float64 { return min(alpha-from, to-alpha) }
	}
	for name, c := range map[string]struct {
		gain  func(float64) float64
		least float64
	}{
		"small miners gain": {window(-1, 0.2), 0},
		"a window":          {window(0.1, 0.2), 0.1},
		"a narrow window":   {window(0.301, 0.31), 0.301},
		"large miners lose": {window(0.3, 0.499), 0.3},
		"a window, and then a threshold": {
			func(alpha float64) float64 { return max(window(0.05, 0.07)(alpha), alpha-0.2) }, 0.05,
		},
	} {
		got := threshold(t, gaining(c.gain, new(int)), protocol.Point{}, protocol.DefaultMargin)
		if got.Case != protocol.SeveralCrossings || math.Abs(got.Lower-c.least) > 1e-6 || got.Grid != 1.0/128 {
			t.Errorf("%s: got %+v, want %v", name, got, c.least)
		}
	}
}

func TestThresholdTellsAFadingGainFromACrossing(t *testing.T) {
	power := func(n float64) *protocol.Protocol {
		return gaining(func(alpha float64) float64 { return math.Pow(alpha, n) }, new(int))
	}
	for name, c := range map[string]struct {
		p        *protocol.Protocol
		settings string
		margin   float64
		want     protocol.Case
	}{
		"a square":         {power(2), `{}`, 1e-9, protocol.Fades},
		"a steep power":    {power(25), `{}`, 1e-9, protocol.Fades},
		"a line through 0": {power(1), `{}`, 1e-3, protocol.Fades},
		"the least margin": {power(3), `{}`, protocol.MinMargin, protocol.Fades},
		"fruitchains": {
			lookup("fruitchains"), `{"truncation": 10, "fruit_limit": 8}`, 1e-9, protocol.Fades,
		},
		"every race is won":           {lookup("bitcoin"), `{"truncation": 8, "gamma": 1}`, 1e-9, protocol.Fades},
		"a threshold":                 {lookup("bitcoin"), `{"truncation": 8}`, 1e-9, protocol.Crossing},
		"a threshold and wide margin": {lookup("bitcoin"), `{"truncation": 8}`, 0.05, protocol.Crossing},
		"a low threshold":             {lookup("bitcoin"), `{"truncation": 8, "gamma": 0.99}`, 1e-4, protocol.Crossing},
	} {
		if got := threshold(t, c.p, protocol.Point{Settings: set(c.settings)}, c.margin); got.Case != c.want {
			t.Errorf("%s: got %+v, want %v", name, got, c.want)
		}
	}
}
