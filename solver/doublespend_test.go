package solver_test

import (
	"testing"

	"pgregory.net/rapid"

	"github.com/selfish-mining/selfish/solver"
)

func TestWorthlessDoubleSpendsChangeNoRevenue(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		g, opts := games(0.49).Draw(t, "game"), solver.Options{Truncation: rapid.IntRange(2, 40).Draw(t, "T")}
		depth := rapid.IntRange(1, 8).Draw(t, "n")
		plain := must(solver.Solve(t.Context(), g, opts))
		attack := must(solver.SolveDoubleSpend(t.Context(), g, solver.DoubleSpend{Confirmations: depth}, opts))
		near(t, "revenue", attack.Revenue, plain.Revenue, 0)
		near(t, "the policy's revenue", must(solver.Evaluate(t.Context(), g, attack.Policy)).Value, plain.Revenue, 1e-9)
		ascending(t, "the greatest rate", must(solver.Displacements(t.Context(), g, plain.Policy, depth)).Value-1e-6,
			attack.Rate)
	})
}

func TestTheWorstOfEquallyGoodPoliciesIsReported(t *testing.T) {
	g := solver.Game{Alpha: 0.4, Gamma: 1}
	attack := func(value float64) solver.Attack {
		return must(solver.SolveDoubleSpend(t.Context(), g,
			solver.DoubleSpend{Confirmations: 6, Value: value}, solver.Options{}))
	}
	near(t, "the rate at V = 0 against that at V = 0.01", attack(0).Rate, attack(0.01).Rate, 1e-8)
	plain := must(solver.Solve(t.Context(), g, solver.Options{})).Policy
	ascending(t, "the plain optimum's rate",
		must(solver.Displacements(t.Context(), g, plain, 6)).Value+0.01, attack(0).Rate)
}

func TestHonestMiningDisplacesNothing(t *testing.T) {
	g := solver.Game{Alpha: 0.2, Gamma: 0.5}
	for _, p := range []solver.Policy{solver.Honest(), must(solver.Solve(t.Context(), g, solver.Options{})).Policy} {
		if got := must(solver.Displacements(t.Context(), g, p, 1)); got != (solver.Estimate{}) {
			t.Errorf("got %+v", got)
		}
		near(t, "confirmations", float64(must(solver.SafeConfirmations(t.Context(), g, p, 1e-30))), 1, 0)
	}
}

func TestSafeConfirmationsAreTheLeast(t *testing.T) {
	g := solver.Game{Alpha: 0.35}
	for _, p := range []solver.Policy{solver.SM1(), must(solver.Solve(t.Context(), g, solver.Options{})).Policy} {
		for _, rate := range []float64{0.05, 1e-3, 1e-6} {
			n := must(solver.SafeConfirmations(t.Context(), g, p, rate))
			ascending(t, "rates at n and n−1", must(solver.Displacements(t.Context(), g, p, n)).Value, rate,
				must(solver.Displacements(t.Context(), g, p, n-1)).Value)
		}
	}
}

func TestThresholdFallsWithValueAndRisesWithConfirmations(t *testing.T) {
	opts := solver.Options{Truncation: 30}
	for _, g := range []solver.Game{{}, {Gamma: 0.5}, {TieBreaking: solver.Uniform}} {
		var fewer [6]float64
		for _, n := range []int{1, 3, 6, 12} {
			cheaper := 0.5
			for i, value := range []float64{0, 0.1, 1, 30, 1000, solver.MaxValue} {
				got := must(solver.DoubleSpendThreshold(t.Context(), g,
					solver.DoubleSpend{Confirmations: n, Value: value}, opts))
				ascending(t, "fewer confirmations, this, a lower value", fewer[i], got, cheaper)
				fewer[i], cheaper = got, got
			}
		}
	}
	half := solver.Game{Gamma: 0.5}
	unpaid, paid := solver.DoubleSpend{Confirmations: 6}, solver.DoubleSpend{Confirmations: 1, Value: 1}
	near(t, "at V = 0", must(solver.DoubleSpendThreshold(t.Context(), half, unpaid, solver.Options{})), 0.25, 1e-9)
	near(t, "at n = V = 1", must(solver.DoubleSpendThreshold(t.Context(), half, paid, opts)), 0, 0)
}

// A deep double spend is so rare that a small token value cannot tell the policies apart.
func TestTheWorstOptimalPolicyIsFoundAtDepth(t *testing.T) {
	g, payment := solver.Game{Alpha: 0.3, Gamma: 0.5}, solver.DoubleSpend{Confirmations: 37}
	sm1, err := solver.Displacements(t.Context(), g, solver.SM1(), payment.Confirmations) // which is optimal here
	if err != nil {
		t.Fatal(err)
	}
	worst, err := solver.SolveDoubleSpend(t.Context(), g, payment, solver.Options{Truncation: 200})
	if err != nil || worst.Rate < 0.9999*sm1.Value {
		t.Errorf("got %v, but SM1 has %v: %v", worst.Rate, sm1.Value, err)
	}
}

func TestTheLargestValueRaisesNoThreshold(t *testing.T) {
	got, err := solver.DoubleSpendThreshold(t.Context(), solver.Game{Gamma: 1},
		solver.DoubleSpend{Confirmations: 6, Value: solver.MaxValue}, solver.Options{Truncation: 20})
	if err != nil || got != 0 {
		t.Errorf("got %v, %v", got, err)
	}
}
