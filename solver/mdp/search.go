package mdp

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/selfish-mining/selfish/internal/krylov"
)

// A search is policy iteration for a ratio.
type search struct {
	ratio
	*passes
	evaluator
	// The tops and the bottoms are scaled to about 1 by powers of two, so nothing
	// depends on their units. The model's ratio is 2^exponent times theirs.
	exponent int
	cost     []float64 // by lottery: its mean bottom, until the state is left

	policy []int32 // by state: its choice
	chain  chain   // of the policy
	pinned int32   // the state that was last the chain's pin
	stale  bool    // the policy has changed in a state of the chain

	// What is sought is a correction to these.
	baseRho float64
	base    []float64

	reward []float64 // by choice, until the state is left
	rho    float64
	value  []float64 // by state
	noise  float64   // differences of value up to this are not told apart
	rounds int
}

// newSearch starts from the first action of each state.
func newSearch(ctx context.Context, g *graph, sides func(Pay) (top, bottom float64)) *search {
	s := &search{
		ratio:  ratio{g, make([]float64, len(g.draws)), make([]float64, len(g.draws))},
		passes: g.newPasses(), evaluator: evaluator{ctx: ctx},
		policy: slices.Clone(g.firstChoice[:g.size()]), stale: true,
		base: make([]float64, g.size()), value: make([]float64, g.size()), reward: make([]float64, len(g.choices)),
	}
	for i, d := range g.draws {
		s.top[i], s.bottom[i] = sides(d.Pay)
	}
	s.exponent = scale(s.top) - scale(s.bottom)
	s.cost = g.means(s.bottom, s.leaving)
	return s
}

// scale divides x by the power of two that brings it to about 1, and returns the
// exponent. It leaves x alone if that would lose a bit.
func scale(x []float64) int {
	_, exponent := math.Frexp(krylov.Largest(x))
	if slices.ContainsFunc(x, func(v float64) bool { return math.Ldexp(math.Ldexp(v, -exponent), exponent) != v }) {
		return 0
	}
	for i, v := range x {
		x[i] = math.Ldexp(v, -exponent)
	}
	return exponent
}

// passes is what a pass over a model's states needs. Self-loops are divided out:
// a choice is taken to be repeated until it leaves its state, if it ever does.
type passes struct {
	order, restarts []int32
	leaving         []float64 // by lottery: the probability that it leaves
	weight          []float64 // by draw: its probability, given that
}

func (g *graph) newPasses() *passes {
	p := &passes{leaving: make([]float64, len(g.firstDraw)-1), weight: make([]float64, len(g.draws))}
	p.order, p.restarts = g.order()
	for lottery := range p.leaving {
		draws, weight := g.drawsOf(int32(lottery)), p.weight[g.firstDraw[lottery]:]
		leaves := slices.ContainsFunc(draws, func(d draw) bool { return !d.stays })
		for i, d := range draws {
			if !leaves || !d.stays {
				weight[i] = d.probability
				p.leaving[lottery] += d.probability
			}
		}
		for i := range draws {
			weight[i] /= p.leaving[lottery]
		}
	}
	return p
}

// means returns each lottery's mean of x, until the state is left.
func (g *graph) means(x, leaving []float64) []float64 {
	mean := make([]float64, len(leaving))
	for lottery := range mean {
		for d := g.firstDraw[lottery]; d < g.firstDraw[lottery+1]; d++ {
			mean[lottery] += float64(g.draws[d].probability * x[d])
		}
		mean[lottery] /= leaving[lottery]
	}
	return mean
}

// iterate evaluates the policy and makes a pass, until a pass moves no restart's
// value by more than goal, or by more than precision times the values' size.
func (s *search) iterate(pass func(tolerance float64), goal, precision float64) error {
	// A policy that will change again need not be evaluated well. But only exact
	// evaluations are sure to end.
	const roughRounds, roughGain = 30, 0x1p-6
	maxRounds := 1000 + len(s.restarts)
	before := make([]float64, len(s.restarts))
	for round, last, exact := 0, math.Inf(1), false; round < maxRounds; round++ {
		gain := 0.0
		if s.stale {
			exact = s.compile() || exact || round > roughRounds
			if !exact {
				gain = roughGain
			}
		}
		s.chain.load(s)
		solved := s.evaluate(&s.chain, &s.rho, goal/2, max(gain, precision))
		for i, state := range s.chain.states {
			s.value[state] = s.chain.value[i]
		}
		size := krylov.Largest(s.chain.value) + math.Abs(s.rho)
		s.noise = max(goal, precision*size)

		for i, state := range s.restarts {
			before[i] = s.value[state]
		}
		pass(s.noise)
		residual := 0.0
		for i, state := range s.restarts {
			residual = max(residual, math.Abs(s.value[state]-before[i]))
		}
		switch {
		case s.ctx.Err() != nil:
			return s.ctx.Err()
		case !(residual+size <= math.MaxFloat64):
			return fmt.Errorf("%w: the values overflow", ErrNotConverged)
		case residual <= s.noise, !s.stale && solved && residual > last/2:
			return nil // the second: rounding stops any progress
		}
		if last = residual; s.stale {
			last = math.Inf(1)
		}
	}
	return fmt.Errorf("%w after %d rounds", ErrNotConverged, maxRounds)
}

// worth returns the value of a choice.
func (s *search) worth(c int32) float64 {
	next, first := s.arcs(c)
	weight := s.weight[first:][:len(next)]
	sum := s.reward[c] - float64(s.rho*s.cost[s.choices[c].lottery])
	for i, t := range next {
		sum += float64(weight[i] * s.value[t])
	}
	return sum
}

// improve values every state in order, and takes its best choice. The policy's
// own stays unless another is better by more than the tolerance.
func (s *search) improve(tolerance float64) {
	s.rounds++
	for _, state := range s.order {
		own := s.policy[state]
		best, value := own, s.worth(own)
		bar := value + tolerance
		for c := s.firstChoice[state]; c < s.firstChoice[state+1]; c++ {
			if c != own {
				if w := s.worth(c); w > bar {
					best, value, bar = c, w, w
				}
			}
		}
		if s.value[state] = value; best != own {
			s.policy[state], s.stale = best, s.stale || s.chain.has(state)
		}
	}
}

// follow values every state in order, under the policy as it is.
func (s *search) follow(float64) {
	for _, state := range s.order {
		s.value[state] = s.worth(s.policy[state])
	}
}

// compile makes the policy's chain. If that has several closed classes, it keeps
// the best, steers the other states toward it, and reports so.
func (s *search) compile() (steered bool) {
	for c := &s.chain; ; steered = true {
		c.make(s.graph, s.passes, s.policy)
		s.stale = false
		if i := slices.IndexFunc(c.restarts, func(r int32) bool { return c.states[r] == s.pinned }); i >= 0 && c.drains(c.restarts[i]) {
			c.pin = c.restarts[i]
			return steered
		}
		classes := c.closedClasses()
		if len(classes) == 1 {
			c.pin = slices.Max(classes[0])
			s.pinned = c.states[c.pin]
			return steered
		}
		s.steer(s.bestClass(classes))
	}
}

// bestClass returns a state of the class with the best ratio, or of the first
// listed among equals.
func (s *search) bestClass(classes [][]int32) (state int32) {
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

// steer changes the policy so that every state can reach the target. A state
// that already does keeps its choice.
func (s *search) steer(target int32) {
	sources, owner := s.sources(slices.Repeat([]bool{true}, len(s.choices))), s.owners()
	leads := make([]bool, s.size())
	leads[target] = true
	found := []int32{target}
	for _, ownOnly := range []bool{true, false} {
		for i := 0; i < len(found); i++ {
			for _, c := range sources.successors(found[i]) {
				if state := owner[c]; !leads[state] && (!ownOnly || c == s.policy[state]) {
					s.policy[state], leads[state], found = c, true, append(found, state)
				}
			}
		}
	}
}
