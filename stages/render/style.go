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

// Palette is the number of colours, and of patterns, that [StyleOf] has.
const Palette = 2 * Styles

const firstMixed = Guide + 1 + Styles

// StyleOf combines a colour with a pattern of dashes and marks. Each counts from 0, and starts
// again after [Palette]. No two patterns have the same mark, or the same dashes.
func StyleOf(colour, pattern int) Style {
	return firstMixed + Style(colour%Palette*Palette+pattern%Palette)
}

// The first seven colours are Okabe and Ito's, and the rest Paul Tol's.
var (
	colours = [Palette]scene.Colour{
		0x0072b2, 0xd55e00, 0x009e73, 0x000000, 0xcc79a7, 0xe69f00,
		0x56b4e9, 0x882255, 0x999933, 0x332288, 0xee3377, 0x225522,
	}
	shades = [Styles]scene.Colour{0x3f007d, 0x8c51c9, 0xbfa0e0, 0x5e2a9c, 0xa679d4, 0x240046}
	dashes = [Palette][]float64{
		nil, {4, 2}, {6, 1.5, 1, 1.5}, {1, 1.5}, {9, 2}, {3, 1.5, 1, 1.5, 1, 1.5},
		{14, 1.5}, {2, 1}, {6, 1.5, 3, 1.5}, {1, 3}, {5, 4}, {9, 1.5, 1, 1.5, 1, 1.5},
	}
)

func (s Style) pattern() int {
	switch {
	case s >= firstMixed:
		return int(s-firstMixed) % Palette
	case s > Guide:
		return int(s - Shade(0))
	}
	return int(s)
}

func (s Style) pen() scene.Pen {
	pen := scene.Pen{Width: 1, Dashes: dashes[s.pattern()]}
	if pen.Dashes == nil {
		pen.Width = 1.25
	}
	switch {
	case s >= firstMixed:
		pen.Colour = colours[(s-firstMixed)/Palette]
	case s > Guide:
		pen.Colour, pen.Width = shades[s.pattern()], 1.25
	case s == Guide:
		return scene.Pen{Colour: 0x8c8c8c, Width: 0.75}
	default:
		pen.Colour = colours[s]
	}
	return pen
}

// tint fills a band, and edge outlines it.
func (s Style) tint() scene.Colour { return s.pen().Colour.Tint() }

func (s Style) edge() scene.Pen {
	pen := s.pen()
	pen.Width = 0.5
	return pen
}

var (
	markShapes = [Styles][]XY{
		{{1.7, 0.7}, {0.7, 1.7}, {-0.7, 1.7}, {-1.7, 0.7}, {-1.7, -0.7}, {-0.7, -1.7}, {0.7, -1.7}, {1.7, -0.7}},
		{{1.5, 1.5}, {-1.5, 1.5}, {-1.5, -1.5}, {1.5, -1.5}},
		{{0, -2.2}, {2, 1.4}, {-2, 1.4}},
		{{0, -2.1}, {2.1, 0}, {0, 2.1}, {-2.1, 0}},
		{{0, 2.2}, {-2, -1.4}, {2, -1.4}},
		{{2.2, 0}, {-1.4, 2}, {-1.4, -2}},
	}
	guideMark = []XY{{-2.2, 0}, {1.4, -2}, {1.4, 2}}
)

// marks puts a style's mark on each point. The later half of the patterns have hollow ones.
func (p *page) marks(s Style, points ...scene.Point) {
	shape := markShapes[s.pattern()%Styles]
	if s == Guide {
		shape = guideMark
	}
	scaled := func(size float64) [][]scene.Point {
		polygons := make([][]scene.Point, len(points))
		for i, at := range points {
			for _, corner := range shape {
				polygons[i] = append(polygons[i], at.Add(float64(size*corner.X), float64(size*corner.Y)))
			}
		}
		return polygons
	}
	if s == Guide || s.pattern() < Styles {
		p.Fill(s.pen().Colour, scaled(1)...)
		return
	}
	p.Fill(s.pen().Colour, scaled(1.25)...)
	p.Fill(paper, scaled(0.7)...)
}

const (
	ink      scene.Colour = 0x1a1a1a
	faintInk scene.Colour = 0x595959
	paper    scene.Colour = 0xffffff
)

var (
	axisPen     = scene.Pen{Colour: faintInk, Width: 0.5}
	gridPen     = scene.Pen{Colour: 0xe3e3e3, Width: 0.5}
	fineGridPen = scene.Pen{Colour: 0xefefef, Width: 0.25}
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
