package results

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"iter"
	"slices"
	"strings"

	"github.com/selfish-mining/selfish/manifests"
	"github.com/selfish-mining/selfish/solver/protocol"
	"github.com/selfish-mining/selfish/stages/render"
)

// A Goal is the columns that say what the attacker maximises. Each is an option, and has its label there.
type Goal struct {
	Objective     protocol.Objective `json:"objective" doc:"revenue, double-spend, disruption or censorship: the numerator of a long-run ratio."`
	Confirmations *int               `json:"confirmations" doc:"n: a reorganisation counts if it undoes this many public blocks, or more. Null where none is counted."`
	Value         *float64           `json:"value" doc:"V, what a double spend is worth, in the unit of the rewards. Null unless the objective is double-spend."`
	Per           protocol.Per       `json:"per" added:"1" doc:"The denominator: rewards, which are everyone's, or time, in block intervals."`
}

// goalOf is the inverse of Goal.point.
func goalOf(p protocol.Point) Goal {
	g := Goal{Objective: p.Objective, Per: p.Per}
	if p.Confirmations > 0 {
		g.Confirmations = &p.Confirmations
	}
	if p.Objective == protocol.DoubleSpend {
		g.Value = &p.Value
	}
	return g
}

func (g Goal) point() protocol.Point {
	return protocol.Point{
		Objective: g.Objective, Per: g.Per,
		Confirmations: *cmp.Or(g.Confirmations, new(0)), Value: *cmp.Or(g.Value, new(0.0)),
	}
}

// pointOf returns the question that some columns put to the solver.
func pointOf(v Variant, alpha float64, g Goal) protocol.Point {
	p := g.point()
	p.Alpha, p.Settings = alpha, v.Settings()
	return p
}

// cases returns the columns of each case.
func cases(c manifests.Cases) iter.Seq2[Variant, Goal] {
	return func(yield func(Variant, Goal) bool) {
		for p := range c.Points() {
			if !yield(VariantOf(c.Protocol.Name, p.Settings), goalOf(p)) {
				return
			}
		}
	}
}

// goalOptions are the options that make a Goal. The first is the objective.
var goalOptions = slices.DeleteFunc(manifests.ForAttacks.Options(), func(o manifests.Option) bool {
	return o.Label == ""
})

// Columns returns a column for each option of a goal.
func (Goal) Columns() []render.Column {
	columns := make([]render.Column, len(goalOptions))
	for i, o := range goalOptions {
		columns[i] = render.Column{Key: o.Name, Heading: o.Label, Parameter: true}
	}
	return columns
}

// Cells returns a cell for each of [Goal.Columns]. That of an option with no effect is empty.
func (g Goal) Cells() []render.Cell {
	cells := make([]render.Cell, len(goalOptions))
	for i, o := range goalOptions {
		switch value, affects := o.At(g.point()); {
		case !affects:
		case !isNumber(value):
			cells[i] = render.Text(value.String())
		case o.IsWhole():
			cells[i] = render.Exact(value.Int())
		default:
			cells[i] = render.Exact(value.Float())
		}
	}
	return cells
}

// String names the objective, and each option but a word that goes without saying.
func (g Goal) String() string {
	parts := []string{g.Objective.String()}
	for _, o := range goalOptions[1:] {
		switch value, affects := o.At(g.point()); {
		case !affects:
		case isNumber(value):
			parts = append(parts, Setting(o.Label, value))
		case value.String() != o.DefaultUnder(g.Objective):
			parts[0] += " " + o.Label + " " + value.String()
		}
	}
	return strings.Join(parts, ", ")
}

// Decimals is how many a reader needs to see the bounds on the objective.
func (g Goal) Decimals() int {
	if g.Objective == protocol.Disruption {
		return 13
	}
	return 10
}

// A PointID is a hash of a protocol, its settings, α and the goal. It begins with a
// letter, so that no reader of CSV takes it for a number.
type PointID string

// pointID takes a nil α for a threshold. It leaves out an option that is at its
// default, so that a release which has more options gives the same hash.
func pointID(v Variant, alpha *float64, g Goal) PointID {
	text := fmt.Appendf(nil, "%q %s", v.Protocol, v.Parameters)
	if v.Truncation != nil {
		text = fmt.Appendf(text, " truncation=%d", *v.Truncation)
	}
	if alpha != nil {
		text = fmt.Appendf(text, " alpha=%x", *alpha)
	}
	for _, o := range goalOptions {
		value, affects := o.At(g.point())
		if affects && value.String() != o.DefaultUnder(g.Objective) {
			text = fmt.Appendf(text, " %s=%v", o.Name, value)
		}
	}
	sum := sha256.Sum256(text)
	return PointID(fmt.Sprintf("p%x", sum[:8]))
}
