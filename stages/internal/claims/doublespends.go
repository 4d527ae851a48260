package claims

// This file judges what the paper says of double spending, in §7.

import (
	"fmt"

	"github.com/selfish-mining/selfish/internal/seq"
	"github.com/selfish-mining/selfish/manifests"
	"github.com/selfish-mining/selfish/stages/internal/results"
)

// doubleSpendIsFree does not test the cost: an optimal policy has none by definition.
func (e *evidence) doubleSpendIsFree(manifests.Claim) (finding, error) {
	const (
		what = "a double spend of value 0 above a threshold that it has"
		note = "A policy that is optimal for mining alone reverses payments at a rate proven above 0. " +
			"That it earns no less than α is true of any optimum, and is not counted as evidence."
	)
	rows, err := need(e.doubleSpends, what, func(r results.DoubleSpendRow) bool {
		t, ok := e.plainThreshold(r.Network)
		return ok && r.Alpha > t.Upper && r.Value == 0 && r.Policy == manifests.Optimal
	})
	return everywhere(rows, func(r results.DoubleSpendRow) bool { return r.Rate > r.RateError }, note), err
}

// doubleSpendLowers looks for a fall only: no payment can raise a threshold.
func (e *evidence) doubleSpendLowers(c manifests.Claim) (finding, error) {
	rows, err := need(e.thresholds, "a threshold both with and without a value", func(r results.ThresholdRow) bool {
		_, ok := e.plainThreshold(r.Network)
		return ok && r.Paid()
	})
	if err != nil {
		return finding{}, err
	}
	drop := func(r results.ThresholdRow) float64 {
		plain, _ := e.plainThreshold(r.Network)
		return *plain.Lower - r.Upper
	}
	best, most := seq.Greatest(rows, drop)
	lower := seq.Count(rows, func(r results.ThresholdRow) bool { return drop(r) > c.Tolerance })
	note := fmt.Sprintf("It goes from %.4f to as little as %.4f (%v). "+
		"That it never rises is true of any payment, and is not counted as evidence.",
		best.Upper+most, best.Upper, best.ThresholdPoint)
	return finding{"lower", fmt.Sprintf("lower at %d of %d points", lower, len(rows)), verdictIf(lower > 0), note}, nil
}
