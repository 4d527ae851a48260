package claims

// This file judges what the paper says of network delays, in §6.

import (
	"fmt"
	"math"
	"slices"

	"github.com/selfish-mining/selfish/internal/seq"
	"github.com/selfish-mining/selfish/manifests"
	"github.com/selfish-mining/selfish/stages/internal/results"
)

func (e *evidence) delaysPay(c manifests.Claim) (finding, error) {
	rows, err := need(e.delays, "a delay that causes forks", func(r results.DelayRow) bool {
		return r.K >= r.MinK && r.ForkRate > 0
	})
	if err != nil {
		return finding{}, err
	}
	smallest, _ := seq.Greatest(rows, func(r results.DelayRow) float64 { return -r.Alpha })
	_, weakest := seq.Greatest(rows, func(r results.DelayRow) float64 { return -r.Gain / r.GainError })
	note := fmt.Sprintf("Down to α = %g the gain is at least %.1f standard errors, the unit of the tolerance. "+
		"It is a gain for each visit to a fork %d deep, which almost never occurs.",
		smallest.Alpha, -weakest, smallest.K)
	return everywhere(rows, func(r results.DelayRow) bool { return r.Gain > c.Tolerance*r.GainError }, note), nil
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
	note := fmt.Sprintf("At α = %g, not giving up at (%d, %d) gains %.1e blocks for each block of the chain "+
		"when the delay is %g block intervals, and %.1e when it is %g. "+
		"This is one deviation, by a large miner. The tolerance is in standard errors.",
		last.Alpha, results.ProbedFork-1, results.ProbedFork,
		first.read[results.GainForEachBlock], first.Delay, last.read[results.GainForEachBlock], last.Delay)
	return everywhere(steps, rises, note), nil
}
