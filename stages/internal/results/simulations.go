package results

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"slices"
	"time"

	"github.com/selfish-mining/selfish/internal/seq"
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
	Observed      *float64 `json:"observed" show:"digits 6" doc:"The simulated value. Null if there was no simulation, or no block became final."`
	StandardError *float64 `json:"standard_error" show:"digits 2" doc:"Its standard error, from the cycles between adopts. Null with fewer than two cycles."`
	Z             *float64 `json:"z" show:"fixed 2" doc:"Its distance from the exact value, in standard errors. Null if the events are too few."`
}

// SimulationData is the table simulations.
var SimulationData = Define[SimulationRow]("simulations", "Each policy played block by block against honest nodes.")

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

// ZLimit is shared by all the run's simulations, so that a correct run passes
// 9,999 times in 10,000.
func ZLimit(m *manifests.Manifest) float64 {
	simulated := seq.Only(DoubleSpendGrid.Points(m), func(p DoubleSpendPoint) bool { return p.Rounds > 0 })
	return simulate.Limit(seq.Len(plannedPlays(m)) + seq.Len(simulated))
}

func (o Observation) check(expected float64) error {
	switch {
	case o.Z == nil:
		return nil
	case o.Observed == nil || o.StandardError == nil:
		return errors.New("z is given without observed and standard_error")
	}
	return same("z", *o.Z, (*o.Observed-expected) / *o.StandardError, 1e-9)
}

// A play is one simulation to run.
type play struct {
	SimulationRow
	Moves packedPolicy
}

func (p play) String() string { return fmt.Sprintf("%s at %v", p.Policy, p.Point) }

var simulations = &question[play, simulate.Result]{
	name:   "simulations",
	points: source[play]{[]AnyDataset{Sweeps, RevenueData, PolicyData}, plannedPlays, storedPlays},
	job: pipeline.Job[play, simulate.Result]{
		Kind: "simulation",
		Compute: func(ctx context.Context, p play) (simulate.Result, error) {
			policy, err := p.Moves.policy(p.TieBreaking)
			if err != nil {
				return simulate.Result{}, err
			}
			if p.Policy == manifests.SM1 {
				policy = solver.SM1()
			}
			return simulate.Run(ctx, p.Rules(), policy, simulate.Options{Rounds: p.Rounds, Seed: uint64(p.Seed)})
		},
		Essence: func(p play) play {
			return play{
				SimulationRow{Point: Point{Game: p.Game}, Policy: p.Policy, Rounds: p.Rounds, Seed: p.Seed}, p.Moves,
			}
		},
		Cost: func(p play) time.Duration { return time.Duration(p.Rounds) * costOfARound },
	},
	outputs: []output[play, simulate.Result]{
		rowEach(SimulationData, func(r run, p play, result simulate.Result) (row SimulationRow, err error) {
			p.Observation, err = observe(result.Revenue, result.Cycles, p.Expected, r.zLimit())
			return p.SimulationRow, err
		}, func(r SimulationRow) error { return r.check(r.Expected) }),
	},
}

// playsAt returns the simulations that a point asks for.
func playsAt(m *manifests.Manifest, p solvedPoint) []play {
	var plays []play
	add := func(policy manifests.PolicyName, expected float64, moves packedPolicy) {
		row := SimulationRow{
			Point: p.Point, Policy: policy, Rounds: p.Rounds, Seed: p.seed(m.Seed, policy), Expected: expected,
		}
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

func plannedPlays(m *manifests.Manifest) iter.Seq[play] {
	return func(yield func(play) bool) {
		for p := range Sweeps.Points(m) {
			for _, play := range playsAt(m, solvedPoint{SweepPoint: p}) {
				if !yield(play) {
					return
				}
			}
		}
	}
}

func storedPlays(r run) iter.Seq2[play, error] {
	return func(yield func(play, error) bool) {
		for p, err := range solvedPoints(r) {
			if err != nil {
				yield(play{}, err)
				return
			}
			for _, play := range playsAt(r.manifest, p) {
				if !yield(play, nil) {
					return
				}
			}
		}
	}
}
