package claims

import (
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/selfish-mining/selfish/internal/input"
	"github.com/selfish-mining/selfish/internal/seq"
	"github.com/selfish-mining/selfish/manifests"
	"github.com/selfish-mining/selfish/pipeline"
	"github.com/selfish-mining/selfish/solver"
	"github.com/selfish-mining/selfish/stages/internal/results"
)

// Graph is stages.Graph.
var Graph func(*manifests.Manifest) (*pipeline.Graph, error)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// smallPaper runs the paper's manifest with fewer points, which bear on every claim.
func smallPaper(t *testing.T) (*manifests.Manifest, pipeline.Files) {
	m := must(manifests.Load("paper"))
	for i := range m.Sweeps {
		b := &m.Sweeps[i]
		if b.SimulateSM1 = false; len(b.Alpha) > 7 {
			b.Alpha = []float64{0.3, 0.4}
		}
		if b.Name != "table-5" {
			b.Rounds = 0
		}
	}
	for i := range m.Enclosures {
		m.Enclosures[i].Alpha = []float64{0.3, 0.4}
	}
	m.Thresholds[0].Gamma, m.Thresholds[2].Value, m.Thresholds[2].Confirmations = []float64{0, 0.5}, []float64{10}, []int{6}
	m.Delays[0].Alpha, m.Delays[0].Delay = []float64{0.1}, []float64{60}
	m.DoubleSpends, m.Figures = m.DoubleSpends[:1], nil
	m.DoubleSpends[0].Alpha = []float64{0.35}
	out := t.TempDir()
	must(must(Graph(m)).Run(t.Context(), pipeline.Config{Out: out, Cache: must(pipeline.OpenCache(t.TempDir(), "test"))}))
	return m, pipeline.Dir(out)
}

func each[Row any](rows []Row, change func(*Row)) {
	for i := range rows {
		change(&rows[i])
	}
}

func alterAction(table manifests.PaperTable, action solver.Action) func(*evidence) {
	return func(e *evidence) {
		moves := e.paper.Policies[table]
		moves[slices.IndexFunc(moves, func(m solver.Move) bool { return m.A == 3 && m.H == 0 })].Action = action
	}
}

func alterThreshold(e *evidence) {
	each(e.paper.Claims, func(c *manifests.Claim) {
		c.Value = manifests.Printed(strings.NewReplacer("25", "26", "21", "22").Replace(string(c.Value)))
	})
}

func lowerUniform(e *evidence) {
	each(e.enclosures, func(r *results.EnclosureRow) { r.Lower -= 0.2 * float64(r.TieBreaking) })
}

// turns has, for each kind of claim, a change to the paper or the data that must turn its verdict.
var turns = map[manifests.ClaimID]func(*evidence){
	"table-2-sm1/0.35":    func(e *evidence) { e.paper.Table2.Rows[1].SM1 = "0.36651" },
	"table-2-sm1/1/3":     func(e *evidence) { e.paper.Table2.Rows[0].SM1 = "1/4" },
	"table-2-optimal/0.4": func(e *evidence) { e.paper.Table2.Rows[3].Optimal = "0.48867" },
	"table-2-upper/0.35":  func(e *evidence) { e.paper.Table2.Rows[1].UpperBound = "0.37080" },
	"table-2-upper/0.45":  func(e *evidence) { e.paper.Table2.Rows[5].UpperBound = "0.60109" },
	"table-2-upper-formula": func(e *evidence) {
		for _, row := range e.paper.Table2.Rows {
			e.revenues[slices.IndexFunc(e.revenues, func(r results.RevenueRow) bool { return r.Truncation == 95 && r.Alpha == row.Alpha.Float() })].UpperBoundPrinted = row.UpperBound.Float()
		}
	},
	"table-3":              func(e *evidence) { each(e.values, func(v *results.ValueRow) { v.Loss = 0 }) },
	"table-3-at-0.4":       alterAction("Table 3", solver.Override),
	"table-4":              alterAction("Table 4", solver.Adopt),
	"table-4-in-text":      alterAction("Table 4", solver.Match), // which is not allowed there
	"table-5":              alterAction("Table 5", solver.Override),
	"threshold-first-seen": alterThreshold,
	"threshold-uniform":    alterThreshold,

	"threshold-below-sm1":    func(e *evidence) { e.thresholds[0].Upper = e.thresholds[0].SM1 },
	"threshold-equals-sm1":   func(e *evidence) { *e.thresholds[1].Lower -= 1e-8 },
	"dominates-sm1":          func(e *evidence) { e.enclosures[1].Upper = 0.48 },
	"ceiling-holds":          func(e *evidence) { e.enclosures[1].Lower = 0.67 },
	"ceiling-reached":        func(e *evidence) { each(e.enclosures, func(r *results.EnclosureRow) { r.Lower -= 1e-4 }) },
	"ceiling-reached-by-sm1": func(e *evidence) { each(e.revenues, func(r *results.RevenueRow) { r.SM1 = r.Ceiling }) },
	"uniform-helps-middle":   lowerUniform,
	"uniform-helps-weak":     lowerUniform,
	"uniform-limits-strong":  func(e *evidence) { each(e.enclosures, func(r *results.EnclosureRow) { r.Upper += 0.2 }) },

	"beats-sm1-above-threshold": func(e *evidence) { each(e.enclosures, func(r *results.EnclosureRow) { r.Upper += 1e-6 }) },

	"edge-over-pays":       func(e *evidence) { each(e.edges, func(r *results.EdgeRow) { r.Printed = r.Corrected }) },
	"rho-within-epsilon":   func(e *evidence) { e.revenues[0].Rho += 2e-5 },
	"longest-chain":        func(e *evidence) { each(e.values, func(v *results.ValueRow) { v.Loss = 0 }) },
	"simulation-precision": func(e *evidence) { *e.simulations[0].Observed = e.simulations[0].Expected },
	"delays":               func(e *evidence) { e.delays[0].Gain = 2 * e.delays[0].GainError },
	"double-spend-free":    func(e *evidence) { e.doubleSpends[0].Cost = 1e-6 },
	"double-spend-lowers":  func(e *evidence) { e.thresholds[len(e.thresholds)-1].Upper = 0.34 },
}

func TestEveryVerdictCanTurn(t *testing.T) {
	m, files := smallPaper(t)
	for _, r := range must(seq.Collect(Data.Rows(files))) {
		if r.Verdict != m.Claims.Expected(r.Claim) || r.Note == "" {
			t.Errorf("%+v", r)
		}
	}
	untried := make(map[manifests.ClaimID]bool)
	for id := range judges {
		untried[id] = true
	}
	for id, alter := range turns {
		e := must(gather(must(manifests.Published()), files))
		alter(e)
		rows := must(e.verdicts(func(other manifests.ClaimID) bool { return other == id }))
		if rows[0].Verdict == m.Claims.Expected(id) {
			t.Errorf("%s is still %s", id, rows[0].Verdict)
		}
		delete(untried, id.Column())
	}
	if len(untried) > 0 {
		t.Errorf("nothing turns %v", untried)
	}
}

func TestAClaimWithNoDataIsAnError(t *testing.T) {
	paper := must(manifests.Published())
	e := must(gather(paper, pipeline.Dir(t.TempDir())))
	for _, c := range paper.Claims {
		if _, err := e.verdicts(func(id manifests.ClaimID) bool { return id == c.ID }); err == nil || !strings.Contains(err.Error(), "the run lacks") {
			t.Errorf("%s: %v", c.ID, err)
		}
	}
}

func TestAManifestWithNoDataForAClaimIsRefusedBeforeTheWork(t *testing.T) {
	for name, drop := range map[string]func(*manifests.Manifest){
		"sweeps":        func(m *manifests.Manifest) { m.Sweeps = nil },
		"simulations":   func(m *manifests.Manifest) { each(m.Sweeps, func(b *manifests.Sweep) { b.Rounds = 0 }) },
		"edges":         func(m *manifests.Manifest) { each(m.Sweeps, func(b *manifests.Sweep) { b.AuditEdge = false }) },
		"policy tables": func(m *manifests.Manifest) { m.Tables = nil },
		"thresholds":    func(m *manifests.Manifest) { m.Thresholds = nil },
		"enclosures":    func(m *manifests.Manifest) { m.Enclosures = nil },
		"forks":         func(m *manifests.Manifest) { each(m.Delays, func(b *manifests.Delay) { b.Delay = []float64{0} }) },
		"double spends": func(m *manifests.Manifest) { m.DoubleSpends = nil },
	} {
		m := must(manifests.Load("paper"))
		drop(m)
		_, err := Graph(m)
		if fault, ok := errors.AsType[*input.Error](err); !ok || fault.Line < 2 || !strings.Contains(err.Error(), "the run lacks") {
			t.Errorf("with no %s: %v", name, err)
		}
	}
}
