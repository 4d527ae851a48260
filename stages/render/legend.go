package render

import (
	"math"
	"slices"

	"github.com/selfish-mining/selfish/stages/render/internal/scene"
)

// A key is one entry of a legend. A swatch has a colour, and the others a style.
type key struct {
	label string
	form  Form
	style Style
	fill  scene.Colour
}

func (p Panel) keys() []key {
	var keys []key
	if p.Map != nil {
		for i, label := range p.Map.Labels {
			keys = append(keys, key{label: label, form: swatch, fill: p.Map.colour(i)})
		}
	}
	for _, s := range p.Series {
		if s.Label != "" && len(s.Points) > 0 {
			keys = append(keys, key{label: s.Label, form: s.form(), style: s.Style})
		}
	}
	return keys
}

func (k key) clashes(other key) bool {
	return k.label == other.label || k.form == other.form && k.style == other.style && k.fill == other.fill
}

// within reports whether a legend has all of some keys.
func within(keys, legend []key) bool {
	return !slices.ContainsFunc(keys, func(k key) bool { return !slices.Contains(legend, k) })
}

// form marks a lone point, which a line would not show.
func (s Series) form() Form {
	if s.Form == Line && len(s.Points) == 1 {
		return MarkedLine
	}
	return s.Form
}

func (p *page) legend(keys []key) {
	const lineHeight, gap = 10, 8
	x := math.Inf(1)
	p.y += 2
	for _, k := range keys {
		sample := 20.0
		if k.form == swatch || k.form == Marks {
			sample = 8
		}
		width := sample + 3 + scene.Width(k.label, smallSize)
		if x+width > float64(p.Width-margin) {
			x, p.y = margin, p.y+lineHeight
		}
		left := scene.Point{X: x, Y: p.y - 4.5}
		if k.form == swatch {
			box := scene.Box(left.Add(0, -3), left.Add(sample, 3))
			p.Fill(k.fill, box)
			p.Stroke(gridPen, box)
		}
		if k.form == Band {
			box := scene.Box(left.Add(0, -3), left.Add(sample, 3))
			p.Fill(k.style.tint(), box)
			p.Stroke(k.style.edge(), box)
		}
		if k.form == Line || k.form == MarkedLine {
			p.Stroke(k.style.pen(), []scene.Point{left, left.Add(sample, 0)})
		}
		if k.form == Marks || k.form == MarkedLine {
			p.marks(k.style, left.Add(float64(sample/2), 0))
		}
		for i, line := range scene.Wrap(k.label, smallSize, float64(p.Width-2*margin)-sample-3) {
			if i > 0 {
				p.y += lineHeight
			}
			at := scene.Point{X: x + sample + 3, Y: p.y - 2}
			p.Write(scene.Text{Words: line, At: at, Size: smallSize, Colour: ink})
		}
		x += width + gap
	}
}
