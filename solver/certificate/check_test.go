package certificate_test

import (
	"bytes"
	"context"
	"errors"
	"flag"
	"go/build"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/selfish-mining/selfish/solver"
	"github.com/selfish-mining/selfish/solver/certificate"
)

// TestMain seeds the property tests. A -rapid.seed flag still overrides it.
func TestMain(m *testing.M) {
	for name, value := range map[string]string{"rapid.seed": "1", "rapid.nofailfile": "true", "rapid.checks": "400"} {
		if err := flag.Set(name, value); err != nil {
			panic(err)
		}
	}
	os.Exit(m.Run())
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// samples were made by a program that shares no code with this module.
func samples() [][]byte {
	return slices.Collect(bytes.Lines(must(os.ReadFile("testdata/certificates.jsonl"))))
}

// bolder returns by how much to move ρ to make a stronger claim.
func bolder(side certificate.Side, by float64) float64 {
	if side == certificate.Upper {
		return -by
	}
	return by
}

func TestSamplesHoldAndNoMore(t *testing.T) {
	for i, line := range samples() {
		c := must(certificate.Parse(line))
		if err := c.Check(t.Context()); err != nil {
			t.Errorf("sample %d: %v", i, err)
		}
		c.Rho += bolder(c.Side, 1e-10)
		if err := c.Check(t.Context()); !errors.Is(err, certificate.ErrDoesNotHold) {
			t.Errorf("sample %d with rho moved: %v", i, err)
		}
	}
}

func TestClaims(t *testing.T) {
	band := must(certificate.Parse(samples()[3]))
	band.Method = certificate.Adopt
	claims := []certificate.Certificate{band}
	for _, line := range samples() {
		claims = append(claims, must(certificate.Parse(line)))
	}
	for i, want := range []string{
		"α = 0.45, γ = 0: truncated to a region of 400 rows, outside which the attacker must adopt, " +
			"no policy earns more than 0.6700694146312761",
		"α = 0.4, γ = 0.5: truncated at T = 75, where the attacker must adopt, " +
			"some policy earns at least 0.5725071333887053, as it does in the full game",
		"α = 0.4, γ = 0.5: truncated at T = 75, where the attacker must adopt, " +
			"no policy earns more than 0.5725071333934234",
		"α = 0.45, γ = 0: with no truncation, some policy earns at least 0.670057861039604",
		"α = 0.45, γ = 0: with no truncation, no policy earns more than 0.6700694146312761",
		"α = 0.35, uniform tie breaking: truncated at T = 75, where the attacker must " +
			"override if it can, or else adopt, no policy earns more than 0.4506023134635881",
	} {
		if got := claims[i].Claim(); got != want {
			t.Errorf("got  %s\nwant %s", got, want)
		}
	}
}

func TestClosedFormsAreExact(t *testing.T) {
	// At α = ¼ and γ = ½, SM1 earns exactly ¼. The double nearest ⅓ is below it.
	for method, limit := range map[certificate.Method]float64{
		certificate.Honest: 0.25, certificate.SM1: 0.25, certificate.Ceiling: math.Nextafter(1.0/3, 1),
	} {
		side, other := certificate.Lower, certificate.Upper
		if method == certificate.Ceiling {
			side, other = other, side
		}
		c := certificate.Certificate{Format: 1, Alpha: 0.25, Gamma: 0.5, TieBreaking: certificate.FirstSeen,
			Side: side, Method: method, Rho: limit}
		beyond, reversed := c, c
		beyond.Rho = math.Nextafter(limit, bolder(side, 1))
		reversed.Side, reversed.Rho = other, beyond.Rho
		if err := c.Check(t.Context()); err != nil {
			t.Errorf("%s: %v", method, err)
		}
		for _, wrong := range []certificate.Certificate{beyond, reversed} {
			if err := wrong.Check(t.Context()); !errors.Is(err, certificate.ErrDoesNotHold) {
				t.Errorf("%+v: %v", wrong, err)
			}
		}
	}
}

// An edge that under-pays has a true upper bound of its own, but that is none on the game.
func TestAnEdgeProvesOnlyItsSide(t *testing.T) {
	lower, upper := must(certificate.Parse(samples()[2])), must(certificate.Parse(samples()[3]))
	lower.Method, upper.Method = upper.Method, lower.Method
	for _, c := range []certificate.Certificate{lower, upper} {
		if err := c.Check(t.Context()); !errors.Is(err, certificate.ErrDoesNotHold) {
			t.Errorf("%s with %s: %v", c.Side, c.Method, err)
		}
	}
}

// trueProof draws a game and a model, and proves its optimum. It also returns
// bounds on that optimum which do not come from the checker.
func trueProof(t *rapid.T) (p solver.Proof, low, high float64) {
	g := solver.Game{
		Alpha:       float64(rapid.IntRange(1, 42).Draw(t, "alpha")) / 100,
		Gamma:       rapid.SampledFrom([]float64{0.37, 0, 1, 0.5, 0.9}).Draw(t, "gamma"),
		TieBreaking: solver.TieBreaking(rapid.IntRange(0, 1).Draw(t, "ties")),
	}
	if rapid.Bool().Draw(t, "truncated") {
		opts := solver.Options{Truncation: rapid.IntRange(2, 12).Draw(t, "T"),
			AtEdge: solver.AtEdge(rapid.IntRange(0, 1).Draw(t, "edge"))}
		s := must(solver.Solve(t.Context(), g, opts))
		return must(solver.Certify(t.Context(), g, opts)), s.Revenue - s.Error, s.Revenue + s.Error
	}
	e, p, err := solver.CertifyEnclosure(t.Context(), g, solver.EncloseOptions{Width: 1e-6})
	return must(p, err), e.Lower, e.Upper
}

func TestFalseClaimsFailWhateverTheVectors(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		p, low, high := trueProof(t)
		c, other, optimum := p.Lower, p.Upper, high
		if rapid.Bool().Draw(t, "upper") {
			c, other, optimum = p.Upper, p.Lower, low
		}
		c.Rho = optimum + bolder(c.Side, math.Pow(10, -rapid.Float64Range(2.1, 15).Draw(t, "digits")))
		if len(other.Rows) > 0 && len(c.Rows) > 0 && rapid.Bool().Draw(t, "the other side's vectors") {
			c.Rows, c.Overridden, c.RaceWon = other.Rows, other.Overridden, other.RaceWon
		}
		size := math.Pow(10, rapid.Float64Range(-16, 17).Draw(t, "size"))
		shift := rapid.Float64Range(-1, 1).Draw(t, "shift")
		noise := rapid.SampledFrom([]float64{0, 1e-3, 1}).Draw(t, "noise")
		for k := range c.RaceWon {
			c.Overridden[k] += size * (shift + noise*rapid.Float64Range(-1, 1).Draw(t, "o")) * float64(min(k, 1))
			c.RaceWon[k] += size * (shift + noise*rapid.Float64Range(-1, 1).Draw(t, "w"))
		}
		if err := c.Check(t.Context()); !errors.Is(err, certificate.ErrDoesNotHold) {
			t.Fatalf("%s: %v", c.Claim(), err)
		}
	})
}

func TestCheckStopsWhenCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if err := must(certificate.Parse(samples()[0])).Check(ctx); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestImportsOnlyTheStandardLibrary(t *testing.T) {
	for _, path := range must(build.ImportDir(".", 0)).Imports {
		if strings.Contains(path, ".") || path == "math" {
			t.Errorf("the checker imports %s", path)
		}
	}
}
