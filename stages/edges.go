package stages

import (
	"context"
	"time"

	"github.com/selfish-mining/selfish/pipeline"
	"github.com/selfish-mining/selfish/solver"
)

type edgeRow struct {
	Point
	A         int     `json:"a" doc:"The length of the attacker's branch: T − 1 or T."`
	H         int     `json:"h" doc:"The length of the honest branch: T or T − 1."`
	Rho       float64 `json:"rho" doc:"The ρ that weights the blocks: the optimum of the model truncated at 2T."`
	Printed   float64 `json:"printed" doc:"What the edge reward pays as the paper prints it."`
	Corrected float64 `json:"corrected" doc:"What the edge reward behind upper_bound pays."`
	Earned    float64 `json:"earned" doc:"What a real policy earns from this state. An edge that pays less is no bound."`
}

var edgeData = define[edgeRow]("edges", "The over-paying edge rewards against the value of the two edge states next to the diagonal.")

var edgeJob = pipeline.Job[gridRow, []solver.EdgeAudit]{
	Kind: "edge",
	Compute: func(ctx context.Context, p gridRow) ([]solver.EdgeAudit, error) {
		return solver.AuditEdge(ctx, p.rules(), p.options())
	},
	Essence: func(p gridRow) gridRow { return gridRow{SolvePoint: SolvePoint{Point: p.unnamed()}} },
	Cost:    func(p gridRow) time.Duration { return costOfASolve(2 * p.Truncation) },
}

func (s study) edges() pipeline.Stage {
	audited := func(p gridRow) bool { return p.AuditEdge }
	stage := stageOf("edges", edgeJob, only(s.gridRows(), audited), edgeData.path())
	stage.Run = func(ctx context.Context, env *pipeline.Env) error {
		return derive(ctx, env, edgeJob, where(gridData.rows(env), audited), edgeData, func(p gridRow, audits []solver.EdgeAudit) ([]edgeRow, error) {
			rows := make([]edgeRow, len(audits))
			for i, a := range audits {
				rows[i] = edgeRow{p.Point, a.State.A, a.State.H, a.Rho, a.Printed, a.Corrected, a.Earned}
			}
			return rows, nil
		})
	}
	return stage
}
