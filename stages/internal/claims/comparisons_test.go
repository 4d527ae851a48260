package claims

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/selfish-mining/selfish/manifests"
	"github.com/selfish-mining/selfish/solver/protocol"
	"github.com/selfish-mining/selfish/stages/internal/results"
)

func publishedValue(id manifests.ClaimID) manifests.PublishedValue {
	values := must(manifests.PublishedValues())
	return values[slices.IndexFunc(values, func(v manifests.PublishedValue) bool { return v.ID == id })]
}

func TestCountermeasuresHasARowForEveryPublishedValue(t *testing.T) {
	rows := planned(must(manifests.Load("countermeasures")))
	for _, v := range must(manifests.PublishedValues()) {
		if _, found := rows.judge(v); !found {
			t.Errorf("nothing is computed for %s", v.ID)
		}
	}
}

func TestTheDocsCountTheExpectedVerdicts(t *testing.T) {
	m, values := must(manifests.Load("countermeasures")), must(manifests.PublishedValues())
	n := tallyOf(values, func(v manifests.PublishedValue) manifests.Verdict { return m.Comparison.Expected(v.ID) })
	for page, want := range map[string]string{
		"README.md": fmt.Sprintf("reproduces %d of the %d values", n[manifests.Reproduced], len(values)),
		"docs/countermeasures.md": fmt.Sprintf("Of the %d values, %d are reproduced, %d are tightened and %d differ.",
			len(values), n[manifests.Reproduced], n[manifests.Tightened], n[manifests.Differs]),
	} {
		if !strings.Contains(string(must(os.ReadFile("../../../"+page))), want) {
			t.Errorf("%s lacks %q", page, want)
		}
	}
}

func TestAnOptimumGetsTheVerdictOfItsNumber(t *testing.T) {
	const (
		rate     = "bitcoin/0.1/gamma=0/disruption"           // 1.61e-7
		tinyRate = "share-or-perish/0.1/shares=16/disruption" // 8.59e-18
		lost     = "subchains/0.2/gamma=0/ratio=2/censorship" // 0.1168
		attained = "ethereum/0.4"                             // 0.534359
	)
	rows := planned(must(manifests.Load("countermeasures")))
	for _, c := range []struct {
		id             manifests.ClaimID
		optimum, lower float64
		want           manifests.Verdict
		note           string
	}{
		{rate, 1.6149e-7, 1.6149e-7, manifests.Reproduced, ""},
		{rate, 1.6151e-7, 1.6151e-7, manifests.Differs, "A policy is proven to achieve more"},
		{rate, 1.6049e-7, 1.6049e-7, manifests.Differs, "The two are 5.1e-10 apart."},
		{rate, 0, 0, manifests.Differs, "The two are 1.6e-07 apart."},
		{tinyRate, 8.59e-18, 0, manifests.Reproduced, ""},
		{tinyRate, 5e-14, 4e-14, manifests.Differs, "A policy is proven to achieve more"},
		{tinyRate, 5e-14, 0, manifests.Differs, "We do not know"},
		{lost, 0.11689, 0.11689, manifests.Reproduced, ""},
		{lost, 0.0889, 0.0889, manifests.Differs, "Two outcomes of a race"},
		{attained, 0.5347, 0.5347, manifests.Tightened, "The published number is what"},
		{attained, 0.5342, 0.5342, manifests.Differs, "The two are 1.6e-04 apart."},
	} {
		each(rows.attacks, func(r *results.AttackRow) { r.Optimum, r.Lower = c.optimum, c.lower })
		got, _ := rows.judge(publishedValue(c.id))
		if got.Verdict != c.want || !strings.HasPrefix(got.Note, c.note) || (got.Note == "") != (c.note == "") {
			t.Errorf("%s at %g is %s: %s", c.id, c.optimum, got.Verdict, got.Note)
		}
	}
}

func TestOnlyACrossingReproducesAThreshold(t *testing.T) {
	const bound, exact = "smallest-hash/threshold/regions=15", "ethereum/threshold" // 0.0652 and 0.2468
	rows := planned(must(manifests.Load("countermeasures")))
	for _, c := range []struct {
		id      manifests.ClaimID
		upper   float64
		outcome protocol.Case
		want    manifests.Verdict
		note    string
	}{
		{exact, 0.2468, protocol.Crossing, manifests.Reproduced, ""},
		{exact, 0.2466, protocol.Crossing, manifests.Differs, "apart"},
		{exact, 0.2468, protocol.Fades, manifests.Differs, "the margin decides"},
		{exact, 0.2468, protocol.SeveralCrossings, manifests.Differs, "least crossing"},
		{bound, 0.058, protocol.Crossing, manifests.Tightened, "upper bound"},
		{bound, 0.058, protocol.Fades, manifests.Tightened, "the margin decides"},
		{bound, 0.07, protocol.Crossing, manifests.Differs, "apart"},
	} {
		each(rows.thresholds, func(r *results.AttackThresholdRow) { r.Upper, r.Outcome = &c.upper, c.outcome })
		got, _ := rows.judge(publishedValue(c.id))
		if got.Verdict != c.want || !strings.Contains(got.Note, c.note) {
			t.Errorf("%s at %g, %v, is %s: %s", c.id, c.upper, c.outcome, got.Verdict, got.Note)
		}
	}
}

func TestARateIsComparedOnlyInItsOwnUnitAndDepth(t *testing.T) {
	const block = `[[attack]]
protocol = "bitcoin"
alpha = 0.1
gamma = 0
truncation = 160
objective = "disruption"
`
	for rest, want := range map[string]bool{
		"confirmations = 11\nper = 'time'": true,
		"confirmations = 10\nper = 'time'": false,
		"confirmations = 11":               false,
	} {
		rows := planned(must(manifests.Parse("study.toml", []byte(block+rest))))
		if _, found := rows.judge(publishedValue("bitcoin/0.1/gamma=0/disruption")); found != want {
			t.Errorf("with %q, found is %v", rest, found)
		}
	}
}

func TestANoteIsSaidOnceWithItsWidestGap(t *testing.T) {
	row := func(id manifests.ClaimID, verdict manifests.Verdict, ours float64, note string) results.ComparisonRow {
		return results.ComparisonRow{Claim: id, Published: "0.5", Computed: ours, Verdict: verdict, Note: note}
	}
	got := Remarks([]results.ComparisonRow{
		row("bound", manifests.Tightened, 0.6, "closer"), row("plain", manifests.Reproduced, 0.5, ""),
		row("near", manifests.Differs, 0.6, "why"), row("far", manifests.Differs, 0.1, "why"),
	})
	if len(got) != 2 || got[0].Claim != "far" || got[0].Values != 2 || got[1].Claim != "bound" {
		t.Errorf("got %+v", got)
	}
}
