package claims

import (
	"slices"
	"strings"
	"testing"

	"github.com/selfish-mining/selfish/internal/seq"
	"github.com/selfish-mining/selfish/manifests"
	"github.com/selfish-mining/selfish/solver"
	"github.com/selfish-mining/selfish/stages/internal/results"
)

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
			i := slices.IndexFunc(e.revenues, func(r results.RevenueRow) bool {
				return r.Truncation == 95 && r.Alpha == row.Alpha.Float()
			})
			e.revenues[i].UpperBoundPrinted = row.UpperBound.Float()
		}
	},
	"table-3":              func(e *evidence) { each(e.values, func(v *results.ValueRow) { v.Loss = 0 }) },
	"table-3-at-0.4":       alterAction("Table 3", solver.Override),
	"table-4":              alterAction("Table 4", solver.Adopt),
	"table-4-in-text":      alterAction("Table 4", solver.Match), // which is not allowed there
	"table-5":              alterAction("Table 5", solver.Override),
	"threshold-first-seen": alterThreshold,
	"threshold-uniform":    alterThreshold,

	"threshold-below-sm1":  func(e *evidence) { e.thresholds[0].Upper = e.thresholds[0].SM1 },
	"threshold-equals-sm1": func(e *evidence) { *e.thresholds[1].Lower -= 1e-8 },
	"dominates-sm1": func(e *evidence) {
		each(e.revenues, func(r *results.RevenueRow) { r.Revenue = max(r.Revenue, r.SM1) })
	},
	"ceiling-holds": func(e *evidence) { e.enclosures[1].Lower = 0.67 },
	"ceiling-reached": func(e *evidence) {
		each(e.enclosures, func(r *results.EnclosureRow) { r.Lower -= 1e-4 })
	},
	"ceiling-reached-by-sm1": func(e *evidence) { each(e.revenues, func(r *results.RevenueRow) { r.SM1 = r.Ceiling }) },
	"uniform-helps-middle":   lowerUniform,
	"uniform-helps-weak":     lowerUniform,
	"uniform-limits-strong": func(e *evidence) {
		each(e.enclosures, func(r *results.EnclosureRow) { r.Upper += 0.2 })
	},

	"beats-sm1-above-threshold": func(e *evidence) {
		each(e.enclosures, func(r *results.EnclosureRow) { r.Upper += 1e-6 })
	},

	"ceiling-only-at-1": func(e *evidence) { e.enclosures[0].Upper = e.enclosures[0].Rules().Ceiling() },
	"gain-is-small":     func(e *evidence) { e.enclosures[1].Upper = 0.6 },
	"upper-bound-holds": func(e *evidence) {
		each(e.revenues, func(r *results.RevenueRow) { r.UpperBoundPrinted = r.Revenue })
	},

	"value-decreases": alterReadings(results.SlopeProbe, underPaying, func(r *results.ProbeRow) {
		r.Value = max(r.Value, 0)
	}),
	"sandwich": alterReadings(results.SandwichProbe, asPrinted, func(r *results.ProbeRow) {
		r.Value -= 1e-6
	}),
	"sandwich-closes": alterReadings(results.SandwichProbe, asPrinted, func(r *results.ProbeRow) {
		r.Value += 2e-5
	}),
	"threshold-corollary": alterReadings(results.CorollaryProbe, asPrinted, func(r *results.ProbeRow) {
		r.Value += 1e-4
	}),
	"last-visit": func(e *evidence) {
		for _, q := range []results.Quantity{results.LastFromStart, results.LastFromALead} {
			alterReadings(results.LastProbe, q, func(r *results.ProbeRow) {
				first, _ := lemmaTerms(r.Alpha, 0, 0)
				r.Value -= first
			})(e)
		}
	},
	"more-delay": alterReadings(results.DelayProbe, results.GainForEachBlock, func(r *results.ProbeRow) {
		r.Value = min(r.Value, 1e-4)
	}),

	"edge-over-pays": func(e *evidence) { each(e.edges, func(r *results.EdgeRow) { r.Printed = r.Corrected }) },
	"rho-within-epsilon": alterReadings(results.AlgorithmProbe, results.PolicyRevenue, func(r *results.ProbeRow) {
		r.Value -= 2e-5
	}),
	"longest-chain":        func(e *evidence) { each(e.values, func(v *results.ValueRow) { v.Loss = 0 }) },
	"simulation-precision": func(e *evidence) { *e.simulations[0].Observed = e.simulations[0].Expected },
	"delays":               func(e *evidence) { e.delays[0].Gain = 2 * e.delays[0].GainError },
	"double-spend-free":    func(e *evidence) { e.doubleSpends[0].Rate = 0 },
	"double-spend-lowers":  func(e *evidence) { e.thresholds[len(e.thresholds)-1].Upper = 0.34 },
}

// alterReadings changes one quantity of a probe.
func alterReadings(kind results.Probe, q results.Quantity, change func(*results.ProbeRow)) func(*evidence) {
	return func(e *evidence) {
		each(e.readings, func(r *results.ProbeRow) {
			if r.Probe == kind && r.Quantity == q {
				change(r)
			}
		})
	}
}

// otherHalves turn the second half of the checks that have two.
var otherHalves = map[manifests.ClaimID]func(*evidence){
	"sandwich": alterReadings(results.SandwichProbe, underPaying, func(r *results.ProbeRow) {
		r.Value += 1e-6 / float64(r.Truncation)
	}),
	"rho-within-epsilon": alterReadings(results.AlgorithmProbe, results.TruncatedOptimum, func(r *results.ProbeRow) {
		r.Value += 2e-5
	}),
	"threshold-equals-sm1": func(e *evidence) { e.thresholds[1].Upper += 1e-8 },
}

// only selects one claim.
type only manifests.ClaimID

func (o only) Judges(id manifests.ClaimID) bool { return id == manifests.ClaimID(o) }
func (o only) Foresees(manifests.ClaimID) bool  { return true }

func TestEveryVerdictCanTurn(t *testing.T) {
	m, files := smallPaper(t)
	for _, r := range must(seq.Collect(Data.Rows(files))) {
		if r.Verdict != m.Claims.Expected(r.Claim) || r.Note == "" {
			t.Errorf("%+v", r)
		}
	}
	untried := make(map[manifests.ClaimID]bool)
	for _, c := range must(manifests.Published()).Claims {
		untried[c.ID.Column()] = true
	}
	for _, changes := range []map[manifests.ClaimID]func(*evidence){turns, otherHalves} {
		for id, alter := range changes {
			e := must(gather(must(manifests.Published()), files))
			alter(e)
			if got := must(e.verdicts(only(id)))[0].Verdict; got == m.Claims.Expected(id) {
				t.Errorf("%s is still %s", id, got)
			}
			delete(untried, id.Column())
		}
	}
	if len(untried) > 0 {
		t.Errorf("nothing turns %v", untried)
	}
}
