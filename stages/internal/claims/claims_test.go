package claims

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/selfish-mining/selfish/internal/input"
	"github.com/selfish-mining/selfish/manifests"
	"github.com/selfish-mining/selfish/pipeline"
)

// Graph is stages.Graph.
var Graph func(*manifests.Manifest) (*pipeline.Graph, error)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func run(t *testing.T, g *pipeline.Graph, out string) {
	must(g.Run(t.Context(), pipeline.Config{Out: out, Cache: must(pipeline.OpenCache(t.TempDir(), "test"))}))
}

// smallPaper runs the paper's manifest with fewer points, which bear on every claim.
func smallPaper(t *testing.T) (*manifests.Manifest, pipeline.Files) {
	m := must(manifests.Load("paper"))
	for i := range m.Sweeps {
		b := &m.Sweeps[i]
		b.SimulateSM1 = false
		if len(b.Alpha) > 7 {
			b.Alpha = []float64{0.3, 0.4}
		}
		if b.Name == "figure-1a" {
			b.Alpha = append(b.Alpha, 0.49)
		}
		if b.Name != "table-5" {
			b.Rounds = 0
		}
	}
	for i := range m.Enclosures {
		m.Enclosures[i].Alpha = []float64{0.3, 0.4}
	}
	m.Thresholds[0].Gamma = []float64{0, 0.5}
	m.Thresholds[2].Value, m.Thresholds[2].Confirmations = []float64{10}, []int{6}
	m.Delays[0].Alpha, m.Delays[0].Delay = []float64{0.1}, []float64{60}
	m.DoubleSpends, m.Figures = m.DoubleSpends[:1], nil
	m.DoubleSpends[0].Alpha = []float64{0.35}
	out := t.TempDir()
	run(t, must(Graph(m)), out)
	return m, pipeline.Dir(out)
}

func each[Row any](rows []Row, change func(*Row)) {
	for i := range rows {
		change(&rows[i])
	}
}

func TestAClaimWithNoDataIsAnError(t *testing.T) {
	paper := must(manifests.Published())
	e := must(gather(paper, pipeline.Dir(t.TempDir())))
	for _, c := range paper.Claims {
		if _, err := e.verdicts(only(c.ID)); err == nil || !strings.Contains(err.Error(), "the run lacks") {
			t.Errorf("%s: %v", c.ID, err)
		}
	}
}

func TestAManifestWithNoDataForAClaimIsRefusedBeforeTheWork(t *testing.T) {
	for name, drop := range map[string]func(*manifests.Manifest){
		"sweeps":      func(m *manifests.Manifest) { m.Sweeps = nil },
		"simulations": func(m *manifests.Manifest) { each(m.Sweeps, func(b *manifests.Sweep) { b.Rounds = 0 }) },
		"edges": func(m *manifests.Manifest) {
			each(m.Sweeps, func(b *manifests.Sweep) { b.AuditEdge = false })
		},
		"policy tables": func(m *manifests.Manifest) { m.Tables = nil },
		"thresholds":    func(m *manifests.Manifest) { m.Thresholds = nil },
		"enclosures":    func(m *manifests.Manifest) { m.Enclosures = nil },
		"forks": func(m *manifests.Manifest) {
			each(m.Delays, func(b *manifests.Delay) { b.Delay = []float64{0} })
		},
		"double spends": func(m *manifests.Manifest) { m.DoubleSpends = nil },
	} {
		m := must(manifests.Load("paper"))
		drop(m)
		_, err := Graph(m)
		fault, ok := errors.AsType[*input.Error](err)
		if !ok || fault.Line < 2 || !strings.Contains(err.Error(), "the run lacks") {
			t.Errorf("with no %s: %v", name, err)
		}
	}
}

func TestVerdictsAreCountedByStatement(t *testing.T) {
	row := func(id manifests.ClaimID, text string, verdict manifests.Verdict) Row {
		return Row{Claim: id, Statement: text, finding: finding{Verdict: verdict}}
	}
	v := Arrange([]Row{
		row("table-2-upper/1/3", "The upper bound at α = 1/3", manifests.Reproduced),
		row("table-2-upper/0.4", "The upper bound at α = 0.4", manifests.Tightened),
		row("table-3", "", manifests.Differs), row("table-3-at-0.4", "", manifests.Reproduced),
		row("table-4", "", manifests.Reproduced), row("table-4-in-text", "", manifests.Reproduced),
		row("edge-over-pays", "", manifests.Differs), row("delays", "It vanishes", manifests.Differs),
	})
	var ranked []string
	for _, d := range v.Differences {
		ranked = append(ranked, fmt.Sprint(d.Rank, " ", d.ID))
	}
	got := fmt.Sprint(v.Tally(), ranked, v.Readings[0].ID, "; ", v.Statements[0].Text)
	want := "map[differs:3 reproduced:1 tightened:1] [1 delays 2 edge-over-pays 3 table-3]" +
		"table-3-at-0.4; The upper bound"
	if got != want || !strings.Contains(v.Differences[0].Plain, "It vanishes") {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}

// The enclosure alone was enough for dominates-sm1 in the first edition.
func TestAnEarlierEditionIsNotHeldToNewerClaims(t *testing.T) {
	const study = "[[enclosure]]\nalpha = 0.35\ngamma = 0\n"
	const nearHalf = "[[sweep]]\nalpha = 0.49\ngamma = 0\n"
	for _, c := range []struct{ blocks, claims, want string }{
		{study, `only = ["dominates-sm1", "ceiling-holds"]`, "<nil>"},
		{study, "edition = 2\n" + `only = "dominates-sm1"`, "the run lacks"},
		{nearHalf, `only = "dominates-sm1"`, "not held to these verdicts: dominates-sm1\n<nil>"},
		{nearHalf, "edition = 2\n" + `only = "dominates-sm1"`, "dominates-sm1 was reproduced, and is now differs"},
		{study, `only = "last-visit"`, "last-visit was reproduced, and is now differs"},
	} {
		m, out := must(manifests.Parse("study.toml", []byte(c.blocks+"[claims]\n"+c.claims))), t.TempDir()
		var printed strings.Builder
		g, err := Graph(m)
		if err == nil {
			run(t, g, out)
			err = Paper.Summarise(&printed, m, pipeline.Dir(out))
		}
		if got := fmt.Sprint(printed.String(), err); !strings.Contains(got, c.want) {
			t.Errorf("%s: got %s", c.claims, got)
		}
	}
}
