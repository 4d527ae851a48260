package mdp

import "math"

// This file is all that a bound rests on. It reads the model as it was explored,
// and owes nothing to the way in which the bias was found.
//
// For a number ρ and a bias h, the Bellman residual of a choice in state s is
// E[numerator − ρ·denominator + h(next) − h(s)]. Along any play h telescopes, so in
// the long run the residuals add up to numerator − ρ·denominator. If no residual is
// positive, then no policy's ratio exceeds ρ. If none of one policy's is negative,
// then it earns at least ρ. Only signs matter, so the probabilities need not add up
// to exactly 1.

// A ratio is a model with the numerator and the denominator of each outcome.
// Either may be one rounding away from its true value.
type ratio struct {
	*graph
	numerator, denominator []float64
}

// A witness is a ratio ρ and a bias h = coarse + fine, which one double a state
// could not hold to enough places.
type witness struct {
	rho          float64
	coarse, fine []float64
}

// A side is the sign of a residual that would disprove a bound.
type side float64

const (
	above side = 1
	below side = -1
)

// bounds reports whether no policy earns more than w.rho.
func (r ratio) bounds(w witness) bool {
	var terms []float64
	for s := range r.size() {
		for c := r.firstChoice[s]; c < r.firstChoice[s+1]; c++ {
			if !r.holds(w, above, s, c, &terms) {
				return false
			}
		}
	}
	return true
}

// attains reports whether a policy, a choice for each state, earns at least w.rho.
func (r ratio) attains(w witness, policy []int32) bool {
	var terms []float64
	for s := range r.size() {
		c := policy[s]
		if c < r.firstChoice[s] || c >= r.firstChoice[s+1] || !r.holds(w, below, s, c, &terms) {
			return false
		}
	}
	return true
}

// holds reports whether side × residual ≤ 0 for certain. An overflow gives +Inf or
// NaN, and so false. The terms are scratch space.
func (r ratio) holds(w witness, side side, s, c int32, terms *[]float64) bool {
	sign, sum := float64(side), (*terms)[:0]
	next, first := r.transitions(c)
	for i, t := range next {
		o := int(first) + i
		reward := up(up(float64(sign*r.numerator[o])) + up(up(float64(-sign*w.rho*r.denominator[o]))))
		change := up(up(float64(sign*(w.coarse[t]-w.coarse[s]))) + up(float64(sign*(w.fine[t]-w.fine[s]))))
		sum = append(sum, up(float64(r.outcomes[o].probability*up(reward+change))))
	}
	*terms = sum
	// Added in pairs, n terms gather only log n roundings each.
	for len(sum) > 1 {
		half := (len(sum) + 1) / 2
		for i, term := range sum[half:] {
			sum[i] = up(sum[i] + term)
		}
		sum = sum[:half]
	}
	return sum[0] <= 0
}

// up returns at least the double after x, and so more than any number that
// rounds to x. The last term covers underflow.
func up(x float64) float64 { return x + (float64(math.Abs(x)*0x1p-52) + 0x1p-600) }
