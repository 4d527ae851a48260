package exhibits

import (
	"cmp"
	"math"
	"slices"

	"github.com/selfish-mining/selfish/manifests"
	"github.com/selfish-mining/selfish/solver/protocol"
	"github.com/selfish-mining/selfish/stages/render"
)

// A family is the results that differ only in x and in their strategy.
type family struct {
	location
	// curves has that of each strategy.
	curves [][]datum
}

func (f family) hasBand() bool { return f.curves[0][0].band != nil }

// size counts the entries of the legend.
func (f family) size() int {
	if f.hasBand() {
		return len(f.curves) + 1
	}
	return len(f.curves)
}

func familyLocations(families []family) []location {
	return each(families, func(f family) location { return f.location })
}

func (b *figureBuilder) curvePanels(p plot, x variable, l labeller) (panels []func() render.Panel) {
	key := func(d datum) string { return l.unsaid(d.without(x)).key() }
	families := each(groupBy(p.data, key), func(data []datum) family {
		return family{data[0].without(x), groupBy(data, func(d datum) string { return d.strategy })}
	})
	along := b.abscissaOf(x, p.data)
	p.y = b.extent(p)
	least, most := p.y.Include[0], p.y.Include[1]
	if x != alphaVariable && !p.y.Log && least > 0 {
		// Honest mining is then a level line, which would not be seen along the foot of the panel.
		p.y.Include[0] = max(least-float64((most-least)/50), 0)
	}
	for _, part := range split(families) {
		panels = append(panels, func() render.Panel { return b.curvePanel(p, along, part, l) })
	}
	return panels
}

// split shares families out among panels, by the things with the fewest values, until each panel can be read.
func split(families []family) (panels [][]family) {
	// Strategies are compared with their own optimum.
	hasStrategies := func(f family) bool { return len(f.curves) > 1 }
	for _, f := range families {
		if hasStrategies(f) {
			panels = append(panels, []family{f})
		}
	}
	families = slices.DeleteFunc(slices.Clone(families), hasStrategies)
	if len(families) == 0 {
		return panels
	}
	telling, curves := tellingApart(families), 0
	for _, f := range families {
		curves += f.size()
	}
	room := render.Styles
	if len(telling) <= 1 && curves == len(families) {
		room = render.Palette
	}
	if curves <= room || len(families) == 1 {
		return append(panels, families)
	}
	if len(telling) <= 1 {
		inOne := max(room*len(families)/curves, 1)
		count := (len(families) + inOne - 1) / inOne
		return slices.AppendSeq(panels, slices.Chunk(families, (len(families)+count-1)/count))
	}
	for _, part := range slices.MinFunc(telling, func(p, q [][]family) int { return len(p) - len(q) }) {
		panels = append(panels, split(part)...)
	}
	return panels
}

// tellingApart returns the families as grouped by the protocol, if it varies, and by each variable that varies
// for a protocol. One that some families lack is no way to group them, so it counts as the protocol.
func tellingApart(families []family) (groupings [][][]family) {
	byProtocol := groupBy(families, func(f family) manifests.ProtocolName { return f.protocol })
	seen := make(map[variable]bool)
	for _, s := range spreadsOf(familyLocations(families)) {
		if len(s.values) == 1 || seen[s.variable] {
			continue
		}
		seen[s.variable] = true
		lacks := func(f family) bool { return !f.has(s.variable) }
		if len(byProtocol) > 1 && slices.ContainsFunc(families, lacks) {
			groupings = append(groupings, byProtocol)
			continue
		}
		value := func(f family) protocol.Value { return f.valueOf(s.variable) }
		groups := groupBy(families, value)
		slices.SortStableFunc(groups, func(p, q []family) int {
			return cmp.Compare(value(p[0]).Float(), value(q[0]).Float())
		})
		groupings = append(groupings, groups)
	}
	if len(byProtocol) > 1 {
		groupings = append(groupings, byProtocol)
	}
	return slices.DeleteFunc(groupings, func(groups [][]family) bool { return len(groups) == 1 })
}

// A styleBook keeps the style of a label from one panel to the next, for as long as there are styles left.
type styleBook []string

func (book *styleBook) open(labels []string) {
	all := slices.Clone(*book)
	for _, label := range labels {
		all = withNew(all, label)
	}
	if len(all) > render.Palette {
		all = labels
	}
	*book = all
}

// mostInOneColour is as many curves of one protocol as dashes and marks alone keep apart.
const mostInOneColour = 4

func (b *figureBuilder) curvePanel(p plot, x abscissa, families []family, l labeller) render.Panel {
	title, l := l.shared(familyLocations(families))
	panel := render.Panel{Title: title, X: x.axis, Y: p.y}
	var curves [][]datum
	var labels []string
	for _, f := range families {
		for _, data := range f.curves {
			curves = append(curves, data)
			labels = append(labels, cmp.Or(data[0].strategy, l.label(f.location)))
		}
	}
	b.styles.open(labels)
	oneEach := len(groupBy(curves, func(c []datum) manifests.ProtocolName { return c[0].protocol })) == len(curves)
	var honest, lines []render.Series
	for i, data := range curves {
		place := slices.Index(b.styles, labels[i])
		style := nthStyle(place)
		switch colour, kept := b.colourOf(data[0].protocol); {
		case kept && oneEach && (len(curves) > 1 || labels[i] == ""):
			style = nthStyle(colour)
		case kept && (!l.protocolSaid || len(curves) <= mostInOneColour):
			style = render.StyleOf(colour, place)
		}
		points := x.place(data)
		if data[0].band != nil {
			label := "All equally good attacks"
			if len(families) > 1 {
				label = labels[i] + ": all equally good attacks"
			}
			panel.Series = append(panel.Series, band(label, style, points))
		}
		line := render.Series{
			Label: cmp.Or(labels[i], p.subject), Style: style, Form: render.MarkedLine, Points: heights(points),
		}
		if !data[0].has(x.variable) {
			line.Form = render.Line
			b.note("A case that has no " + x.name + " is a level line.")
		}
		honest, lines = withHonest(honest, points), append(lines, line)
		panel.Flags = b.withFlags(panel.Flags, points)
	}
	if len(honest) == 1 && slices.ContainsFunc(lines, func(s render.Series) bool { return isHonest(s, honest[0]) }) {
		honest = nil
	}
	panel.Series = slices.Concat(honest, panel.Series, lines)
	return panel
}

// isHonest reports whether a curve is the strategy of that name, and lies on the line of honest mining.
func isHonest(curve, line render.Series) bool {
	const rounding = 1e-9
	return curve.Label == "honest" && slices.EqualFunc(curve.Points, line.Points, func(p, q render.XY) bool {
		return p.X == q.X && math.Abs(p.Y-q.Y) <= rounding
	})
}

// A placed datum has its x.
type placed struct {
	datum
	x float64
}

func heights(points []placed) []render.XY {
	return each(points, func(p placed) render.XY { return render.XY{X: p.x, Y: p.y} })
}

func band(label string, style render.Style, points []placed) render.Series {
	s := render.Series{Label: label, Style: style, Form: render.Band}
	for _, p := range points {
		s.Points = append(s.Points, render.XY{X: p.x, Y: p.band[0]}, render.XY{X: p.x, Y: p.band[1]})
	}
	return s
}

const honestLabel = "Honest mining"

// withHonest adds a curve's honest mining, unless it is there. What that earns can depend on the case.
func withHonest(lines []render.Series, points []placed) []render.Series {
	line := render.Series{Style: render.Guide}
	for _, p := range points {
		if p.honest != nil {
			line.Points = append(line.Points, render.XY{X: p.x, Y: *p.honest})
		}
	}
	if len(lines) == 0 {
		line.Label = honestLabel
	}
	drawn := slices.ContainsFunc(lines, func(s render.Series) bool { return slices.Equal(s.Points, line.Points) })
	if drawn || len(line.Points) == 0 {
		return lines
	}
	return append(lines, line)
}

func (b *figureBuilder) withFlags(flags []render.Flag, points []placed) []render.Flag {
	for _, p := range points {
		flag := render.Flag{At: render.XY{X: p.x, Y: p.y}, Text: p.caveat.flag}
		if flag.Text != "" && !slices.Contains(flags, flag) {
			flags = append(flags, flag)
			b.note(flag.Text + " marks " + p.caveat.meaning + ".")
		}
	}
	return flags
}
