package claims

// This file judges what the paper says of its policies and their simulation.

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
	behind, err := need(e.values, "a policy table", func(v results.ValueRow) bool {
		return v.H > v.A && v.Action == solver.Adopt
	})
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
		"These are reachable states of the policy tables in which it costs more than the tolerance to adopt a " +
			"longer chain.",
	}
	if len(stubborn) > 0 {
		v, most := seq.Greatest(stubborn, func(v results.ValueRow) float64 { return v.Loss })
		f.Note += fmt.Sprintf(" It costs %.2f blocks at (%d, %d), %v.", most, v.A, v.H, v.Game)
	}
	return f, nil
}

func (e *evidence) simulationPrecision(c manifests.Claim) (finding, error) {
	const paperRounds = 1e7
	rows, err := need(e.simulations, "a simulation of 1e7 rounds", func(r results.SimulationRow) bool {
		return r.Rounds == paperRounds && r.Z != nil
	})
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
	within := seq.Count(rows, func(r results.SimulationRow) bool { return miss(r) <= c.Tolerance })
	note := fmt.Sprintf("%d of %d simulations come that close, and the median standard error is %.1e. "+
		"All lie within %.1f standard errors of the computed revenue.", within, len(rows), errors[len(errors)/2], z)
	return finding{"±" + string(c.Value), fmt.Sprintf("±%.1e", most), verdictIf(most <= c.Tolerance), note}, nil
}
