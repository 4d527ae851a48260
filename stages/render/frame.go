package render

import "github.com/selfish-mining/selfish/stages/render/internal/scene"

// This file draws what surrounds the data of a panel: its box, grid, ticks and labels.

// upright returns the lines of a vertical axis' label. One may stand out a little at both ends.
func (a Axis) upright(height float64) []string { return scene.Wrap(a.Label, labelSize, height+16) }

// axes returns the room that it has taken under the plot.
func (p *page) axes(panel Panel, f frame) (below float64) {
	const tickLength = 2.5
	corner, opposite := scene.Point{X: f.x.start, Y: f.y.start}, scene.Point{X: f.x.end, Y: f.y.end}
	upward := func(x, to float64) []scene.Point {
		return []scene.Point{{X: f.x.at(x), Y: corner.Y}, {X: f.x.at(x), Y: to}}
	}
	across := func(y, to float64) []scene.Point {
		return []scene.Point{{X: corner.X, Y: f.y.at(y)}, {X: to, Y: f.y.at(y)}}
	}
	var fine, grid, marks [][]scene.Point
	for _, x := range f.x.fine {
		fine = append(fine, upward(x, opposite.Y))
	}
	for _, y := range f.y.fine {
		fine = append(fine, across(y, opposite.X))
	}
	below = 11
	for _, t := range f.x.ticks {
		grid, marks = append(grid, upward(t.value, opposite.Y)), append(marks, upward(t.value, corner.Y+tickLength))
		lines := []string{t.label}
		if names := len(panel.X.Names); names > 0 {
			lines = scene.Wrap(t.label, smallSize, (opposite.X-corner.X)/float64(names)-2)
		}
		for i, line := range lines {
			depth := float64(11 + i*rowLine)
			t.label, below = line, max(below, depth)
			p.tickLabel(t, scene.Point{X: f.x.at(t.value), Y: corner.Y + depth}, scene.Middle)
		}
	}
	for _, t := range f.y.ticks {
		grid, marks = append(grid, across(t.value, opposite.X)), append(marks, across(t.value, corner.X-tickLength))
		p.tickLabel(t, scene.Point{X: corner.X - 4, Y: f.y.at(t.value) + 2.5}, scene.End)
	}
	if panel.Map == nil {
		p.Stroke(fineGridPen, fine...)
		p.Stroke(gridPen, grid...)
	}
	// Two strokes across an axis show where it breaks off before 0.
	for _, offset := range []float64{-1, 1} {
		if f.y.zero != 0 {
			at := corner.Add(0, float64(f.y.zero*5/8)+offset)
			marks = append(marks, []scene.Point{at.Add(-2, 1), at.Add(2, -1)})
		}
		if f.x.zero != 0 {
			at := corner.Add(float64(f.x.zero*5/8)+offset, 0)
			marks = append(marks, []scene.Point{at.Add(-1, 2), at.Add(1, -2)})
		}
	}
	p.Stroke(axisPen, append(marks, scene.Box(corner, opposite))...)

	label := scene.Text{Size: labelSize, Anchor: scene.Middle, Colour: ink}
	for _, label.Words = range scene.Wrap(panel.X.Label, labelSize, opposite.X-corner.X+2*margin) {
		label.At = scene.Point{X: scene.Mix(corner.X, opposite.X, 0.5), Y: corner.Y + below + 10}
		below += 12
		p.Write(label)
	}
	for i, line := range panel.Y.upright(corner.Y - opposite.Y) {
		label.Words, label.Upward = line, true
		label.At = scene.Point{X: float64(margin + 6 + i*(labelSize+1)), Y: scene.Mix(corner.Y, opposite.Y, 0.5)}
		p.Write(label)
	}
	return below
}

const exponentSize = 5.5

func (t tick) width() float64 {
	return scene.Width(t.label, smallSize) + scene.Width(t.exponent, exponentSize)
}

// tickLabel moves a label in that would stand out of the page.
func (p *page) tickLabel(t tick, at scene.Point, anchor scene.Anchor) {
	at.X = min(max(at.X-float64(float64(anchor)*t.width()), 1), columnWidth-1-t.width())
	p.Write(scene.Text{Words: t.label, At: at, Size: smallSize, Colour: ink})
	raised := at.Add(scene.Width(t.label, smallSize), -2.75)
	p.Write(scene.Text{Words: t.exponent, At: raised, Size: exponentSize, Colour: ink})
}
