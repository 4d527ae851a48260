package solver_test

import (
	"fmt"
	"testing"

	"github.com/selfish-mining/selfish/solver"
)

func TestReferenceOptimum(t *testing.T) {
	for _, r := range reference(t, "optimum.csv") {
		g, opts := r.game(), solver.Options{Truncation: int(r.number("truncation"))}
		t.Run(fmt.Sprint(g, opts.Truncation), func(t *testing.T) {
			b := must(solver.Algorithm1(t.Context(), g, opts))
			near(t, "revenue", b.Revenue, r.number("revenue"), 1e-9)
			near(t, "its error", b.Error, 0, 1e-10)
			near(t, "lower bound", b.Lower, r.number("lower_bound"), 3e-6)
			near(t, "upper bound", b.Upper, r.number("upper_bound"), 3e-6)
			near(t, "printed upper bound", b.UpperPrinted, r.number("upper_bound_printed"), 3e-6)
			near(t, "the policy's revenue", must(solver.Evaluate(t.Context(), g, b.Policy)).Value,
				r.number("revenue"), 1e-9)

			opts.AtEdge = solver.OverrideAtEdge
			s := must(solver.Solve(t.Context(), g, opts))
			near(t, "revenue with override at the edge", s.Revenue, r.number("revenue_override_at_edge"), 1e-9)
		})
	}
}

func TestReferenceThresholds(t *testing.T) {
	for _, r := range reference(t, "thresholds.csv") {
		t.Run(fmt.Sprint(r.game()), func(t *testing.T) {
			got, want := must(solver.FindThreshold(t.Context(), r.game(), solver.Options{})), r.number("threshold")
			ascending(t, "enclosure", got.Lower-1e-10, want, got.Upper+1e-10)
			near(t, "width", got.Upper, got.Lower, 1e-9)
			ascending(t, "the paper's method", want-1e-3, got.PaperMethod, got.Lower)
		})
	}
}

func TestReferenceUntruncated(t *testing.T) {
	for _, r := range reference(t, "untruncated.csv") {
		t.Run(fmt.Sprint(r.game()), func(t *testing.T) {
			e := must(solver.Enclose(t.Context(), r.game(), solver.EncloseOptions{}))
			ascending(t, "enclosure", e.Lower-1e-10, r.number("revenue"), e.Upper+1e-10)
			if !e.Reached || e.Upper-e.Lower > 1e-9 {
				t.Errorf("%+v is wider than 1e-9", e)
			}
		})
	}
}

func TestReferenceDoubleSpends(t *testing.T) {
	for _, r := range reference(t, "double-spend.csv") {
		d := solver.DoubleSpend{Confirmations: int(r.number("confirmations")), Value: r.number("value")}
		t.Run(fmt.Sprint(r.game(), d), func(t *testing.T) {
			a := must(solver.SolveDoubleSpend(t.Context(), r.game(), d,
				solver.Options{Truncation: int(r.number("truncation"))}))
			rate := r.number("double_spends_per_block")
			near(t, "revenue", a.Revenue, r.number("revenue"), 1e-9)
			near(t, "rate", a.Rate, rate, 1e-4*rate)
			near(t, "share + value × rate", a.Share+d.Value*a.Rate, a.Revenue, 1e-9)
		})
	}
}

func TestReferenceDoubleSpendThresholds(t *testing.T) {
	for _, r := range reference(t, "double-spend-thresholds.csv") {
		d := solver.DoubleSpend{Confirmations: int(r.number("confirmations")), Value: r.number("value")}
		t.Run(fmt.Sprint(r.game(), d), func(t *testing.T) {
			got := must(solver.DoubleSpendThreshold(t.Context(), r.game(), d, solver.Options{}))
			near(t, "threshold", got, r.number("threshold"), 1e-7)
		})
	}
}
