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
	// Whole puts ticks at whole numbers only.
	Whole bool
	// Include lists further values that it must hold.
	Include []float64
}

// A scale maps [low, high] on to the page from start to end.
type scale struct {
	low, high, start, end float64
	log                   bool
	ticks                 []tick
}

// A tick's label may have a raised exponent.
type tick struct {
	value           float64
	label, exponent string
}

func (s scale) holds(v float64) bool {
	slack := float64((s.high - s.low) * 1e-9)
	return v >= s.low-slack && v <= s.high+slack && (v > 0 || !s.log)
}

func (s scale) at(v float64) float64 {
	v = min(max(v, s.low), s.high)
	if s.log {
		return scene.Mix(s.start, s.end, portable.Log(v/s.low)/portable.Log(s.high/s.low))
	}
	return scene.Mix(s.start, s.end, (v-s.low)/(s.high-s.low))
}

func (a Axis) scale(values []float64, start, end float64) scale {
	values = slices.DeleteFunc(append(values, a.Include...), func(v float64) bool { return a.Log && v < 1e-100 })
	if len(values) == 0 {
		values = []float64{1}
	}
	low, high := slices.Min(values), slices.Max(values)
	if a.Log {
		return logScale(low, high, start, end)
	}
	if high-low < 1e-12 {
		pad := max(math.Abs(low)/10, 1e-3)
		if a.Whole {
			pad = 1
		}
		low, high = low-pad, high+pad
	}
	// Halving the room for ticks is the same as doubling the length to cut.
	const roomy = 100
	length := high - low
	if math.Abs(end-start) < roomy {
		length *= 2
	}
	step, _ := a.step(length)
	const grace = 1e-4 // of a step: an end that is barely passed is not worth another
	s := scale{start: start, end: end}
	s.low, s.high = min(float64(math.Floor(low/step+grace)*step), low), max(float64(math.Ceil(high/step-grace)*step), high)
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
	for power := -13; ; power++ {
		for _, digit := range []float64{1, 2, 5} {
			if step = float64(digit * math.Pow10(power)); length/step <= 6.001 && (power >= 0 || !a.Whole) {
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

func logScale(low, high, start, end float64) scale {
	const mostTicks = 7
	first, last := 100, -100
	for math.Pow10(first) > low {
		first--
	}
	for math.Pow10(last) < high || last <= first {
		last++
	}
	s := scale{low: math.Pow10(first), high: math.Pow10(last), start: start, end: end, log: true}
	for power := last; power >= first; power -= 1 + (last-first)/mostTicks {
		t := tick{math.Pow10(power), "10", strings.ReplaceAll(strconv.Itoa(power), "-", "−")}
		if first >= -3 && last <= 4 {
			t.label, t.exponent = strconv.FormatFloat(t.value, 'f', -1, 64), ""
		}
		s.ticks = append(s.ticks, t)
	}
	return s
}

func (p *page) axes(panel Panel, f frame) {
	const tickLength = 2.5
	corner, opposite := scene.Point{X: f.x.start, Y: f.y.start}, scene.Point{X: f.x.end, Y: f.y.end}
	var grid, marks [][]scene.Point
	for _, t := range f.x.ticks {
		at := scene.Point{X: f.x.at(t.value), Y: corner.Y}
		grid, marks = append(grid, []scene.Point{at, {X: at.X, Y: opposite.Y}}), append(marks, []scene.Point{at, at.Add(0, tickLength)})
		p.tickLabel(t, at.Add(0, 11), scene.Middle)
	}
	for _, t := range f.y.ticks {
		at := scene.Point{X: corner.X, Y: f.y.at(t.value)}
		grid, marks = append(grid, []scene.Point{at, {X: opposite.X, Y: at.Y}}), append(marks, []scene.Point{at, at.Add(-tickLength, 0)})
		p.tickLabel(t, at.Add(-4, 2.5), scene.End)
	}
	if panel.Map == nil {
		p.Stroke(gridPen, grid...)
	}
	p.Stroke(axisPen, append(marks, scene.Box(corner, opposite))...)

	label := scene.Text{Words: panel.X.Label, Size: labelSize, Anchor: scene.Middle, Colour: ink}
	label.At = scene.Point{X: scene.Mix(corner.X, opposite.X, 0.5), Y: corner.Y + 21}
	p.Write(label)
	label.Words, label.Upward = panel.Y.Label, true
	label.At = scene.Point{X: margin + 6, Y: scene.Mix(corner.Y, opposite.Y, 0.5)}
	p.Write(label)
}

func (p *page) tickLabel(t tick, at scene.Point, anchor scene.Anchor) {
	const exponentSize = 5.5
	base, raised := scene.Width(t.label, smallSize), scene.Width(t.exponent, exponentSize)
	left := at.Add(-float64(float64(anchor)*(base+raised)), 0)
	p.Write(scene.Text{Words: t.label, At: left, Size: smallSize, Colour: ink})
	p.Write(scene.Text{Words: t.exponent, At: left.Add(base, -2.75), Size: exponentSize, Colour: ink})
}
