package protocol

import (
	"context"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/selfish-mining/selfish/internal/enum"
	"github.com/selfish-mining/selfish/solver/mdp"
)

const (
	// DefaultMargin is by how much an attack must beat honest mining to count.
	DefaultMargin = 1e-9
	// MinMargin is the least margin. With none, the bounds could never show that
	// honest mining is the best.
	MinMargin = 1e-12
	// ThresholdWidth is the most by which a [Threshold]'s ends differ.
	ThresholdWidth = 1e-6
)

// A Case is what the search for a threshold found.
type Case uint8

const (
	// Crossing means no gain at Lower, and a gain at Upper.
	Crossing Case = iota
	// NoGain means none at Lower, which is within ThresholdWidth of Upper = 0.5.
	NoGain
	// AlwaysGains means a gain at Upper, which is within ThresholdWidth of Lower = 0.
	AlwaysGains
	// SeveralCrossings means a gain at some α, and none at a larger one. The ends are
	// those of the least crossing found, or as for AlwaysGains if the least α gains.
	SeveralCrossings
	// Fades is a Crossing below which the gain only shrinks as α falls, for as long as
	// it can be told from rounding. So the margin decides where the crossing is.
	Fades
)

var caseNames = enum.Names[Case]{"crossing", "no-gain", "always-gains", "several-crossings", "fades"}

func (c Case) String() string { return caseNames.Of(c) }

// MarshalText returns "crossing", "no-gain", "always-gains", "several-crossings" or "fades".
func (c Case) MarshalText() ([]byte, error) { return []byte(c.String()), nil }

// UnmarshalText reads the name of a case, in any letter case.
func (c *Case) UnmarshalText(text []byte) error { return caseNames.Parse(c, text) }

// A Threshold encloses the α at which the optimum passes honest mining by the
// margin. What holds at each end is proven. Other crossings are looked for on a
// grid, and two that lie between neighbouring points of it can be missed.
type Threshold struct {
	Case         Case
	Lower, Upper float64
	// Solves counts the models that were explored and solved.
	Solves int
	// Grid is the spacing of the grid: 1/128 for a small model, up to 1/32 for a large one.
	Grid float64
	// Warnings has each kind once, with the first α that it was seen at.
	Warnings Warnings
}

// Threshold searches α in (0, 0.5). It ignores at.Alpha, opts.Policy and opts.SkipGain.
func (p *Protocol) Threshold(ctx context.Context, at Point, margin float64, opts Options) (Threshold, error) {
	at.Alpha = 0
	at, err := p.completeQuestion(at)
	if err != nil {
		return Threshold{}, err
	}
	if !(margin >= MinMargin && margin <= math.MaxFloat64) {
		return Threshold{}, faultf("margin = %v is not a finite number of %v or more", margin, MinMargin)
	}
	if at.Objective == Revenue {
		at.Confirmations = 0
	}
	s := search{protocol: p, at: at, margin: margin, opts: opts, gains: make(map[int]gain)}
	t, err := s.run(ctx)
	if err != nil {
		return Threshold{}, err
	}
	t.Solves, t.Warnings = len(s.gains), s.warnings.joined()
	return t, nil
}

// A search is for one threshold. It solves no α twice.
type search struct {
	protocol *Protocol
	at       Point
	margin   float64
	opts     Options

	gains    map[int]gain // by tick
	states   int          // of the last model
	warnings warnings
}

func (s *search) run(ctx context.Context) (t Threshold, err error) {
	spacing, err := s.scanGrid(ctx)
	if err != nil {
		return t, err
	}
	b := bracket{high: ticks, margin: s.margin}
	if _, several := s.leastCrossing(); !several {
		if err := s.narrow(ctx, &b); err != nil {
			return t, err
		}
	}
	// That too may have met a gain below an α with none.
	least, several := s.leastCrossing()
	if several {
		b = least
		err = s.narrow(ctx, &b)
	}
	t = Threshold{Lower: alphaAt(b.low), Upper: alphaAt(b.high), Grid: alphaAt(spacing)}
	switch {
	case several:
		t.Case = SeveralCrossings
	case b.low == 0:
		t.Case = AlwaysGains
	case b.high == ticks:
		t.Case = NoGain
	default:
		t.Case, err = s.followDown(ctx, b.low)
	}
	return t, err
}

// gainAt solves the model at a tick.
func (s *search) gainAt(ctx context.Context, tick int) (gain, error) {
	if g, known := s.gains[tick]; known {
		return g, nil
	}
	s.at.Alpha = alphaAt(tick)
	answers, err := s.protocol.solveModel(ctx, []Point{s.at}, s.opts, withChecks)
	if err != nil {
		return gain{}, err
	}
	a := answers[0]
	for _, w := range a.warnings {
		if w.topic != anyAlpha {
			w.text = fmt.Sprintf("at alpha = %v, %s", s.at.Alpha, w.text)
		}
		s.warnings.add(w.topic, w.text)
	}
	s.gains[tick], s.states = gain{a.Lower - a.Honest, a.Optimum - a.Honest, a.Upper - a.Honest}, a.States
	return s.gains[tick], nil
}

// scanGrid solves evenly spaced α and both ends, and returns the spacing in ticks.
func (s *search) scanGrid(ctx context.Context) (spacing int, err error) {
	if _, err := s.gainAt(ctx, ticks/2); err != nil {
		return 0, err
	}
	const small, large = 1_000, 20_000 // states
	switch {
	case s.states < small:
		spacing = ticks / 64
	case s.states < large:
		spacing = ticks / 32
	default:
		spacing = ticks / 16
	}
	for tick := 0; tick <= ticks; tick += spacing {
		s.tryGainAt(ctx, min(max(tick, closeEnough), ticks-closeEnough))
	}
	return spacing, ctx.Err()
}

// tryGainAt is for an α that the enclosure does not rest on, where a failure is a warning.
func (s *search) tryGainAt(ctx context.Context, tick int) (g gain, solved bool) {
	g, err := s.gainAt(ctx, tick)
	if err != nil {
		s.warnings.add(gapInGrid, fmt.Sprintf(
			"the search had to leave out alpha = %v, so it may have missed a gain: %s", alphaAt(tick), causeOf(err)))
	}
	return g, err == nil
}

// leastCrossing brackets the least α that is known to gain, and reports whether a
// larger one is known not to.
func (s *search) leastCrossing() (b bracket, several bool) {
	b = bracket{high: ticks, margin: s.margin}
	for _, tick := range slices.Sorted(maps.Keys(s.gains)) {
		if g := s.gains[tick]; tick < b.high {
			b.record(tick, g)
		} else if g.upper < s.margin {
			several = true
		}
	}
	b.misses = 0
	return b, several
}

// narrow closes a bracket.
func (s *search) narrow(ctx context.Context, b *bracket) error {
	b.tries = 0
	for b.high-b.low > closeEnough {
		next := b.propose()
		// An α whose bounds straddle the margin is all but the crossing itself.
		for i, tick := range []int{next, next - 1, next + 1} {
			if tick <= b.low || tick >= b.high {
				continue
			}
			g, err := s.gainAt(ctx, tick)
			if err != nil {
				return err
			}
			decided := b.record(tick, g)
			if decided && i == 0 {
				break
			}
			if !decided && i > 0 {
				return fmt.Errorf(
					"%s: %w: near alpha = %v the bounds cannot tell the gain from the margin, %v: use another",
					s.protocol.Name, mdp.ErrNotConverged, alphaAt(tick), s.margin)
			}
		}
	}
	return nil
}

// followDown tells a Crossing from a gain that Fades. It lowers α from just below the
// crossing, in steps that should shrink a smooth gain at most about tenfold. At a true
// threshold the gain vanishes in one of them. It follows the upper bound, since the lower
// is of a policy that passes over the smallest gains as ties.
func (s *search) followDown(ctx context.Context, tick int) (Case, error) {
	const rounding = 1e-14 // of the model's own numbers
	last, step := s.margin, 0.1
	for {
		tick = max(tick-int(float64(tick)*step)-1, 1)
		g, solved := s.tryGainAt(ctx, tick)
		switch {
		case !solved || g.upper <= max(rounding, last/1e4):
			return Crossing, ctx.Err()
		case g.upper <= 100*rounding && g.upper > last/30 || tick <= closeEnough:
			return Fades, nil
		case g.upper < last/10:
			step /= 2
		case g.upper > last/3:
			step = min(2*step, 0.5)
		}
		last = g.upper
	}
}
