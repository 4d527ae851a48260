package certificate

import (
	"context"
	"errors"
	"testing"

	"pgregory.net/rapid"
)

// bestVectors iterates the check's own map. No forger can do better: if any
// vectors pass, these come to pass too, since the map is monotone. They start
// from 0, or from far on the side that the claim favours.
func bestVectors(c Certificate, start float64) Certificate {
	leads := c.Rows[0].To
	c.Overridden, c.RaceWon = make([]float64, leads), make([]float64, leads)
	g := newGame(c)
	for k := range leads {
		g.raceWon[k], g.overridden[k] = whole(int(start)), whole(int(start)*min(k, 1))
	}
	for range 300 {
		var first, second line
		for h := len(c.Rows) - 1; h >= 0; h-- {
			first, second = g.valueRow(h, first, nil), first
		}
		for k := range leads {
			g.raceWon[k] = g.at(second, k, 1)
			if k > 0 {
				g.overridden[k] = g.mix(g.alpha, g.at(first, k+1, 0), g.raceWon[k])
			}
		}
	}
	for k := range leads {
		c.Overridden[k], _ = g.overridden[k].rat().Float64()
		c.RaceWon[k], _ = g.raceWon[k].rat().Float64()
	}
	return c
}

// These optima of the untruncated game were found by another program.
var optima = []struct {
	alpha, gamma float64
	ties         TieBreaking
	revenue      float64
}{
	{0.1, 0, FirstSeen, 0.1},
	{0.35, 0, FirstSeen, 0.3707734074},
	{0.4, 0.5, FirstSeen, 0.5725071334},
	{0.45, 1, FirstSeen, 0.8181818182},
	{0.25, 0.5, Uniform, 0.2580615493},
}

// The solver makes only squares and bands, but a certificate may have any rows.
func TestNoRegionProvesAFalseClaim(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		o := rapid.SampledFrom(optima).Draw(t, "game")
		c := Certificate{
			Format: Format, Alpha: o.alpha, Gamma: o.gamma, TieBreaking: o.ties, Side: Lower, Rho: o.revenue + 1e-9,
		}
		c.Method = rapid.SampledFrom([]Method{OverPay, CashOut, Override, Adopt}).Draw(t, "method")
		if c.Method == OverPay {
			c.Side, c.Rho = Upper, o.revenue-1e-9
		}
		leads := rapid.IntRange(1, 8).Draw(t, "leads")
		c.Rows = []Row{{rapid.IntRange(0, leads-1).Draw(t, "from"), leads}}
		for h := range rapid.IntRange(0, 12).Draw(t, "height") {
			to := h + 1 + leads - rapid.IntRange(0, h+leads).Draw(t, "short")
			c.Rows = append(c.Rows, Row{rapid.IntRange(0, to-1).Draw(t, "from"), to})
		}
		c = bestVectors(c, rapid.SampledFrom([]float64{0, 100, -100}).Draw(t, "start"))
		if err := withMargin(c).Check(context.Background()); !errors.Is(err, ErrDoesNotHold) {
			t.Fatalf("%s: %v", c.Claim(), err)
		}
	})
}

// withMargin moves the vectors, which hold with equality, a little to the safe side.
func withMargin(c Certificate) Certificate {
	margin := 1e-12
	if c.Side == Lower {
		margin = -margin
	}
	for k := range c.RaceWon {
		c.RaceWon[k] += margin * float64(2*k+1)
		c.Overridden[k] += margin * float64(2*k+2) * float64(min(k, 1))
	}
	return c
}

// The forger above is a real one: given a true claim, it succeeds.
func TestTheForgerProvesTrueClaims(t *testing.T) {
	for _, method := range []Method{OverPay, CashOut, Override, Adopt} {
		c := Certificate{Format: Format, Alpha: 0.35, TieBreaking: FirstSeen, Side: Lower, Method: method, Rho: 0.355}
		if method == OverPay {
			c.Side, c.Rho = Upper, 0.385
		}
		for range 12 {
			c.Rows = append(c.Rows, Row{0, 12})
		}
		if err := withMargin(bestVectors(c, 0)).Check(t.Context()); err != nil {
			t.Errorf("%s: %v", c.Claim(), err)
		}
	}
}
