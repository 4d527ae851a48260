// Package slurm computes a pipeline's points in Slurm job arrays.
//
// Workers are the same binary, and put their results in the cache, which must be
// on a shared file system. The cache alone says what is done. Slurm is asked only
// whether a job is still in its queue, so no accounting is needed.
package slurm

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"os/exec"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/selfish-mining/selfish/internal/ordered"
	"github.com/selfish-mining/selfish/pipeline"
)

// An Executor is a [pipeline.StreamExecutor].
type Executor struct {
	options Options
	queue   queue

	probing  sync.Mutex
	probed   bool
	probeErr error

	// submitting guards the fields below it, and keeps the calls of sbatch one at a time.
	submitting sync.Mutex
	arraySize  int
	// accepted says that Slurm has taken a job of this run.
	accepted bool
}

// New checks the options. It does not call Slurm.
func New(o Options) (*Executor, error) {
	for _, argument := range o.Sbatch {
		if err := checkArgument(argument); err != nil {
			return nil, err
		}
	}
	o.TaskTime = cmp.Or(o.TaskTime, DefaultTaskTime)
	o.Poll = cmp.Or(o.Poll, DefaultPoll)
	o.FileWait = cmp.Or(o.FileWait, NFSFileWait)
	return &Executor{options: o, queue: queue{longest: o.Poll}}, nil
}

// Available reports whether this machine has the Slurm commands that a run needs.
func Available() error {
	for _, command := range []string{"sbatch", "squeue", "scancel"} {
		if _, err := exec.LookPath(command); err != nil {
			return fmt.Errorf("there is no %s on the PATH: "+
				"run on a login node of the cluster, load its Slurm module, or use --executor local", command)
		}
	}
	return nil
}

// Fill computes the tasks on the cluster. If it fails or ctx ends, it cancels its jobs.
func (e *Executor) Fill(
	ctx context.Context, cache *pipeline.Cache, tasks []pipeline.Task, report pipeline.Report,
) error {
	return e.FillFrom(ctx, cache, ordered.Each(slices.Values(tasks)), report)
}

// FillFrom is Fill for tasks that are too many to hold. It keeps them in the cache's folder.
func (e *Executor) FillFrom(
	ctx context.Context, cache *pipeline.Cache, tasks pipeline.Tasks, report pipeline.Report,
) error {
	s := &supervisor{Executor: e, Report: report, cache: cache, spool: &spool{dir: batchesOf(cache)}}
	defer s.spool.close()
	cache.Refresh()
	chunks, err := s.spool.write(cache.Missing(tasks), e.packer())
	if err != nil || len(chunks) == 0 {
		return err
	}
	if strings.Contains(cache.Dir(), `\`) {
		return fmt.Errorf("no Slurm job can have its log in %s, since the path has a backslash: "+
			"give --cache another folder", cache.Dir())
	}
	t, _, err := first(s.spool.read(chunks...))
	if err != nil {
		return err
	}
	s.kind = t.Kind
	// The test job may wait for hours, in which time another run may submit these points.
	if chunks, err = s.awaitOthers(ctx, chunks); err != nil || len(chunks) == 0 {
		return err
	}
	if err := e.probe(ctx, cache, s.spool, report.Note); err != nil {
		return err
	}
	if chunks, err = s.awaitOthers(ctx, chunks); err != nil {
		return err
	}
	s.pending, s.attempts = chunks, maxAttempts
	return s.run(ctx)
}

// probe runs one empty task before any real one, so that a cluster which is set
// up wrongly fails at once, and not a thousand times.
func (e *Executor) probe(ctx context.Context, cache *pipeline.Cache, spool *spool, note func(string)) error {
	e.probing.Lock()
	defer e.probing.Unlock()
	if e.probed {
		return e.probeErr
	}
	for _, argument := range e.options.overridden() {
		note(fmt.Sprintf("the sbatch argument %s has no effect, since the same option is given again", argument))
	}
	note("checking that a worker sees the cache and runs this binary")
	key := cache.Key(probeKind, []byte(rand.Text()))
	t := pipeline.Task{Kind: probeKind, Key: key, Label: "the check", Input: []byte("0")}
	only, err := spool.writeOne(ordered.Each(slices.Values([]pipeline.Task{t})))
	if err != nil {
		return err
	}
	report := pipeline.Report{Note: note, Done: func(int) {}}
	s := supervisor{Executor: e, Report: report, cache: cache, spool: spool, kind: probeKind}
	s.pending, s.attempts = []chunk{only}, 2
	err = s.run(ctx)
	if failure, ok := errors.AsType[*taskFailure](err); ok && failure.state >= stopped {
		err = fmt.Errorf("a test job was cancelled, timed out, lost its node or could not start: %w", err)
	} else if ok && !failure.logged {
		err = fmt.Errorf("the workers do not see the cache: a test job left nothing in %s. "+
			"Give --cache a folder on a file system that the nodes share", cache.Dir())
	} else if ok {
		err = fmt.Errorf("the workers cannot run %s, or cannot write to the cache: "+
			"both must be on a file system that the nodes share: %w", e.options.Worker[0], err)
	}
	if err == nil {
		_ = cache.Forget(t.Key) // it is empty, and no other run asks for its key
	}
	e.probed, e.probeErr = true, err
	return err
}

// packer fills each chunk to about TaskTime on each of its CPUs. It is shown every
// task in turn, and reports whether that one begins a new chunk.
func (e *Executor) packer() func(pipeline.Task) bool {
	// Storing a result takes time too, however quick the point.
	const leastCost = 2 * time.Millisecond
	cpus, points, work := max(e.options.CPUs, 1), 0, time.Duration(0)
	return func(t pipeline.Task) bool {
		cost := max(t.Cost, leastCost) / time.Duration(cpus)
		begins := points == 0 || points >= cpus && work+cost > e.options.TaskTime
		if begins {
			points, work = 0, 0
		}
		points, work = points+1, work+cost
		return begins
	}
}

// Describe returns the command and the script that Fill would submit.
func (e *Executor) Describe(cache *pipeline.Cache, tasks []pipeline.Task) string {
	text, _ := e.DescribeFrom(cache, ordered.Each(slices.Values(tasks))) // a slice cannot fail
	return text
}

// DescribeFrom is Describe for tasks that are too many to hold.
func (e *Executor) DescribeFrom(cache *pipeline.Cache, tasks pipeline.Tasks) (string, error) {
	var kind pipeline.Kind
	points, chunks, begins := 0, 0, e.packer()
	for t, err := range tasks {
		if err != nil {
			return "", err
		}
		kind, points = t.Kind, points+1
		if begins(t) {
			chunks++
		}
	}
	if points == 0 {
		return "", nil
	}
	b := newBatch(cache, prefixOf(kind)+"ID", make([]chunk, chunks))
	command := shellLine(append([]string{"sbatch"}, e.arguments(b)...))
	return fmt.Sprintf("# %d points in %d array tasks, split further if the cluster's limits ask for it:\n# %s\n%s",
		points, chunks, strings.ReplaceAll(command, "\n", "\n# "), e.script(cache, b)), nil
}
