package claims

// This file judges what the paper says of the optimum. Truncation costs revenue
// near α = ½, so it goes by the enclosures, and never by the truncated model.

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/selfish-mining/selfish/internal/seq"
	"github.com/selfish-mining/selfish/manifests"
	"github.com/selfish-mining/selfish/solver"
	"github.com/selfish-mining/selfish/stages/internal/results"
)

func (e *evidence) dominatesSM1(c manifests.Claim) (finding, error) {
	rows, err := need(e.enclosures, "an enclosure", every)
	if err != nil {
		return finding{}, err
	}
	lead := func(r results.EnclosureRow) float64 { return r.Lower - r.Rules().SM1Revenue() }
	best, most := seq.Greatest(rows, lead)
	ahead := seq.Count(rows, func(r results.EnclosureRow) bool { return lead(r) > c.Tolerance })
	f := everywhere(rows, func(r results.EnclosureRow) bool { return r.Upper >= r.Rules().SM1Revenue()-c.Tolerance },
		fmt.Sprintf("The untruncated optimum is proven above SM1 at %d points, by up to %.3f (%v).", ahead, most, best.Game))
	if ahead == 0 {
		f.Verdict = manifests.Differs
	}
	return f, nil
}

// ceilingHolds looks at the lower bounds, since the upper ones are capped at the ceiling.
func (e *evidence) ceilingHolds(c manifests.Claim) (finding, error) {
	rows, err := need(e.enclosures, "an enclosure", every)
	return everywhere(rows, func(r results.EnclosureRow) bool { return r.Lower <= r.Rules().Ceiling()+c.Tolerance },
		"The revenue of the best policy found, which is not capped, is held against α/(1−α)."), err
}

func (e *evidence) ceilingReached(c manifests.Claim) (finding, error) {
	network := results.GameOf(c).Network
	rows, err := need(e.enclosures, "an enclosure for "+network.String(), func(r results.EnclosureRow) bool { return r.Network == network })
	if err != nil {
		return finding{}, err
	}
	short := func(r results.EnclosureRow) float64 { return r.Rules().Ceiling() - r.Lower }
	_, most := seq.Greatest(rows, short)
	return everywhere(rows, func(r results.EnclosureRow) bool { return short(r) <= c.Tolerance },
		fmt.Sprintf("The proven lower bound is within %.1e of α/(1−α).", most)), nil
}

func (e *evidence) ceilingReachedBySM1(c manifests.Claim) (finding, error) {
	g := results.GameOf(c)
	quoted, err := need(e.revenues, "a sweep with "+g.String(), func(r results.RevenueRow) bool { return r.Game == g })
	if err != nil {
		return finding{}, err
	}
	rows, err := need(e.revenues, "", func(r results.RevenueRow) bool { return r.Network == g.Network })
	short := seq.Count(rows, func(r results.RevenueRow) bool { return r.Ceiling-r.SM1 > c.Tolerance })
	return finding{
		fmt.Sprintf("%.5f at α = %s", quoted[0].Ceiling, c.Alpha), fmt.Sprintf("%.5f at α = %s", quoted[0].SM1, c.Alpha), verdictIf(short == 0),
		fmt.Sprintf("SM1 falls short at %d of %d points. The optimal policy earns %.5f at α = %s.", short, len(rows), quoted[0].Revenue, c.Alpha),
	}, err
}

// A rivalry is the optimum at one α under both tie rules.
type rivalry struct{ uniform, firstSeen results.EnclosureRow }

func (e *evidence) rivalries(c manifests.Claim) ([]rivalry, error) {
	var pairs []rivalry
	for _, u := range e.enclosures {
		i := slices.IndexFunc(e.enclosures, func(r results.EnclosureRow) bool {
			return r.Game == results.Game{Alpha: u.Alpha, Network: results.Network{Gamma: c.Gamma}}
		})
		if u.TieBreaking == solver.Uniform && u.Alpha > c.Alpha.Float() && i >= 0 {
			pairs = append(pairs, rivalry{u, e.enclosures[i]})
		}
	}
	return need(pairs, fmt.Sprintf("enclosures at one α for uniform tie breaking and for %v", results.Network{Gamma: c.Gamma}), every)
}

// rivals judges that one side is proven ahead, by the given margin, at every α.
func (e *evidence) rivals(c manifests.Claim, verb string, margin func(rivalry) float64) (finding, error) {
	pairs, err := e.rivalries(c)
	if err != nil {
		return finding{}, err
	}
	best, most := seq.Greatest(pairs, margin)
	return everywhere(pairs, func(r rivalry) bool { return margin(r) > c.Tolerance },
		fmt.Sprintf("The attacker %s up to %.3f of the chain (%v).", verb, most, best.firstSeen.Game)), nil
}

func (e *evidence) uniformHelps(c manifests.Claim) (finding, error) {
	return e.rivals(c, "gains", func(r rivalry) float64 { return r.uniform.Lower - r.firstSeen.Upper })
}

func (e *evidence) uniformLimits(c manifests.Claim) (finding, error) {
	return e.rivals(c, "loses", func(r rivalry) float64 { return r.firstSeen.Lower - r.uniform.Upper })
}

func gapToSM1(r results.ThresholdRow) float64 { return r.SM1 - r.Upper }

// lowAndHigh splits the first-seen thresholds at the first γ where they are not below SM1's.
func (e *evidence) lowAndHigh(c manifests.Claim) (low, high []results.ThresholdRow, err error) {
	rows, err := e.plainThresholds("under first-seen tie breaking", func(n results.Network) bool { return n.TieBreaking == solver.FirstSeen })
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
		return finding{"below", "not below", manifests.Differs, "At the lowest γ of the run the threshold is not below SM1's."}, err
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
	return everywhere(high, func(r results.ThresholdRow) bool {
		return max(math.Abs(r.Upper-r.SM1), math.Abs(*r.Lower-r.SM1)) <= c.Tolerance
	},
		fmt.Sprintf("From %v up, both bounds on the threshold are held against (1−γ)/(3−2γ).", high[0].Network)), err
}

// beatsSM1AboveThreshold differs only where the optimum is proven to be SM1's revenue.
func (e *evidence) beatsSM1AboveThreshold(c manifests.Claim) (finding, error) {
	rows, err := need(e.enclosures, "an enclosure above a threshold that equals SM1's", func(r results.EnclosureRow) bool {
		t, ok := e.plainThreshold(r.Network)
		return ok && gapToSM1(t) <= c.Tolerance && r.Alpha > t.Upper
	})
	if err != nil {
		return finding{}, err
	}
	level, missing := need(rows, "", func(r results.EnclosureRow) bool { return r.Upper-r.Rules().SM1Revenue() <= c.Tolerance })
	f := finding{"more at every point", fmt.Sprintf("the same at %d of %d points", len(level), len(rows)), manifests.Reproduced, "SM1 is not shown optimal at any point."}
	if missing == nil {
		f.Verdict = manifests.Differs
		f.Note = fmt.Sprintf("SM1 is itself optimal, to within the tolerance, from (%v) to (%v).", level[0].Game, level[len(level)-1].Game)
	}
	return f, nil
}
