package protocol

import (
	"context"
	"fmt"
	"math"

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
)

var caseNames = enum.Names[Case]{"crossing", "no-gain", "always-gains"}

func (c Case) String() string { return caseNames.Of(c) }

// MarshalText returns "crossing", "no-gain" or "always-gains".
func (c Case) MarshalText() ([]byte, error) { return []byte(c.String()), nil }

// UnmarshalText reads the name of a case, in any letter case.
func (c *Case) UnmarshalText(text []byte) error { return caseNames.Parse(c, text) }

// A Threshold encloses the α at which the optimum passes honest mining by the
// margin. What holds at each end is proven. That there is no other crossing is
// assumed.
type Threshold struct {
	Case         Case
	Lower, Upper float64
	// Solves counts the models that were listed and solved.
	Solves int
}

// Threshold searches α in (0, 0.5). It ignores at.Alpha, opts.Policy and opts.SkipGain.
func (p *Protocol) Threshold(ctx context.Context, at Point, margin float64, opts Options) (Threshold, error) {
	at.Alpha, opts.Policy = 0, false
	at, err := p.completeQuestion(at)
	if err != nil {
		return Threshold{}, err
	}
	if !(margin >= MinMargin && margin <= math.MaxFloat64) {
		return Threshold{}, faultf("margin = %v is not a finite number of %v or more", margin, MinMargin)
	}
	b := bracket{high: ticks, margin: margin}
	for b.high-b.low > closeEnough {
		next := b.propose()
		// An α whose bounds straddle the margin is all but the crossing itself.
		for i, tick := range []int{next, next - 1, next + 1} {
			if tick <= b.low || tick >= b.high {
				continue
			}
			at.Alpha = alphaAt(tick)
			r, err := p.solve(ctx, p, at, request{Options: opts})
			if err != nil {
				return Threshold{}, err
			}
			if decided := b.record(tick, r); decided && i == 0 {
				break
			} else if !decided && i > 0 {
				return Threshold{}, fmt.Errorf("%s: %w: near alpha = %v the bounds cannot tell the gain from the margin, %v: use another",
					p.Name, mdp.ErrNotConverged, at.Alpha, margin)
			}
		}
	}
	t := Threshold{Lower: alphaAt(b.low), Upper: alphaAt(b.high), Solves: b.solves}
	switch {
	case b.low == 0:
		t.Case = AlwaysGains
	case b.high == ticks:
		t.Case = NoGain
	}
	return t, nil
}

// The search moves in ticks of 1e-7, so its ends are short decimals.
const (
	ticks       = 5_000_000
	closeEnough = 9
)

func alphaAt(tick int) float64 { return float64(tick) / (2 * ticks) }

// A bracket is a tick with no gain and one with a gain, or an end not yet tried.
type bracket struct {
	low, high int
	margin    float64
	gains     []sample // found so far, so ever nearer the threshold
	misses    int      // ticks with no gain since the last of those
	solves    int
}

type sample struct{ tick, gain float64 }

// record narrows the bracket, if the result's bounds are on one side of the
// margin. Rounding is monotonic, so the strict comparisons are safe.
func (b *bracket) record(tick int, r Result) (decided bool) {
	b.solves++
	switch {
	case r.Lower-r.Honest > b.margin:
		b.high, b.misses = tick, 0
		b.gains = append(b.gains, sample{float64(tick), r.Optimum - r.Honest})
	case r.Upper-r.Honest < b.margin:
		b.low = tick
		b.misses++
	default:
		return false
	}
	return true
}

// propose returns the tick to try next. Below the threshold the gain is usually
// 0, which says nothing of how far it is. So the guess comes from above alone.
func (b *bracket) propose() int {
	const guessedSolves = 24 // after which plain bisection bounds the work
	middle := (b.low + b.high) / 2
	switch {
	case b.high == ticks && b.misses >= 3:
		return ticks - closeEnough
	case b.low == 0 && len(b.gains) == 3:
		return closeEnough
	case len(b.gains) < 2 || b.solves > guessedSolves:
		return middle
	}
	guess := b.extrapolate()
	if !(guess > float64(b.low-closeEnough) && guess <= float64(b.high)) || b.misses > 1 {
		return middle
	}
	// Land just above the crossing, from where one more try can close the bracket.
	return min(max(int(guess)+closeEnough/2+1, b.low+closeEnough), b.high-closeEnough)
}

// extrapolate follows the last gains down to the margin.
func (b *bracket) extrapolate() float64 {
	p, q := b.gains[len(b.gains)-1], b.gains[len(b.gains)-2]
	return p.tick - float64((p.gain-b.margin)*(q.tick-p.tick))/(q.gain-p.gain)
}
