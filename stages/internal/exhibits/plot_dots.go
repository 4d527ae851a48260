package exhibits

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/selfish-mining/selfish/stages/render"
)

// rowsInAPanel is as many as fit a page.
const rowsInAPanel = 24

// dotPanels give each result a row, for a plot in which no number varies.
func (b *figureBuilder) dotPanels(p plot, l labeller) (panels []func() render.Panel) {
	var rows []datum
	for _, same := range groupBy(p.data, func(d datum) string { return d.key() }) {
		for _, twins := range groupBy(same, func(d datum) string { return d.strategy }) {
			rows = append(rows, twins[0])
		}
	}
	several := slices.ContainsFunc(rows, func(d datum) bool { return d.strategy != "" })
	p.y = b.extent(p)
	for part := range slices.Chunk(rows, rowsInAPanel) {
		panels = append(panels, func() render.Panel {
			title, l := l.shared(locationsOf(part))
			return b.dotPanel(title, p.y, part, func(i int) string {
				label := l.label(part[i].location)
				if several || label == "" {
					label = joinTraits([]string{label, cmp.Or(part[i].strategy, p.subject)})
				}
				return label
			})
		})
	}
	return panels
}

// dotPanel draws a line from honest mining to each result, or across its range.
func (b *figureBuilder) dotPanel(title string, axis render.Axis, rows []datum, label func(int) string) render.Panel {
	panel := render.Panel{Title: title, X: axis}
	honest := render.Series{Label: honestLabel, Style: render.Guide, Form: render.Marks}
	var dots []render.Series
	for i, d := range rows {
		at := func(x float64) render.XY { return render.XY{X: x, Y: float64(-i)} }
		colour, _ := b.colourOf(d.protocol)
		bar := render.Series{Style: nthStyle(colour), Form: render.Bars}
		separator := ": "
		if strings.Contains(label(i), " = ") {
			separator = " → " // "k = 1: 0.35" would read as a ratio
		}
		text := label(i) + separator + cmp.Or(d.caveat.words, digits(d.y))
		switch {
		case d.band != nil:
			bar.Points = []render.XY{at(d.band[0]), at(d.band[1])}
			text += fmt.Sprintf(" (equally good attacks: %s to %s)", digits(d.band[0]), digits(d.band[1]))
		case d.honest != nil:
			bar.Points, honest.Points = []render.XY{at(*d.honest), at(d.y)}, append(honest.Points, at(*d.honest))
		}
		panel.Rows, panel.Series = append(panel.Rows, text), append(panel.Series, bar)
		dots = append(dots, render.Series{Style: bar.Style, Form: render.Marks, Points: []render.XY{at(d.y)}})
	}
	panel.Series = append(append(panel.Series, honest), dots...)
	return panel
}
