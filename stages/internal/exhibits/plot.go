package exhibits

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/selfish-mining/selfish/manifests"
	"github.com/selfish-mining/selfish/stages/render"
)

// This file lays out results on any protocol, whatever varies among them: one variable runs along
// the x axis, and the others make curves, and panels if the curves are many.

// A datum is one result.
type datum struct {
	location
	block manifests.BlockName
	// strategy is empty for the best attack.
	strategy string
	y        float64
	// honest and band may be nil.
	honest *float64
	band   *[2]float64
	caveat caveat
}

// A caveat qualifies a value: by a flag on a curve, which the note explains, or in words after a row's label.
type caveat struct{ flag, meaning, words string }

// A plot is results that share a vertical axis.
type plot struct {
	y    render.Axis
	data []datum
	// subject labels the curve of the best attack.
	subject string
}

func locationsOf(data []datum) []location {
	return each(data, func(d datum) location { return d.location })
}

// mostPanels bounds the size of a figure.
const mostPanels = 48

// subtitle notes what all cases share.
func (b *figureBuilder) subtitle(all []location) labeller {
	text, l := labeller{study: b.study}.shared(all)
	if text != "" {
		b.note(text + ".")
	}
	return l
}

// addPlots draws each plot along the variable named x, or if that is empty along whatever varies.
func (b *figureBuilder) addPlots(x string, plots ...plot) {
	var all []location
	for _, p := range plots {
		all = append(all, locationsOf(p.data)...)
	}
	l := b.subtitle(all)
	var panels []func() render.Panel // only those that are shown are built
	for _, p := range plots {
		for _, part := range byAxis(p.data, x) {
			p.data = part.data
			if part.x == (variable{}) {
				panels = append(panels, b.dotPanels(p, l)...)
			} else {
				panels = append(panels, b.curvePanels(p, part.x, l)...)
			}
		}
	}
	b.addPanels(panels)
}

// addPanels sets the panels two abreast if one column of them would not fit a page.
func (b *figureBuilder) addPanels(panels []func() render.Panel) {
	const rowsOnAPage, rowsOfAPanel, rowsOfAxes = 30, 6, 3
	shown := sample(panels, mostPanels)
	if len(shown) < len(panels) {
		b.note(fmt.Sprintf("This shows %d of %d panels: from chooses fewer blocks.", len(shown), len(panels)))
	}
	rows := 0
	for _, build := range shown {
		panel := build()
		b.panels = append(b.panels, panel)
		rows += rowsOfAxes + cmp.Or(len(panel.Rows), rowsOfAPanel)
	}
	b.wide = len(shown) > 1 && rows > rowsOnAPage
}

// extent returns a plot's axis, made to hold all its values, so that its panels can be compared.
func (b *figureBuilder) extent(p plot) render.Axis {
	var values []float64
	for _, d := range p.data {
		values = append(values, d.y)
		if d.band != nil {
			values = append(values, d.band[:]...)
		}
		if d.honest != nil {
			values = append(values, *d.honest)
		}
	}
	least, most := slices.Min(values), slices.Max(values)
	if p.y.Log && least <= 0 {
		b.note("A rate too near 0 to prove is shown as 0.")
		values = slices.DeleteFunc(values, func(y float64) bool { return y <= 0 })
		if len(values) == 0 {
			return render.Axis{Label: p.y.Label, Include: []float64{0, 1}}
		}
		p.y.Zero, least = true, slices.Min(values)
	}
	p.y.Include = []float64{least, most}
	return p.y
}

// An axisPart is results that run along one variable, or along none.
type axisPart struct {
	x    variable
	data []datum
}

// byAxis gives blocks that vary different things panels of their own, unless the manifest names x.
// Blocks of one case each are taken together, since a study may vary a thing from block to block.
func byAxis(data []datum, x string) (parts []axisPart) {
	if len(data) == 0 {
		return nil
	}
	if x != "" {
		if v := mostVaried(data, 1, func(v variable) bool { return v.name == x }); v != (variable{}) {
			return []axisPart{{v, data}}
		}
	}
	add := func(x variable, data []datum) {
		i := slices.IndexFunc(parts, func(p axisPart) bool { return p.x == x })
		if i < 0 {
			i, parts = len(parts), append(parts, axisPart{x: x})
		}
		parts[i].data = append(parts[i].data, data...)
	}
	var rest []datum
	for _, block := range groupBy(data, func(d datum) manifests.BlockName { return d.block }) {
		if v := usualAxis(block); v == alphaVariable || v != (variable{}) && isSweep(block, v) {
			add(v, block)
		} else {
			rest = append(rest, block...)
		}
	}
	if len(rest) == 0 {
		return parts
	}
	v := usualAxis(rest)
	if len(parts) > 0 && (v == variable{} || !isSweep(rest, v)) {
		v = parts[0].x
	}
	add(v, rest)
	return parts
}

// leastSweep is the fewest values that make a curve of something other than α, where there is a choice.
const leastSweep = 3

func isSweep(data []datum, x variable) bool {
	return mostVaried(data, leastSweep, func(v variable) bool { return v == x }) == x
}

// usualAxis returns α if it varies, and else the variable with the most values, if there is one.
func usualAxis(data []datum) variable {
	least := 2
	for _, d := range data {
		if d.valueOf(alphaVariable) != data[0].valueOf(alphaVariable) {
			return alphaVariable
		}
		if d.protocol != data[0].protocol {
			least = leastSweep // the protocols are what is compared
		}
	}
	return mostVaried(data, least, func(v variable) bool { return v != objectiveVariable })
}

// mostVaried returns the allowed variable with the most values for one protocol, and at least so many.
// Numbers come before words.
func mostVaried(data []datum, least int, allowed func(variable) bool) variable {
	var best spread
	for _, s := range spreadsOf(locationsOf(data)) {
		better := len(s.values) > len(best.values)
		if best.values != nil && isNumber(s.value) != isNumber(best.value) {
			better = isNumber(s.value)
		}
		if better && len(s.values) >= least && allowed(s.variable) {
			best = s
		}
	}
	return best.variable
}

// colourOf returns a protocol's place in the study, which is its colour in every figure.
// It reports false if the study has one protocol, and so needs its colours for other things.
func (b *figureBuilder) colourOf(name manifests.ProtocolName) (int, bool) {
	all := b.study.Protocols()
	return slices.IndexFunc(all, func(p manifests.Protocol) bool { return p.Name == name }), len(all) > 1
}

// nthStyle differs for each i, even past the end of the palette.
func nthStyle(i int) render.Style { return render.StyleOf(i, i+i/render.Palette) }
