package protocol

// The search for a threshold moves in ticks of 1e-7, so its ends are short decimals.
const (
	ticks       = 5_000_000
	closeEnough = 9
)

func alphaAt(tick int) float64 { return float64(tick) / (2 * ticks) }

// A gain is the optimum less what honest mining earns, with its bounds.
type gain struct{ lower, estimate, upper float64 }

// A bracket is a tick with no gain and one with a gain, or an end not yet tried.
type bracket struct {
	low, high int
	margin    float64
	gains     []sample // found so far, so ever nearer the threshold
	misses    int      // ticks with no gain since the last of those
	tries     int
}

type sample struct{ tick, gain float64 }

// record narrows the bracket, if the gain's bounds are on one side of the margin.
// Rounding is monotonic, so the strict comparisons are safe.
func (b *bracket) record(tick int, g gain) (decided bool) {
	b.tries++
	switch {
	case g.lower > b.margin:
		b.high, b.misses = tick, 0
		b.gains = append(b.gains, sample{float64(tick), g.estimate})
	case g.upper < b.margin:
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
	const guesses = 24 // after which plain bisection bounds the work
	middle := (b.low + b.high) / 2
	switch {
	case b.high == ticks && b.misses >= 3:
		return ticks - closeEnough
	case b.low == 0 && len(b.gains) == 3:
		return closeEnough
	case len(b.gains) < 2 || b.tries > guesses:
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
