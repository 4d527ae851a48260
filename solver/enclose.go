package solver

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"github.com/selfish-mining/selfish/internal/portable"
)

// Defaults and limits of [EncloseOptions].
const (
	DefaultWidth = 1e-9
	MinWidth     = 1e-12

	DefaultBudget = 30_000_000
	MinBudget     = 10_000
	MaxBudget     = 1_000_000_000
)

// EncloseOptions say how hard [Enclose] tries.
type EncloseOptions struct {
	// Width is the distance wanted between the bounds.
	// It lies in [MinWidth, 1]; 0 means DefaultWidth.
	Width float64
	// Budget is the most states (a,h) that one finite model may have.
	// It lies in [MinBudget, MaxBudget]; 0 means DefaultBudget.
	Budget int
}

// An Enclosure holds the optimum of the game with no truncation.
type Enclosure struct {
	// Lower ≤ the optimum ≤ Upper, rounding included.
	Lower, Upper float64
	// Reached is false if the budget, or the precision of a float64, ended
	// before the width was met. The bounds are true all the same.
	Reached bool
	// States counts the pairs (a,h) of the largest model solved.
	States int
}

// firstHeight is the height of the first band. It fits in MinBudget.
const firstHeight = 48

// Enclose bounds the untruncated optimum. It solves ever taller bands along the
// diagonal twice, with an edge that under-pays and with one that over-pays.
func Enclose(ctx context.Context, g Game, opts EncloseOptions) (Enclosure, error) {
	e, _, _, err := enclose(ctx, g, opts)
	return e, err
}

// A witness is a solved kernel. One with no kernel stands for a closed form.
type witness struct {
	kernel *kernel
	bracket
}

// enclose also returns where each of its bounds comes from.
func enclose(ctx context.Context, g Game, opts EncloseOptions) (e Enclosure, lower, upper witness, err error) {
	width, budget := cmp.Or(opts.Width, DefaultWidth), cmp.Or(opts.Budget, DefaultBudget)
	switch err := g.Validate(); {
	case err != nil:
		return e, lower, upper, err
	case !(width >= MinWidth && width <= 1):
		return e, lower, upper, fmt.Errorf("solver: width = %v is not in [%v, 1]", width, MinWidth)
	case budget < MinBudget || budget > MaxBudget:
		return e, lower, upper, fmt.Errorf("solver: budget = %d is not in [%d, %d]", budget, MinBudget, MaxBudget)
	}

	e.Lower = max(g.HonestRevenue(), g.SM1Revenue()-closedFormError)
	e.Upper = g.Ceiling() * (1 + 4*unitRoundoff)
	if g.Alpha > 0 { // for a subnormal α, the product rounds back to α
		e.Upper = max(e.Upper, math.Nextafter(g.Alpha, 1))
	}
	for height := firstHeight; e.Upper-e.Lower > width; {
		states := band(g, height)
		low, high, err := e.solveBand(ctx, g, states, width)
		if err != nil {
			return Enclosure{}, lower, upper, err
		}
		if low.lower() > e.Lower {
			e.Lower, lower = low.lower(), low
		}
		if high.upper() < e.Upper {
			e.Upper, upper = high.upper(), high
		}
		e.States = states.cells

		// A taller band closes the gap between the edges, but rounds worse.
		gap, errors := min(high.ratio, e.Upper)-low.ratio, low.error+high.error
		next := tallestBand(g, nextHeight(g, height, gap, max(width-errors, width/4)), budget)
		if next <= height || gap < errors/8 {
			break
		}
		height = next
	}
	e.Reached = e.Upper-e.Lower <= width
	return e, lower, upper, nil
}

// solveBand solves one band with both edges, no more exactly than the gap between
// them deserves.
func (e Enclosure) solveBand(ctx context.Context, g Game, states region, width float64) (low, high witness, err error) {
	low.kernel = newKernel(ctx, revenueProblem(g, states, cashOutEdge(g)))
	high.kernel = newKernel(ctx, revenueProblem(g, states, overPayingEdge(g, states)))
	low.kernel.guess(e.Lower)
	high.kernel.guess(e.Lower)
	for scale := max((e.Upper-e.Lower)/16, width); ; {
		if low.bracket, err = low.kernel.solve(improve, scale/64); err != nil {
			return low, high, err
		}
		if high.bracket, err = high.kernel.solve(improve, scale/64); err != nil {
			return low, high, err
		}
		gap := max(min(high.ratio, e.Upper)-low.ratio, width)
		if scale <= gap || low.error+high.error <= gap/8 {
			return low, high, nil
		}
		scale = max(gap/2, width)
	}
}

// nextHeight aims at the band whose gap is the one wanted. It gets there in
// steps, since the gap falls faster than predicted and small bands are cheap.
func nextHeight(g Game, height int, gap, wanted float64) int {
	const stride = 4
	missing := portable.Log(max(gap/wanted, 1)) / g.decay()
	goal := float64(height) + missing
	for goal > stride*float64(height) {
		goal /= stride
	}
	return max(int(goal), height+height/4)
}

// tallestBand returns the greatest height up to limit whose band is within budget.
func tallestBand(g Game, limit, budget int) int {
	if band(g, limit).cells <= budget {
		return limit
	}
	fits := firstHeight
	for limit-fits > 1+fits/64 {
		if middle := (fits + limit) / 2; band(g, middle).cells <= budget {
			fits = middle
		} else {
			limit = middle
		}
	}
	return fits
}
