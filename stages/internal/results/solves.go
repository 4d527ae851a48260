package results

import (
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"iter"
	"math"
	"time"

	"github.com/selfish-mining/selfish/internal/ordered"
	"github.com/selfish-mining/selfish/internal/seq"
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
	SM1               float64 `json:"sm1" label:"SM1" show:"fixed" doc:"The revenue of SM1, with no truncation."`
	Ceiling           float64 `json:"ceiling" doc:"α/(1−α), which no policy exceeds."`
	Revenue           float64 `json:"revenue" label:"ε-OPT" show:"fixed" doc:"The optimum of the truncated model: the attacker's share of the main chain."`
	RevenueError      float64 `json:"revenue_error" show:"digits 2" doc:"A proven bound on the error of revenue."`
	Rho               float64 `json:"rho" doc:"ρ, where the bisection of Algorithm 1 ends."`
	LowerBound        float64 `json:"lower_bound" label:"Lower bound" show:"down" doc:"ρ − ε, or 0: a lower bound on the untruncated optimum."`
	UpperBound        float64 `json:"upper_bound" label:"Upper bound" show:"up" doc:"A proven upper bound on the untruncated optimum."`
	UpperBoundPrinted float64 `json:"upper_bound_printed" doc:"upper_bound with the edge reward as the paper prints it. It is not a proven bound."`
}

// RevenueData is the table revenue.
var RevenueData = Define[RevenueRow]("revenue", "Algorithm 1 at each point of the grid.")

type solved struct {
	Revenues
	Policy packedPolicy
}

func (s *solved) numbers() [9]*float64 {
	return [...]*float64{
		&s.Honest, &s.SM1, &s.Ceiling, &s.Revenue, &s.RevenueError, &s.Rho, &s.LowerBound, &s.UpperBound,
		&s.UpperBoundPrinted,
	}
}

// AppendCompact adds the bits of each number, and then the policy.
func (s *solved) AppendCompact(data []byte) []byte {
	for _, x := range s.numbers() {
		data = binary.LittleEndian.AppendUint64(data, math.Float64bits(*x))
	}
	return append(data, s.Policy...)
}

func (s *solved) Expand(data []byte) error {
	for _, x := range s.numbers() {
		if len(data) < 8 {
			return io.ErrUnexpectedEOF
		}
		*x, data = math.Float64frombits(binary.LittleEndian.Uint64(data)), data[8:]
	}
	s.Policy = data
	return nil
}

var solves = &question[SweepPoint, solved]{
	name:   "solves",
	points: Sweeps.all(),
	job: pipeline.Job[SweepPoint, solved]{
		Kind: "solve",
		Compute: func(ctx context.Context, p SweepPoint) (solved, error) {
			r, policy, err := p.solve(ctx, solver.Fast)
			return solved{r, pack(policy.Moves())}, err
		},
		Essence: func(p SweepPoint) SweepPoint {
			return SweepPoint{SolvePoint: SolvePoint{Unnamed(p.Point), p.Epsilon}}
		},
		Cost: func(p SweepPoint) time.Duration { return costOfASolve(p.Truncation) },
	},
	outputs: []output[SweepPoint, solved]{
		rowEach(RevenueData, func(_ run, p SweepPoint, out solved) (RevenueRow, error) {
			return RevenueRow{p.SolvePoint, out.Revenues}, nil
		}, RevenueRow.check),
		rowsEach(PolicyData, func(_ run, p SweepPoint, out solved, add func(PolicyRow) error) error {
			if !p.Policies {
				return nil
			}
			return addAll(out.Policy.moves(), add, func(m solver.Move) PolicyRow {
				return PolicyRow{p.Point, moveOf(m)}
			})
		}),
	},
	audit: replayPolicies,
}

func (p SolvePoint) solve(ctx context.Context, method solver.Method) (Revenues, solver.Policy, error) {
	g, opts := p.Rules(), p.options()
	opts.Epsilon, opts.Method = p.Epsilon, method
	b, err := solver.Algorithm1(ctx, g, opts)
	return Revenues{
		Honest: g.HonestRevenue(), SM1: g.SM1Revenue(), Ceiling: g.Ceiling(),
		Revenue: b.Revenue, RevenueError: b.Error,
		Rho: b.Rho, LowerBound: b.Lower, UpperBound: b.Upper, UpperBoundPrinted: b.UpperPrinted,
	}, b.Policy, err
}

func (r RevenueRow) check() error {
	g := r.Rules()
	return cmp.Or(
		same("honest", r.Honest, g.HonestRevenue(), Rounding),
		same("sm1", r.SM1, g.SM1Revenue(), Rounding),
		same("ceiling", r.Ceiling, g.Ceiling(), Rounding),
		same("rho", r.Rho, r.Revenue, r.Epsilon),
		same("lower_bound", r.LowerBound, max(r.Rho-r.Epsilon, 0), Rounding),
		rising("honest ≤ revenue ≤ upper_bound ≤ ceiling", r.Honest, r.Revenue, r.UpperBound, r.Ceiling),
	)
}

// A solvedPoint joins a point's rows in the tables grid, revenue and policies.
type solvedPoint struct {
	SweepPoint
	Revenues
	moves []solver.Move
}

// solvedPoints reads the three tables in step, and fails unless they match.
func solvedPoints(files pipeline.Files) iter.Seq2[solvedPoint, error] {
	return func(yield func(solvedPoint, error) bool) {
		nextRevenue, stopRevenue := iter.Pull2(RevenueData.Rows(files))
		defer stopRevenue()
		nextPolicy, stopPolicy := iter.Pull2(storedPolicies(files))
		defer stopPolicy()
		for p, err := range Sweeps.Rows(files) {
			r, revenueErr, _ := nextRevenue()
			policy, policyErr := StoredPolicy{Point: p.Point}, error(nil)
			if p.Policies {
				policy, policyErr, _ = nextPolicy()
			}
			err = errors.Join(err, revenueErr, policyErr)
			if err == nil && (r.SolvePoint != p.SolvePoint || policy.Point != p.Point) {
				err = fmt.Errorf("%s or %s lacks %v, which is next in the grid",
					RevenueData.Path(), PolicyData.Path(), p)
			}
			if !yield(solvedPoint{p, r.Revenues, policy.Moves}, err) || err != nil {
				return
			}
		}
		_, _, moreRevenue := nextRevenue()
		if _, _, morePolicies := nextPolicy(); moreRevenue || morePolicies {
			yield(solvedPoint{}, fmt.Errorf("%s or %s has rows that the grid lacks",
				RevenueData.Path(), PolicyData.Path()))
		}
	}
}

// excusable is the most that a stored bound on a revenue's error can excuse.
const excusable = 1e-9

// replayPolicies holds each revenue to what its stored policy earns.
func replayPolicies(ctx context.Context, a *Audit) error {
	for _, b := range a.Manifest.Sweeps {
		if !b.Policies {
			a.Unchecked.WithoutPolicy += len(b.Alpha) * len(b.Gamma)
		}
	}
	kept := seq.Where(solvedPoints(a.Files), func(p solvedPoint) bool { return p.Policies })
	replay := func(ctx context.Context, p solvedPoint) (solver.Estimate, error) {
		policy, err := solver.NewPolicy(p.TieBreaking, p.moves)
		if err != nil {
			return solver.Estimate{}, err
		}
		earned, err := solver.Evaluate(ctx, p.Rules(), policy)
		return earned, cmp.Or(
			err, same("revenue", p.Revenue, earned.Value, min(p.RevenueError, excusable)+earned.Error+Rounding),
		)
	}
	err := inParallel(ctx, kept, replay, func(solver.Estimate) error { a.Policies++; return nil })
	if err != nil {
		return fmt.Errorf("%s, under the policy in %s: %w", RevenueData.Path(), PolicyData.Path(), err)
	}
	return nil
}

// Solve runs Algorithm 1 at each point of a sweep.
func Solve(ctx context.Context, b manifests.Sweep, method solver.Method, emit func(RevenueRow) error) error {
	return inParallel(ctx, ordered.Each(sweepPoints(b)), func(ctx context.Context, p SweepPoint) (RevenueRow, error) {
		r, _, err := p.solve(ctx, method)
		return RevenueRow{p.SolvePoint, r}, err
	}, emit)
}
