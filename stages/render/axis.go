package render

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/selfish-mining/selfish/internal/portable"
	"github.com/selfish-mining/selfish/stages/render/internal/scene"
)

// An Axis grows to hold its panel's points, and to end on round numbers.
type Axis struct {
	Label string
	// Log makes it logarithmic, and leaves out the points that are not above 0.
	Log bool
	// Zero gives those points a place of their own instead, at the start of a logarithmic axis.
	Zero bool
	// Whole puts ticks at whole numbers only.
	Whole bool
	// Include lists further values that it must hold.
	Include []float64
	// Names, if there are any, stand on a horizontal axis in place of numbers. The i-th is at X = i.
	Names []string
}

const (
	// A logarithmic axis holds the numbers from 10 to the leastPower up.
	leastPower = -100
	// roomy is the length of an axis that has room for all its ticks.
	roomy = 100
)

// A scale maps [low, high] on to the page from start to end.
type scale struct {
	low, high, start, end float64
	log                   bool
	ticks                 []tick
	// fine has the values of a logarithmic scale that get a faint line.
	fine []float64
	// zero is the length at its start that a logarithmic scale keeps for 0. It has the sign of end − start.
	zero float64
}

// A tick's label may have a raised exponent.
type tick struct {
	value           float64
	label, exponent string
}

func (s scale) holds(v float64) bool {
	slack := float64((s.high - s.low) * 1e-9)
	if s.log && v <= 0 {
		return s.zero != 0
	}
	return v >= s.low-slack && v <= s.high+slack
}

func (s scale) at(v float64) float64 {
	if s.log && v <= 0 {
		return s.start + float64(s.zero/4)
	}
	v = min(max(v, s.low), s.high)
	if s.log {
		return scene.Mix(s.start+s.zero, s.end, portable.Log(v/s.low)/portable.Log(s.high/s.low))
	}
	return scene.Mix(s.start, s.end, (v-s.low)/(s.high-s.low))
}

func (a Axis) scale(values []float64, start, end float64) scale {
	if len(a.Names) > 0 {
		return named(a.Names, start, end)
	}
	values = append(values, a.Include...)
	values = slices.DeleteFunc(values, func(v float64) bool { return a.Log && v < math.Pow10(leastPower) })
	if len(values) == 0 {
		values = []float64{1}
	}
	low, high := slices.Min(values), slices.Max(values)
	if a.Log {
		s := logScale(low, high, start, end)
		if a.Zero {
			s.zero, s.ticks = -16, append(s.ticks, tick{label: "0"})
			if end > start {
				s.zero = 28 // labels stand side by side
			}
		}
		return s
	}
	if high-low < 1e-12 {
		pad := max(math.Abs(low)/10, 1e-3)
		if a.Whole {
			pad = 1
		}
		low, high = low-pad, high+pad
	}
	// Halving the room for ticks is the same as doubling the length to cut.
	length := high - low
	if math.Abs(end-start) < roomy {
		length *= 2
	}
	step, _ := a.step(length)
	const grace = 1e-4 // of a step: an end that is barely passed is not worth another
	s := scale{start: start, end: end}
	s.low = min(float64(math.Floor(low/step+grace)*step), low)
	s.high = max(float64(math.Ceil(high/step-grace)*step), high)
	s.ticks = a.ticks(s, length)
	return s
}

// between returns the linear scale from the first of the values to the last.
func (a Axis) between(values []float64, start, end float64) scale {
	s := scale{low: values[0], high: values[len(values)-1], start: start, end: end}
	s.ticks = a.ticks(s, s.high-s.low)
	return s
}

// step returns 1, 2 or 5 times a power of ten that cuts a length into at most
// six parts, and the decimals that it needs.
func (a Axis) step(length float64) (step float64, decimals int) {
	const fewNumbers = 10
	if a.Whole && length <= fewNumbers {
		return 1, 0
	}
	for power := -13; ; power++ {
		for _, digit := range []float64{1, 2, 5} {
			step = float64(digit * math.Pow10(power))
			if length/step <= 6.001 && (power >= 0 || !a.Whole) {
				return step, max(-power, 0)
			}
		}
	}
}

func (a Axis) ticks(s scale, length float64) []tick {
	const longLabel = 6
	step, decimals := a.step(length)
	var ticks []tick
	for i := math.Floor(s.low / step); float64(i*step) < s.high+step; i++ {
		v := float64(i * step)
		label := strconv.FormatFloat(v, 'f', decimals, 64)
		if short := strconv.FormatFloat(v, 'g', 6, 64); len(label) > longLabel && len(short) < len(label) || v == 0 {
			label = short
		}
		if s.holds(v) {
			ticks = append(ticks, tick{value: v, label: strings.ReplaceAll(label, "-", "−")})
		}
	}
	return ticks
}

// named returns the scale with a tick for each name, at 0, 1, 2, …
func named(names []string, start, end float64) scale {
	s := scale{low: -0.5, high: float64(len(names)) - 0.5, start: start, end: end}
	for i, name := range names {
		s.ticks = append(s.ticks, tick{value: float64(i), label: name})
	}
	return s
}

// roundNumbers returns those of the form digit × 10ⁿ, from the last at or below low to the first at or above high.
func roundNumbers(low, high float64, digits ...int) (ticks []tick) {
	for power := leastPower; len(ticks) < 2 || ticks[len(ticks)-1].value < high; power++ {
		for _, digit := range digits {
			t := tick{label: strconv.Itoa(digit), exponent: strconv.Itoa(power)}
			t.value, _ = strconv.ParseFloat(t.label+"e"+t.exponent, 64)
			switch {
			case t.value <= low:
				ticks = append(ticks[:0], t)
			case len(ticks) < 2 || ticks[len(ticks)-1].value < high:
				ticks = append(ticks, t)
			}
		}
	}
	return ticks
}

// logScale labels every digit, or 1, 2 and 5, or powers of ten: as many as there is room for.
// Finer lines between them let a reader count on to a value.
func logScale(low, high, start, end float64) scale {
	const mostDecadesRuled = 7
	everyDigit, mostTicks := []int{1, 2, 3, 4, 5, 6, 7, 8, 9}, 8
	if math.Abs(end-start) < roomy {
		mostTicks = 5
	}
	var round []tick
	for _, digits := range [][]int{everyDigit, {1, 2, 5}, {1}} {
		round = roundNumbers(low, high, digits...)
		if len(round) < mostTicks {
			break
		}
	}
	s := scale{low: round[0].value, high: round[len(round)-1].value, start: start, end: end, log: true}
	fine := round
	if len(round) <= mostDecadesRuled {
		fine = roundNumbers(s.low, s.high, everyDigit...)
	}
	for _, t := range fine {
		s.fine = append(s.fine, t.value)
	}
	for i := len(round) - 1; i >= 0; i -= 1 + (len(round)-1)/mostTicks {
		t := round[i]
		if s.low >= 1e-3 && s.high <= 1e4 {
			t.label, t.exponent = strconv.FormatFloat(t.value, 'f', -1, 64), ""
		} else {
			t.label, t.exponent = strings.TrimPrefix(t.label+"×10", "1×"), strings.ReplaceAll(t.exponent, "-", "−")
		}
		s.ticks = append(s.ticks, t)
	}
	return s
}
