package claims

// This file judges what the paper says of the profit threshold.

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/selfish-mining/selfish/internal/seq"
	"github.com/selfish-mining/selfish/manifests"
	"github.com/selfish-mining/selfish/solver"
	"github.com/selfish-mining/selfish/stages/internal/results"
	"github.com/selfish-mining/selfish/stages/render"
)

// plainThreshold returns the network's threshold with no double spends, if the run has it.
func (e *evidence) plainThreshold(n results.Network) (results.ThresholdRow, bool) {
	i := slices.IndexFunc(e.thresholds, func(r results.ThresholdRow) bool { return r.Network == n && !r.Paid() })
	if i < 0 {
		return results.ThresholdRow{}, false
	}
	return e.thresholds[i], true
}

func (e *evidence) printedThreshold(c manifests.Claim) (finding, error) {
	network := results.GameOf(c).Network
	row, ok := e.plainThreshold(network)
	if !ok {
		return finding{}, results.Missing("a threshold for " + network.String())
	}
	lower, upper, printed := *row.Lower, row.Upper, c.Value.Float()
	note := fmt.Sprintf("Honest mining is optimal at %s, and is beaten at %s.",
		render.Down(lower, 10).Text, render.Up(upper, 10).Text)
	agrees := max(upper-printed, printed-lower) <= c.Tolerance
	return finding{string(c.Value), render.Fixed(upper, 8).Text, verdictIf(agrees), note}, nil
}

func gapToSM1(r results.ThresholdRow) float64 { return r.SM1 - r.Upper }

// lowAndHigh splits the first-seen thresholds at the first γ where they are not below SM1's.
func (e *evidence) lowAndHigh(c manifests.Claim) (low, high []results.ThresholdRow, err error) {
	rows, err := need(e.thresholds, "a threshold under first-seen tie breaking", func(r results.ThresholdRow) bool {
		return !r.Paid() && r.TieBreaking == solver.FirstSeen
	})
	slices.SortStableFunc(rows, func(p, q results.ThresholdRow) int { return cmp.Compare(p.Gamma, q.Gamma) })
	split := 0
	for split < len(rows) && gapToSM1(rows[split]) > c.Tolerance {
		split++
	}
	return rows[:split], rows[split:], err
}

func (e *evidence) thresholdBelowSM1(c manifests.Claim) (finding, error) {
	low, _, err := e.lowAndHigh(c)
	if len(low) == 0 {
		const note = "At the lowest γ of the run the threshold is not below SM1's."
		return finding{"below", "not below", manifests.Differs, note}, err
	}
	best, most := seq.Greatest(low, gapToSM1)
	return finding{
		"below", fmt.Sprintf("below up to %v", low[len(low)-1].Network), manifests.Reproduced,
		fmt.Sprintf("The gap is widest at %v, where it is %.4f.", best.Network, most),
	}, err
}

func (e *evidence) thresholdEqualsSM1(c manifests.Claim) (finding, error) {
	_, high, err := e.lowAndHigh(c)
	if len(high) == 0 {
		return finding{"equal", "below", manifests.Differs, "The threshold is below SM1's at every γ of the run."}, err
	}
	equal := func(r results.ThresholdRow) bool {
		return max(math.Abs(r.Upper-r.SM1), math.Abs(*r.Lower-r.SM1)) <= c.Tolerance
	}
	note := fmt.Sprintf("From %v up, both bounds on the threshold are held against (1−γ)/(3−2γ).", high[0].Network)
	return everywhere(high, equal, note), err
}

// beatsSM1AboveThreshold differs only where the optimum is proven to be SM1's revenue.
func (e *evidence) beatsSM1AboveThreshold(c manifests.Claim) (finding, error) {
	const what = "an enclosure above a threshold that equals SM1's"
	rows, err := need(e.enclosures, what, func(r results.EnclosureRow) bool {
		t, ok := e.plainThreshold(r.Network)
		return ok && gapToSM1(t) <= c.Tolerance && r.Alpha > t.Upper
	})
	if err != nil {
		return finding{}, err
	}
	level := filter(rows, func(r results.EnclosureRow) bool { return r.Upper-r.Rules().SM1Revenue() <= c.Tolerance })
	note := "SM1 is not shown optimal at any point."
	if len(level) > 0 {
		note = "SM1 is itself optimal, to within the tolerance, at points just above the threshold: " +
			e.stretches(level) + "."
	}
	computed := fmt.Sprintf("the same at %d of %d points", len(level), len(rows))
	return finding{"more at every point", computed, verdictIf(len(level) == 0), note}, nil
}

// stretches says, for each network, how far above its threshold some points reach.
func (e *evidence) stretches(rows []results.EnclosureRow) string {
	var networks []results.Network
	reach := make(map[results.Network]float64)
	for _, r := range rows {
		if _, seen := reach[r.Network]; !seen {
			networks = append(networks, r.Network)
		}
		reach[r.Network] = max(reach[r.Network], r.Alpha)
	}
	var texts []string
	for _, n := range networks {
		t, _ := e.plainThreshold(n)
		texts = append(texts, fmt.Sprintf("at %v from the threshold, %.3f, up to α = %g", n, t.Upper, reach[n]))
	}
	return strings.Join(texts, "; ")
}
