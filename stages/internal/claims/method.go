package claims

// This file judges what the paper says of its policies and their simulation, of delays and of double spending.

import (
	"fmt"
	"math"
	"slices"

	"github.com/selfish-mining/selfish/internal/seq"
	"github.com/selfish-mining/selfish/manifests"
	"github.com/selfish-mining/selfish/solver"
	"github.com/selfish-mining/selfish/stages/internal/results"
)

// longestChain looks for a state that the optimal policy reaches, in which the
// public chain is longer and yet it costs revenue to adopt it.
func (e *evidence) longestChain(c manifests.Claim) (finding, error) {
	behind, err := need(e.values, "a policy table", func(v results.ValueRow) bool { return v.H > v.A && v.Action == solver.Adopt })
	if err != nil {
		return finding{}, err
	}
	var stubborn []results.ValueRow
	var policy results.StoredPolicy
	for _, v := range behind {
		if v.Loss <= c.Tolerance {
			continue
		}
		if policy.Point != v.Point {
			if policy, err = results.PolicyOf(e.files, v.Sweep); err != nil {
				return finding{}, err
			}
		}
		if slices.Contains(policy.Moves, solver.Move{State: results.SolverMove(v.Move).State, Action: solver.Wait}) {
			stubborn = append(stubborn, v)
		}
	}
	f := finding{
		"some such states", fmt.Sprintf("%d such states", len(stubborn)), verdictIf(len(stubborn) > 0),
		"These are reachable states of the policy tables in which it costs more than the tolerance to adopt a longer chain.",
	}
	if len(stubborn) > 0 {
		v, most := seq.Greatest(stubborn, func(v results.ValueRow) float64 { return v.Loss })
		f.Note += fmt.Sprintf(" It costs %.2f blocks at (%d, %d), %v.", most, v.A, v.H, v.Game)
	}
	return f, nil
}

func (e *evidence) simulationPrecision(c manifests.Claim) (finding, error) {
	const paperRounds = 1e7
	rows, err := need(e.simulations, "a simulation of 1e7 rounds", func(r results.SimulationRow) bool { return r.Rounds == paperRounds && r.Z != nil })
	if err != nil {
		return finding{}, err
	}
	miss := func(r results.SimulationRow) float64 { return math.Abs(*r.Observed - r.Expected) }
	_, most := seq.Greatest(rows, miss)
	_, z := seq.Greatest(rows, func(r results.SimulationRow) float64 { return math.Abs(*r.Z) })
	var errors []float64
	for _, r := range rows {
		errors = append(errors, *r.StandardError)
	}
	slices.Sort(errors)
	return finding{
		"±" + string(c.Value), fmt.Sprintf("±%.1e", most), verdictIf(most <= c.Tolerance),
		fmt.Sprintf("%d of %d simulations come that close, and the median standard error is %.1e. All lie within %.1f standard errors of the computed revenue.",
			seq.Count(rows, func(r results.SimulationRow) bool { return miss(r) <= c.Tolerance }), len(rows), errors[len(errors)/2], z),
	}, nil
}

func (e *evidence) delaysPay(c manifests.Claim) (finding, error) {
	rows, err := need(e.delays, "a delay that causes forks", func(r results.DelayRow) bool { return r.K >= r.MinK && r.ForkRate > 0 })
	if err != nil {
		return finding{}, err
	}
	smallest, _ := seq.Greatest(rows, func(r results.DelayRow) float64 { return -r.Alpha })
	_, weakest := seq.Greatest(rows, func(r results.DelayRow) float64 { return -r.Gain / r.GainError })
	return everywhere(rows, func(r results.DelayRow) bool { return r.Gain > c.Tolerance*r.GainError },
		fmt.Sprintf("Down to α = %g the gain is at least %.1f standard errors, the unit of the tolerance. It is a gain for each visit to a fork %d deep, which almost never occurs.",
			smallest.Alpha, -weakest, smallest.K)), nil
}

// moreDelay follows one deviation, since the best gain under delays is not known.
func (e *evidence) moreDelay(c manifests.Claim) (finding, error) {
	probes, err := e.probes(results.DelayProbe)
	if err != nil {
		return finding{}, err
	}
	steps := stepsOf(probes, func(p probe) results.Game { return p.Game })
	rises := func(s step) bool {
		before, after := s.before.read[results.GainStandardError], s.after.read[results.GainStandardError]
		return s.rise(results.GainForEachBlock) > c.Tolerance*math.Sqrt(float64(before*before)+float64(after*after))
	}
	last := steps[len(steps)-1].after
	first := probes[slices.IndexFunc(probes, func(p probe) bool { return p.Game == last.Game })]
	return everywhere(steps, rises, fmt.Sprintf(
		"At α = %g, not giving up at (%d, %d) gains %.1e blocks for each block of the chain when the delay is %g block intervals, and %.1e when it is %g. "+
			"This is one deviation, by a large miner. The tolerance is in standard errors.",
		last.Alpha, results.ProbedFork-1, results.ProbedFork, first.read[results.GainForEachBlock], first.Delay, last.read[results.GainForEachBlock], last.Delay)), nil
}

// plainThreshold returns the network's threshold with no double spends, if the run has it.
func (e *evidence) plainThreshold(n results.Network) (results.ThresholdRow, bool) {
	i := slices.IndexFunc(e.thresholds, func(r results.ThresholdRow) bool { return r.Network == n && !r.Paid() })
	if i < 0 {
		return results.ThresholdRow{}, false
	}
	return e.thresholds[i], true
}

// doubleSpendIsFree does not test the cost: an optimal policy has none by definition.
func (e *evidence) doubleSpendIsFree(manifests.Claim) (finding, error) {
	rows, err := need(e.doubleSpends, "a double spend of value 0 above a threshold that it has", func(r results.DoubleSpendRow) bool {
		t, ok := e.plainThreshold(r.Network)
		return ok && r.Alpha > t.Upper && r.Value == 0 && r.Policy == manifests.Optimal
	})
	return everywhere(rows, func(r results.DoubleSpendRow) bool { return r.Rate > r.RateError },
		"A policy that is optimal for mining alone reverses payments at a rate proven above 0. That it earns no less than α is true of any optimum, and is not counted as evidence."), err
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
	return finding{
		"lower", fmt.Sprintf("lower at %d of %d points", lower, len(rows)), verdictIf(lower > 0),
		fmt.Sprintf("It goes from %.4f to as little as %.4f (%v). That it never rises is true of any payment, and is not counted as evidence.", best.Upper+most, best.Upper, best.ThresholdPoint),
	}, nil
}
