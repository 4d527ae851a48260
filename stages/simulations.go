package stages

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"slices"
	"time"

	"github.com/selfish-mining/selfish/manifests"
	"github.com/selfish-mining/selfish/pipeline"
	"github.com/selfish-mining/selfish/solver"
	"github.com/selfish-mining/selfish/solver/simulate"
)

// A SimulationRow is a row of the table simulations.
type SimulationRow struct {
	Point
	Policy   manifests.PolicyName `json:"policy" doc:"optimal, which is the stored policy, or sm1, which has no truncation."`
	Rounds   int64                `json:"rounds" doc:"The number of blocks created."`
	Seed     int64                `json:"seed" doc:"The seed, derived from the manifest's and from the point."`
	Expected float64              `json:"expected" doc:"The policy's exact revenue."`
	Observation
}

// An Observation is a simulated value, held against the exact one.
type Observation struct {
	Observed      *float64 `json:"observed" doc:"The simulated value. Null if there was no simulation, or no block became final."`
	StandardError *float64 `json:"standard_error" doc:"Its standard error, from the cycles between adopts. Null with fewer than two cycles."`
	Z             *float64 `json:"z" doc:"Its distance from the exact value, in standard errors. Null if the events are too few."`
}

var simulationData = define[SimulationRow]("simulations", "Each policy played block by block against honest nodes.")

// observe fails if the measurement is more than limit standard errors off.
func observe(m simulate.Measurement, cycles int64, expected, limit float64) (Observation, error) {
	var o Observation
	if cycles > 0 {
		o.Observed = &m.Value
	}
	if cycles > 1 {
		o.StandardError = &m.StandardError
	}
	if z, ok := m.Z(expected); ok {
		o.Z = &z
	}
	return o, m.Check(expected, limit)
}

// zLimit is shared by all the run's simulations, so that a correct run passes
// 9,999 times in 10,000.
func (s study) zLimit() float64 {
	n := 0
	for range s.plays() {
		n++
	}
	for range only(s.doubleSpendPoints(), func(p DoubleSpendPoint) bool { return p.Rounds > 0 }) {
		n++
	}
	return simulate.Limit(n)
}

// A play is one simulation to run.
type play struct {
	SimulationRow
	Moves packedPolicy
}

func (p play) String() string { return fmt.Sprintf("%s at %v", p.Policy, p.Point) }

var simulationJob = pipeline.Job[play, simulate.Result]{
	Kind: "simulation",
	Compute: func(ctx context.Context, p play) (simulate.Result, error) {
		policy, err := p.Moves.policy(p.TieBreaking)
		if err != nil {
			return simulate.Result{}, err
		}
		if p.Policy == manifests.SM1 {
			policy = solver.SM1()
		}
		return simulate.Run(ctx, p.rules(), policy, simulate.Options{Rounds: p.Rounds, Seed: uint64(p.Seed)})
	},
	Essence: func(p play) play {
		return play{SimulationRow{Point: Point{Game: p.Game}, Policy: p.Policy, Rounds: p.Rounds, Seed: p.Seed}, p.Moves}
	},
	Cost: func(p play) time.Duration { return time.Duration(p.Rounds) * costOfARound },
}

// playsAt returns the simulations that a point asks for.
func (s study) playsAt(p solvedPoint) []play {
	var plays []play
	add := func(policy manifests.PolicyName, expected float64, moves packedPolicy) {
		row := SimulationRow{Point: p.Point, Policy: policy, Rounds: p.Rounds, Seed: p.seed(s.Seed, policy), Expected: expected}
		plays = append(plays, play{row, moves})
	}
	if p.Rounds > 0 {
		add(manifests.Optimal, p.Revenue, pack(slices.Values(p.moves)))
	}
	if p.SimulateSM1 {
		add(manifests.SM1, p.SM1, nil)
	}
	return plays
}

// plays lists the simulations before anything is solved, to count them.
func (s study) plays() iter.Seq[play] {
	return func(yield func(play) bool) {
		for p := range s.gridRows() {
			for _, play := range s.playsAt(solvedPoint{gridRow: p}) {
				if !yield(play) {
					return
				}
			}
		}
	}
}

func (s study) simulations() pipeline.Stage {
	stage := stageOf("simulations", simulationJob, s.plays(), simulationData.path())
	stage.Run = func(ctx context.Context, env *pipeline.Env) error {
		plays := func(yield func(play, error) bool) {
			for p, err := range solvedPoints(env) {
				if err != nil {
					yield(play{}, err)
					return
				}
				for _, play := range s.playsAt(p) {
					if !yield(play, nil) {
						return
					}
				}
			}
		}
		limit := s.zLimit()
		return derive(ctx, env, simulationJob, plays, simulationData, func(p play, r simulate.Result) (rows []SimulationRow, err error) {
			p.Observation, err = observe(r.Revenue, r.Cycles, p.Expected, limit)
			return []SimulationRow{p.SimulationRow}, err
		})
	}
	return stage
}

// A solvedPoint joins a point's rows in the tables grid, revenue and policies.
type solvedPoint struct {
	gridRow
	Revenues
	moves []solver.Move
}

// solvedPoints reads the three tables in step, and fails unless they match.
func solvedPoints(files pipeline.Files) iter.Seq2[solvedPoint, error] {
	return func(yield func(solvedPoint, error) bool) {
		nextRevenue, stopRevenue := iter.Pull2(revenueData.rows(files))
		defer stopRevenue()
		nextPolicy, stopPolicy := iter.Pull2(storedPolicies(files))
		defer stopPolicy()
		for p, err := range gridData.rows(files) {
			r, revenueErr, _ := nextRevenue()
			policy, policyErr := storedPolicy{Point: p.Point}, error(nil)
			if p.Policies {
				policy, policyErr, _ = nextPolicy()
			}
			err = errors.Join(err, revenueErr, policyErr)
			if err == nil && (r.SolvePoint != p.SolvePoint || policy.Point != p.Point) {
				err = fmt.Errorf("%s or %s lacks %v, which is next in the grid", revenueData.path(), policyData.path(), p)
			}
			if !yield(solvedPoint{p, r.Revenues, policy.moves}, err) || err != nil {
				return
			}
		}
		_, _, moreRevenue := nextRevenue()
		if _, _, morePolicies := nextPolicy(); moreRevenue || morePolicies {
			yield(solvedPoint{}, fmt.Errorf("%s or %s has rows that the grid lacks", revenueData.path(), policyData.path()))
		}
	}
}
