package claims

// This file judges the propositions behind the paper's method, each as it is
// printed: with the paper's edge reward, and not with our correction.

import (
	"fmt"
	"math"
	"slices"

	"github.com/selfish-mining/selfish/internal/seq"
	"github.com/selfish-mining/selfish/manifests"
	"github.com/selfish-mining/selfish/solver"
	"github.com/selfish-mining/selfish/stages/internal/results"
	"github.com/selfish-mining/selfish/stages/render"
)

var (
	underPaying = results.Under(solver.UnderPaying)
	asPrinted   = results.Under(solver.Printed)
	corrected   = results.Under(solver.Corrected)
)

func (e *evidence) valueDecreases(c manifests.Claim) (finding, error) {
	probes, err := e.probes(results.SlopeProbe)
	if err != nil {
		return finding{}, err
	}
	steps := stepsOf(probes, func(p probe) results.Game { return p.Game })
	_, most := seq.Greatest(steps, func(s step) float64 { return s.rise(underPaying) })
	note := fmt.Sprintf("In the model that Algorithm 1 bisects on, at T = %d, "+
		"each step of ρ from 0 to 1 lowers v* by %.3f or more.", probes[0].Truncation, -most)
	return everywhere(steps, func(s step) bool { return s.rise(underPaying) < -c.Tolerance }, note), nil
}

func (e *evidence) edgeOverPays(c manifests.Claim) (finding, error) {
	rows, err := need(e.edges, "a sweep with audit_edge = true", every)
	if err != nil {
		return finding{}, err
	}
	repairs, err := e.probes(results.RepairProbe)
	if err != nil {
		return finding{}, err
	}
	bound := func(r solver.Reward) string {
		return render.Fixed(repairs[0].read[results.Under(r)], 6).Text
	}
	worst, shortfall := seq.Greatest(rows, func(r results.EdgeRow) float64 { return r.Earned - r.Printed })
	printed := seq.Count(rows, func(r results.EdgeRow) bool { return r.Earned-r.Printed > c.Tolerance })
	ours := seq.Count(rows, func(r results.EdgeRow) bool { return r.Earned-r.Corrected > c.Tolerance })
	return finding{
		fmt.Sprintf("pays %.2f blocks at (%d, %d), %v", worst.Printed, worst.A, worst.H, worst.Game),
		fmt.Sprintf("a real policy earns %.2f blocks from there", worst.Earned), verdictIf(shortfall <= c.Tolerance),
		fmt.Sprintf("The printed reward under-pays in %d of the %d states tried, and ours in %d. "+
			"At h = T it leaves out the h blocks that a catch-up wins. "+
			"Adding them alone would loosen the bound at %v from %s to %s. "+
			"At a = T it over-pays, since its factor 1−ρ covers one term only. "+
			"Letting that cover all terms alone gives %s, which is most of the way to our %s.",
			printed, len(rows), ours, repairs[0].Game, bound(solver.Printed),
			bound(solver.PrintedWithCatchUp), bound(solver.PrintedWithFactor), bound(solver.Corrected)),
	}, nil
}

// A sandwichSeries is what stays fixed while T grows.
type sandwichSeries struct {
	results.Game
	rho float64
}

func seriesOf(p probe) sandwichSeries { return sandwichSeries{p.Game, p.Rho} }

// sandwiches returns the probes, and for each series the one with the greatest T.
func (e *evidence) sandwiches() ([]probe, map[sandwichSeries]probe, error) {
	probes, err := e.probes(results.SandwichProbe)
	tallest := make(map[sandwichSeries]probe)
	for _, p := range probes {
		if p.Truncation > tallest[seriesOf(p)].Truncation {
			tallest[seriesOf(p)] = p
		}
	}
	return probes, tallest, err
}

// sandwich takes v* from the tallest model, where two edges that are proven bounds enclose it.
func (e *evidence) sandwich(c manifests.Claim) (finding, error) {
	probes, tallest, err := e.sandwiches()
	if err != nil {
		return finding{}, err
	}
	top := tallest[seriesOf(probes[0])].Truncation
	probes = slices.DeleteFunc(probes, func(p probe) bool { return p.Truncation == top })
	between := func(p probe) bool {
		star := tallest[seriesOf(p)].read
		return p.read[underPaying] <= star[underPaying]+c.Tolerance && star[corrected] <= p.read[asPrinted]+c.Tolerance
	}
	return everywhere(probes, between, fmt.Sprintf(
		"The truncations run from T = %d to %d, with the printed reward, and v* is enclosed at T = %d. "+
			"The paper's proof needs that reward to over-pay in every state, which is judged apart.",
		probes[0].Truncation, probes[len(probes)-1].Truncation, top)), nil
}

func (e *evidence) sandwichCloses(c manifests.Claim) (finding, error) {
	probes, tallest, err := e.sandwiches()
	if err != nil {
		return finding{}, err
	}
	gap := func(p probe) float64 { return math.Abs(p.read[asPrinted] - p.read[underPaying]) }
	first, widest := seq.Greatest(probes, gap)
	probes = slices.DeleteFunc(probes, func(p probe) bool { return p.ProbePoint != tallest[seriesOf(p)].ProbePoint })
	last, left := seq.Greatest(probes, gap)
	note := fmt.Sprintf("The widest gap is %.2g at T = %d, and %.1e at T = %d.",
		widest, first.Truncation, left, last.Truncation)
	return everywhere(probes, func(p probe) bool { return gap(p) <= c.Tolerance }, note), nil
}

// rhoWithinEpsilon does not use the table revenue, whose ρ is bisected against its revenue.
func (e *evidence) rhoWithinEpsilon(c manifests.Claim) (finding, error) {
	probes, err := e.probes(results.AlgorithmProbe)
	if err != nil {
		return finding{}, err
	}
	distance := func(p probe) float64 {
		rho := p.read[results.FinalRho]
		return max(math.Abs(rho-p.read[results.PolicyRevenue]), math.Abs(rho-p.read[results.TruncatedOptimum]))
	}
	_, most := seq.Greatest(probes, distance)
	return everywhere(probes, func(p probe) bool { return distance(p) < c.Tolerance }, fmt.Sprintf(
		"The paper's own method, relative value iteration, finds ρ and the policy, "+
			"and our kernel finds the two revenues. The largest distance is %.2f ε.", most/c.Tolerance)), nil
}

// upperBoundHolds leaves out the rows that we have capped at α/(1−α), which hold whatever Algorithm 1 found.
func (e *evidence) upperBoundHolds(c manifests.Claim) (finding, error) {
	enclosed, err := e.enclosedRevenues()
	if err != nil {
		return finding{}, err
	}
	capped := func(r enclosedRevenue) bool { return r.Ceiling > 0 && r.UpperBoundPrinted >= r.Ceiling }
	const what = "a sweep whose upper bound is below α/(1−α), with an enclosure at that point"
	rows, err := need(enclosed, what, func(r enclosedRevenue) bool { return !capped(r) })
	if err != nil {
		return finding{}, err
	}
	proven := seq.Count(rows, func(r enclosedRevenue) bool { return r.UpperBoundPrinted >= r.optimum.Upper })
	holds := func(r enclosedRevenue) bool { return r.UpperBoundPrinted >= r.optimum.Lower-c.Tolerance }
	return everywhere(rows, holds, fmt.Sprintf(
		"With the printed reward, the bound is proven to be above the untruncated optimum at %d points. "+
			"At %d more it is above α/(1−α), and says nothing new.", proven, len(enclosed)-len(rows))), nil
}

func (e *evidence) thresholdCorollary(manifests.Claim) (finding, error) {
	probes, err := e.probes(results.CorollaryProbe)
	if err != nil {
		return finding{}, err
	}
	excess := func(p probe) float64 { return p.read[asPrinted] - p.read[results.HonestUpTo] }
	nearest, most := seq.Greatest(probes, excess)
	return everywhere(probes, func(p probe) bool { return excess(p) <= 0 }, fmt.Sprintf(
		"The greatest α that passes the test, with the printed reward, is held against the proven threshold. "+
			"It comes nearest at %v, T = %d, where it is %.1e below.",
		nearest.Network, nearest.Truncation, -most)), nil
}

// lemmaTerms returns the two terms of the lemma's formula for E[last] from (a,h).
func lemmaTerms(alpha, a, h float64) (first, second float64) {
	drift := 1 - float64(2*alpha)
	return alpha * (1 - alpha) / (drift * drift), float64(((a-h)/drift + a + h) / 2)
}

func (e *evidence) lastVisit(c manifests.Claim) (finding, error) {
	probes, err := e.probes(results.LastProbe)
	if err != nil {
		return finding{}, err
	}
	// fits reports whether the formula is right with its first term multiplied.
	fits := func(factor float64) func(probe) bool {
		return func(p probe) bool {
			first, fromALead := lemmaTerms(p.Alpha, 3, 1)
			first = float64(first * factor)
			return math.Abs(p.read[results.LastFromStart]-first) <= c.Tolerance &&
				math.Abs(p.read[results.LastFromALead]-first-fromALead) <= c.Tolerance
		}
	}
	quoted, _ := seq.Greatest(probes, func(p probe) float64 { return -math.Abs(p.Alpha - c.Alpha.Float()) })
	printed, _ := lemmaTerms(quoted.Alpha, 0, 0)
	right := seq.Count(probes, fits(1))
	return finding{
		fmt.Sprintf("%.4f from (0, 0) at α = %g", printed, quoted.Alpha),
		fmt.Sprintf("%.4f", quoted.read[results.LastFromStart]), verdictIf(right == len(probes)),
		fmt.Sprintf("Summed over all paths from (0, 0) and from (3, 1), the formula is right at %d of %d values of α, "+
			"and with its first term doubled at %d. "+
			"The proof takes the chance of a return to a tie as α/(1−α), where it is 2α. "+
			"Our bounds do not use the lemma.", right, len(probes), seq.Count(probes, fits(2))),
	}, nil
}
