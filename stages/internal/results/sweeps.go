package results

import (
	"iter"

	"github.com/selfish-mining/selfish/internal/seq"
	"github.com/selfish-mining/selfish/manifests"
)

// SolvePoint is the columns that define a run of Algorithm 1.
type SolvePoint struct {
	Point
	Epsilon float64 `json:"epsilon" label:"ε" show:"parameter" doc:"ε, the precision of Algorithm 1."`
}

// A SweepPoint is a row of the table grid.
type SweepPoint struct {
	SolvePoint
	Policies    bool  `json:"policies" doc:"Whether the policy is kept."`
	Rounds      int64 `json:"rounds" doc:"The length of the policy's simulation, or 0 for none."`
	SimulateSM1 bool  `json:"simulate_sm1" doc:"Whether SM1 is simulated too."`
	AuditEdge   bool  `json:"audit_edge" doc:"Whether the point has rows in edges."`
	TableSize   int   `json:"table_size" doc:"The size of the largest table of this policy, or 0 for none."`
}

// Sweeps is the grid that solves, action values, edges and simulations share.
var Sweeps = defineGrid("grid", "The points of every sweep, and what is asked of each.", allSweepPoints)

func sweepPoints(b manifests.Sweep) iter.Seq[SweepPoint] {
	return func(yield func(SweepPoint) bool) {
		for g := range games(b.Alpha, b.Networks) {
			p := SolvePoint{Point{Block{b.Name}, g, b.Truncation, b.AtEdge}, b.Epsilon}
			row := SweepPoint{
				SolvePoint: p, Policies: b.Policies, Rounds: b.Rounds,
				SimulateSM1: b.SimulateSM1, AuditEdge: b.AuditEdge,
			}
			if !yield(row) {
				return
			}
		}
	}
}

func allSweepPoints(m *manifests.Manifest) iter.Seq[SweepPoint] {
	sizes := make(map[manifests.BlockName]int)
	for _, t := range m.Tables {
		if t.Kind == manifests.PolicyTable {
			sizes[t.From[0]] = max(sizes[t.From[0]], t.Size)
		}
	}
	return func(yield func(SweepPoint) bool) {
		for row := range seq.Join(m.Sweeps, sweepPoints) {
			row.TableSize = min(sizes[row.Sweep], row.Truncation+1)
			if !yield(row) {
				return
			}
		}
	}
}
