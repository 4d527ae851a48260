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

	"github.com/selfish-mining/selfish/pipeline"
)

// Defaults of [Options].
const (
	DefaultTaskTime = 5 * time.Minute
	DefaultPoll     = 30 * time.Second
	DefaultFileWait = 30 * time.Second
)

// Options are a site's settings. None of them changes a result or a key.
type Options struct {
	// Worker is the command that calls [Work]. An array task adds Work's
	// arguments to it.
	Worker []string
	// Sbatch is further arguments of sbatch, one word each.
	Sbatch []string
	// CPUs is how many points a task computes at once. 0 leaves it to Sbatch.
	CPUs int
	// TaskTime is the estimated work that is packed into one task.
	TaskTime time.Duration
	// Poll is the longest time between two calls of squeue.
	Poll time.Duration
	// FileWait is how late a finished job's files may show up.
	FileWait time.Duration
}

// An Executor is a [pipeline.Executor].
type Executor struct {
	options Options
	queue   queue

	probing  sync.Mutex
	probed   bool
	probeErr error

	// submitting guards arraySize, and keeps the calls of sbatch one at a time.
	submitting sync.Mutex
	arraySize  int
}

// reserved is the options of sbatch that the executor sets, or cannot work with.
var reserved = []string{"--array", "-a", "--job-name", "-J", "--output", "-o", "--error", "-e", "--chdir", "-D", "--wrap", "--wait", "-W", "--test-only"}

// New checks the options. It does not call Slurm.
func New(o Options) (*Executor, error) {
	for _, argument := range o.Sbatch {
		name, _, _ := strings.Cut(argument, "=")
		spaced := strings.Contains(name, " ")
		if !strings.HasPrefix(name, "--") {
			name = name[:min(len(name), 2)]
		}
		switch {
		case spaced || !strings.HasPrefix(name, "-") || strings.Trim(name, "-") == "":
			return nil, fmt.Errorf("the sbatch argument %q is not one option: write it as --name=value", argument)
		case slices.Contains(reserved, name):
			return nil, fmt.Errorf("the sbatch argument %s cannot be given: selfish sets up the job array itself", name)
		}
	}
	o.TaskTime, o.Poll, o.FileWait = cmp.Or(o.TaskTime, DefaultTaskTime), cmp.Or(o.Poll, DefaultPoll), cmp.Or(o.FileWait, DefaultFileWait)
	return &Executor{options: o, queue: queue{longest: o.Poll}}, nil
}

// Available reports whether this machine has the Slurm commands that a run needs.
func Available() error {
	for _, command := range []string{"sbatch", "squeue", "scancel"} {
		if _, err := exec.LookPath(command); err != nil {
			return fmt.Errorf("there is no %s on the PATH: run on a login node of the cluster, load its Slurm module, or use --executor local", command)
		}
	}
	return nil
}

// Fill computes the tasks on the cluster. If it fails or ctx ends, it cancels its jobs.
func (e *Executor) Fill(ctx context.Context, cache *pipeline.Cache, tasks []pipeline.Task, report pipeline.Report) error {
	if strings.Contains(cache.Dir(), `\`) {
		return fmt.Errorf("no Slurm job can have its log in %s, since the path has a backslash: give --cache another folder", cache.Dir())
	}
	earlier := campaign{Executor: e, cache: cache, Report: report}
	if err := earlier.adopt(tasks); err != nil {
		return err
	}
	if len(earlier.active) > 0 {
		if err := earlier.run(ctx); err != nil {
			return err
		}
	}
	if tasks = unfinished(cache, tasks); len(tasks) == 0 {
		return nil
	}
	if err := e.probe(ctx, cache, report.Note); err != nil {
		return err
	}
	return (&campaign{Executor: e, cache: cache, Report: report, pending: e.pack(tasks), attempts: maxAttempts}).run(ctx)
}

// probe runs one empty task before any real one, so that a cluster which is set
// up wrongly fails at once, and not a thousand times.
func (e *Executor) probe(ctx context.Context, cache *pipeline.Cache, note func(string)) error {
	e.probing.Lock()
	defer e.probing.Unlock()
	if e.probed {
		return e.probeErr
	}
	note("checking that a worker sees the cache and runs this binary")
	t := pipeline.Task{Kind: probeKind, Key: cache.Key(probeKind, []byte(rand.Text())), Label: "the check", Input: []byte("0")}
	report := pipeline.Report{Note: note, Done: func(int) {}}
	err := (&campaign{Executor: e, cache: cache, Report: report, pending: []chunk{{tasks: []pipeline.Task{t}}}, attempts: 2}).run(ctx)
	if failure, ok := errors.AsType[*taskFailure](err); ok && failure.state == stopped {
		err = fmt.Errorf("a test job was cancelled, timed out or lost its node: %w", err)
	} else if ok && !failure.logged {
		err = fmt.Errorf("the workers do not see the cache: a test job left nothing in %s. Give --cache a folder on a file system that the nodes share", cache.Dir())
	} else if ok {
		err = fmt.Errorf("the workers cannot run %s, or cannot write to the cache: both must be on a file system that the nodes share: %w", e.options.Worker[0], err)
	}
	if err == nil {
		err = cache.Forget(t.Key)
	}
	e.probed, e.probeErr = true, err
	return err
}

func unfinished(cache *pipeline.Cache, tasks []pipeline.Task) []pipeline.Task {
	return slices.DeleteFunc(slices.Clone(tasks), func(t pipeline.Task) bool { return cache.Has(t.Key) })
}

// A chunk is the points of one array task.
type chunk struct {
	tasks []pipeline.Task
	// failures counts the times that it ran and did not finish.
	failures int
}

// pack fills each chunk to about TaskTime on each of its CPUs.
func (e *Executor) pack(tasks []pipeline.Task) []chunk {
	// Storing a result takes time too, however quick the point.
	const leastCost = 2 * time.Millisecond
	cpus := max(e.options.CPUs, 1)
	var chunks []chunk
	for len(tasks) > 0 {
		n, work := 0, time.Duration(0)
		for ; n < len(tasks); n++ {
			if work += max(tasks[n].Cost, leastCost) / time.Duration(cpus); n >= cpus && work > e.options.TaskTime {
				break
			}
		}
		chunks, tasks = append(chunks, chunk{tasks: tasks[:n]}), tasks[n:]
	}
	return chunks
}

// Describe returns the command and the script that Fill would submit.
func (e *Executor) Describe(cache *pipeline.Cache, tasks []pipeline.Task) string {
	b := newBatch(cache, e.pack(tasks), "ID")
	return fmt.Sprintf("# %d points in %d array tasks, split further if the cluster's limits ask for it:\n# %s\n%s",
		len(tasks), len(b.chunks), strings.ReplaceAll(shellLine(append([]string{"sbatch"}, e.arguments(b)...)), "\n", "\n# "), e.script(cache, b))
}
