package render

import (
	"math"
	"slices"

	"github.com/selfish-mining/selfish/stages/render/internal/scene"
)

func (p Panel) height(share float64) float64 { return math.Floor(plotHeights[p.Height] * share) }

func (p Panel) values() (xs, ys []float64) {
	for _, s := range p.Series {
		for _, point := range s.Points {
			xs, ys = append(xs, point.X), append(ys, point.Y)
		}
	}
	return xs, ys
}

// A frame places a panel's points on the page.
type frame struct{ x, y scale }

func (f frame) at(p XY) scene.Point { return scene.Point{X: f.x.at(p.X), Y: f.y.at(p.Y)} }

func (f frame) holds(p XY) bool { return f.x.holds(p.X) && f.y.holds(p.Y) }

func (p *page) panel(panel Panel, left, share float64) {
	height, rows := panel.height(share), wrapRows(panel.Rows)
	if len(panel.Rows) > 0 {
		left, height = columnWidth-plotRight, float64(float64(len(rows.labels))*rows.height)
	}
	p.y += 6
	for _, line := range scene.Wrap(panel.Title, labelSize, columnWidth-left) {
		p.y += labelSize + 2
		p.Write(scene.Text{Words: line, At: scene.Point{X: left, Y: p.y - 4}, Size: labelSize, Colour: ink})
	}
	top := p.y
	p.y += height
	xs, ys := panel.values()
	f := frame{panel.X.scale(xs, left, plotRight), panel.Y.scale(ys, p.y, top)}
	if m := panel.Map; m != nil {
		f = frame{panel.X.between(m.X, left, plotRight), panel.Y.between(m.Y, p.y, top)}
		p.cells(m, f)
	}
	if panel.Height == Strip {
		f.y.ticks = nil
	}
	if len(panel.Rows) > 0 {
		f.y = rows.scale(p.y, top)
	}
	for _, s := range panel.Series {
		if s.Form == Band {
			p.Fill(s.Style.tint(), s.outline(f))
		}
	}
	p.y += p.axes(panel, f)
	p.rowLabels(rows, f)
	for _, s := range panel.Series {
		p.series(s, f)
	}
	for _, flag := range panel.Flags {
		p.Write(scene.Text{Words: flag.Text, At: f.at(flag.At).Add(2.5, -2.5), Size: labelSize, Colour: ink})
	}
}

// rowLayout has the lines of each row's label. They stand above the row's points, where a long one has room.
type rowLayout struct {
	labels [][]string
	height float64
}

const (
	rowLine = smallSize + 1
	// rowFoot is the room under a row's points, and between them and its label.
	rowFoot = 4
)

func wrapRows(labels []string) (rows rowLayout) {
	const room = 2*plotRight - columnWidth - 6
	for _, label := range labels {
		lines := scene.Wrap(label, smallSize, room)
		rows.labels = append(rows.labels, lines)
		rows.height = max(rows.height, float64(max(len(lines), 1)*rowLine+2*rowFoot))
	}
	return rows
}

func (r rowLayout) scale(bottom, top float64) scale {
	high := 1 - rowFoot/r.height
	return scale{low: high - float64(len(r.labels)), high: high, start: bottom, end: top}
}

func (p *page) rowLabels(rows rowLayout, f frame) {
	for row, lines := range rows.labels {
		y := f.y.at(float64(-row))
		p.Stroke(gridPen, []scene.Point{{X: f.x.start, Y: y}, {X: f.x.end, Y: y}})
		for i, line := range lines {
			at := scene.Point{X: f.x.start + 3, Y: y - float64(rowFoot+(len(lines)-1-i)*rowLine)}
			p.Write(scene.Text{Words: line, At: at, Size: smallSize, Colour: ink})
		}
	}
}

// outline goes along a band's upper edge and back along its lower. A band at one x is a narrow box.
func (s Series) outline(f frame) []scene.Point {
	if len(s.Points) == 2 {
		return scene.Box(f.at(s.Points[0]).Add(-3, 0), f.at(s.Points[1]).Add(3, 0))
	}
	var lower, upper []scene.Point
	for pair := range slices.Chunk(s.Points, 2) {
		lower, upper = append(lower, f.at(pair[0])), append(upper, f.at(pair[1]))
	}
	slices.Reverse(lower)
	return slices.Concat(upper, lower, upper[:min(1, len(upper))])
}

func (p *page) series(s Series, f frame) {
	switch s.Form {
	case Band:
		// The edge shows where another band covers this one.
		p.Stroke(s.Style.edge(), s.outline(f))
	case Bars:
		var bars [][]scene.Point
		for pair := range slices.Chunk(s.Points, 2) {
			bars = append(bars, []scene.Point{f.at(pair[0]), f.at(pair[1])})
		}
		p.Stroke(scene.Pen{Colour: s.Style.pen().Colour, Width: 0.5}, bars...)
	default:
		p.curve(s, f)
	}
}

func (p *page) curve(s Series, f frame) {
	const mostMarks = 16 // on a line, which more would hide
	var line, marked []scene.Point
	for _, point := range s.Points {
		if f.holds(point) {
			line = append(line, f.at(point))
		}
	}
	if s.Form != Marks && len(line) > 1 {
		p.Stroke(s.Style.pen(), line)
	}
	for i, at := range line {
		if s.Form == Marks || s.form() == MarkedLine && i%(1+(len(line)-1)/mostMarks) == 0 {
			marked = append(marked, at)
		}
	}
	p.marks(s.Style, marked...)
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
				box := scene.Box(f.at(XY{m.X[from], m.Y[row]}), f.at(XY{m.X[to], m.Y[row+1]}))
				boxes[label] = append(boxes[label], box)
			}
			from = to
		}
	}
	for label, polygons := range boxes {
		p.Fill(m.colour(label), polygons...)
	}
}
