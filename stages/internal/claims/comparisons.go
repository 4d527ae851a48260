package claims

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"reflect"

	"github.com/selfish-mining/selfish/manifests"
	"github.com/selfish-mining/selfish/pipeline"
	"github.com/selfish-mining/selfish/solver/protocol"
	"github.com/selfish-mining/selfish/stages/internal/results"
)

// This file judges the numbers that later papers published for the protocols.

// publishedPrecision is that to which those papers ran their solvers.
const publishedPrecision = 1e-4

var comparisonReads = []results.AnyDataset{results.AttackData, results.AttackThresholdData}

func compare(_ *manifests.Manifest, files pipeline.Files) ([]results.ComparisonRow, error) {
	var c computed
	err := errors.Join(load(&c.attacks, results.AttackData, files), load(&c.thresholds, results.AttackThresholdData, files))
	if err != nil {
		return nil, err
	}
	return c.compare()
}

func comparePlanned(m *manifests.Manifest) error {
	rows, err := planned(m).compare()
	if err == nil && len(rows) == 0 {
		return errors.New("no [[attack]] or [[attack_threshold]] has the parameters of a published value: " +
			"see the manifest countermeasures")
	}
	return err
}

// computed is what the run computed for the protocols.
type computed struct {
	attacks    []results.AttackRow
	thresholds []results.AttackThresholdRow
}

// planned returns a row with no results for each of the manifest's points.
func planned(m *manifests.Manifest) (c computed) {
	for p := range results.AttackGrid.Points(m) {
		c.attacks = append(c.attacks, results.AttackRow{AttackPoint: p.AttackPoint})
	}
	for p := range results.AttackThresholdGrid.Points(m) {
		c.thresholds = append(c.thresholds, results.AttackThresholdRow{AttackThresholdPoint: p})
	}
	return c
}

func (c computed) compare() (rows []results.ComparisonRow, err error) {
	values, err := manifests.PublishedValues()
	for _, v := range values {
		if row, found := c.judge(v); found {
			rows = append(rows, row)
		}
	}
	return rows, err
}

func (c computed) judge(v manifests.PublishedValue) (row results.ComparisonRow, found bool) {
	row = results.ComparisonRow{
		Claim: v.ID, Where: v.Where, Variant: results.VariantOf(v.Protocol, v.Settings),
		Published: v.Value, Tolerance: publishedPrecision, Verdict: manifests.Reproduced, ReadIn: v.ReadIn,
	}
	if v.Alpha == "" {
		row.Computed, found = c.threshold(row.Variant)
	} else {
		row.Alpha = new(v.Alpha.Float())
		row.Computed, found = c.revenue(row.Variant, *row.Alpha)
	}
	switch gap := row.Computed - v.Value.Float(); {
	case math.Abs(gap) <= publishedPrecision:
		row.Note = c.byTheRule(v, row)
	case v.Attained && gap > 0:
		row.Verdict = manifests.Tightened
		row.Note = fmt.Sprintf("The published number is what an approximate solver's policy earned. The best policy earns %.1e more.", gap)
	default:
		row.Verdict, row.Note = manifests.Differs, cmp.Or(v.Remark, fmt.Sprintf("The two are %.1e apart.", math.Abs(gap)))
	}
	return row, found
}

// byTheRule says how far a model that its authors simplified understates the attack, if the run shows that.
func (c computed) byTheRule(v manifests.PublishedValue, row results.ComparisonRow) string {
	if !v.Settings["as_published"].Bool() || row.Alpha == nil {
		return ""
	}
	exact := maps.Clone(v.Settings)
	exact["as_published"] = protocol.Bool(false)
	revenue, found := c.revenue(results.VariantOf(v.Protocol, exact), *row.Alpha)
	if !found || revenue-row.Computed <= publishedPrecision {
		return ""
	}
	return fmt.Sprintf("That is the authors' simplified model. Under the rule itself the attacker earns %.4f.", revenue)
}

func (c computed) revenue(v results.Variant, alpha float64) (float64, bool) {
	for _, r := range c.attacks {
		if r.Alpha == alpha && r.Objective == protocol.Revenue && reflect.DeepEqual(r.Variant, v) {
			return r.Optimum, true
		}
	}
	return 0, false
}

func (c computed) threshold(v results.Variant) (float64, bool) {
	for _, r := range c.thresholds {
		if r.Margin <= protocol.DefaultMargin && r.Objective == protocol.Revenue && reflect.DeepEqual(r.Variant, v) {
			return *cmp.Or(r.Upper, &r.Lower), true
		}
	}
	return 0, false
}

func comparisonOutcome(r results.ComparisonRow) outcome {
	return outcome{r.Claim, r.Verdict, string(r.Published), fmt.Sprintf("%.6f", r.Computed)}
}

// TallyComparisons counts the published values that have each verdict.
func TallyComparisons(rows []results.ComparisonRow) Tally {
	return tallyOf(rows, func(r results.ComparisonRow) manifests.Verdict { return r.Verdict })
}
