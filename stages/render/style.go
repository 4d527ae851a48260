package render

import "github.com/selfish-mining/selfish/stages/render/internal/scene"

// A Style tells a series from the others by its colour, its dashes and its
// mark, so that it survives colour blindness and a print in grey.
type Style uint8

// Styles counts the styles for data, from 0 up. Guide is one more, a thin grey
// line for what the data is held against.
const (
	Styles       = 6
	Guide  Style = Styles
)

// Shade returns the i-th of as many styles again, in shades of one colour. They
// are for a panel whose series are other things than those of the panels above it.
func Shade(i int) Style { return Guide + 1 + Style(i) }

var shades = [Styles]scene.Colour{0x3f007d, 0x8c51c9, 0xbfa0e0, 0x5e2a9c, 0xa679d4, 0x240046}

// The colours are Okabe and Ito's.
var pens = [...]scene.Pen{
	{Colour: 0x0072b2, Width: 1.25},
	{Colour: 0xd55e00, Width: 1, Dashes: []float64{4, 2}},
	{Colour: 0x009e73, Width: 1, Dashes: []float64{6, 1.5, 1, 1.5}},
	{Colour: 0x000000, Width: 1, Dashes: []float64{1, 1.5}},
	{Colour: 0xcc79a7, Width: 1, Dashes: []float64{9, 2}},
	{Colour: 0xe69f00, Width: 1, Dashes: []float64{3, 1.5, 1, 1.5, 1, 1.5}},
	Guide: {Colour: 0x8c8c8c, Width: 0.75},
}

func (s Style) pen() scene.Pen {
	if s > Guide {
		return scene.Pen{Colour: shades[s-Shade(0)], Width: 1.25, Dashes: pens[s-Shade(0)].Dashes}
	}
	return pens[s]
}

var markShapes = [...][]XY{
	{{1.7, 0.7}, {0.7, 1.7}, {-0.7, 1.7}, {-1.7, 0.7}, {-1.7, -0.7}, {-0.7, -1.7}, {0.7, -1.7}, {1.7, -0.7}},
	{{1.5, 1.5}, {-1.5, 1.5}, {-1.5, -1.5}, {1.5, -1.5}},
	{{0, -2.2}, {2, 1.4}, {-2, 1.4}},
	{{0, -2.1}, {2.1, 0}, {0, 2.1}, {-2.1, 0}},
	{{0, 2.2}, {-2, -1.4}, {2, -1.4}},
	{{2.2, 0}, {-1.4, 2}, {-1.4, -2}},
	Guide: {{-2.2, 0}, {1.4, -2}, {1.4, 2}},
}

func (s Style) mark(at scene.Point) []scene.Point {
	var polygon []scene.Point
	for _, corner := range markShapes[s%Shade(0)] {
		polygon = append(polygon, at.Add(corner.X, corner.Y))
	}
	return polygon
}

const (
	ink      scene.Colour = 0x1a1a1a
	faintInk scene.Colour = 0x595959
)

var (
	axisPen = scene.Pen{Colour: faintInk, Width: 0.5}
	gridPen = scene.Pen{Colour: 0xe3e3e3, Width: 0.5}
)

// The colours of each palette differ in lightness, so that they read in grey.
var (
	categories = []scene.Colour{0xd9d9d9, 0xd55e00, 0x003a63, 0x56b4e9}
	ramp       = []scene.Colour{0xf5f5f5, 0xf4f1b4, 0xcde5a7, 0x94d1b0, 0x5bb8bd, 0x3895bf, 0x2f6aab, 0x283f86}
)

func (m *Map) colour(label int) scene.Colour {
	if m.Ordered {
		return ramp[label]
	}
	return categories[label]
}
