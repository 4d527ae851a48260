package results

// This file takes the readings of each probe.

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/selfish-mining/selfish/solver"
	"github.com/selfish-mining/selfish/solver/delay"
)

// A Quantity names a reading. Most are named for an edge reward: see [Under].
type Quantity string

// Under returns the name of a probe's reading under one edge reward.
func Under(r solver.Reward) Quantity { return Quantity(r.String()) }

// The other quantities.
const (
	HonestUpTo        Quantity = "honest-up-to"
	FinalRho          Quantity = "rho"
	PolicyRevenue     Quantity = "policy-revenue"
	TruncatedOptimum  Quantity = "truncated-optimum"
	LastFromStart     Quantity = "last-from-0-0"
	LastFromALead     Quantity = "last-from-3-1"
	GainForEachBlock  Quantity = "gain-a-block"
	GainStandardError Quantity = "gain-standard-error"
)

// ProbedFork is the k of the deviation whose gain for each block is measured.
// Deeper natural forks are too rare to count.
const ProbedFork = 4

func takeReadings(ctx context.Context, p ProbePoint) ([]Reading, error) {
	g, opts := p.Rules(), solver.Options{Truncation: p.Truncation}
	value := func(r solver.Reward) (float64, error) {
		v, err := r.Value(ctx, g, opts, p.Rho)
		return v.Value, err
	}
	switch p.Probe {
	case SlopeProbe:
		return underEach(value, solver.UnderPaying)
	case SandwichProbe:
		return underEach(value, solver.UnderPaying, solver.Printed, solver.Corrected)
	case RepairProbe:
		bound := func(r solver.Reward) (float64, error) { return r.UpperBound(ctx, g, opts) }
		return underEach(bound, solver.Printed, solver.PrintedWithCatchUp, solver.PrintedWithFactor, solver.Corrected)
	case CorollaryProbe:
		printed, err := solver.Printed.Threshold(ctx, g, opts)
		proven, err2 := solver.FindThreshold(ctx, g, opts)
		return []Reading{{Under(solver.Printed), printed}, {HonestUpTo, proven.Lower}}, errors.Join(err, err2)
	case AlgorithmProbe:
		return papersOwnMethod(ctx, g, opts)
	case LastProbe:
		return []Reading{
			{LastFromStart, expectedLast(p.Alpha, 0, 0)}, {LastFromALead, expectedLast(p.Alpha, 3, 1)},
		}, nil
	case DelayProbe:
		return p.gainForEachBlock(ctx)
	}
	return nil, fmt.Errorf("there is no probe %q", p.Probe)
}

func underEach(measure func(solver.Reward) (float64, error), rewards ...solver.Reward) (readings []Reading, err error) {
	for _, r := range rewards {
		x, err := measure(r)
		if err != nil {
			return nil, err
		}
		readings = append(readings, Reading{Under(r), x})
	}
	return readings, nil
}

// papersOwnMethod bisects by relative value iteration. The kernel, which has no
// part in that, then finds the two revenues that its ρ should be near.
func papersOwnMethod(ctx context.Context, g solver.Game, opts solver.Options) ([]Reading, error) {
	best, err := solver.Solve(ctx, g, opts)
	if err != nil {
		return nil, err
	}
	opts.Method = solver.RVI
	theirs, err := solver.Algorithm1(ctx, g, opts)
	if err != nil {
		return nil, err
	}
	earned, err := solver.Evaluate(ctx, g, theirs.Policy)
	return []Reading{{FinalRho, theirs.Rho}, {PolicyRevenue, earned.Value}, {TruncatedOptimum, best.Revenue}}, err
}

// expectedLast returns the appendix's E[last]: the height of the last tie, if
// both sides mine on from (a,h) for ever. It follows the walk block by block
// until a tie is less likely than 1e-18, and so uses no formula about returns.
func expectedLast(alpha float64, a, h int) float64 {
	const negligible = 1e-100 // keeps clear of the subnormal numbers, which are slow
	// A walk is a set of paths: their chance, and the sum of chance × last tie.
	type walk struct{ chance, last float64 }
	walks := []walk{{1, float64(a)}} // by the attacker's blocks so far
	if a != h {
		walks[0].last = 0
	}
	for blocks, tie := 1, 1.0; tie > 1e-18; blocks++ {
		walks = append(walks, walk{})
		for i := blocks; i >= 0; i-- {
			w := walk{float64((1 - alpha) * walks[i].chance), float64((1 - alpha) * walks[i].last)}
			if i > 0 {
				w = walk{w.chance + float64(alpha*walks[i-1].chance), w.last + float64(alpha*walks[i-1].last)}
			}
			if a+i == h+blocks-i {
				tie, w.last = w.chance, w.chance*float64(a+i)
			}
			walks[i] = w
			if w.chance < negligible {
				walks[i] = walk{}
			}
		}
	}
	sum := 0.0
	for _, w := range walks {
		sum += w.last
	}
	return sum
}

// gainForEachBlock is how often π_k has its chance, times what it gains then.
func (p ProbePoint) gainForEachBlock(ctx context.Context) ([]Reading, error) {
	const blocks, trials = 1_000_000, 100_000
	n := delay.Network{Alpha: p.Alpha, BlockInterval: 1, ToHonest: p.Delay, ToAttacker: p.Delay}
	seed := func(use string) uint64 { return uint64(seedOf(0, use, p.Alpha, p.Delay)) }
	honest, err := n.MineHonestly(ctx, blocks/4, seed("share"))
	visits, err2 := n.Visits(ctx, ProbedFork, blocks, seed("visits"))
	deviation, err3 := n.Deviate(ctx, ProbedFork, honest.Share.Value, trials, seed("trials"))
	fromVisits, fromGain := visits.StandardError*deviation.Gain.Value, visits.Value*deviation.Gain.StandardError
	return []Reading{
		{GainForEachBlock, visits.Value * deviation.Gain.Value},
		{GainStandardError, math.Sqrt(float64(fromVisits*fromVisits) + float64(fromGain*fromGain))},
	}, errors.Join(err, err2, err3)
}
