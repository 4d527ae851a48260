// Package render turns plain descriptions of figures, tables and the report into
// files. It computes nothing, and whatever text it is given stays text.
package render

import (
	"bytes"
	"errors"
	"fmt"
)

// A Figure is panels stacked at the width of one column of a paper.
type Figure struct {
	Title string
	// Note is a line of small print under the title.
	Note   string
	Panels []Panel
	// Wide sets the panels two abreast, at the width of a page.
	Wide bool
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
	// Flags stand beside points that the figure's note has a word on.
	Flags []Flag
}

// A Flag is a character or two at a point.
type Flag struct {
	At   XY
	Text string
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
	// Band takes the points two by two, from left to right, as the lower and upper edge of a shaded range.
	Band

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

// Draw returns the figure's files.
func (f Figure) Draw() (Pictures, error) {
	// Panels are lower if that lets the figure fit a page with its caption.
	const tallest, fullSize, leastSize = 535, 12, 6
	p := f.layOut(1)
	for size := fullSize - 1; p.Height > tallest && size >= leastSize; size-- {
		p = f.layOut(float64(size) / fullSize)
	}
	if p.Height > tallest && f.Wide {
		p = f.layOut(1) // no page would hold it
	}
	pdf, pdfErr := p.PDF()
	png, pngErr := p.PNG()
	return Pictures{pdf, p.SVG(), png}, errors.Join(pdfErr, pngErr)
}

// Wide reports whether the exhibit is a figure that was drawn at the width of a page.
func (e Exhibit) Wide() bool {
	opening, _, _ := bytes.Cut(e.SVG, []byte(">"))
	return bytes.Contains(opening, fmt.Appendf(nil, `viewBox="0 0 %d `, 2*columnWidth))
}
