package stages

import (
	"context"
	"time"

	"github.com/selfish-mining/selfish/manifests"
	"github.com/selfish-mining/selfish/pipeline"
	"github.com/selfish-mining/selfish/solver"
)

// A RevenueRow is a row of the table revenue.
type RevenueRow struct {
	SolvePoint
	Revenues
}

// Revenues is what Algorithm 1 finds at one point.
type Revenues struct {
	Honest            float64 `json:"honest" doc:"The revenue of honest mining, α."`
	SM1               float64 `json:"sm1" doc:"The revenue of SM1, with no truncation."`
	Ceiling           float64 `json:"ceiling" doc:"α/(1−α), which no policy exceeds."`
	Revenue           float64 `json:"revenue" doc:"The optimum of the truncated model: the attacker's share of the main chain."`
	RevenueError      float64 `json:"revenue_error" doc:"A proven bound on the error of revenue."`
	Rho               float64 `json:"rho" doc:"ρ, where the bisection of Algorithm 1 ends."`
	LowerBound        float64 `json:"lower_bound" doc:"ρ − ε, or 0: a lower bound on the untruncated optimum."`
	UpperBound        float64 `json:"upper_bound" doc:"A proven upper bound on the untruncated optimum."`
	UpperBoundPrinted float64 `json:"upper_bound_printed" doc:"upper_bound with the edge reward as the paper prints it. It is not a proven bound."`
}

var revenueData = define[RevenueRow]("revenue", "Algorithm 1 at each point of the grid.")

type solved struct {
	Revenues
	Policy packedPolicy
}

var solveJob = pipeline.Job[gridRow, solved]{
	Kind: "solve",
	Compute: func(ctx context.Context, p gridRow) (solved, error) {
		r, policy, err := p.solve(ctx, solver.Fast)
		return solved{r, pack(policy.Moves())}, err
	},
	Essence: func(p gridRow) gridRow { return gridRow{SolvePoint: SolvePoint{p.unnamed(), p.Epsilon}} },
	Cost:    func(p gridRow) time.Duration { return costOfASolve(p.Truncation) },
}

func (p SolvePoint) solve(ctx context.Context, method solver.Method) (Revenues, solver.Policy, error) {
	g, opts := p.rules(), p.options()
	opts.Epsilon, opts.Method = p.Epsilon, method
	b, err := solver.Algorithm1(ctx, g, opts)
	return Revenues{
		Honest: g.HonestRevenue(), SM1: g.SM1Revenue(), Ceiling: g.Ceiling(),
		Revenue: b.Revenue, RevenueError: b.Error,
		Rho: b.Rho, LowerBound: b.Lower, UpperBound: b.Upper, UpperBoundPrinted: b.UpperPrinted,
	}, b.Policy, err
}

func (s study) solves() pipeline.Stage {
	stage := stageOf("solves", solveJob, s.gridRows(), revenueData.path(), policyData.path())
	stage.Run = func(ctx context.Context, env *pipeline.Env) error {
		return policyData.write(env, func(add func(PolicyRow) error) error {
			return derive(ctx, env, solveJob, gridData.rows(env), revenueData, func(p gridRow, out solved) ([]RevenueRow, error) {
				if p.Policies {
					for m := range out.Policy.moves() {
						if err := add(PolicyRow{p.Point, moveOf(m)}); err != nil {
							return nil, err
						}
					}
				}
				return []RevenueRow{{p.SolvePoint, out.Revenues}}, nil
			})
		})
	}
	return stage
}

// Solve runs Algorithm 1 at each point of a sweep.
func Solve(ctx context.Context, b manifests.Sweep, method solver.Method, emit func(RevenueRow) error) error {
	return answer(ctx, sweepPoints(b), func(ctx context.Context, p gridRow) (RevenueRow, error) {
		r, _, err := p.solve(ctx, method)
		return RevenueRow{p.SolvePoint, r}, err
	}, emit)
}
