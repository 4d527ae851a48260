package results

import (
	"context"

	"github.com/selfish-mining/selfish/internal/ordered"
	"github.com/selfish-mining/selfish/manifests"
	"github.com/selfish-mining/selfish/solver"
	"github.com/selfish-mining/selfish/solver/simulate"
)

// A Strategy is a named policy, or else a user's own under any other name.
type Strategy struct {
	Name manifests.PolicyName
	// Own is nil for a named policy.
	Own *solver.Policy
}

// fixed returns the policy, unless it is the optimal one, which depends on the point.
func (s Strategy) fixed() (policy solver.Policy, ok bool) {
	switch {
	case s.Own != nil:
		return *s.Own, true
	case s.Name == manifests.SM1:
		return solver.SM1(), true
	}
	return solver.Honest(), s.Name == manifests.Honest
}

// An Evaluation is a policy's exact revenue, and its simulation if there was one.
type Evaluation struct {
	SimulationRow
	// Revenue is Expected, under the name that other rows give it.
	Revenue      float64 `json:"revenue" show:"fixed"`
	RevenueError float64 `json:"revenue_error" show:"digits 2"`
}

// Evaluate finds what a strategy earns at each point of a sweep. If the sweep has
// rounds, it simulates each point with the given seed, and fails if one is too far off.
func Evaluate(ctx context.Context, b manifests.Sweep, s Strategy, seed int64, emit func(Evaluation) error) error {
	limit := simulate.Limit(len(b.Alpha) * len(b.Gamma))
	evaluate := func(ctx context.Context, p SweepPoint) (e Evaluation, err error) {
		policy, exact, err := s.play(ctx, p.Point)
		e = Evaluation{
			SimulationRow{Point: p.Point, Policy: s.Name, Rounds: p.Rounds, Seed: seed, Expected: exact.Value},
			exact.Value, exact.Error,
		}
		if err != nil || p.Rounds == 0 {
			return e, err
		}
		r, err := simulate.Run(ctx, p.Rules(), policy, simulate.Options{Rounds: p.Rounds, Seed: uint64(seed)})
		if err == nil {
			e.Observation, err = observe(r.Revenue, r.Cycles, exact.Value, limit)
		}
		return e, err
	}
	return inParallel(ctx, ordered.Each(sweepPoints(b)), evaluate, emit)
}

func (s Strategy) play(ctx context.Context, p Point) (solver.Policy, solver.Estimate, error) {
	if policy, ok := s.fixed(); ok {
		exact, err := solver.Evaluate(ctx, p.Rules(), policy)
		return policy, exact, err
	}
	best, err := solver.Solve(ctx, p.Rules(), p.options())
	return best.Policy, solver.Estimate{Value: best.Revenue, Error: best.Error}, err
}

// OptimalPolicy returns the rows that the table policies has for a point, and their revenue.
func OptimalPolicy(ctx context.Context, p Point) (rows []PolicyRow, revenue float64, err error) {
	best, err := solver.Solve(ctx, p.Rules(), p.options())
	for m := range best.Policy.Moves() {
		rows = append(rows, PolicyRow{p, moveOf(m)})
	}
	return rows, best.Revenue, err
}
