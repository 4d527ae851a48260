package solver

import "context"

// Bounds is the output of the paper's Algorithm 1.
type Bounds struct {
	Solution
	// Rho is where the bisection ended, within ε of Revenue.
	Rho float64
	// Lower is ρ−ε, or 0 if that is negative.
	Lower float64
	// Upper is a proven bound on the untruncated optimum, at most α/(1−α).
	Upper float64
	// UpperPrinted is Upper with the edge reward as §4.2 prints it. That reward
	// can under-pay, so this number is for comparison and is not proven a bound.
	UpperPrinted float64
}

// An oracle solves the finite problems of Algorithm 1.
type oracle interface {
	// bisect finds ρ to ε/8 in the under-paying model, and a policy that earns it.
	bisect() (s Solution, rho, low float64, err error)
	// surplus is the best mean of w_ρ for each block created, to within ε.
	surplus(rho float64, e edge) (float64, error)
}

// Algorithm1 bounds the untruncated optimum from both sides, as §4.3 does,
// with ε′ = ε.
func Algorithm1(ctx context.Context, g Game, opts Options) (Bounds, error) {
	if err := opts.resolve(g); err != nil {
		return Bounds{}, err
	}
	if g.Alpha == 0 {
		s, err := Solve(ctx, g, Options{Truncation: opts.Truncation})
		return Bounds{Solution: s}, err
	}
	var solver oracle = kernelOracle{ctx, g, opts}
	if opts.Method == RVI {
		solver = rviOracle{ctx, g, opts}
	}
	epsilon := opts.Epsilon

	s, rho, low, err := solver.bisect()
	if err != nil {
		return Bounds{}, err
	}
	b := Bounds{Solution: s, Rho: rho, Lower: max(rho-epsilon, 0)}

	if b.Upper, err = upperBound(solver, low, epsilon, Corrected.edge(g, opts)); err != nil {
		return Bounds{}, err
	}
	if b.UpperPrinted, err = upperBound(solver, low, epsilon, Printed.edge(g, opts)); err != nil {
		return Bounds{}, err
	}
	b.Upper, b.UpperPrinted = min(b.Upper, g.Ceiling()), min(b.UpperPrinted, g.Ceiling())
	return b, nil
}

// upperBound is the last three lines of Algorithm 1, from where its bisection left low.
func upperBound(solver oracle, low, epsilon float64, e edge) (float64, error) {
	rhoPrime := max(low-float64(epsilon/4), 0)
	u, err := solver.surplus(rhoPrime, e)
	return rhoPrime + float64(2*(u+epsilon)), err
}

// kernelOracle answers with the fast kernel.
type kernelOracle struct {
	ctx  context.Context
	game Game
	opts Options
}

// bisect solves once. M_ρ has a positive value just when ρ is below the
// optimum, so that one proven number decides every step.
func (o kernelOracle) bisect() (s Solution, rho, low float64, err error) {
	k := newKernel(o.ctx, truncated(o.game, o.opts))
	if s, err = k.optimum(); err != nil {
		return s, 0, 0, err
	}
	for high := 1.0; high-low >= o.opts.Epsilon/8; {
		if rho = float64((low + high) / 2); rho < s.Revenue-s.Error {
			low = rho
		} else {
			high = rho
		}
	}
	return s, rho, low, nil
}

func (o kernelOracle) surplus(rho float64, e edge) (float64, error) {
	k := newKernel(o.ctx, surplusProblem(o.game, square(o.opts.Truncation), e, rho))
	k.guess(0)
	c, err := k.solve(improve, o.opts.Epsilon/4096)
	// Algorithm 1 allows u an error of ε. Any more than that is added here.
	return max(c.ratio, c.upper()-o.opts.Epsilon), err
}
