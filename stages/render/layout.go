package render

import (
	"math"
	"slices"

	"github.com/selfish-mining/selfish/stages/render/internal/scene"
)

// The layout, in printer's points.
const (
	columnWidth = 243
	margin      = 4
	plotLeft    = 40
	plotRight   = columnWidth - 9

	titleSize = 9
	labelSize = 8
	smallSize = 7
)

var plotHeights = [...]float64{Full: 120, Half: 56, Strip: 14}

// A page is a scene that is being filled from the top down to y.
type page struct {
	scene.Scene
	y float64
}

// layOut gives each panel a share of its usual height.
func (f Figure) layOut(share float64) page {
	p := page{Scene: scene.Scene{Title: f.Title, Width: columnWidth}, y: margin}
	place := p.stack
	if f.Wide {
		p.Width, place = 2*columnWidth, p.abreast
	}
	p.paragraph(f.Title, titleSize, ink)
	p.paragraph(f.Note, smallSize, faintInk)
	place(f.Panels, share)
	p.Height = int(math.Ceil(p.y)) + margin
	return p
}

func (p *page) paragraph(text string, size float64, colour scene.Colour) {
	for _, line := range scene.Wrap(text, size, float64(p.Width-2*margin)) {
		p.y += size + 2
		p.Write(scene.Text{Words: line, At: scene.Point{X: margin, Y: p.y - 2}, Size: size, Colour: colour})
	}
}

// stack sets each panel under the last. A legend stands above the panels, so it never covers a curve.
func (p *page) stack(panels []Panel, share float64) {
	left := leftEdge(panels, share)
	var shown []key
	for i, panel := range panels {
		// Stacked panels share a label.
		if i+1 < len(panels) && panels[i+1].X.Label == panel.X.Label {
			panel.X.Label = ""
		}
		if keys := panel.keys(); !within(keys, shown) {
			if i > 0 {
				p.y += 6 // so that it is not taken for that of the panel above
			}
			p.legend(keys)
			shown = keys
		}
		p.panel(panel, left, share)
	}
}

// commonLegend returns the keys of all panels, unless a label or a style means one thing here and another there.
func commonLegend(panels []Panel) (all []key, ok bool) {
	for _, panel := range panels {
		for _, k := range panel.keys() {
			if slices.Contains(all, k) {
				continue
			}
			if slices.ContainsFunc(all, k.clashes) {
				return nil, false
			}
			all = append(all, k)
		}
	}
	return all, true
}

// abreast sets the panels in rows of two.
func (p *page) abreast(panels []Panel, share float64) {
	left := leftEdge(panels, share)
	keys, shared := commonLegend(panels)
	p.legend(keys)
	for row := range slices.Chunk(panels, 2) {
		parts, height := make([]page, len(row)), 0.0
		for i, panel := range row {
			parts[i] = page{Scene: scene.Scene{Width: columnWidth}, y: margin}
			if !shared {
				parts[i].legend(panel.keys())
			}
			parts[i].panel(panel, left, share)
			height = max(height, parts[i].y)
		}
		p.y += height
		for i, part := range parts {
			p.Place(&part.Scene, float64(i*columnWidth), p.y-part.y)
		}
	}
}

// leftEdge is where the plots begin: far enough in for the label and the ticks of every vertical axis.
func leftEdge(panels []Panel, share float64) float64 {
	left := float64(plotLeft)
	for _, panel := range panels {
		if len(panel.Rows) > 0 || panel.Map != nil {
			continue
		}
		height := panel.height(share)
		_, ys := panel.values()
		for _, t := range panel.Y.scale(ys, height, 0).ticks {
			left = max(left, math.Ceil(float64(len(panel.Y.upright(height))*(labelSize+1))+t.width()+2*margin))
		}
	}
	return left
}
