// Package render turns plain descriptions of figures, tables and the report into
// files. It computes nothing, and whatever text it is given stays text.
package render

import (
	"errors"
	"math"
	"slices"
	"strings"

	"github.com/selfish-mining/selfish/stages/render/internal/scene"
)

// A Figure is panels stacked at the width of one column of a paper.
type Figure struct {
	Title string
	// Note is a line of small print under the title.
	Note   string
	Panels []Panel
}

// A Panel is one pair of axes.
type Panel struct {
	Title  string
	X, Y   Axis
	Series []Series
	// Map, if it is set, colours the panel behind the series.
	Map    *Map
	Height Height
	// Rows, if there are any, replace the vertical axis. Points on the i-th from the top have Y = −i.
	Rows []string
}

// A Height is how much of the figure a panel takes.
type Height uint8

// The heights. A Strip is one row of a map, and has no vertical axis.
const (
	Full Height = iota
	Half
	Strip
)

// An XY is a point in the units of the axes.
type XY struct{ X, Y float64 }

// A Series is one entry of the legend.
type Series struct {
	Label  string
	Style  Style
	Form   Form
	Points []XY
}

// A Form is the way in which a series is drawn.
type Form uint8

// The forms.
const (
	Line Form = iota
	MarkedLine
	Marks
	// Bars joins the points two by two, as error bars.
	Bars

	// swatch is the form of a map's colour in a legend.
	swatch
)

// A Map is a grid of coloured cells.
type Map struct {
	// X and Y are the borders of the cells.
	X, Y []float64
	// Cells[row][column] is an index into Labels, or −1 for a blank cell.
	Cells  [][]int8
	Labels []string
	// Ordered says that the labels are a scale, and not categories.
	Ordered bool
}

// Pictures are one figure in each format.
type Pictures struct{ PDF, SVG, PNG []byte }

// The layout, in printer's points.
const (
	figureWidth = 243
	margin      = 4
	plotLeft    = 40
	plotRight   = figureWidth - 9

	titleSize = 9
	labelSize = 8
	smallSize = 7

	rowHeight = 16
)

var plotHeights = [...]float64{Full: 120, Half: 56, Strip: 14}

// Draw returns the figure's files.
func (f Figure) Draw() (Pictures, error) {
	// Panels are lower if that lets the figure fit a page with its caption.
	const tallest, fullSize, leastSize = 535, 12, 6
	p := f.layOut(1)
	for size := fullSize - 1; p.Height > tallest && size >= leastSize; size-- {
		p = f.layOut(float64(size) / fullSize)
	}
	pdf, pdfErr := p.PDF()
	png, pngErr := p.PNG()
	return Pictures{pdf, p.SVG(), png}, errors.Join(pdfErr, pngErr)
}

// layOut gives each panel a share of its usual height.
func (f Figure) layOut(share float64) page {
	p := page{Scene: scene.Scene{Title: f.Title, Width: figureWidth}, y: margin}
	p.paragraph(f.Title, titleSize, ink)
	p.paragraph(f.Note, smallSize, faintInk)
	var shown []key
	for i, panel := range f.Panels {
		// Stacked panels share a label.
		if i+1 < len(f.Panels) && f.Panels[i+1].X.Label == panel.X.Label {
			panel.X.Label = ""
		}
		height := math.Floor(plotHeights[panel.Height] * share)
		if len(panel.Rows) > 0 {
			height = float64(len(panel.Rows) * rowHeight)
		}
		// A legend stands above the panels, so it never covers a curve.
		keys := panel.keys()
		if slices.ContainsFunc(keys, func(k key) bool { return !slices.Contains(shown, k) }) {
			if i > 0 {
				p.y += 6 // so that it is not taken for that of the panel above
			}
			p.legend(keys)
			shown = keys
		}
		p.panel(panel, height)
	}
	p.Height = int(math.Ceil(p.y)) + margin
	return p
}

// A page is a scene that is being filled from the top down to y.
type page struct {
	scene.Scene
	y float64
}

func (p *page) paragraph(text string, size float64, colour scene.Colour) {
	for _, line := range scene.Wrap(text, size, figureWidth-2*margin) {
		p.y += size + 2
		p.Write(scene.Text{Words: line, At: scene.Point{X: margin, Y: p.y - 2}, Size: size, Colour: colour})
	}
}

// A frame places a panel's points on the page.
type frame struct{ x, y scale }

func (f frame) at(p XY) scene.Point { return scene.Point{X: f.x.at(p.X), Y: f.y.at(p.Y)} }

func (p *page) panel(panel Panel, height float64) {
	p.y += 6
	left := float64(plotLeft)
	if len(panel.Rows) > 0 {
		left = figureWidth - plotRight
	}
	for _, line := range scene.Wrap(panel.Title, labelSize, figureWidth-left) {
		p.y += labelSize + 2
		p.Write(scene.Text{Words: line, At: scene.Point{X: left, Y: p.y - 4}, Size: labelSize, Colour: ink})
	}
	top := p.y
	p.y += height
	var xs, ys []float64
	for _, s := range panel.Series {
		for _, point := range s.Points {
			xs, ys = append(xs, point.X), append(ys, point.Y)
		}
	}
	f := frame{panel.X.scale(xs, left, plotRight), panel.Y.scale(ys, p.y, top)}
	if m := panel.Map; m != nil {
		f = frame{panel.X.between(m.X, left, plotRight), panel.Y.between(m.Y, p.y, top)}
		p.cells(m, f)
	}
	if panel.Height == Strip {
		f.y.ticks = nil
	}
	if rows := len(panel.Rows); rows > 0 {
		// Each row has its label above its points, where a long one has room.
		f.y = scale{low: 0.75 - float64(rows), high: 0.75, start: p.y, end: top}
	}
	p.axes(panel, f)
	for i, row := range panel.Rows {
		p.rowLabel(row, scene.Point{X: f.x.start + 3, Y: f.y.at(float64(-i)) - 4})
	}
	for _, s := range panel.Series {
		p.series(s, f)
	}
	if p.y += 11; panel.X.Label != "" {
		p.y += 12
	}
}

// rowLabel cuts a label that is too long, but keeps its last word.
func (p *page) rowLabel(label string, at scene.Point) {
	if room := plotRight - at.X - smallSize; scene.Width(label, smallSize) > room {
		end := "… " + label[strings.LastIndexByte(label, ' ')+1:]
		label = scene.Wrap(label, smallSize, room-scene.Width(end, smallSize))[0] + end
	}
	p.Write(scene.Text{Words: label, At: at, Size: smallSize, Colour: ink})
}

func (p *page) series(s Series, f frame) {
	if s.Form == Bars {
		var bars [][]scene.Point
		for pair := range slices.Chunk(s.Points, 2) {
			bars = append(bars, []scene.Point{f.at(pair[0]), f.at(pair[1])})
		}
		p.Stroke(scene.Pen{Colour: s.Style.pen().Colour, Width: 0.5}, bars...)
		return
	}
	var line []scene.Point
	var marks [][]scene.Point
	for _, point := range s.Points {
		if f.x.holds(point.X) && f.y.holds(point.Y) {
			line = append(line, f.at(point))
			marks = append(marks, s.Style.mark(f.at(point)))
		}
	}
	if s.Form != Marks && len(line) > 1 {
		p.Stroke(s.Style.pen(), line)
	}
	if s.form() != Line {
		p.Fill(s.Style.pen().Colour, marks...)
	}
}

// cells paints each colour as one shape, so that no seam shows within it.
func (p *page) cells(m *Map, f frame) {
	boxes := make([][][]scene.Point, len(m.Labels))
	for row, cells := range m.Cells {
		for from, to := 0, 1; from < len(cells); to++ {
			if to < len(cells) && cells[to] == cells[from] {
				continue
			}
			if label := cells[from]; label >= 0 {
				boxes[label] = append(boxes[label], scene.Box(f.at(XY{m.X[from], m.Y[row]}), f.at(XY{m.X[to], m.Y[row+1]})))
			}
			from = to
		}
	}
	for label, polygons := range boxes {
		p.Fill(m.colour(label), polygons...)
	}
}
