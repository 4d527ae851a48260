package mdp

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/selfish-mining/selfish/internal/krylov"
)

// A solver is policy iteration for a ratio. With the denominator as the sojourn
// time, that is policy iteration for a semi-Markov decision process (Puterman, §11.4).
type solver struct {
	ratio
	*plan
	evaluator
	// The numerators and the denominators were divided by these powers of two, which
	// brings them to about 1. So nothing depends on their units.
	numeratorExponent, denominatorExponent int

	policy    []int32 // by state: its choice
	chain     chain   // of the policy
	reference int32   // the state that was last the chain's reference
	stale     bool    // the policy has changed in a state of the chain

	// What is sought is a correction to these: see bounds.go.
	coarseRho  float64
	coarseBias []float64

	reward []float64 // by choice, until the state is left
	cost   []float64 // by distribution: its mean denominator, until the state is left
	rho    float64
	bias   []float64 // by state
	noise  float64   // differences of bias up to this are not told apart
	rounds int
}

// newSolver starts from the first action of each state.
func newSolver(ctx context.Context, g *graph, p *plan, numerator, denominator Objective) *solver {
	s := &solver{
		ratio: ratio{g, make([]float64, len(g.outcomes)), make([]float64, len(g.outcomes))},
		plan:  p, evaluator: evaluator{ctx: ctx},
		policy: slices.Clone(g.firstChoice[:g.size()]), stale: true,
		coarseBias: make([]float64, g.size()), bias: make([]float64, g.size()),
		reward: make([]float64, len(g.choices)),
	}
	for i, o := range g.outcomes {
		s.numerator[i], s.denominator[i] = numerator(o.Pay), denominator(o.Pay)
	}
	s.numeratorExponent, s.denominatorExponent = scale(s.numerator), scale(s.denominator)
	s.cost = g.means(s.denominator, s.leaving)
	return s
}

// scale divides x by the power of two that brings it to about 1, and returns the
// exponent. It leaves x alone if that would lose a bit.
func scale(x []float64) int {
	_, exponent := math.Frexp(krylov.Largest(x))
	losesABit := func(v float64) bool { return math.Ldexp(math.Ldexp(v, -exponent), exponent) != v }
	if slices.ContainsFunc(x, losesABit) {
		return 0
	}
	for i, v := range x {
		x[i] = math.Ldexp(v, -exponent)
	}
	return exponent
}

// iterate evaluates the policy and makes a sweep, until a sweep moves no feedback
// state's bias by more than goal, or by more than precision times the size of the bias.
func (s *solver) iterate(sweep func(tolerance float64), goal, precision float64) error {
	// A policy that will change again need not be evaluated well. But only exact
	// evaluations are sure to end.
	const roughRounds, roughReduction = 30, 0x1p-6
	maxRounds := 1000 + len(s.feedback)
	before := make([]float64, len(s.feedback))
	for round, last, exact := 0, math.Inf(1), false; round < maxRounds; round++ {
		reduction := 0.0
		if s.stale {
			exact = s.induceUnichain() || exact || round > roughRounds
			if !exact {
				reduction = roughReduction
			}
		}
		s.chain.load(s)
		solved := s.evaluate(&s.chain, &s.rho, goal/2, max(reduction, precision))
		for i, state := range s.chain.states {
			s.bias[state] = s.chain.bias[i]
		}
		size := krylov.Largest(s.chain.bias) + math.Abs(s.rho)
		s.noise = max(goal, precision*size)

		for i, state := range s.feedback {
			before[i] = s.bias[state]
		}
		sweep(s.noise)
		residual := 0.0
		for i, state := range s.feedback {
			residual = max(residual, math.Abs(s.bias[state]-before[i]))
		}
		switch {
		case s.ctx.Err() != nil:
			return s.ctx.Err()
		case !(residual+size <= math.MaxFloat64):
			return fmt.Errorf("%w: the bias overflows", ErrNotConverged)
		case residual <= s.noise, !s.stale && solved && residual > last/2:
			return nil // the second: rounding stops any progress
		}
		last = residual
		if s.stale {
			last = math.Inf(1)
		}
	}
	return fmt.Errorf("%w after %d rounds", ErrNotConverged, maxRounds)
}

// actionValue returns the reward of a choice, and the bias that it leads to.
func (s *solver) actionValue(c int32) float64 {
	next, first := s.transitions(c)
	weight := s.weight[first:][:len(next)]
	sum := s.reward[c] - float64(s.rho*s.cost[s.choices[c].distribution])
	for i, t := range next {
		sum += float64(weight[i] * s.bias[t])
	}
	return sum
}

// improve is a sweep of policy improvement. The policy's own choice stays unless
// another is better by more than the tolerance.
func (s *solver) improve(tolerance float64) {
	s.rounds++
	for _, state := range s.order {
		own := s.policy[state]
		best, value := own, s.actionValue(own)
		bar := value + tolerance
		for c := s.firstChoice[state]; c < s.firstChoice[state+1]; c++ {
			if c != own {
				if v := s.actionValue(c); v > bar {
					best, value, bar = c, v, v
				}
			}
		}
		s.bias[state] = value
		if best != own {
			s.policy[state] = best
			s.stale = s.stale || s.chain.has(state)
		}
	}
}

// follow is a sweep that leaves the policy as it is.
func (s *solver) follow(float64) {
	for _, state := range s.order {
		s.bias[state] = s.actionValue(s.policy[state])
	}
}

// induceUnichain makes the policy's chain. If that is multichain, it keeps the best
// recurrent class, leads the other states to it, and reports so (Puterman, §9.5.1).
func (s *solver) induceUnichain() (changed bool) {
	for c := &s.chain; ; changed = true {
		c.induce(s.graph, s.plan, s.policy)
		s.stale = false
		i := slices.IndexFunc(c.feedback, func(r int32) bool { return c.states[r] == s.reference })
		if i >= 0 && c.allReach(c.feedback[i]) {
			c.reference = c.feedback[i]
			return changed
		}
		classes := c.closedClasses()
		if len(classes) == 1 {
			c.reference = slices.Max(classes[0])
			s.reference = c.states[c.reference]
			return changed
		}
		s.leadTo(s.bestClass(classes))
	}
}

// bestClass returns a state of the class with the best ratio, or of the first
// explored among equals.
func (s *solver) bestClass(classes [][]int32) (state int32) {
	best := math.Inf(-1)
	for k, class := range classes {
		part, rho := s.chain.part(class), s.rho
		part.load(s)
		s.evaluate(part, &rho, 0, finePrecision)
		if first := slices.Min(part.states); k == 0 || rho > best || rho == best && first < state {
			best, state = rho, first
		}
	}
	return state
}

// leadTo changes the policy so that every state can reach the target. A state
// that already does keeps its choice.
func (s *solver) leadTo(target int32) {
	predecessors, owner := s.predecessors(slices.Repeat([]bool{true}, len(s.choices))), s.owners()
	reaches := make([]bool, s.size())
	reaches[target] = true
	found := []int32{target}
	for _, ownOnly := range []bool{true, false} {
		for i := 0; i < len(found); i++ {
			for _, c := range predecessors.successors(found[i]) {
				if state := owner[c]; !reaches[state] && (!ownOnly || c == s.policy[state]) {
					s.policy[state], reaches[state] = c, true
					found = append(found, state)
				}
			}
		}
	}
}
