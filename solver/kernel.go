package solver

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/selfish-mining/selfish/internal/krylov"
)

// ErrNotConverged means that a computation ran out of iterations before it had
// proved its result.
var ErrNotConverged = errors.New("solver: not converged")

const (
	unitRoundoff = 0x1p-53

	// maxRounds bounds policy iteration, which needs about ten.
	maxRounds = 200
	// In the first roughRounds a policy is likely to change again, so its
	// evaluation only has to cut the residual by the factor roughly.
	roughRounds = 40
	roughly     = 1e-2
)

// A kernel solves one problem by ratio policy iteration. docs/method.md
// explains it, and proves the bound that it stops on.
type kernel struct {
	problem
	ctx context.Context

	alpha, beta float64
	won, lost   float64 // chances that the next block is honest and wins or loses a race for the attacker
	races       bool    // whether a race can be won
	tieMargin   float64 // by how much an action must beat an earlier one
	longest     float64 // the most blocks that any one payment holds

	values restarts // the current guess at the ratio, and at the bias of each restart state
	policy []runs   // by h
	sweeps int

	given, residual restarts
	relevant        []float64
	gmres           krylov.GMRES
}

// A bracket is a ratio with a proven bound on its error.
type bracket struct {
	ratio    float64
	residual float64 // the Bellman residual: the most that a sweep moves any restart's value
	error    float64 // the true ratio is at most this far away
}

func (c bracket) lower() float64 { return c.ratio - c.error }
func (c bracket) upper() float64 { return c.ratio + c.error }

func newKernel(ctx context.Context, p problem) *kernel {
	alpha, beta, gamma := p.game.Alpha, 1-p.game.Alpha, p.game.raceOdds()
	n := 1 + 2*p.region.leads()
	k := &kernel{
		problem: p, ctx: ctx,
		alpha: alpha, beta: beta, won: gamma * beta, lost: (1 - gamma) * beta, races: gamma > 0,
		values: make(restarts, n), residual: make(restarts, n),
		policy:   make([]runs, len(p.region.rows)),
		relevant: make([]float64, p.region.width()),
	}
	height := len(p.region.rows)
	k.longest = float64(height)
	note := func(e exit) { k.longest = max(k.longest, math.Abs(e.attacker)+math.Abs(e.others)) }
	for h, s := range p.region.rows {
		note(p.edge(s.to, h))
		note(p.edge(s.from, h+1))
	}
	for a := p.region.rows[height-1].from; a < p.region.rows[height-1].to; a++ {
		note(p.edge(a, height))
	}
	return k
}

// guess starts the iteration at the given ratio, with each lead worth what
// waiting it out would earn. Much less or much more, and the first policy
// overrides everywhere, which each round corrects by only one lead.
func (k *kernel) guess(ratio float64) {
	k.values[0] = ratio
	price, height := k.prices().attacker, float64(len(k.region.rows))
	cashOut := func(a, h int) float64 {
		return price * min(k.game.tieFromAhead(h, a-h-1)+1, (float64(a)+height)/2)
	}
	overridden, raceWon := k.values.overridden(), k.values.raceWon()
	for a := 2; a < len(overridden); a++ {
		overridden[a], raceWon[a] = cashOut(a, 0), cashOut(a, 1)
	}
}

// solve finds the best ratio (improve) or that of k.policy (follow). It stops
// when the residual is below tolerance, or as small as rounding lets it be.
func (k *kernel) solve(m mode, tolerance float64) (bracket, error) {
	for round := range maxRounds {
		k.tieMargin = k.rounding() / 16
		residual := k.measure(m)
		if err := k.ctx.Err(); err != nil {
			return bracket{}, err
		}
		rounding := k.rounding()
		goal := max(tolerance, 2*rounding)
		if residual <= goal {
			// A step errs by the rounding and by up to three residuals, and
			// it costs at least ½ on average.
			bound := float64(6*residual) + float64(2*rounding)
			return bracket{ratio: k.values[0], residual: residual, error: bound}, nil
		}
		if math.IsNaN(residual) {
			break
		}
		goal /= 8
		if m == improve && round < roughRounds {
			goal = max(goal, residual*roughly)
		}
		k.evaluate(goal)
	}
	return bracket{}, fmt.Errorf("%w after %d sweeps at alpha = %v, gamma = %v",
		ErrNotConverged, k.sweeps, k.game.Alpha, k.game.Gamma)
}

// prices are the weights under which the current ratio breaks even.
func (k *kernel) prices() weights { return k.numerator.less(k.values[0], k.denominator) }

// measure sweeps once, stores how far that moves each value, and returns the
// largest move.
func (k *kernel) measure(m mode) float64 {
	k.sweep(m, k.prices(), k.values, k.residual)
	for i := 1; i < len(k.values); i++ {
		k.residual[i] -= k.values[i]
	}
	return krylov.Largest(k.residual)
}

// rounding bounds the floating-point error of one state's value in a sweep:
// at most 11 roundings of numbers no larger than size, and the tie margin.
func (k *kernel) rounding() float64 {
	w := k.prices()
	blocks := float64(max(math.Abs(w.attacker), math.Abs(w.others)) * k.longest)
	steps := float64(math.Abs(w.step) * float64(len(k.region.rows)+k.region.width()))
	size := krylov.Largest(k.values[1:]) + blocks + steps + math.Abs(w.spend)
	return 12 * unitRoundoff * size
}

// evaluate moves k.values to the values of k.policy, until their residual is
// below goal. For one policy a sweep is affine in the values and the ratio
// together, so the correction solves a linear system whose product is a sweep.
func (k *kernel) evaluate(goal float64) {
	correction, _ := k.gmres.Solve(k.ctx, k.residual, goal, k.preconditioner(), func(in, out []float64) {
		k.sweep(follow, weights{}.less(in[0], k.denominator), in, out)
		out[0] = -out[0]
		for i := 1; i < len(out); i++ {
			out[i] = in[i] - out[i]
		}
	})
	krylov.AddScaled(k.values, 1, correction)
}

// breakTies chooses among equal actions the same way everywhere: it takes the
// first of adopt, override, match and wait that is best up to 64 times the
// rounding. It returns the ratio of that policy.
func (k *kernel) breakTies() (bracket, error) {
	k.tieMargin = 64 * k.rounding()
	k.measure(improve)
	return k.solve(follow, 0)
}

// action returns what k.policy does in a state of a square region or its edge.
func (k *kernel) action(s State) Action {
	if size := len(k.region.rows); s.A == size || s.H == size {
		if k.edge(s.A, s.H).override {
			return Override
		}
		return Adopt
	}
	action := k.policy[s.H].at(s.A).action(s.Fork)
	if s.Fork == Active && action == Match {
		return Wait
	}
	return action
}
