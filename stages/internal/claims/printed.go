package claims

// This file judges the numbers and actions that the paper prints.

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/selfish-mining/selfish/internal/seq"
	"github.com/selfish-mining/selfish/manifests"
	"github.com/selfish-mining/selfish/solver"
	"github.com/selfish-mining/selfish/stages/internal/results"
	"github.com/selfish-mining/selfish/stages/render"
)

// cut writes x as the paper does, which drops all but five decimals.
func cut(x float64) string { return render.Down(x, results.PaperDecimals).Text }

// cutsTo reports whether x, cut as the paper cuts, is the printed number. A
// printed fraction has no decimals to cut.
func cutsTo(x float64, printed manifests.Printed, tolerance float64) bool {
	if strings.Contains(string(printed), "/") {
		return math.Abs(x-printed.Float()) < tolerance
	}
	return manifests.Printed(cut(x)).Float() == printed.Float()
}

// table2 returns the printed row with a given α, and ours at the same parameters.
func (e *evidence) table2(alpha manifests.Printed) (manifests.RevenueRow, results.RevenueRow, error) {
	t := e.paper.Table2
	game := results.Game{Alpha: alpha.Float(), Network: results.Network{Gamma: t.Gamma}}
	want := results.Point{Game: game, Truncation: t.Truncation}
	what := fmt.Sprintf("a sweep with %v, ε = %g", want, t.Epsilon)
	ours, err := need(e.revenues, what, func(r results.RevenueRow) bool {
		return results.Unnamed(r.Point) == want && r.Epsilon == t.Epsilon
	})
	if err != nil {
		return manifests.RevenueRow{}, results.RevenueRow{}, err
	}
	return t.Rows[slices.IndexFunc(t.Rows, func(r manifests.RevenueRow) bool { return r.Alpha == alpha })], ours[0], nil
}

func cell(printed manifests.Printed, x, tolerance float64) finding {
	f := finding{string(printed), render.Down(x, 9).Text, manifests.Reproduced, "The five decimals agree."}
	if !cutsTo(x, printed, tolerance) {
		f.Verdict = manifests.Differs
		f.Note = fmt.Sprintf("Cut to five decimals, as the paper cuts, ours is %s.", cut(x))
	}
	return f
}

func (e *evidence) sm1Cell(c manifests.Claim) (finding, error) {
	printed, ours, err := e.table2(c.Alpha)
	return cell(printed.SM1, ours.SM1, c.Tolerance), err
}

func (e *evidence) optimalCell(c manifests.Claim) (finding, error) {
	printed, ours, err := e.table2(c.Alpha)
	return cell(printed.Optimal, ours.Revenue, c.Tolerance), err
}

func (e *evidence) upperCell(c manifests.Claim) (finding, error) {
	printed, ours, err := e.table2(c.Alpha)
	f := cell(printed.UpperBound, ours.UpperBound, c.Tolerance)
	f.Computed = render.Up(ours.UpperBound, 9).Text
	if gap := printed.UpperBound.Float() - ours.UpperBound; f.Verdict == manifests.Differs && gap > 0 {
		f.Verdict, f.Note = manifests.Tightened, fmt.Sprintf("The paper's bound is true, and ours is %.2g lower.", gap)
	}
	return f, err
}

func (e *evidence) upperFormula(c manifests.Claim) (finding, error) {
	var printed, computed []string
	matches, capped, bounds := 0, 0, 0
	for _, row := range e.paper.Table2.Rows {
		_, ours, err := e.table2(row.Alpha)
		if err != nil {
			return finding{}, err
		}
		printed, computed = append(printed, string(row.UpperBound)), append(computed, cut(ours.UpperBoundPrinted))
		switch {
		case !cutsTo(ours.UpperBoundPrinted, row.UpperBound, c.Tolerance):
		case ours.UpperBoundPrinted >= ours.Ceiling: // our cap, which is no part of Algorithm 1
			capped++
		default:
			matches++
		}
		proves := func(r results.EnclosureRow) bool { return r.Game == ours.Game && r.Upper <= row.UpperBound.Float() }
		if slices.ContainsFunc(e.enclosures, proves) {
			bounds++
		}
	}
	note := fmt.Sprintf("Algorithm 1 with the edge reward as printed gives %d of the column's %d numbers. "+
		"That does not count %d at which the paper prints α/(1−α), and we get it only by capping ours there. "+
		"The enclosures show %d of its numbers to be true bounds.",
		matches, len(printed), capped, bounds)
	verdict := verdictIf(matches+capped == len(printed))
	return finding{strings.Join(printed, ", "), strings.Join(computed, ", "), verdict, note}, nil
}

// valuesAt returns the action values of the game's least truncated policy table.
func (e *evidence) valuesAt(g results.Game) ([]results.ValueRow, error) {
	const paperSize = 9
	what := fmt.Sprintf("a policy table of size %d at %v", paperSize, g)
	corners, err := need(e.values, what, func(v results.ValueRow) bool { return v.Game == g && v.A == paperSize-1 })
	if err != nil {
		return nil, err
	}
	best, _ := seq.Greatest(corners, func(v results.ValueRow) float64 { return float64(v.Truncation) })
	return need(e.values, what, func(v results.ValueRow) bool { return v.Point == best.Point })
}

// printedPolicy goes by the value that an action loses, since many states have
// several best actions.
func (e *evidence) printedPolicy(c manifests.Claim) (finding, error) {
	values, err := e.valuesAt(results.GameOf(c))
	moves := e.paper.Policies[c.Table]
	faulty, worst := results.Faults(moves, values, c.Tolerance)
	f := finding{
		fmt.Sprintf("%d optimal actions", len(moves)), fmt.Sprintf("%d optimal actions", len(moves)-len(faulty)),
		verdictIf(len(faulty) == 0), "No printed action loses more than the tolerance, in blocks.",
	}
	if len(faulty) > 0 {
		f.Note = fmt.Sprintf("%d of the actions are not optimal there, and lose up to %.2g blocks: %s.",
			len(faulty), worst, describe(faulty))
		f.Note += e.otherReading(c)
	}
	return f, err
}

// otherReading names other parameters at which a table's actions are all optimal, if the run has any.
func (e *evidence) otherReading(c manifests.Claim) string {
	for _, other := range e.paper.Claims {
		if other.Table != c.Table {
			continue
		}
		values, missing := e.valuesAt(results.GameOf(other))
		faulty, _ := results.Faults(e.paper.Policies[c.Table], values, c.Tolerance)
		if missing == nil && len(faulty) == 0 {
			return fmt.Sprintf(" All are optimal at %v.", results.GameOf(other))
		}
	}
	return ""
}

func describe(moves []solver.Move) string {
	texts := make([]string, len(moves))
	for i, m := range moves {
		texts[i] = fmt.Sprintf("%v at %v", m.Action, m.State)
	}
	return strings.Join(texts, ", ")
}
