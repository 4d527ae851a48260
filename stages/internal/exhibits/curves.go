package exhibits

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/selfish-mining/selfish/stages/render"
)

// mostPoints is as many as a curve at one column's width can show.
const mostPoints = 500

// A curve is the rows that share a label, in order of x.
type curve[Row any] struct {
	label string
	rows  []Row
	x     func(Row) float64
}

// curves groups rows by a label. A figure has only so many styles, so if there
// are more curves it keeps an even sample, and says so.
func curves[Row any](b *figureBuilder, rows []Row, label func(Row) string, x func(Row) float64) []curve[Row] {
	var all []curve[Row]
	index := make(map[string]int)
	for _, row := range rows {
		name := label(row)
		if _, seen := index[name]; !seen {
			index[name], all = len(all), append(all, curve[Row]{label: name, x: x})
		}
		all[index[name]].rows = append(all[index[name]].rows, row)
	}
	kept := sample(all, render.Styles)
	if len(kept) < len(all) {
		b.note(fmt.Sprintf("This shows %d of the %d cases in the data.", len(kept), len(all)))
	}
	for i, c := range kept {
		slices.SortStableFunc(c.rows, func(p, q Row) int { return cmp.Compare(x(p), x(q)) })
		kept[i].rows = sample(slices.CompactFunc(c.rows, func(p, q Row) bool { return x(p) == x(q) }), mostPoints)
	}
	return kept
}

// sample returns at most n items, evenly spread, with the first and the last.
func sample[T any](items []T, n int) []T {
	if len(items) <= n {
		return items
	}
	kept := make([]T, n)
	for i := range kept {
		kept[i] = items[i*(len(items)-1)/(n-1)]
	}
	return kept
}

func (c curve[Row]) points(y func(Row) float64) []render.XY {
	points := make([]render.XY, len(c.rows))
	for i, row := range c.rows {
		points[i] = render.XY{X: c.x(row), Y: y(row)}
	}
	return points
}

// line draws a curve, with marks if it has only a few points.
func (c curve[Row]) line(label string, style render.Style, y func(Row) float64) render.Series {
	const fewPoints = 12
	s := render.Series{Label: label, Style: style, Points: c.points(y)}
	if len(s.Points) <= fewPoints && style != render.Guide {
		s.Form = render.MarkedLine
	}
	return s
}

// lines draws each curve in a style of its own.
func lines[Row any](curves []curve[Row], y func(Row) float64) []render.Series {
	series := make([]render.Series, len(curves))
	for i, c := range curves {
		series[i] = c.line(c.label, render.Style(i), y)
	}
	return series
}

// A trait is one part of a curve's label.
type trait[Row any] func(Row) string

// labelBy returns labels made of the traits that tell the rows apart, or of the
// first if none does. Those that all rows share go into the figure's note.
func labelBy[Row any](b *figureBuilder, rows []Row, traits ...trait[Row]) func(Row) string {
	var telling []trait[Row]
	var shared []string
	for _, t := range traits {
		if slices.ContainsFunc(rows, func(r Row) bool { return t(r) != t(rows[0]) }) {
			telling = append(telling, t)
		} else if len(rows) > 0 {
			shared = append(shared, t(rows[0]))
		}
	}
	if len(telling) == 0 && len(shared) > 0 {
		telling, shared = traits[:1], shared[1:]
	}
	if text := joinTraits(shared); text != "" {
		b.note(text + ".")
	}
	return func(row Row) string {
		texts := make([]string, len(telling))
		for i, t := range telling {
			texts[i] = t(row)
		}
		return joinTraits(texts)
	}
}

func joinTraits(texts []string) string {
	return strings.Join(slices.DeleteFunc(texts, func(text string) bool { return text == "" }), ", ")
}
