package pipeline

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime"
	"time"

	"golang.org/x/sync/errgroup"
	"golang.org/x/sync/singleflight"

	"github.com/selfish-mining/selfish/internal/ordered"
)

// Config says where and how a graph runs. Nothing in it changes a result.
type Config struct {
	// Out is the output folder.
	Out string
	// Cache is required.
	Cache *Cache
	// Jobs is the most points computed at once. 0 means one for each core.
	Jobs int
	// Force computes every point again, and fails if one differs from the cache.
	Force bool
	// Executor computes points elsewhere. With nil they are computed here.
	Executor Executor
	// Observer may be nil.
	Observer Observer
	// Version names the program in run.json.
	Version string
}

// An Observer is told how a run is going. Calls may be concurrent.
type Observer interface {
	// PointDone is called once for each point of a stage.
	PointDone(stage StageName)
	StageDone(StageReport)
	// Note passes on a line for the user.
	Note(line string)
}

type silence struct{}

func (silence) PointDone(StageName)   {}
func (silence) StageDone(StageReport) {}
func (silence) Note(string)           {}

// A StageReport counts a stage's points.
type StageReport struct {
	Name     StageName `json:"name"`
	Computed int64     `json:"computed"`
	Cached   int64     `json:"cached"`
	Seconds  float64   `json:"seconds"`
}

// A run is what the stages of one run share.
type run struct {
	Config
	files    store
	slots    ordered.Slots
	inFlight singleflight.Group
	// onlyOtherBuilds is set for a plan, to explain why nothing is cached.
	onlyOtherBuilds bool
}

func newRun(c Config, files store) *run {
	if c.Jobs < 1 {
		c.Jobs = runtime.GOMAXPROCS(0)
	}
	if c.Observer == nil {
		c.Observer = silence{}
	}
	return &run{Config: c, files: files, slots: ordered.NewSlots(c.Jobs)}
}

// Run runs every stage as soon as those that it needs are done, and then
// publishes their files in c.Out. If it fails, c.Out keeps its old results.
func (g *Graph) Run(ctx context.Context, c Config) (reports []StageReport, err error) {
	started := time.Now()
	out, err := openFolder(c.Out)
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, out.close()) }()
	if _, err := survey(c.Out, g.writes()); err != nil {
		return nil, err
	}

	unpin := c.Cache.pin()
	defer func() {
		// A run that ended early has not yet marked all that it needs as used.
		unpin()
		if err == nil {
			c.Cache.trim(time.Now())
		}
	}()

	r := newRun(c, out.staging)
	done := make(map[StageName]chan struct{})
	for _, s := range g.stages {
		done[s.Name] = make(chan struct{})
	}
	reports = make([]StageReport, len(g.stages))
	group, stageCtx := errgroup.WithContext(ctx)
	for i, s := range g.stages {
		group.Go(func() (err error) {
			for _, need := range s.Needs {
				select {
				case <-done[need]:
				case <-stageCtx.Done():
					return stageCtx.Err()
				}
			}
			if reports[i], err = r.runStage(stageCtx, s); err == nil {
				close(done[s.Name])
			}
			return err
		})
	}
	if err := cmp.Or(group.Wait(), c.Cache.Close(), out.checkHeld()); err != nil {
		return nil, err
	}
	return reports, out.publish(newRecord(r.Config, started, reports), g.stages, r.Observer)
}

func (r *run) runStage(ctx context.Context, s Stage) (StageReport, error) {
	started, env := time.Now(), &Env{run: r, stage: s}
	if err := s.Run(ctx, env); err != nil {
		return StageReport{}, fmt.Errorf("%s: %w", s.Name, err)
	}
	report := StageReport{s.Name, env.computed.Load(), env.cached.Load(), time.Since(started).Seconds()}
	r.Observer.StageDone(report)
	return report, nil
}

func (g *Graph) writes() []string {
	var paths []string
	for _, s := range g.stages {
		paths = append(paths, s.Writes...)
	}
	return paths
}
