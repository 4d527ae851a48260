package claims

// This file judges the values that other papers published for the protocols.

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/selfish-mining/selfish/manifests"
	"github.com/selfish-mining/selfish/pipeline"
	"github.com/selfish-mining/selfish/solver/protocol"
	"github.com/selfish-mining/selfish/stages/internal/results"
)

var comparisonReads = []results.AnyDataset{results.AttackData, results.AttackThresholdData}

// computed is what the run computed for the protocols.
type computed struct {
	attacks    []results.AttackRow
	thresholds []results.AttackThresholdRow
}

func compare(_ *manifests.Manifest, files pipeline.Files) ([]results.ComparisonRow, error) {
	var c computed
	err := errors.Join(
		load(&c.attacks, results.AttackData, files),
		load(&c.thresholds, results.AttackThresholdData, files),
	)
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

// judge gives a verdict on a value, if the run has a row for it.
func (c computed) judge(v manifests.PublishedValue) (row results.ComparisonRow, found bool) {
	row = results.ComparisonRow{
		Claim: v.ID, Where: v.Where, Variant: results.VariantOf(v.Protocol, v.Settings), Objective: v.Objective,
		Published: v.Value, Tolerance: toleranceOf(v), ReadIn: v.ReadIn,
	}
	if v.Alpha == "" {
		return c.judgeThreshold(v, row)
	}
	return c.judgeOptimum(v, row)
}

// toleranceOf returns the precision of the solvers of S&P 2019 and AFT 2020. Rates of disruption
// span fifteen powers of ten, and get half a unit of the last digit that was published.
func toleranceOf(v manifests.PublishedValue) float64 {
	if v.Objective != protocol.Disruption {
		return 1e-4
	}
	mantissa, exponent, _ := strings.Cut(string(v.Value), "e")
	_, decimals, _ := strings.Cut(mantissa, ".")
	power, _ := strconv.Atoi(exponent)
	return manifests.Printed(fmt.Sprintf("5e%d", power-len(decimals)-1)).Float()
}

func (c computed) judgeOptimum(v manifests.PublishedValue, row results.ComparisonRow) (results.ComparisonRow, bool) {
	ours, found := c.attack(v)
	row.Alpha, row.Computed, row.ID = &ours.Alpha, ours.Optimum, ours.ID
	gap := ours.Optimum - v.Value.Float()
	beaten := ours.Lower-v.Value.Float() > row.Tolerance
	switch {
	case math.Abs(gap) <= row.Tolerance:
		row.Verdict, row.Note = manifests.Reproduced, c.underTheRule(v, row)
	case beaten && v.Attained:
		row.Verdict, row.Note = manifests.Tightened, fmt.Sprintf("The published number is what an approximate "+
			"solver's policy earned. The best policy earns %.1e more.", gap)
	case beaten:
		const proof = "A policy is proven to achieve more than the published number."
		row.Verdict, row.Note = manifests.Differs, sentences(proof, v.Remark)
	default:
		row.Verdict, row.Note = manifests.Differs, cmp.Or(v.Remark, apart(gap))
	}
	return row, found
}

func (c computed) judgeThreshold(v manifests.PublishedValue, row results.ComparisonRow) (results.ComparisonRow, bool) {
	ours, found := c.threshold(v)
	row.Computed, row.ID = *cmp.Or(ours.Upper, &ours.Lower), ours.ID
	gap := row.Computed - v.Value.Float()
	switch {
	case math.Abs(gap) <= row.Tolerance && ours.Outcome == protocol.Crossing:
		row.Verdict = manifests.Reproduced
	case gap < -row.Tolerance && v.Attained && ours.Upper != nil:
		row.Verdict, row.Note = manifests.Tightened, "Its authors give the published number as an upper bound. "+
			"An attack is proven to gain at ours, which is lower."
	case math.Abs(gap) <= row.Tolerance:
		row.Verdict, row.Note = manifests.Differs, "The numbers agree, but ours is no threshold."
	default:
		row.Verdict, row.Note = manifests.Differs, cmp.Or(v.Remark, apart(gap))
	}
	row.Note = sentences(row.Note, noThreshold[ours.Outcome])
	return row, found
}

// noThreshold says why the number that a search ends with is not where attacks begin to pay.
var noThreshold = map[protocol.Case]string{
	protocol.NoGain:           "We find no gain below α = 0.5.",
	protocol.AlwaysGains:      "An attack gains at the least α that we tried.",
	protocol.SeveralCrossings: "The attack pays at some α and not at a larger one: ours is the least crossing found.",
	protocol.Fades:            "The gain only fades as α falls, so the margin decides ours.",
}

func apart(gap float64) string { return fmt.Sprintf("The two are %.1e apart.", math.Abs(gap)) }

func sentences(first, second string) string { return strings.TrimSpace(first + " " + second) }

const simplified = "That is the authors' simplified model."

// underTheRule says how far a model that its authors simplified understates the attack, if the run shows that.
func (c computed) underTheRule(v manifests.PublishedValue, row results.ComparisonRow) string {
	if !v.Settings["as_published"].Bool() {
		return ""
	}
	v.Settings = maps.Clone(v.Settings)
	v.Settings["as_published"] = protocol.Bool(false)
	exact, found := c.attack(v)
	switch {
	case !found || exact.Optimum-row.Computed <= row.Tolerance:
		return ""
	case v.Objective == protocol.Revenue:
		return fmt.Sprintf("%s Under the rule itself the attacker earns %.4f.", simplified, exact.Optimum)
	}
	return fmt.Sprintf("%s Under the rule itself the attacker achieves %.2e.", simplified, exact.Optimum)
}

// Understates reports whether a value was reproduced in a simplified model, and is higher under the rule itself.
func Understates(r results.ComparisonRow) bool { return strings.HasPrefix(r.Note, simplified) }

// answers reports whether a row's model and goal are those of a published value.
func answers(v manifests.PublishedValue) func(results.Variant, results.Goal) bool {
	want := results.VariantOf(v.Protocol, v.Settings)
	return func(variant results.Variant, g results.Goal) bool {
		deepEnough := v.Confirmations == 0 || g.Confirmations != nil && *g.Confirmations == v.Confirmations
		return g.Objective == v.Objective && g.Per == v.Per && deepEnough && reflect.DeepEqual(variant, want)
	}
}

func (c computed) attack(v manifests.PublishedValue) (results.AttackRow, bool) {
	alpha, fits := v.Alpha.Float(), answers(v)
	return first(c.attacks, func(r results.AttackRow) bool { return r.Alpha == alpha && fits(r.Variant, r.Goal) })
}

func (c computed) threshold(v manifests.PublishedValue) (results.AttackThresholdRow, bool) {
	fits := answers(v)
	return first(c.thresholds, func(r results.AttackThresholdRow) bool {
		return r.Margin <= protocol.DefaultMargin && fits(r.Variant, r.Goal)
	})
}

func first[Row any](rows []Row, wanted func(Row) bool) (row Row, found bool) {
	if i := slices.IndexFunc(rows, wanted); i >= 0 {
		return rows[i], true
	}
	return row, false
}
