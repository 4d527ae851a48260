package simulate

import (
	"fmt"
	"math"

	"github.com/selfish-mining/selfish/internal/cycles"
)

// A Measurement is a simulated ratio. Its standard error comes from the
// regeneration cycles between adopts, which are independent, as single blocks are not.
type Measurement struct {
	Value, StandardError float64
	// Events is the ratio's numerator.
	Events int64
	// Reliable is false if the cycles are too few for the error to be normal.
	Reliable bool
}

// Z returns the distance from expected in standard errors, if that is reliable.
func (m Measurement) Z(expected float64) (z float64, ok bool) {
	if !m.Reliable {
		return 0, false
	}
	return (m.Value - expected) / m.StandardError, true
}

// Check returns an error if the measurement is reliable and further than limit
// standard errors from expected.
func (m Measurement) Check(expected, limit float64) error {
	if z, ok := m.Z(expected); ok && !(math.Abs(z) <= limit) {
		return fmt.Errorf("simulate: observed %.6g where %.6g was expected: z = %.1f is beyond ±%.2f",
			m.Value, expected, z, limit)
	}
	return nil
}

// Limit returns the |z| that none of n correct measurements exceeds in 9,999
// runs of 10,000. It is rounded up to two decimals.
func Limit(n int) float64 {
	const falseAlarms = 1e-4
	return math.Ceil(100*math.Sqrt2*math.Erfcinv(falseAlarms/float64(max(n, 1)))) / 100
}

// A measurement is reliable if enough cycles count towards it, and no one cycle
// makes up more than a small part of the variance.
const (
	enoughCycles = 1000
	largestPart  = 0.1
)

// A tally sums what finished cycles showed.
type tally struct {
	lengths cycles.Lengths
	revenue numerator
	// Nearly all cycles are short. Unless reorganisations are wanted, those are
	// only counted until the end, by length and by the attacker's blocks.
	short [shortCycle][shortCycle]int64
	// By depth − 1.
	reorgs  []numerator
	pending []int // the current cycle's reorganisations of this depth or more
}

const shortCycle = 32

// A numerator is one ratio's. The denominator of all is the cycles' lengths.
type numerator struct {
	cycles.Tally
	hits int64 // cycles that added to it
}

func newTally(depth int) tally {
	return tally{reorgs: make([]numerator, depth), pending: make([]int, depth)}
}

func (t *tally) addReorg(depth int) {
	for i := range min(depth, len(t.pending)) {
		t.pending[i]++
	}
}

func (t *tally) endCycle(owned, length int32) {
	if length < shortCycle && len(t.pending) == 0 {
		t.short[length][owned]++
	} else {
		t.endLongCycle(owned, length)
	}
}

func (t *tally) addCycles(owned, length int32, times int64) {
	t.lengths.AddMany(float64(length), times)
	t.revenue.AddMany(float64(owned), float64(length), times)
	t.revenue.hits += int64(min(owned, 1)) * times
}

func (t *tally) endLongCycle(owned, length int32) {
	t.addCycles(owned, length, 1)
	for i := 0; i < len(t.pending) && t.pending[i] > 0; i++ {
		t.reorgs[i].Add(float64(t.pending[i]), float64(length))
		t.reorgs[i].hits++
		t.pending[i] = 0
	}
}

func (t *tally) measure(n numerator) Measurement {
	m := Measurement{Events: int64(n.Sum)}
	m.Value, m.StandardError = n.Ratio(t.lengths)
	m.Reliable = n.hits >= enoughCycles && m.StandardError > 0 &&
		t.lengths.Longest*t.lengths.Longest <= largestPart*t.lengths.Squares
	return m
}

func (t *tally) result() Result {
	for length := range int32(shortCycle) {
		for owned, times := range t.short[length] {
			if times > 0 {
				t.addCycles(int32(owned), length, times)
			}
		}
	}
	r := Result{Revenue: t.measure(t.revenue), Cycles: t.lengths.Count}
	for _, n := range t.reorgs {
		r.Displacements = append(r.Displacements, t.measure(n))
	}
	return r
}
