package claims

// This file judges what the paper says of uniform tie breaking, the defence of Eyal and Sirer.

import (
	"fmt"
	"slices"

	"github.com/selfish-mining/selfish/internal/seq"
	"github.com/selfish-mining/selfish/manifests"
	"github.com/selfish-mining/selfish/solver"
	"github.com/selfish-mining/selfish/stages/internal/results"
)

// A tiePair is the optimum at one α under both rules for ties.
type tiePair struct{ uniform, firstSeen results.EnclosureRow }

func (e *evidence) tiePairs(c manifests.Claim) ([]tiePair, error) {
	firstSeen := results.Network{Gamma: c.Gamma}
	var pairs []tiePair
	for _, u := range e.enclosures {
		i := slices.IndexFunc(e.enclosures, func(r results.EnclosureRow) bool {
			return r.Game == results.Game{Alpha: u.Alpha, Network: firstSeen}
		})
		if u.TieBreaking == solver.Uniform && u.Alpha > c.Alpha.Float() && i >= 0 {
			pairs = append(pairs, tiePair{u, e.enclosures[i]})
		}
	}
	return need(pairs, fmt.Sprintf("enclosures at one α for uniform tie breaking and for %v", firstSeen), every)
}

// oneRulePaysMore judges that a proven lead of one rule over the other is above the tolerance at every α.
func (e *evidence) oneRulePaysMore(c manifests.Claim, verb string, lead func(tiePair) float64) (finding, error) {
	pairs, err := e.tiePairs(c)
	if err != nil {
		return finding{}, err
	}
	best, most := seq.Greatest(pairs, lead)
	return everywhere(pairs, func(p tiePair) bool { return lead(p) > c.Tolerance },
		fmt.Sprintf("The attacker %s up to %.3f of the chain (%v).", verb, most, best.firstSeen.Game)), nil
}

func (e *evidence) uniformHelps(c manifests.Claim) (finding, error) {
	return e.oneRulePaysMore(c, "gains", func(p tiePair) float64 { return p.uniform.Lower - p.firstSeen.Upper })
}

func (e *evidence) uniformLimits(c manifests.Claim) (finding, error) {
	return e.oneRulePaysMore(c, "loses", func(p tiePair) float64 { return p.firstSeen.Lower - p.uniform.Upper })
}
