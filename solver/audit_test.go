package solver_test

import (
	"testing"

	"github.com/selfish-mining/selfish/solver"
)

func TestOnlyThePrintedEdgeUnderPays(t *testing.T) {
	for _, g := range []solver.Game{{Alpha: 0.35}, {Alpha: 0.4, Gamma: 1}, {Alpha: 0.3, TieBreaking: solver.Uniform}} {
		audits, err := solver.AuditEdge(t.Context(), g, solver.Options{Truncation: 60})
		if err != nil {
			t.Fatal(err)
		}
		behind, ahead := audits[0], audits[1]
		if g.Gamma == 0 && behind.Printed >= behind.Earned || behind.Corrected < behind.Earned ||
			ahead.Corrected < ahead.Earned-1e-9 {
			t.Errorf("%+v: %+v", g, audits)
		}
	}
}

// Each repair of the printed reward moves the bound its own way.
func TestRepairsOfThePrintedReward(t *testing.T) {
	g, opts := solver.Game{Alpha: 0.45}, solver.Options{Truncation: 95}
	bound := func(r solver.Reward) float64 { return must(r.UpperBound(t.Context(), g, opts)) }
	near(t, "printed", bound(solver.Printed), 0.76278, 1e-5)
	near(t, "with the catch-up", bound(solver.PrintedWithCatchUp), 0.76603, 1e-5)
	near(t, "with the factor", bound(solver.PrintedWithFactor), 0.67755, 1e-5)
	b := must(solver.Algorithm1(t.Context(), g, opts))
	near(t, "corrected", bound(solver.Corrected), b.Upper, 0)
	near(t, "v* at the optimum", must(solver.UnderPaying.Value(t.Context(), g, opts, b.Revenue)).Value, 0, 1e-10)
}
