package simulate

import (
	"fmt"
	"math"

	"github.com/selfish-mining/selfish/internal/cycles"
)

// A Measurement is a simulated ratio. Its standard error comes from the cycles
// between adopts, which are independent, as single blocks are not.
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
		return fmt.Errorf("simulate: observed %.6g where %.6g was expected: z = %.1f is beyond ±%.2f", m.Value, expected, z, limit)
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

// A ledger keeps the accounts of finished cycles.
type ledger struct {
	lengths cycles.Lengths
	revenue account
	// Nearly all cycles are short. Unless displacements are wanted, those are
	// only counted until the end, by length and by the attacker's blocks.
	short [shortCycle][shortCycle]int64
	// By depth − 1.
	displacements []account
	pending       []int // the current cycle's reorganisations of this depth or more
}

const shortCycle = 32

type account struct {
	cycles.Tally
	hits int64 // cycles that added to it
}

func newLedger(depth int) ledger {
	return ledger{displacements: make([]account, depth), pending: make([]int, depth)}
}

func (l *ledger) reorganised(depth int) {
	for i := range min(depth, len(l.pending)) {
		l.pending[i]++
	}
}

func (l *ledger) settle(owned, length int32) {
	if length < shortCycle && len(l.pending) == 0 {
		l.short[length][owned]++
	} else {
		l.settleInFull(owned, length)
	}
}

func (l *ledger) enter(owned, length int32, times int64) {
	l.lengths.AddMany(float64(length), times)
	l.revenue.AddMany(float64(owned), float64(length), times)
	l.revenue.hits += int64(min(owned, 1)) * times
}

func (l *ledger) settleInFull(owned, length int32) {
	l.enter(owned, length, 1)
	for i := 0; i < len(l.pending) && l.pending[i] > 0; i++ {
		l.displacements[i].Add(float64(l.pending[i]), float64(length))
		l.displacements[i].hits++
		l.pending[i] = 0
	}
}

func (l *ledger) measure(a account) Measurement {
	m := Measurement{Events: int64(a.Sum)}
	m.Value, m.StandardError = a.Ratio(l.lengths)
	m.Reliable = a.hits >= enoughCycles && m.StandardError > 0 &&
		l.lengths.Longest*l.lengths.Longest <= largestPart*l.lengths.Squares
	return m
}

func (l *ledger) result() Result {
	for length := range int32(shortCycle) {
		for owned, times := range l.short[length] {
			if times > 0 {
				l.enter(int32(owned), length, times)
			}
		}
	}
	r := Result{Revenue: l.measure(l.revenue), Cycles: l.lengths.Count}
	for _, a := range l.displacements {
		r.Displacements = append(r.Displacements, l.measure(a))
	}
	return r
}
