package mdp

import (
	"fmt"
	"math"
	"math/bits"
	"slices"

	"github.com/selfish-mining/selfish/internal/krylov"
)

// This file finds the witnesses that check.go asks for. Once the search has
// converged, each slack is 0 or less but for rounding. So it is run again, on
// what is left: each choice now earns its slack, plus a bonus that covers the
// rounding of the check. The values of that small problem are the witness's fine
// part. With a bonus they prove the upper bound, and with a fee the lower.

const (
	// The first search, and those on what it leaves, stop at a residual of this
	// share of the values.
	roughPrecision, finePrecision = 0x1p-22, 0x1p-48
	// Choices are equally good if they differ by this share of their terms.
	tieTolerance = 0x1p-38
	// A bound is put to the check so many times.
	attempts = 6
)

// Every choice gets a floor on top of its own bonus, which covers the residual.
// It starts as one of these shares of ρ. The first is the usual one. The next two are
// for a model in which some policy earns very little a step, and the last for one
// in which rounding makes equally good policies take turns.
var floors = []float64{0x1p-52, 0x1p-72, 0x1p-92, 0x1p-42}

// An enclosure is the result of a search, in the model's own units.
type enclosure struct{ estimate, lower, upper float64 }

func (e enclosure) narrow() bool {
	return e.upper-e.lower <= max(relativeWidth*min(math.Abs(e.lower), math.Abs(e.upper)), absoluteWidth)
}

// enclose finds the optimum, leaves a policy in s.policy, and proves the bounds.
func (s *search) enclose() (e enclosure, err error) {
	err = s.withEachFloor(func(floor float64) (err error) {
		e, err = s.bracket(floor)
		return err
	})
	return e, err
}

// withEachFloor stops at the first try that succeeds.
func (s *search) withEachFloor(try func(floor float64) error) (err error) {
	for _, floor := range floors {
		if err = try(floor); err == nil || s.ctx.Err() != nil {
			break
		}
		s.eliminating = true
	}
	return err
}

func (s *search) bracket(floor float64) (e enclosure, err error) {
	if e.upper, err = s.upperBound(floor); err != nil {
		return e, err
	}
	// Ties go to the first action, unless they were near ties that cost too much.
	best := slices.Clone(s.policy)
	s.settleTies()
	if e.lower, err = s.prove(below, floor); (err != nil || !e.narrow()) && !slices.Equal(s.policy, best) {
		copy(s.policy, best)
		s.stale = true
		e.lower, err = s.prove(below, floor)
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
func (s *search) upperBound(floor float64) (float64, error) {
	clear(s.base)
	clear(s.value)
	s.baseRho, s.rho = 0, 0
	s.pose(above, 0, false)
	if s.rounds == 0 {
		s.improve(0)
	}
	if err := s.iterate(s.improve, 0, roughPrecision); err != nil {
		return 0, err
	}
	return s.prove(above, floor)
}

// prove returns a bound that the check has confirmed.
func (s *search) prove(side side, share float64) (float64, error) {
	pass := s.improve
	if side == below {
		pass = s.follow
	}
	floor := 0.0
	for attempt := range attempts {
		s.rebase()
		// A ratio of 0 still needs a floor.
		const leastRho = 0x1p-30
		floor = max(floor, share*max(math.Abs(s.baseRho), leastRho))
		s.pose(side, floor, true)
		if err := s.iterate(pass, floor/4, finePrecision); err != nil {
			return 0, err
		}
		w := witness{s.baseRho + s.rho, s.base, s.value}
		if side == above && s.bounds(w) || side == below && s.attains(w, s.policy) {
			return s.unscale(w.rho, side), nil
		}
		// The values had far to go, and the next attempt starts nearer. If that
		// is not enough, then the floor is lost in their rounding, or the chain is
		// too stiff for GMRES.
		if attempt > 0 {
			floor = 16 * max(floor, s.noise)
			s.eliminating = attempt > 1 || s.eliminating
		}
	}
	return 0, fmt.Errorf("%w: no bound passed the check in %d attempts", ErrNotConverged, attempts)
}

// rebase moves what has been found into the coarse part of the witness.
func (s *search) rebase() {
	krylov.AddScaled(s.base, 1, s.value)
	clear(s.value)
	s.baseRho, s.rho = s.baseRho+s.rho, 0
}

// pose makes each choice earn its slack under the coarse values, and if asked a
// bonus on that side.
func (s *search) pose(side side, floor float64, withBonus bool) {
	for state := range s.size() {
		for c := s.firstChoice[state]; c < s.firstChoice[state+1]; c++ {
			slack, terms := s.slack(state, c)
			if withBonus {
				slack += float64(float64(side) * s.bonus(c, terms))
			}
			s.reward[c] = slack/s.leaving[s.choices[c].lottery] + float64(float64(side)*floor)
		}
	}
}

// slack returns a choice's slack under the coarse values, and the size of the
// terms that make it up.
func (s *search) slack(state, c int32) (slack, terms float64) {
	var lost float64 // by rounding, which would grow with the number of arcs
	next, first := s.arcs(c)
	for i, t := range next {
		d := int(first) + i
		price, change := float64(s.baseRho*s.bottom[d]), s.base[t]-s.base[state]
		term := float64(s.draws[d].probability*(s.top[d]-price+change)) - lost
		sum := slack + term
		slack, lost = sum, sum-slack-term
		terms += float64(s.draws[d].probability * (math.Abs(s.top[d]) + math.Abs(price) + math.Abs(change)))
	}
	return slack, terms
}

// bonus exceeds the rounding of slack and of the check together.
func (s *search) bonus(c int32, terms float64) float64 {
	next, _ := s.arcs(c)
	roundings := 12 + 2*bits.Len(uint(len(next)))
	return float64(float64(roundings) * 0x1p-52 * terms)
}

// settleTies takes, in each state, the first choice that is as good as the policy's.
func (s *search) settleTies() {
	for state, best := range s.policy {
		if best == s.firstChoice[state] {
			continue
		}
		_, bestTerms := s.slack(int32(state), best)
		for c := s.firstChoice[state]; c < best; c++ {
			_, terms := s.slack(int32(state), c)
			loss := float64((s.worth(best) - s.worth(c)) * s.leaving[s.choices[c].lottery])
			if loss <= float64(tieTolerance*(terms+bestTerms))+s.noise {
				s.policy[state], s.stale = c, true
				break
			}
		}
	}
}

// unscale returns a bound in the model's units. A ratio has the sign of its tops,
// which makes a rate of 0 exact.
func (s *search) unscale(rho float64, side side) float64 {
	sign := float64(side)
	if sign*rho > 0 && !slices.ContainsFunc(s.top, func(top float64) bool { return sign*top > 0 }) {
		return 0
	}
	bound := math.Ldexp(rho, s.exponent)
	if math.Ldexp(bound, -s.exponent) != rho {
		bound = math.Nextafter(bound, math.Inf(int(side)))
	}
	return bound
}

// steepest returns the state with the value of the greatest magnitude.
func (s *search) steepest() (state int) {
	size := func(i int) float64 { return math.Abs(s.base[i] + s.value[i]) }
	for i := range s.value {
		if size(i) > size(state) {
			state = i
		}
	}
	return state
}
