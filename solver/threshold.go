package solver

import (
	"context"
	"fmt"
)

// A Threshold is the least α at which some policy beats honest mining.
//
// Each bound is proven at its own α. That profit sets in at one α and stays is
// an assumption, here as in the paper.
type Threshold struct {
	// At Lower, honest mining is optimal. At Upper, a policy beats it.
	// Neither depends on the truncation, and they are within 1e-9.
	Lower, Upper float64
	// PaperMethod is the lower bound that §4.4 finds at the given T and ε.
	PaperMethod float64
}

// thresholdStep is the resolution of the search for a threshold.
const thresholdStep = 0x1p-32

// FindThreshold returns the profit threshold of g's network. g.Alpha is ignored.
func FindThreshold(ctx context.Context, g Game, opts Options) (Threshold, error) {
	g.Alpha = 0
	if err := opts.resolve(g); err != nil {
		return Threshold{}, err
	}
	var t Threshold
	var err error
	if t.PaperMethod, err = Corrected.Threshold(ctx, g, opts); err != nil {
		return Threshold{}, err
	}

	// No threshold lies above SM1's, which is at most ⅓.
	const greatest = 0.34375
	above := search{ctx: ctx, game: g, problem: func(g Game) problem {
		states := thresholdBand(g)
		return advantageProblem(g, states, overPayingEdge(g, states))
	}}
	t.Lower, t.Upper, err = above.bisect(greatest, thresholdStep, func(c bracket) bool { return c.upper() >= 0 })
	if err != nil {
		return Threshold{}, err
	}
	t.Upper += thresholdStep
	below := search{ctx: ctx, game: g, problem: func(g Game) problem {
		return advantageProblem(g, thresholdBand(g), cashOutEdge(g))
	}}
	proven, err := below.holdsAt(t.Upper, surelyGains)
	if err != nil {
		return Threshold{}, err
	}
	if !proven {
		return Threshold{}, fmt.Errorf("%w: no profit could be proved at alpha = %v, gamma = %v",
			ErrNotConverged, t.Upper, g.Gamma)
	}
	return t, nil
}

func surelyGains(c bracket) bool { return c.lower() > 0 }

// thresholdBand is tall enough for its edge to matter less than rounding does.
func thresholdBand(g Game) region { return band(g, int(24/g.decay())+8) }

// advantageProblem measures what a deviation gains over honest mining, for each
// block created until the game restarts. Unlike the revenue, that keeps a
// healthy slope in α even where deviations are rare.
func advantageProblem(g Game, r region, e edge) problem {
	p := surplusProblem(g, r, e, g.Alpha)
	p.fromDeviation = true
	return p
}

// A search looks for the α at which a deviation from honest mining starts to pay.
type search struct {
	ctx     context.Context
	game    Game
	problem func(Game) problem
	last    [persist + 1]restarts // by deviation: the previous solution
}

// holdsAt reports whether the test holds for either deviation.
func (s *search) holdsAt(alpha float64, test func(bracket) bool) (bool, error) {
	s.game.Alpha = alpha
	p := s.problem(s.game)
	for _, p.deviation = range []deviation{withhold, persist} {
		k := newKernel(s.ctx, p)
		k.guess(0)
		if len(s.last[p.deviation]) == len(k.values) {
			k.values = s.last[p.deviation]
		}
		s.last[p.deviation] = k.values
		// A rough solve decides most steps: the test gives one answer at both
		// ends of its interval.
		for _, tolerance := range []float64{1e-4, 1e-8, 0} {
			c, err := k.solve(improve, tolerance)
			if err != nil {
				return false, err
			}
			atLower, atUpper := test(bracket{ratio: c.lower()}), test(bracket{ratio: c.upper()})
			if tolerance > 0 && atLower != atUpper {
				continue
			}
			if test(c) {
				return true, nil
			}
			break
		}
	}
	return false, nil
}

// bisect narrows [0, greatest] to less than step, keeping the test false at low and
// true at high.
func (s *search) bisect(greatest, step float64, test func(bracket) bool) (low, high float64, err error) {
	for high = greatest; high-low >= step; {
		middle := float64((low + high) / 2)
		holds, err := s.holdsAt(middle, test)
		if err != nil {
			return 0, 0, err
		}
		if holds {
			high = middle
		} else {
			low = middle
		}
	}
	return low, high, nil
}
