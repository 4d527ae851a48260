// Package scene holds a picture as plain shapes, and writes it as SVG, PDF and
// PNG with the same bytes on any machine.
//
// Graphics libraries fuse multiplications on some processors and not on others.
// So curves and dashes are cut into straight pieces here, and every point is
// snapped to a binary grid, which leaves the libraries nothing to round.
package scene

import (
	"image/color"
	"math"
)

// A Point is measured in printer's points from the top left corner.
type Point struct{ X, Y float64 }

// Add returns p moved by dx and dy.
func (p Point) Add(dx, dy float64) Point { return Point{p.X + dx, p.Y + dy} }

func (p Point) snapped() Point {
	const grid = 64
	return Point{float64(math.Round(p.X*grid) / grid), float64(math.Round(p.Y*grid) / grid)}
}

// Mix returns the number that lies a fraction t of the way from a to b.
func Mix(a, b, t float64) float64 { return a + float64((b-a)*t) }

func mix(p, q Point, t float64) Point { return Point{Mix(p.X, q.X, t), Mix(p.Y, q.Y, t)} }

// Curve returns the Bézier curve with the given control points, as a line of so many pieces.
func Curve(pieces int, controls ...Point) []Point {
	line := make([]Point, pieces+1)
	for i := range line {
		var buffer [4]Point
		p := append(buffer[:0], controls...)
		for ; len(p) > 1; p = p[:len(p)-1] {
			for j := range len(p) - 1 {
				p[j] = mix(p[j], p[j+1], float64(i)/float64(pieces))
			}
		}
		line[i] = p[0]
	}
	return line
}

// A Colour is 0xRRGGBB.
type Colour uint32

func (c Colour) rgba() color.RGBA { return color.RGBA{uint8(c >> 16), uint8(c >> 8), uint8(c), 0xff} }

// Tint returns the colour with four parts of white to one of itself.
func (c Colour) Tint() (tint Colour) {
	for shift := 0; shift < 24; shift += 8 {
		tint |= (c>>shift&0xff + 4*0xff) / 5 << shift
	}
	return tint
}

// A Pen draws lines. Dashes alternates the lengths of ink and of gaps.
type Pen struct {
	Colour Colour
	Width  float64
	Dashes []float64
}

// An Anchor is the part of a text that lies at its point, as a fraction of its width.
type Anchor float64

// The anchors.
const (
	Start  Anchor = 0
	Middle Anchor = 0.5
	End    Anchor = 1
)

// A Text is one line, placed by its baseline.
type Text struct {
	Words  string
	At     Point
	Size   float64
	Anchor Anchor
	Colour Colour
	// Upward turns it to run up the page.
	Upward bool
}

// A shape is a text, or else some lines. A pen with no width fills them.
type shape struct {
	text  *Text
	lines [][]Point
	pen   Pen
}

// A Scene is a picture on white. Its size is in whole points.
type Scene struct {
	Title         string
	Width, Height int
	shapes        []shape
}

// Stroke draws lines.
func (s *Scene) Stroke(pen Pen, lines ...[]Point) {
	if len(lines) > 0 {
		s.shapes = append(s.shapes, shape{lines: lines, pen: pen})
	}
}

// Fill paints polygons.
func (s *Scene) Fill(c Colour, polygons ...[]Point) { s.Stroke(Pen{Colour: c}, polygons...) }

// Write adds a text.
func (s *Scene) Write(t Text) {
	if t.Words != "" {
		s.shapes = append(s.shapes, shape{text: &t})
	}
}

// Place adds the shapes of another scene, moved by dx and dy.
func (s *Scene) Place(part *Scene, dx, dy float64) {
	for _, shape := range part.shapes {
		if shape.text != nil {
			text := *shape.text
			text.At = text.At.Add(dx, dy)
			s.Write(text)
		}
		lines := make([][]Point, len(shape.lines))
		for i, line := range shape.lines {
			for _, p := range line {
				lines[i] = append(lines[i], p.Add(dx, dy))
			}
		}
		s.Stroke(shape.pen, lines...)
	}
}

// Box returns the outline of the rectangle between two corners.
func Box(p, q Point) []Point { return []Point{p, {q.X, p.Y}, q, {p.X, q.Y}, p} }

// dashed cuts a line into the pieces that have ink.
func dashed(line []Point, dashes []float64) [][]Point {
	if len(dashes) == 0 || len(line) == 0 {
		return [][]Point{line}
	}
	var pieces [][]Point
	piece, dash, left := []Point{line[0]}, 0, dashes[0]
	for i, to := range line[1:] {
		dx, dy := to.X-line[i].X, to.Y-line[i].Y
		length, done := math.Sqrt(float64(dx*dx)+float64(dy*dy)), 0.0
		for length-done > left {
			done += left
			cut := mix(line[i], to, done/length)
			if dash%2 == 0 {
				pieces = append(pieces, append(piece, cut))
			}
			dash++
			piece, left = []Point{cut}, dashes[dash%len(dashes)]
		}
		piece, left = append(piece, to), left-(length-done)
	}
	if dash%2 == 0 {
		pieces = append(pieces, piece)
	}
	return pieces
}
