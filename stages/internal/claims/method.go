package claims

// This file judges what the paper says of its method, of delays and of double spending.

import (
	"fmt"
	"math"
	"slices"

	"github.com/selfish-mining/selfish/internal/seq"
	"github.com/selfish-mining/selfish/manifests"
	"github.com/selfish-mining/selfish/solver"
	"github.com/selfish-mining/selfish/stages/internal/results"
)

func (e *evidence) edgeOverPays(c manifests.Claim) (finding, error) {
	rows, err := need(e.edges, "a sweep with audit_edge = true", every)
	if err != nil {
		return finding{}, err
	}
	worst, shortfall := seq.Greatest(rows, func(r results.EdgeRow) float64 { return r.Earned - r.Printed })
	printed := seq.Count(rows, func(r results.EdgeRow) bool { return r.Earned-r.Printed > c.Tolerance })
	corrected := seq.Count(rows, func(r results.EdgeRow) bool { return r.Earned-r.Corrected > c.Tolerance })
	refuted := seq.Count(e.revenues, func(r results.RevenueRow) bool {
		return slices.ContainsFunc(e.enclosures, func(optimum results.EnclosureRow) bool {
			return optimum.Game == r.Game && optimum.Lower > r.UpperBoundPrinted+results.Rounding
		})
	})
	return finding{
		fmt.Sprintf("pays %.2f blocks at (%d, %d), %v", worst.Printed, worst.A, worst.H, worst.Game),
		fmt.Sprintf("a real policy earns %.2f blocks from there", worst.Earned), verdictIf(shortfall <= c.Tolerance),
		fmt.Sprintf("The printed reward under-pays in %d of the %d states tried. Ours, which adds the h blocks that a catch-up wins, does so in %d. "+
			"The bound that the printed reward gives is below the optimum at %d of the enclosed points.", printed, len(rows), corrected, refuted),
	}, nil
}

func (e *evidence) rhoWithinEpsilon(manifests.Claim) (finding, error) {
	rows, err := need(e.revenues, "a sweep", every)
	if err != nil {
		return finding{}, err
	}
	distance := func(r results.RevenueRow) float64 { return (math.Abs(r.Rho-r.Revenue) + r.RevenueError) / r.Epsilon }
	_, most := seq.Greatest(rows, distance)
	return everywhere(rows, func(r results.RevenueRow) bool { return distance(r) < 1 }, fmt.Sprintf("The largest distance, with the revenue's proven error added, is %.2f ε.", most)), nil
}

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

// plainThreshold returns the network's threshold with no double spends, if the run has it.
func (e *evidence) plainThreshold(n results.Network) (results.ThresholdRow, bool) {
	i := slices.IndexFunc(e.thresholds, func(r results.ThresholdRow) bool { return r.Network == n && !r.Paid() })
	if i < 0 {
		return results.ThresholdRow{}, false
	}
	return e.thresholds[i], true
}

func (e *evidence) doubleSpendIsFree(c manifests.Claim) (finding, error) {
	rows, err := need(e.doubleSpends, "a double spend of value 0 above a threshold that it has", func(r results.DoubleSpendRow) bool {
		t, ok := e.plainThreshold(r.Network)
		return ok && r.Alpha > t.Upper && r.Value == 0 && r.Policy == manifests.Optimal
	})
	return everywhere(rows, func(r results.DoubleSpendRow) bool { return r.Cost <= c.Tolerance && r.Rate > r.RateError },
		"With no pay for it, the optimal policy reverses payments at a rate proven above 0, and its share is no less than α."), err
}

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
		return plain.Upper - r.Upper
	}
	best, most := seq.Greatest(rows, drop)
	lower, higher := seq.Count(rows, func(r results.ThresholdRow) bool { return drop(r) > c.Tolerance }), seq.Count(rows, func(r results.ThresholdRow) bool { return drop(r) < -c.Tolerance })
	return finding{
		"lower", fmt.Sprintf("lower at %d of %d points, higher at %d", lower, len(rows), higher), verdictIf(lower > 0 && higher == 0),
		fmt.Sprintf("It falls from %.4f to as little as %.4f (%v).", best.Upper+most, best.Upper, best.ThresholdPoint),
	}, nil
}
