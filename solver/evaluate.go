package solver

import "context"

// An Estimate is a number with a proven bound on its error, rounding included.
type Estimate struct {
	Value, Error float64
}

// closedFormError covers the rounding in the formulas for honest mining and SM1.
const closedFormError = 64 * unitRoundoff

// Evaluate returns the exact long-run revenue of a policy. No truncation is
// imposed: a policy is played on its own extent.
func Evaluate(ctx context.Context, g Game, p Policy) (Estimate, error) {
	if err := validate(g, p); err != nil {
		return Estimate{}, err
	}
	switch {
	case p.sm1:
		return Estimate{g.SM1Revenue(), closedFormError}, nil
	case p.minesHonestly() || g.Alpha == 0:
		return Estimate{Value: g.HonestRevenue()}, nil
	}
	return playing(ctx, g, p).mean()
}

func validate(g Game, p Policy) error {
	if err := g.Validate(); err != nil {
		return err
	}
	return p.Validate(g.TieBreaking)
}

// playing returns a kernel that holds a finite policy. Beyond the listed states
// the policy is honest, so the honest edge is exact.
func playing(ctx context.Context, g Game, p Policy) *kernel {
	k := newKernel(ctx, revenueProblem(g, square(max(p.size, MinTruncation)), honestEdge))
	for h, row := range k.region.rows {
		for a := row.to - 1; a >= 0; a-- {
			irrelevant, relevant, active := p.Action(State{a, h, Irrelevant}), p.Action(State{a, h, Relevant}), Adopt
			if h == 0 { // only the label irrelevant occurs
				relevant = irrelevant
			}
			if a >= h && h >= 1 {
				if active = p.Action(State{a, h, Active}); active == Wait {
					active = Match
				}
			}
			k.policy[h] = k.policy[h].extend(a, cellOf(irrelevant, relevant, active))
		}
	}
	return k
}

// mean returns the ratio that k.policy earns.
func (k *kernel) mean() (Estimate, error) {
	c, err := k.solve(follow, 0)
	return Estimate{max(c.ratio, 0), c.error}, err
}
