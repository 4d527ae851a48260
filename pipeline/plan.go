package pipeline

import (
	"context"
	"errors"
	"fmt"
	"slices"
)

// A Plan is what a run would do.
type Plan struct {
	Stages []StagePlan
	// Remove lists the outputs of an earlier run that are no longer asked for.
	Remove []string
}

// A StagePlan is what one stage would do.
type StagePlan struct {
	Name   StageName
	Points int
	// Compute lists the points that would be computed. The rest are cached.
	Compute []PlannedPoint
	// WaitsFor names the stages that have to compute something before this
	// one's points are known.
	WaitsFor []StageName
	// Submission is what the Executor would submit.
	Submission string
}

// A PlannedPoint is a point that would be computed, and the reason.
type PlannedPoint struct {
	Label  string
	Reason Reason
}

// errPlanned stops a stage at the first Map that has work to do.
var errPlanned = errors.New("pipeline: the stage has points to compute")

// Plan finds what Run would do, and writes nothing. Stages whose points are all
// cached run in memory, so that the stages after them can be planned too.
func (g *Graph) Plan(ctx context.Context, c Config) (Plan, error) {
	found, err := survey(c.Out, g.writes())
	if err != nil {
		return Plan{}, err
	}
	defer c.Cache.Close()
	plan := Plan{Remove: found.stale}
	r := newRun(c, newMemory())
	r.Observer, r.onlyOtherBuilds = silence{}, c.Cache.onlyOtherBuilds()
	var unfinished []StageName
	for _, s := range g.stages {
		p := StagePlan{Name: s.Name, Points: s.Points}
		for _, need := range s.Needs {
			if slices.Contains(unfinished, need) {
				p.WaitsFor = append(p.WaitsFor, need)
			}
		}
		err := errPlanned
		if len(p.WaitsFor) == 0 {
			err = s.Run(ctx, &Env{run: r, stage: s, plan: &p})
		}
		if errors.Is(err, errPlanned) {
			unfinished = append(unfinished, s.Name)
		} else if err != nil {
			return Plan{}, fmt.Errorf("%s: %w", s.Name, err)
		}
		plan.Stages = append(plan.Stages, p)
	}
	return plan, nil
}
