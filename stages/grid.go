package stages

import (
	"context"
	"errors"
	"iter"

	"github.com/selfish-mining/selfish/manifests"
	"github.com/selfish-mining/selfish/pipeline"
)

// SolvePoint is the columns that define a run of Algorithm 1.
type SolvePoint struct {
	Point
	Epsilon float64 `json:"epsilon" doc:"ε, the precision of Algorithm 1."`
}

type gridRow struct {
	SolvePoint
	Policies    bool  `json:"policies" doc:"Whether the policy is kept."`
	Rounds      int64 `json:"rounds" doc:"The length of the policy's simulation, or 0 for none."`
	SimulateSM1 bool  `json:"simulate_sm1" doc:"Whether SM1 is simulated too."`
	AuditEdge   bool  `json:"audit_edge" doc:"Whether the point has rows in edges."`
	TableSize   int   `json:"table_size" doc:"The size of the largest table of this policy, or 0 for none."`
}

var gridData = define[gridRow]("grid", "The points of every sweep, and what is asked of each.")

func sweepPoints(b manifests.Sweep) iter.Seq[gridRow] {
	return func(yield func(gridRow) bool) {
		for g := range games(b.Alpha, b.Networks) {
			p := SolvePoint{Point{Block{b.Name}, g, b.Truncation, b.AtEdge}, b.Epsilon}
			if !yield(gridRow{SolvePoint: p, Policies: b.Policies, Rounds: b.Rounds, SimulateSM1: b.SimulateSM1, AuditEdge: b.AuditEdge}) {
				return
			}
		}
	}
}

func (s study) gridRows() iter.Seq[gridRow] {
	sizes := make(map[manifests.BlockName]int)
	for _, t := range s.Tables {
		if t.Kind == manifests.PolicyTable {
			sizes[t.From[0]] = max(sizes[t.From[0]], t.Size)
		}
	}
	return func(yield func(gridRow) bool) {
		for row := range pointsOf(s.Sweeps, sweepPoints) {
			if row.TableSize = min(sizes[row.Sweep], row.Truncation+1); !yield(row) {
				return
			}
		}
	}
}

// grid spells the manifest out as points. The stages that compute read these.
func (s study) grid() pipeline.Stage {
	stage := pipeline.Stage{Name: "grid", Writes: []string{ManifestFile}, Run: func(_ context.Context, env *pipeline.Env) error {
		return env.WriteBytes(ManifestFile, []byte(s.TOML))
	}}
	addGrid(&stage, gridData, s.gridRows())
	addGrid(&stage, thresholdGrid, pointsOf(s.Thresholds, thresholdPoints))
	addGrid(&stage, enclosureGrid, pointsOf(s.Enclosures, enclosurePoints))
	addGrid(&stage, delayGrid, s.delayPoints())
	addGrid(&stage, doubleSpendGrid, s.doubleSpendPoints())
	return stage
}

// addGrid has a stage write some points too, if there are any.
func addGrid[P any](stage *pipeline.Stage, to dataset[P], points iter.Seq[P]) {
	for range points {
		earlier := stage.Run
		stage.Writes = append(stage.Writes, to.path())
		stage.Run = func(ctx context.Context, env *pipeline.Env) error {
			return errors.Join(earlier(ctx, env), to.writeAll(env, points))
		}
		return
	}
}
