package claims

// This file judges what the paper says of the optimum. Truncation costs revenue
// near α = ½, so it goes by the enclosures, and never by the truncated model.

import (
	"fmt"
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
	what := fmt.Sprintf("a sweep with the paper's edge and a truncation of %d or more", solver.DefaultTruncation)
	rows, err := need(e.revenues, what, func(r results.RevenueRow) bool {
		return r.Truncation >= solver.DefaultTruncation && r.AtEdge == solver.AdoptAtEdge
	})
	if err != nil {
		return finding{}, err
	}
	lead := func(r results.RevenueRow) float64 { return r.Revenue - r.SM1 }
	ahead := seq.Count(rows, func(r results.RevenueRow) bool { return lead(r) > c.Tolerance })
	f := everywhere(rows, func(r results.RevenueRow) bool { return lead(r) >= -c.Tolerance },
		fmt.Sprintf("They earn more than SM1 at %d points.", ahead))
	worst, shortfall := seq.Greatest(rows, func(r results.RevenueRow) float64 { return -lead(r) })
	if ahead == 0 {
		f.Verdict = manifests.Differs
	}
	if shortfall <= c.Tolerance {
		return f, nil
	}
	f.Note += fmt.Sprintf(" But at %v the policy earns %.5f, and SM1 %.5f. "+
		"The paper itself warns that truncation costs revenue near α = ½.", worst.Point, worst.Revenue, worst.SM1)
	i := slices.IndexFunc(e.enclosures, func(r results.EnclosureRow) bool { return r.Game == worst.Game })
	if i >= 0 {
		f.Note += fmt.Sprintf(" With no truncation, the optimum there is at least %s.",
			render.Down(e.enclosures[i].Lower, results.PaperDecimals).Text)
	}
	return f, nil
}

// gainIsSmall needs a yardstick, which the paper does not give. It takes what SM1 itself gains.
func (e *evidence) gainIsSmall(manifests.Claim) (finding, error) {
	sm1Gain := func(r results.EnclosureRow) float64 { return max(r.Rules().SM1Revenue()-r.Alpha, 0) }
	further := func(r results.EnclosureRow) float64 { return r.Upper - r.Alpha - sm1Gain(r) }
	relative := func(r results.EnclosureRow) float64 { return further(r) / (r.Alpha + sm1Gain(r)) }
	var sizes []string
	small := 0
	for _, n := range []results.Network{{Gamma: 0}, {Gamma: 0.5}, {Gamma: 1}} {
		rows, err := need(e.enclosures, "an enclosure for "+n.String(), func(r results.EnclosureRow) bool {
			return r.Network == n && r.Alpha > 0
		})
		if err != nil {
			return finding{}, err
		}
		_, yardstick := seq.Greatest(rows, sm1Gain)
		if _, most := seq.Greatest(rows, further); most < yardstick {
			small++
		}
		_, share := seq.Greatest(rows, relative)
		sizes = append(sizes, fmt.Sprintf("%.0f%% at %v", 100*share, n))
	}
	return finding{
		"relatively small", "up to " + strings.Join(sizes, ", "), verdictIf(small == len(sizes)),
		"The paper gives no number. We call the gain small if, at each γ of Figure 1, the most that the " +
			"optimum adds to SM1 is less than the most that SM1 adds to honest mining. " +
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
	rows, err := need(e.enclosures, "an enclosure for "+network.String(), func(r results.EnclosureRow) bool {
		return r.Network == network
	})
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
	const what = "an enclosure of width 1e-6 or less, with α from 0.01 up and γ below 1"
	rows, err := need(e.enclosures, what, func(r results.EnclosureRow) bool {
		return r.Width <= 1e-6 && r.Alpha >= 0.01 && r.Gamma < 1
	})
	if err != nil {
		return finding{}, err
	}
	excess := func(r results.EnclosureRow) float64 { return r.Upper - r.Rules().Ceiling() }
	nearest, most := seq.Greatest(rows, excess)
	note := fmt.Sprintf("The proven upper bound comes nearest at %v, where it is %.1e short of α/(1−α).",
		nearest.Game, -most)
	return everywhere(rows, func(r results.EnclosureRow) bool { return excess(r) < -c.Tolerance }, note), nil
}

func (e *evidence) ceilingReachedBySM1(c manifests.Claim) (finding, error) {
	g := results.GameOf(c)
	quoted, err := need(e.revenues, "a sweep with "+g.String(), func(r results.RevenueRow) bool {
		return r.Game == g
	})
	if err != nil {
		return finding{}, err
	}
	rows := filter(e.revenues, func(r results.RevenueRow) bool { return r.Network == g.Network })
	short := seq.Count(rows, func(r results.RevenueRow) bool { return r.Ceiling-r.SM1 > c.Tolerance })
	return finding{
		fmt.Sprintf("%.5f at α = %s", quoted[0].Ceiling, c.Alpha),
		fmt.Sprintf("%.5f at α = %s", quoted[0].SM1, c.Alpha),
		verdictIf(short == 0),
		fmt.Sprintf("SM1 falls short at %d of %d points. The optimal policy earns %.5f at α = %s.",
			short, len(rows), quoted[0].Revenue, c.Alpha),
	}, nil
}
