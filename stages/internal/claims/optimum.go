package claims

// This file judges what the paper says of the optimum. Truncation costs revenue
// near α = ½, so it goes by the enclosures, and never by the truncated model.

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

// An enclosedRevenue is a run of Algorithm 1, with the untruncated optimum of its game.
type enclosedRevenue struct {
	results.RevenueRow
	optimum results.Enclosure
}

func (e *evidence) enclosedRevenues() ([]enclosedRevenue, error) {
	optima := make(map[results.Game]results.Enclosure)
	for _, r := range slices.Backward(e.enclosures) {
		optima[r.Game] = r.Enclosure
	}
	var rows []enclosedRevenue
	for _, r := range e.revenues {
		if optimum, ok := optima[r.Game]; ok {
			rows = append(rows, enclosedRevenue{r, optimum})
		}
	}
	return need(rows, "a sweep and an enclosure at one point", every)
}

// dominatesSM1 is the exception: the paper says this of the policies from its
// algorithm, which are truncated. Of the optimum it would be true by definition.
func (e *evidence) dominatesSM1(c manifests.Claim) (finding, error) {
	rows, err := need(e.revenues, fmt.Sprintf("a sweep with the paper's edge and a truncation of %d or more", solver.DefaultTruncation), func(r results.RevenueRow) bool {
		return r.Truncation >= solver.DefaultTruncation && r.AtEdge == solver.AdoptAtEdge
	})
	if err != nil {
		return finding{}, err
	}
	lead := func(r results.RevenueRow) float64 { return r.Revenue - r.SM1 }
	ahead := seq.Count(rows, func(r results.RevenueRow) bool { return lead(r) > c.Tolerance })
	f := everywhere(rows, func(r results.RevenueRow) bool { return lead(r) >= -c.Tolerance }, fmt.Sprintf("They earn more than SM1 at %d points.", ahead))
	worst, shortfall := seq.Greatest(rows, func(r results.RevenueRow) float64 { return -lead(r) })
	if ahead == 0 {
		f.Verdict = manifests.Differs
	}
	if shortfall <= c.Tolerance {
		return f, nil
	}
	f.Note += fmt.Sprintf(" But at %v the policy earns %.5f, and SM1 %.5f. The paper itself warns that truncation costs revenue near α = ½.", worst.Point, worst.Revenue, worst.SM1)
	if i := slices.IndexFunc(e.enclosures, func(r results.EnclosureRow) bool { return r.Game == worst.Game }); i >= 0 {
		f.Note += fmt.Sprintf(" With no truncation, the optimum there is at least %s.", render.Down(e.enclosures[i].Lower, results.PaperDecimals).Text)
	}
	return f, nil
}

// gainIsSmall needs a yardstick, which the paper does not give. It takes what SM1 itself gains.
func (e *evidence) gainIsSmall(manifests.Claim) (finding, error) {
	sm1Gain := func(r results.EnclosureRow) float64 { return max(r.Rules().SM1Revenue()-r.Alpha, 0) }
	further := func(r results.EnclosureRow) float64 { return r.Upper - r.Alpha - sm1Gain(r) }
	var sizes []string
	small := 0
	for _, n := range []results.Network{{Gamma: 0}, {Gamma: 0.5}, {Gamma: 1}} {
		rows, err := need(e.enclosures, "an enclosure for "+n.String(), func(r results.EnclosureRow) bool { return r.Network == n && r.Alpha > 0 })
		if err != nil {
			return finding{}, err
		}
		_, yardstick := seq.Greatest(rows, sm1Gain)
		if _, most := seq.Greatest(rows, further); most < yardstick {
			small++
		}
		_, share := seq.Greatest(rows, func(r results.EnclosureRow) float64 { return further(r) / (r.Alpha + sm1Gain(r)) })
		sizes = append(sizes, fmt.Sprintf("%.0f%% at %v", 100*share, n))
	}
	return finding{
		"relatively small", "up to " + strings.Join(sizes, ", "), verdictIf(small == len(sizes)),
		"The paper gives no number. We call the gain small if, at each γ of Figure 1, the most that the optimum adds to SM1 is less than the most that SM1 adds to honest mining. " +
			"The percentages are of the revenue of SM1, or of honest mining where that is more.",
	}, nil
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

// ceilingOnlyAtOne goes by the upper bounds, so one that is only our cap fails it.
// It leaves out enclosures that are too wide to tell.
func (e *evidence) ceilingOnlyAtOne(c manifests.Claim) (finding, error) {
	rows, err := need(e.enclosures, "an enclosure of width 1e-6 or less, with α from 0.01 up and γ below 1", func(r results.EnclosureRow) bool {
		return r.Width <= 1e-6 && r.Alpha >= 0.01 && r.Gamma < 1
	})
	if err != nil {
		return finding{}, err
	}
	excess := func(r results.EnclosureRow) float64 { return r.Upper - r.Rules().Ceiling() }
	nearest, most := seq.Greatest(rows, excess)
	return everywhere(rows, func(r results.EnclosureRow) bool { return excess(r) < -c.Tolerance },
		fmt.Sprintf("The proven upper bound comes nearest at %v, where it is %.1e short of α/(1−α).", nearest.Game, -most)), nil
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
		f.Note = "SM1 is itself optimal, to within the tolerance, at points just above the threshold: " + e.stretches(level) + "."
	}
	return f, nil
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
