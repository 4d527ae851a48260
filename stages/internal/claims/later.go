package claims

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"math"
	"reflect"
	"slices"

	"github.com/selfish-mining/selfish/internal/seq"
	"github.com/selfish-mining/selfish/manifests"
	"github.com/selfish-mining/selfish/pipeline"
	"github.com/selfish-mining/selfish/solver/protocol"
	"github.com/selfish-mining/selfish/stages/internal/results"
)

// This file judges the numbers that later papers published for the protocols.

// laterTolerance is the precision to which those papers ran their solvers.
const laterTolerance = 1e-4

// ComparisonReads lists the datasets that the comparison rests on.
var ComparisonReads = []results.AnyDataset{results.AttackData, results.AttackThresholdData}

// ComparisonStage holds the run against each published value that it has a row for.
func ComparisonStage(m *manifests.Manifest) pipeline.Stage {
	if m.Comparison == nil {
		return pipeline.Stage{}
	}
	return pipeline.Stage{Name: "comparisons", Writes: []string{results.ComparisonData.Path()}, Run: func(_ context.Context, env *pipeline.Env) error {
		var l later
		if err := errors.Join(load(&l.attacks, results.AttackData, env), load(&l.thresholds, results.AttackThresholdData, env)); err != nil {
			return err
		}
		rows, err := l.compare()
		if err != nil {
			return err
		}
		return results.ComparisonData.Store(env, slices.Values(rows))
	}}
}

// RehearseComparison refuses a manifest that plans no row to compare.
func RehearseComparison(m *manifests.Manifest) error {
	if m.Comparison == nil {
		return nil
	}
	rows, err := planned(m).compare()
	if err == nil && len(rows) == 0 {
		return m.Comparison.Refuse(errors.New("no [[attack]] or [[attack_threshold]] has the parameters of a published value: see the manifest countermeasures"))
	}
	return err
}

// later is what the run computed for the protocols.
type later struct {
	attacks    []results.AttackRow
	thresholds []results.AttackThresholdRow
}

// planned returns a row with no results for each of the manifest's points.
func planned(m *manifests.Manifest) (l later) {
	for p := range results.AttackGrid.Points(m) {
		l.attacks = append(l.attacks, results.AttackRow{AttackPoint: p.AttackPoint})
	}
	for p := range results.AttackThresholdGrid.Points(m) {
		l.thresholds = append(l.thresholds, results.AttackThresholdRow{AttackThresholdPoint: p})
	}
	return l
}

func (l later) compare() (rows []results.ComparisonRow, err error) {
	values, err := manifests.LaterValues()
	for _, v := range values {
		if row, found := l.judge(v); found {
			rows = append(rows, row)
		}
	}
	return rows, err
}

func (l later) judge(v manifests.LaterValue) (row results.ComparisonRow, found bool) {
	row = results.ComparisonRow{
		Claim: v.ID, Where: v.Where, Variant: results.VariantOf(v.Protocol, v.Settings),
		Published: v.Value, Tolerance: laterTolerance, Verdict: manifests.Reproduced, ReadIn: v.ReadIn,
	}
	if v.Alpha == "" {
		row.Computed, found = l.threshold(row.Variant)
	} else {
		row.Alpha = new(v.Alpha.Float())
		row.Computed, found = l.revenue(row.Variant, *row.Alpha)
	}
	switch gap := row.Computed - v.Value.Float(); {
	case math.Abs(gap) <= laterTolerance:
		row.Note = l.byTheRule(v, row)
	case v.Attained && gap > 0:
		row.Verdict = manifests.Tightened
		row.Note = fmt.Sprintf("The published number is what an approximate solver's policy earned. The best policy earns %.1e more.", gap)
	default:
		row.Verdict, row.Note = manifests.Differs, cmp.Or(v.Remark, fmt.Sprintf("The two are %.1e apart.", math.Abs(gap)))
	}
	return row, found
}

// byTheRule says how far a model that its authors simplified understates the attack, if the run shows that.
func (l later) byTheRule(v manifests.LaterValue, row results.ComparisonRow) string {
	if !v.Settings["as_published"].Bool() || row.Alpha == nil {
		return ""
	}
	exact := maps.Clone(v.Settings)
	exact["as_published"] = protocol.Bool(false)
	revenue, found := l.revenue(results.VariantOf(v.Protocol, exact), *row.Alpha)
	if !found || revenue-row.Computed <= laterTolerance {
		return ""
	}
	return fmt.Sprintf("That is the authors' simplified model. Under the rule itself the attacker earns %.4f.", revenue)
}

func (l later) revenue(v results.Variant, alpha float64) (float64, bool) {
	for _, r := range l.attacks {
		if r.Alpha == alpha && r.Objective == protocol.Revenue && reflect.DeepEqual(r.Variant, v) {
			return r.Optimum, true
		}
	}
	return 0, false
}

func (l later) threshold(v results.Variant) (float64, bool) {
	for _, r := range l.thresholds {
		if r.Margin <= protocol.DefaultMargin && r.Objective == protocol.Revenue && reflect.DeepEqual(r.Variant, v) {
			return *cmp.Or(r.Upper, &r.Lower), true
		}
	}
	return 0, false
}

// SummariseComparison prints the values that are not reproduced, and then returns [ErrVerdictChanged] if one has.
func SummariseComparison(w io.Writer, m *manifests.Manifest, files pipeline.Files) error {
	rows, err := seq.Collect(results.ComparisonData.Rows(files))
	if err != nil {
		return err
	}
	fmt.Fprintf(w, "Published values: %d of %d reproduced\n", seq.Count(rows, func(r results.ComparisonRow) bool { return r.Verdict == manifests.Reproduced }), len(rows))
	var changes string
	for _, r := range rows {
		if r.Verdict != manifests.Reproduced {
			fmt.Fprintf(w, "  %s  %s: published %s, computed %.6f. %s\n", r.Verdict, r.Claim, r.Published, r.Computed, r.Note)
		}
		if want := m.Comparison.Expected(r.Claim); r.Verdict != want {
			changes += fmt.Sprintf("\n  %s was %s, and is now %s", r.Claim, want, r.Verdict)
		}
	}
	if changes != "" {
		return fmt.Errorf("%w from the one that the manifest expects:%s", ErrVerdictChanged, changes)
	}
	return nil
}
