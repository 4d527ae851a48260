package mdp

import (
	"fmt"
	"math"
	"math/bits"
	"slices"

	"github.com/selfish-mining/selfish/internal/krylov"
)

// This file finds the witnesses that check.go asks for, by iterative refinement.
// Once policy iteration has converged, each Bellman residual is 0 or less but for
// rounding. So it is run again, on what is left: each choice now earns its
// residual, perturbed by enough to cover the rounding of the check. The bias of that
// small problem is the witness's fine part. A perturbation of +η proves the upper
// bound, and one of −η the lower.

const (
	// The first solve, and the refinements, stop at a residual of this share of the bias.
	roughPrecision, finePrecision = 0x1p-22, 0x1p-48
	// Choices are equally good if they differ by this share of their terms.
	tieTolerance = 0x1p-38
	// A bound is put to the check so many times.
	attempts = 6
)

// η covers what a refinement leaves unsolved. It starts as one of these shares of ρ.
// The first is the usual one. The next two are for a model in which some policy
// earns very little a step, and the last for one in which rounding makes equally
// good policies take turns.
var perturbations = []float64{0x1p-52, 0x1p-72, 0x1p-92, 0x1p-42}

// An enclosure is the result of a solver, in the model's own units.
type enclosure struct{ estimate, lower, upper float64 }

func (e enclosure) narrow() bool {
	return e.upper-e.lower <= max(relativeWidth*min(math.Abs(e.lower), math.Abs(e.upper)), absoluteWidth)
}

// enclose finds the optimum, leaves a policy in s.policy, and proves the bounds.
func (s *solver) enclose() (e enclosure, err error) {
	err = s.withEachPerturbation(func(eta float64) (err error) {
		e, err = s.bothBounds(eta)
		return err
	})
	return e, err
}

// withEachPerturbation stops at the first try that succeeds.
func (s *solver) withEachPerturbation(try func(relativeEta float64) error) (err error) {
	for _, eta := range perturbations {
		if err = try(eta); err == nil || s.ctx.Err() != nil {
			break
		}
		s.eliminating = true
	}
	return err
}

func (s *solver) bothBounds(relativeEta float64) (e enclosure, err error) {
	if e.upper, err = s.upperBound(relativeEta); err != nil {
		return e, err
	}
	// Ties go to the first action, unless they were near ties that cost too much.
	best := slices.Clone(s.policy)
	s.breakTies()
	e.lower, err = s.prove(below, relativeEta)
	if (err != nil || !e.narrow()) && !slices.Equal(s.policy, best) {
		copy(s.policy, best)
		s.stale = true
		e.lower, err = s.prove(below, relativeEta)
	}
	if err != nil {
		return e, err
	}
	if !e.narrow() {
		return e, fmt.Errorf("%w: rounding keeps the bounds %v and %v apart", ErrNotConverged, e.lower, e.upper)
	}
	e.estimate = min(max(e.lower+float64((e.upper-e.lower)/2), e.lower), e.upper)
	return e, nil
}

// upperBound finds the best policy from nothing but the present one, and proves
// that none earns more.
func (s *solver) upperBound(relativeEta float64) (float64, error) {
	clear(s.coarseBias)
	clear(s.bias)
	s.coarseRho, s.rho = 0, 0
	s.rewardResiduals(exact, 0)
	if s.rounds == 0 {
		s.improve(0)
	}
	if err := s.iterate(s.improve, 0, roughPrecision); err != nil {
		return 0, err
	}
	return s.prove(above, relativeEta)
}

// prove returns a bound that the check has confirmed.
func (s *solver) prove(side side, relativeEta float64) (float64, error) {
	sweep := s.improve
	if side == below {
		sweep = s.follow
	}
	eta := 0.0
	for attempt := range attempts {
		s.accumulate()
		// A ratio of 0 still needs a perturbation.
		const leastRho = 0x1p-30
		eta = max(eta, relativeEta*max(math.Abs(s.coarseRho), leastRho))
		s.rewardResiduals(side, eta)
		if err := s.iterate(sweep, eta/4, finePrecision); err != nil {
			return 0, err
		}
		w := witness{s.coarseRho + s.rho, s.coarseBias, s.bias}
		if side == above && s.bounds(w) || side == below && s.attains(w, s.policy) {
			return s.unscale(w.rho, side), nil
		}
		// The bias had far to go, and the next attempt starts nearer. If that is not
		// enough, then η is lost in its rounding, or the chain is too stiff for GMRES.
		if attempt > 0 {
			eta = 16 * max(eta, s.noise)
			s.eliminating = attempt > 1 || s.eliminating
		}
	}
	return 0, fmt.Errorf("%w: no bound passed the check in %d attempts", ErrNotConverged, attempts)
}

// accumulate moves the last correction into the coarse part of the witness.
func (s *solver) accumulate() {
	krylov.AddScaled(s.coarseBias, 1, s.bias)
	clear(s.bias)
	s.coarseRho, s.rho = s.coarseRho+s.rho, 0
}

// exact asks rewardResiduals for no perturbation.
const exact side = 0

// rewardResiduals makes each choice earn its Bellman residual under the coarse
// solution, perturbed toward one side by η and by a bound on its rounding.
func (s *solver) rewardResiduals(side side, eta float64) {
	for state := range s.size() {
		for c := s.firstChoice[state]; c < s.firstChoice[state+1]; c++ {
			residual, terms := s.residual(state, c)
			if side != exact {
				residual += float64(float64(side) * s.roundingBound(c, terms))
			}
			s.reward[c] = residual/s.leaving[s.choices[c].distribution] + float64(float64(side)*eta)
		}
	}
}

// residual returns a choice's Bellman residual under the coarse solution, and the
// size of the terms that make it up.
func (s *solver) residual(state, c int32) (residual, terms float64) {
	var lost float64 // Kahan's compensation: rounding would grow with the number of transitions
	next, first := s.transitions(c)
	for i, t := range next {
		o := int(first) + i
		cost, change := float64(s.coarseRho*s.denominator[o]), s.coarseBias[t]-s.coarseBias[state]
		term := float64(s.outcomes[o].probability*(s.numerator[o]-cost+change)) - lost
		sum := residual + term
		residual, lost = sum, sum-residual-term
		terms += float64(s.outcomes[o].probability * (math.Abs(s.numerator[o]) + math.Abs(cost) + math.Abs(change)))
	}
	return residual, terms
}

// roundingBound exceeds the rounding of residual and of the check together.
func (s *solver) roundingBound(c int32, terms float64) float64 {
	next, _ := s.transitions(c)
	roundings := 12 + 2*bits.Len(uint(len(next)))
	return float64(float64(roundings) * 0x1p-52 * terms)
}

// breakTies takes, in each state, the first choice that is as good as the policy's.
func (s *solver) breakTies() {
	for state, best := range s.policy {
		if best == s.firstChoice[state] {
			continue
		}
		_, bestTerms := s.residual(int32(state), best)
		for c := s.firstChoice[state]; c < best; c++ {
			_, terms := s.residual(int32(state), c)
			loss := float64((s.actionValue(best) - s.actionValue(c)) * s.leaving[s.choices[c].distribution])
			if loss <= float64(tieTolerance*(terms+bestTerms))+s.noise {
				s.policy[state], s.stale = c, true
				break
			}
		}
	}
}

// unscale returns a bound in the model's units. A ratio has the sign of its
// numerators, which makes a rate of 0 exact.
func (s *solver) unscale(rho float64, side side) float64 {
	sign := float64(side)
	if sign*rho > 0 && !slices.ContainsFunc(s.numerator, func(x float64) bool { return sign*x > 0 }) {
		return 0
	}
	exponent := s.numeratorExponent - s.denominatorExponent
	bound := math.Ldexp(rho, exponent)
	if math.Ldexp(bound, -exponent) != rho {
		bound = math.Nextafter(bound, math.Inf(int(side)))
	}
	return bound
}

// takeBias returns the bias in the unit of the numerator. It ends the solver's use.
func (s *solver) takeBias() []float64 {
	unit := math.Ldexp(1, s.numeratorExponent)
	for i := range s.bias {
		s.bias[i] = (s.coarseBias[i] + s.bias[i]) * unit
	}
	return s.bias
}

// greatestBias returns the state whose bias has the greatest magnitude.
func (s *solver) greatestBias() (state int32) {
	size := func(i int32) float64 { return math.Abs(s.coarseBias[i] + s.bias[i]) }
	for i := range s.size() {
		if size(i) > size(state) {
			state = i
		}
	}
	return state
}
