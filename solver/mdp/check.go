package mdp

import "math"

// This file is all that a bound rests on. It reads the model as it was listed,
// and owes nothing to the way in which the values were found.
//
// Let the slack of a choice in state s be E[top − ρ·bottom + V(next) − V(s)].
// Along any play the values cancel, so the slacks add up to top − ρ·bottom in the
// long run. If no slack is positive, then no policy's ratio exceeds ρ. If none of
// one policy's is negative, then it earns at least ρ. Only signs matter, so the
// probabilities need not add up to exactly 1.

// A ratio is a model with the top and the bottom of each draw. Either may be
// one rounding away from its true value.
type ratio struct {
	*graph
	top, bottom []float64
}

// A witness is a ratio ρ and values V = coarse + fine, which one double a state
// could not hold to enough places.
type witness struct {
	rho          float64
	coarse, fine []float64
}

// A side is the sign of a slack that would disprove a bound.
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

// holds reports whether side × slack ≤ 0 for certain. An overflow gives +Inf or
// NaN, and so false. The terms are scratch space.
func (r ratio) holds(w witness, side side, s, c int32, terms *[]float64) bool {
	sign, sum := float64(side), (*terms)[:0]
	next, first := r.arcs(c)
	for i, t := range next {
		d := int(first) + i
		reward := up(up(float64(sign*r.top[d])) + up(up(float64(-sign*w.rho*r.bottom[d]))))
		change := up(up(float64(sign*(w.coarse[t]-w.coarse[s]))) + up(float64(sign*(w.fine[t]-w.fine[s]))))
		sum = append(sum, up(float64(r.draws[d].probability*up(reward+change))))
	}
	// Added in pairs, n terms gather only log n roundings each.
	for *terms = sum; len(sum) > 1; {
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
