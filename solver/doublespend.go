package solver

import (
	"context"
	"fmt"
)

// MaxValue is the largest [DoubleSpend.Value].
const MaxValue = 1e6

// A DoubleSpend is the payment of §7. The first public block after each fork
// holds a payment that the secret branch reverses. The attack succeeds when an
// override or a won race undoes enough public blocks.
type DoubleSpend struct {
	// Confirmations is the depth that the payee waits for, from 1 to MaxTruncation.
	Confirmations int
	// Value is what a success is worth, in block rewards, from 0 to MaxValue.
	Value float64
}

func (d DoubleSpend) validate() error {
	switch {
	case d.Confirmations < 1 || d.Confirmations > MaxTruncation:
		return fmt.Errorf("solver: confirmations = %d is not in [1, %d]", d.Confirmations, MaxTruncation)
	case !(d.Value >= 0 && d.Value <= MaxValue):
		return fmt.Errorf("solver: value = %v is not in [0, %v]", d.Value, MaxValue)
	}
	return nil
}

// reward adds the double spend to a problem's gain.
func (d DoubleSpend) reward(p problem) problem {
	p.confirmations, p.numerator.spend = d.Confirmations, d.Value
	return p
}

// An Attack is an optimal policy of the truncated model with double spends.
type Attack struct {
	// Solution.Revenue is (the attacker's blocks + value × double spends) for
	// each block of the main chain. It can exceed 1.
	Solution
	// Share is the attacker's share of the main chain: Revenue without the bonus.
	Share float64
	// Rate is the number of double spends for each block of the main chain, and
	// RateError a proven bound on its error.
	Rate, RateError float64
}

// SolveDoubleSpend returns the best policy when double spends pay.
//
// At a value of 0, equally good policies double spend at very different rates.
// A payee needs the worst, so the one with the greatest rate is returned.
func SolveDoubleSpend(ctx context.Context, g Game, d DoubleSpend, opts Options) (Attack, error) {
	if err := opts.resolve(g); err != nil {
		return Attack{}, err
	}
	if err := d.validate(); err != nil {
		return Attack{}, err
	}
	s, err := newKernel(ctx, d.reward(truncated(g, opts))).optimum()
	if err != nil {
		return Attack{}, err
	}
	if d.Value == 0 {
		if s, err = mostHarmful(ctx, truncated(g, opts), d.Confirmations, s); err != nil {
			return Attack{}, err
		}
	}
	rate, err := Displacements(ctx, g, s.Policy, d.Confirmations)
	if err != nil {
		return Attack{}, err
	}
	share := Estimate{Value: s.Revenue}
	if d.Value > 0 {
		share, err = Evaluate(ctx, g, s.Policy)
	}
	return Attack{Solution: s, Share: share.Value, Rate: rate.Value, RateError: rate.Error}, err
}

// mostHarmful replaces the policy of the plain optimum by its limit as the
// value falls to 0. It lowers a token value until the best policy for that
// value gives up no revenue. It starts high, since a small token times a small
// rate is lost among the ties.
func mostHarmful(ctx context.Context, p problem, confirmations int, plain Solution) (Solution, error) {
	const smallToken, equallyGood = 0x1p-20, 1e-10
	for token := 0x1p-8; token > 0x1p-40; token /= 8 {
		s, err := newKernel(ctx, DoubleSpend{confirmations, token}.reward(p)).optimum()
		if err != nil {
			return Solution{}, err
		}
		earned, err := Evaluate(ctx, p.game, s.Policy)
		if err != nil {
			return Solution{}, err
		}
		if loss := plain.Revenue - earned.Value; loss <= plain.Error || token <= smallToken && loss <= equallyGood {
			plain.Policy, plain.Error = s.Policy, max(plain.Error, max(loss, -loss)+earned.Error)
			return plain, nil
		}
	}
	return Solution{}, fmt.Errorf("%w: no token value leaves the revenue unchanged at alpha = %v",
		ErrNotConverged, p.game.Alpha)
}

// DoubleSpendThreshold returns the least α at which the attacker's revenue,
// bonus included, exceeds α. g.Alpha is ignored.
//
// With a bonus the over-paying edge is no bound, so this is the threshold of the
// truncated model, from above. It is good to 1e-9 up to a value of 1,000, and to
// 1e-7 at MaxValue. One below 1e-9 is returned as 0, and 0.5 means that no minority gains.
func DoubleSpendThreshold(ctx context.Context, g Game, d DoubleSpend, opts Options) (float64, error) {
	g.Alpha = 0
	if err := opts.resolve(g); err != nil {
		return 0, err
	}
	if err := d.validate(); err != nil {
		return 0, err
	}
	s := search{ctx: ctx, game: g, problem: func(g Game) problem {
		return d.reward(advantageProblem(g, square(opts.Truncation), opts.AtEdge.edge()))
	}}
	low, high, err := s.bisect(0.5, 2*thresholdStep, surelyGains)
	if low == 0 || err != nil {
		return 0, err
	}
	// The rounding of a large value can hide a gain that a smaller one proves.
	const sharpValue = 1000
	if d.Value > sharpValue {
		sharp, err := DoubleSpendThreshold(ctx, g, DoubleSpend{d.Confirmations, sharpValue}, opts)
		return min(high, sharp), err
	}
	return high, nil
}
