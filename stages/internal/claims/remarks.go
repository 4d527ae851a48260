package claims

// This file arranges the verdicts on published values for a reader.

import (
	"math"
	"slices"

	"github.com/selfish-mining/selfish/internal/seq"
	"github.com/selfish-mining/selfish/manifests"
	"github.com/selfish-mining/selfish/stages/internal/results"
)

// A Remark is one note, and the published values of one protocol that have it.
type Remark struct {
	// ComparisonRow is the one of them that is furthest from ours.
	results.ComparisonRow
	Values int
}

// Remarks returns each note once, with the least favourable verdict first.
func Remarks(rows []results.ComparisonRow) (remarks []Remark) {
	gap := func(r results.ComparisonRow) float64 { return math.Abs(r.Computed - r.Published.Float()) }
	noted := filter(rows, func(r results.ComparisonRow) bool { return r.Note != "" })
	for len(noted) > 0 {
		next := noted[0]
		alike := func(r results.ComparisonRow) bool {
			return r.Protocol == next.Protocol && r.Objective == next.Objective && r.Note == next.Note
		}
		group := filter(noted, alike)
		furthest, _ := seq.Greatest(group, gap)
		remarks = append(remarks, Remark{furthest, len(group)})
		noted = slices.DeleteFunc(noted, alike)
	}
	slices.SortStableFunc(remarks, func(p, q Remark) int {
		return slices.Index(Order, p.Verdict) - slices.Index(Order, q.Verdict)
	})
	return remarks
}

// TallyComparisons counts the published values that have each verdict.
func TallyComparisons(rows []results.ComparisonRow) Tally {
	return tallyOf(rows, func(r results.ComparisonRow) manifests.Verdict { return r.Verdict })
}

func comparisonOutcome(r results.ComparisonRow) outcome {
	return outcome{r.Claim, r.Verdict, string(r.Published), string(r.Ours())}
}
