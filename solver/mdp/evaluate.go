package mdp

import (
	"context"
	"math"
	"slices"

	"github.com/selfish-mining/selfish/internal/krylov"
)

// An evaluator does policy evaluation: it finds the ratio and the bias of chains.
type evaluator struct {
	ctx      context.Context
	gmres    krylov.GMRES
	products int
	// GMRES is quick where a chain mixes well, and elimination where it is thin.
	// The second takes over when the first fails, unless it has proved too costly.
	eliminating, tooDense bool
	unpreconditioned      bool
}

// evaluate moves rho and c.bias toward those of the chain, until the residual
// is below goal or has shrunk by the factor reduction. It reports whether it got nearer.
func (e *evaluator) evaluate(c *chain, rho *float64, goal, reduction float64) bool {
	if !e.eliminating || e.tooDense {
		if e.correct(c, rho, goal, reduction) {
			return true
		}
		if !e.unpreconditioned && c.sweepsPerProduct() > 1 {
			e.unpreconditioned = true // the preconditioner may be singular, if the chain is periodic
			return e.evaluate(c, rho, goal, reduction)
		}
		e.eliminating = true
	}
	if !e.tooDense {
		if f := c.factor(e.ctx); f != nil {
			*rho += f.evaluate(c, *rho)
			return true
		}
		e.tooDense = true
	}
	return false
}

// sweepsPerProduct is the degree of GMRES's polynomial preconditioner. Where play
// wanders, as a random walk does, many states are feedback states, and to keep
// the Krylov basis orthogonal costs far more than a sweep. More sweeps for each
// vector of the basis then make it shorter. The number comes from sizes alone, so
// the bits are the same on every machine.
func (c *chain) sweepsPerProduct() int {
	const fewFeedbackStates, transitionsForEach, sweeps = 2000, 60, 8
	if len(c.feedback) < fewFeedbackStates || len(c.next) > transitionsForEach*len(c.feedback) {
		return 1
	}
	return sweeps
}

// correct is one solve by GMRES. A sweep is affine in ρ and the bias of the feedback
// states together. The bias matters only up to a constant, so that of the reference
// state is held at 0, and its unknown stands for the change of ρ.
func (e *evaluator) correct(c *chain, rho *float64, goal, reduction float64) bool {
	n, reference := len(c.feedback), slices.Index(c.feedback, c.reference)
	x, residual, cost := gather(c.bias, c.feedback), make([]float64, n), make([]float64, n)
	c.sweep(0, -1, cost, cost)
	c.sweep(1, *rho, x, residual)
	e.products += 2
	krylov.AddScaled(residual, -1, x)
	size, unit := krylov.Largest(residual), krylov.Largest(cost)
	if size <= goal || size == 0 {
		return true
	}
	for i := range residual {
		residual[i] /= size
	}
	product := func(in, out []float64) {
		e.products++
		c.sweep(0, in[reference]/unit, in, out)
		for i := range out {
			out[i] = in[i] - out[i]
		}
	}
	sweeps := c.sweepsPerProduct()
	if e.unpreconditioned {
		sweeps = 1
	}
	// Rounding stalls one solve short of full precision, and the next gets there.
	const finest, progress = 0x1p-34, 0x1p-5
	target := max(goal/size, reduction, finest)
	y, reached := e.gmres.Solve(e.ctx, residual, target, krylov.Neumann(sweeps, product), product)
	if !(krylov.Largest(y) <= math.MaxFloat64) {
		c.sweep(1, *rho, x, residual)
		return false
	}
	*rho += float64(size*y[reference]) / unit
	krylov.AddScaled(x, size, y)
	offset := x[reference]
	for i := range x {
		x[i] -= offset
	}
	c.sweep(1, *rho, x, residual)
	krylov.AddScaled(residual, -1, x)
	return reached || krylov.Largest(residual) <= progress*size
}
