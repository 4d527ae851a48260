package results

import (
	"context"
	"slices"
	"time"

	"github.com/selfish-mining/selfish/pipeline"
	"github.com/selfish-mining/selfish/solver"
)

// An EdgeRow is a row of the table edges.
type EdgeRow struct {
	Point
	A         int     `json:"a" doc:"The length of the attacker's branch: T − 1 or T."`
	H         int     `json:"h" doc:"The length of the honest branch: T or T − 1."`
	Rho       float64 `json:"rho" doc:"The ρ that weights the blocks: the optimum of the model truncated at 2T."`
	Printed   float64 `json:"printed" doc:"What the edge reward pays as the paper prints it."`
	Corrected float64 `json:"corrected" doc:"What the edge reward behind upper_bound pays."`
	Earned    float64 `json:"earned" doc:"What a real policy earns from this state. An edge that pays less is no bound."`
}

// EdgeData is the table edges.
var EdgeData = Define[EdgeRow]("edges",
	"The over-paying edge rewards against the value of the two edge states next to the diagonal.")

var edges = &question[SweepPoint, []solver.EdgeAudit]{
	name:   "edges",
	points: Sweeps.where(func(p SweepPoint) bool { return p.AuditEdge }),
	job: pipeline.Job[SweepPoint, []solver.EdgeAudit]{
		Kind: "edge",
		Compute: func(ctx context.Context, p SweepPoint) ([]solver.EdgeAudit, error) {
			return solver.AuditEdge(ctx, p.Rules(), p.options())
		},
		Essence: func(p SweepPoint) SweepPoint { return SweepPoint{SolvePoint: SolvePoint{Point: Unnamed(p.Point)}} },
		Cost:    func(p SweepPoint) time.Duration { return costOfASolve(2 * p.Truncation) },
	},
	outputs: []output[SweepPoint, []solver.EdgeAudit]{
		rowsEach(EdgeData, func(_ run, p SweepPoint, audits []solver.EdgeAudit, add func(EdgeRow) error) error {
			return addAll(slices.Values(audits), add, func(a solver.EdgeAudit) EdgeRow {
				return EdgeRow{p.Point, a.State.A, a.State.H, a.Rho, a.Printed, a.Corrected, a.Earned}
			})
		}),
	},
}
