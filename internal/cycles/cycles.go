// Package cycles estimates a long-run ratio from independent cycles.
//
// Successive blocks of a chain are correlated, so their plain variance says
// little. But a simulation starts afresh now and then, and what happens between
// two such moments is independent of all the rest.
package cycles

import "math"

// Lengths sums the denominators of all cycles.
type Lengths struct {
	Count        int64
	Sum, Squares float64
	Longest      float64
}

// Add records a cycle.
func (l *Lengths) Add(length float64) { l.AddMany(length, 1) }

// AddMany records n cycles of one length.
func (l *Lengths) AddMany(length float64, n int64) {
	l.Count += n
	l.Sum += float64(length * float64(n))
	l.Squares += float64(length * length * float64(n))
	if length > l.Longest {
		l.Longest = length
	}
}

// A Tally sums one numerator. Cycles in which it is 0 may be left out.
type Tally struct {
	Sum, squares, products float64
}

// Add records the numerator x of a cycle of the given length.
func (t *Tally) Add(x, length float64) { t.AddMany(x, length, 1) }

// AddMany records n equal cycles.
func (t *Tally) AddMany(x, length float64, n int64) {
	t.Sum += float64(x * float64(n))
	t.squares += float64(x * x * float64(n))
	t.products += float64(x * length * float64(n))
}

// Ratio returns Σx / Σlength and its standard error, by the delta method.
// Both are 0 if the cycles have no length.
func (t Tally) Ratio(l Lengths) (ratio, standardError float64) {
	if l.Sum == 0 {
		return 0, 0
	}
	ratio = t.Sum / l.Sum
	spread := t.squares - float64(2*ratio*t.products) + float64(ratio*ratio*l.Squares)
	return ratio, math.Sqrt(max(spread, 0)) / l.Sum
}
