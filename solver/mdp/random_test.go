package mdp_test

import (
	"errors"
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/selfish-mining/selfish/solver/mdp"
)

var seeds = flag.Uint64("seeds", 300, "how many random models of each family to try")

// A family draws the parts of small models. Actions have up to so many outcomes:
// with one, most policies are periodic and have several closed classes.
type family struct {
	name     string
	outcomes int
	weight   func(*rand.Rand) float64
	pay      func(*rand.Rand) (attacker, others float64)
}

func even(*rand.Rand) float64     { return 1 }
func uneven(r *rand.Rand) float64 { return r.Float64() }
func oftenTiny(r *rand.Rand) float64 {
	return math.Pow(10, -float64(r.IntN(2)*r.IntN(13)))
}

func shares(r *rand.Rand) (attacker, others float64) { return r.Float64(), r.Float64() }

// blocks gives many ties, and loops that pay nothing.
func blocks(r *rand.Rand) (attacker, others float64) {
	return float64(r.IntN(2)), float64(r.IntN(3))
}

// paying makes the denominator a whole number, which no numerator can round away.
func paying(numerator func(*rand.Rand) float64) func(*rand.Rand) (attacker, others float64) {
	return func(r *rand.Rand) (attacker, others float64) {
		attacker = numerator(r)
		return attacker, float64(1+r.IntN(3)) - attacker
	}
}

var families = []family{
	{"plain", 3, uneven, shares},
	{"periodic", 1, even, shares},
	{"ties", 2, even, blocks},
	{"periodic ties", 1, even, blocks},
	{
		"near ties",
		2,
		even,
		func(r *rand.Rand) (float64, float64) { return 1 + math.Pow(10, -float64(6+r.IntN(10))), 1 },
	},
	{"negative", 2, uneven, paying(func(r *rand.Rand) float64 { return -10 * r.Float64() })},
	{"huge", 3, uneven, paying(func(r *rand.Rand) float64 { return math.Pow(10, float64(r.IntN(10))) })},
	{"cancelling", 2, even, paying(func(r *rand.Rand) float64 { return float64(r.IntN(7) - 3) })},
	{
		"negative denominators",
		3,
		uneven,
		func(r *rand.Rand) (float64, float64) { return r.Float64(), 2*r.Float64() - 1 },
	},
	{
		"cancelling denominators",
		2,
		even,
		func(r *rand.Rand) (float64, float64) { return float64(r.IntN(3)), float64(r.IntN(4) - 1) },
	},
	{"tiny probabilities", 3, oftenTiny, shares},
	{"tiny probabilities and ties", 3, oftenTiny, blocks},
	{"rare rewards", 3, oftenTiny, func(r *rand.Rand) (float64, float64) { return float64(r.IntN(5) / 4), 1 }},
	{"mixed units", 3, uneven, func(r *rand.Rand) (float64, float64) {
		unit := math.Pow(10, float64(r.IntN(17)-8))
		return unit * r.Float64(), unit * r.Float64()
	}},
}

func (f family) model(seed uint64) table {
	r := rand.New(rand.NewPCG(seed, 0))
	states := 1 + r.IntN(6)
	return tabulate(states, func(int) []outcomes {
		actions := make([]outcomes, 1+r.IntN(3))
		for a := range actions {
			total := 0.0
			for range 1 + r.IntN(f.outcomes) {
				attacker, others := f.pay(r)
				o := to(r.IntN(states), f.weight(r), attacker, others)
				actions[a], total = append(actions[a], o), total+o.Probability
			}
			for i := range actions[a] {
				actions[a][i].Probability /= total
			}
		}
		return actions
	})
}

// disagreement compares Optimize with trying every policy.
func (m table) disagreement(t *testing.T) error {
	want := m.best()
	o, err := m.build(t).Optimize(t.Context(), mdp.Revenue)
	_, refused := errors.AsType[*mdp.Fault](err)
	switch {
	case want == nil && refused:
		return nil
	case want == nil:
		return fmt.Errorf("there is no ratio, but the error is %w", err)
	case err != nil:
		return fmt.Errorf("want %v: %w", want.FloatString(18), err)
	case !encloses(o, want) || !narrow(o):
		return fmt.Errorf("%v has the bounds %v and %v", want.FloatString(18), o.Lower, o.Upper)
	case !m.earnsAtLeast(o.Policy(), o.Lower):
		return fmt.Errorf("the policy %v earns less than %v", o.Policy(), o.Lower)
	}
	return nil
}

func TestOptimizeAgreesWithTryingEveryPolicy(t *testing.T) {
	for _, f := range families {
		t.Run(f.name, func(t *testing.T) {
			for seed := range *seeds {
				if err := f.model(seed).disagreement(t); err != nil {
					t.Errorf("seed %d: %v", seed, err)
				}
			}
		})
	}
}

func TestEquallyGoodPoliciesDoNotTakeTurnsForEver(t *testing.T) {
	f := families[slices.IndexFunc(families, func(f family) bool { return f.name == "cancelling denominators" })]
	if err := f.model(4112).disagreement(t); err != nil {
		t.Error(err)
	}
}

func TestSolveAgreesWithTryingEveryPolicy(t *testing.T) {
	const epsilon = 1e-4
	for _, f := range families {
		t.Run(f.name, func(t *testing.T) {
			for seed := range *seeds / 10 {
				m := f.model(seed)
				s, err := m.build(t).Solve(t.Context(), epsilon)
				want := m.best()
				if err != nil {
					if want != nil && want.Sign() >= 0 && want.Cmp(exact(1)) <= 0 &&
						!errors.Is(err, mdp.ErrNotConverged) {
						t.Errorf("seed %d: %v", seed, err)
					}
					continue
				}
				if want == nil || want.Cmp(exact(s.Rho+epsilon)) > 0 || !m.earnsAtLeast(s.Policy, s.Rho-epsilon) {
					t.Errorf("seed %d: got %+v, want %v", seed, s, want)
				}
			}
		})
	}
}
