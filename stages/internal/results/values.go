package results

import (
	"context"
	"slices"

	"github.com/selfish-mining/selfish/pipeline"
	"github.com/selfish-mining/selfish/solver"
)

// A ValueRow is a row of the table action_values.
type ValueRow struct {
	Point
	Move
	Loss float64 `json:"loss" doc:"What the action gives up against the best one, in blocks weighted (1−ρ) for the attacker's and −ρ for the others'."`
}

// ValueData is the table action_values.
var ValueData = Define[ValueRow]("action_values",
	"The loss of every allowed action, in each state that a policy table covers.")

var actionValues = &question[SweepPoint, []solver.Loss]{
	name:   "action-values",
	points: Sweeps.where(func(p SweepPoint) bool { return p.TableSize > 0 }),
	job: pipeline.Job[SweepPoint, []solver.Loss]{
		Kind: "action-values",
		Compute: func(ctx context.Context, p SweepPoint) ([]solver.Loss, error) {
			return solver.Losses(ctx, p.Rules(), p.options(), p.TableSize)
		},
		Essence: func(p SweepPoint) SweepPoint {
			return SweepPoint{SolvePoint: SolvePoint{Point: Unnamed(p.Point)}, TableSize: p.TableSize}
		},
	},
	outputs: []output[SweepPoint, []solver.Loss]{
		rowsEach(ValueData, func(_ run, p SweepPoint, losses []solver.Loss, add func(ValueRow) error) error {
			return addAll(slices.Values(losses), add, func(l solver.Loss) ValueRow {
				return ValueRow{p.Point, moveOf(l.Move), l.Blocks}
			})
		}),
	},
}

// Faults returns the moves that lose more than tolerance, or are not allowed,
// and the largest loss.
func Faults(moves []solver.Move, values []ValueRow, tolerance float64) (faulty []solver.Move, worst float64) {
	losses := make(map[solver.Move]float64)
	for _, v := range values {
		losses[SolverMove(v.Move)] = v.Loss
	}
	for _, m := range moves {
		loss, allowed := losses[m]
		worst = max(worst, loss)
		if !allowed || loss > tolerance {
			faulty = append(faulty, m)
		}
	}
	return faulty, worst
}
