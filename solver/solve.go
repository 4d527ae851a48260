package solver

import "context"

// A Solution is an optimal policy of the truncated model.
type Solution struct {
	// Revenue is the attacker's long-run share of the main chain under Policy.
	Revenue float64
	// Error is a proven bound on the distance from Revenue to both the
	// policy's exact revenue and the exact optimum. Rounding is included.
	Error float64
	// Policy lists every state that it can reach.
	Policy Policy

	// Residual is the Bellman residual at which the solver stopped.
	Residual float64
	// Sweeps counts its passes over the states.
	Sweeps int
}

// Solve returns the best policy of the model truncated at opts.Truncation.
// Its revenue can be earned in the real game, so it is a lower bound on the
// untruncated optimum, which [Enclose] finds.
func Solve(ctx context.Context, g Game, opts Options) (Solution, error) {
	if err := opts.resolve(g); err != nil {
		return Solution{}, err
	}
	if opts.Method == RVI {
		s, _, _, err := rviOracle{ctx, g, opts}.bisect()
		return s, err
	}
	return newKernel(ctx, truncated(g, opts)).optimum()
}

// truncated is the paper's under-paying model M^T.
func truncated(g Game, opts Options) problem {
	return revenueProblem(g, square(opts.Truncation), opts.AtEdge.edge())
}

// optimum solves a problem on a square region.
func (k *kernel) optimum() (Solution, error) {
	size := len(k.region.rows) + 1
	if k.game.Alpha == 0 {
		return Solution{Policy: k.game.reachable(size, Honest().Action)}, nil
	}
	k.guess(k.game.SM1Revenue())
	best, err := k.solve(improve, 0)
	if err != nil {
		return Solution{}, err
	}
	chosen, err := k.breakTies()
	if err != nil {
		return Solution{}, err
	}
	s := Solution{
		Revenue:  chosen.ratio,
		Error:    max(chosen.error, best.upper()-chosen.ratio),
		Policy:   k.game.reachable(size, k.action),
		Residual: best.residual,
		Sweeps:   k.sweeps,
	}
	if s.Policy.minesHonestly() {
		s.Revenue = k.game.HonestRevenue()
	}
	s.Revenue = max(s.Revenue, k.game.HonestRevenue())
	if k.numerator.spend == 0 {
		s.Revenue = min(s.Revenue, k.game.Ceiling())
	}
	return s, nil
}
