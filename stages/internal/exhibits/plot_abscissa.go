package exhibits

import (
	"cmp"
	"math"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/selfish-mining/selfish/solver/protocol"
	"github.com/selfish-mining/selfish/stages/render"
)

// An abscissa is a variable as a horizontal axis.
type abscissa struct {
	variable
	axis render.Axis
}

var axisLabels = map[variable]string{
	alphaVariable:         alphaAxis.Label,
	gammaVariable:         gammaAxis.Label,
	truncationVariable:    "T, the truncation",
	confirmationsVariable: "n, the least number of blocks undone",
	valueVariable:         "V, the value of a double spend in block rewards",
	depthVariable:         "The number of blocks undone at once",
}

func (b *figureBuilder) abscissaOf(x variable, data []datum) abscissa {
	const longestDoc, wideRatio = 60, 30
	axis := render.Axis{Label: axisLabels[x], Whole: x != alphaVariable && x != gammaVariable}
	var numbers []float64
	var docs []string
	for _, s := range spreadsOf(locationsOf(data)) {
		if s.variable == x {
			p, _ := parameterOf(b.study, s.protocol, x)
			docs = append(docs, strings.TrimSuffix(p.Doc, "."))
		}
	}
	docs = slices.Compact(docs)
	if axis.Label == "" {
		axis.Label = x.name
		if len(docs) == 1 && docs[0] != "" && utf8.RuneCountInString(docs[0]) <= longestDoc {
			axis.Label += ": " + docs[0]
		}
	}
	words := false
	data = slices.DeleteFunc(slices.Clone(data), func(d datum) bool { return !d.has(x) })
	for _, same := range groupBy(data, func(d datum) protocol.Value { return d.valueOf(x) }) {
		value := same[0].valueOf(x)
		numbers, axis.Names = append(numbers, value.Float()), append(axis.Names, value.String())
		words, axis.Whole = words || !isNumber(value), axis.Whole && value.Float() == math.Trunc(value.Float())
	}
	if words {
		return abscissa{x, axis}
	}
	slices.Sort(numbers)
	least, median, most := numbers[0], numbers[(len(numbers)-1)/2], numbers[len(numbers)-1]
	// Values that grow by factors would crowd the left end of a linear axis.
	axis.Log = least > 0 && most >= wideRatio*least && 5*median < most && len(numbers) > 2 && x != depthVariable
	axis.Names, axis.Include = nil, []float64{least, most}
	return abscissa{x, axis}
}

// place puts a curve's results in order of x. One that has no such variable holds for all its values.
func (a abscissa) place(data []datum) (points []placed) {
	for _, d := range data {
		switch value, has := d.get(a.variable); {
		case has && a.axis.Names != nil:
			points = append(points, placed{d, float64(slices.Index(a.axis.Names, value.String()))})
		case has:
			points = append(points, placed{d, value.Float()})
		case a.axis.Names != nil:
			points = append(points, placed{d, 0}, placed{d, float64(len(a.axis.Names) - 1)})
		default:
			points = append(points, placed{d, a.axis.Include[0]}, placed{d, a.axis.Include[1]})
		}
	}
	slices.SortStableFunc(points, func(p, q placed) int { return cmp.Compare(p.x, q.x) })
	return sample(slices.CompactFunc(points, func(p, q placed) bool { return p.x == q.x }), mostPoints)
}
