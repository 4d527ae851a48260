package stages

import (
	"context"

	"github.com/selfish-mining/selfish/pipeline"
	"github.com/selfish-mining/selfish/solver"
)

type valueRow struct {
	Point
	Move
	Loss float64 `json:"loss" doc:"What the action gives up against the best one, in blocks weighted (1−ρ) for the attacker's and −ρ for the others'."`
}

var valueData = define[valueRow]("action_values", "The loss of every allowed action, in each state that a policy table covers.")

var valueJob = pipeline.Job[gridRow, []solver.Loss]{
	Kind: "action-values",
	Compute: func(ctx context.Context, p gridRow) ([]solver.Loss, error) {
		return solver.Losses(ctx, p.rules(), p.options(), p.TableSize)
	},
	Essence: func(p gridRow) gridRow {
		return gridRow{SolvePoint: SolvePoint{Point: p.unnamed()}, TableSize: p.TableSize}
	},
}

func (s study) actionValues() pipeline.Stage {
	tabled := func(p gridRow) bool { return p.TableSize > 0 }
	stage := stageOf("action-values", valueJob, only(s.gridRows(), tabled), valueData.path())
	stage.Run = func(ctx context.Context, env *pipeline.Env) error {
		return derive(ctx, env, valueJob, where(gridData.rows(env), tabled), valueData, func(p gridRow, losses []solver.Loss) ([]valueRow, error) {
			rows := make([]valueRow, len(losses))
			for i, l := range losses {
				rows[i] = valueRow{p.Point, moveOf(l.Move), l.Blocks}
			}
			return rows, nil
		})
	}
	return stage
}

// faults returns the moves that lose more than tolerance, or are not allowed,
// and the largest loss.
func faults(moves []solver.Move, values []valueRow, tolerance float64) (faulty []solver.Move, worst float64) {
	losses := make(map[solver.Move]float64)
	for _, v := range values {
		losses[v.move()] = v.Loss
	}
	for _, m := range moves {
		loss, allowed := losses[m]
		if worst = max(worst, loss); !allowed || loss > tolerance {
			faulty = append(faulty, m)
		}
	}
	return faulty, worst
}
