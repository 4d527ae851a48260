package solver_test

import (
	"testing"

	"pgregory.net/rapid"

	"github.com/selfish-mining/selfish/solver"
)

func holds(t *rapid.T, p solver.Proof) {
	if lower, upper := p.Lower.Check(t.Context()), p.Upper.Check(t.Context()); lower != nil || upper != nil {
		t.Fatal(lower, upper)
	}
}

// extremes adds the ends of the range of α to games.
func extremes(maxAlpha float64) *rapid.Generator[solver.Game] {
	return rapid.Custom(func(t *rapid.T) solver.Game {
		g := games(maxAlpha).Draw(t, "game")
		alphas := []float64{g.Alpha, g.Alpha, g.Alpha, g.Alpha, 0, 5e-324, 1e-17, 1e-9}
		g.Alpha = rapid.SampledFrom(alphas).Draw(t, "alpha")
		return g
	})
}

func TestCertificatesOfATruncatedOptimum(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		g := extremes(0.4999).Draw(t, "game")
		opts := solver.Options{Truncation: rapid.IntRange(2, 100).Draw(t, "T"),
			AtEdge: solver.AtEdge(rapid.IntRange(0, 1).Draw(t, "edge"))}
		p, s := must(solver.Certify(t.Context(), g, opts)), must(solver.Solve(t.Context(), g, opts))
		holds(t, p)
		ascending(t, "the sides", s.Revenue-s.Error-1e-11, p.Lower.Rho, p.Upper.Rho, s.Revenue+s.Error+1e-11)
		near(t, "upper", p.Upper.Rho, p.Lower.Rho, 1e-11)
		if p.Lower.Truncation() != opts.Truncation || string(p.Upper.Method) != opts.AtEdge.String() {
			t.Errorf("%+v gave: %s", opts, p.Upper.Claim())
		}
	})
}

func TestCertificatesOfAnEnclosure(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		g := extremes(0.499).Draw(t, "game")
		opts := solver.EncloseOptions{
			Width: rapid.SampledFrom([]float64{1e-9, 1e-12, 1e-6, 1e-2, 1}).Draw(t, "width"), Budget: 40_000,
		}
		e, p, err := solver.CertifyEnclosure(t.Context(), g, opts)
		if err != nil || e != must(solver.Enclose(t.Context(), g, opts)) {
			t.Fatalf("%+v is not what Enclose gives: %v", e, err)
		}
		holds(t, p)
		ascending(t, "the sides", e.Lower-1e-12, p.Lower.Rho, p.Upper.Rho, e.Upper+1e-12)
	})
}
