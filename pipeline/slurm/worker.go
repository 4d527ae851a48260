package slurm

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strconv"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/selfish-mining/selfish/internal/atomicfile"
	"github.com/selfish-mining/selfish/pipeline"
)

// probeKind is the task that only shows that a worker can store a result.
const probeKind pipeline.Kind = "check"

// Work is one array task. It computes the points that the cache still lacks, and
// names each in the log. The arguments are those that the script adds to
// [Options.Worker].
func Work(ctx context.Context, arguments []string, workers map[pipeline.Kind]pipeline.Worker, log io.Writer) error {
	if len(arguments) != 4 {
		return errors.New("a worker needs a build, a cache, a batch and an index: " +
			"selfish run --executor slurm starts it")
	}
	cache, dir := pipeline.JoinCache(arguments[1], pipeline.Build(arguments[0])), arguments[2]
	index, err := strconv.Atoi(arguments[3])
	if err != nil {
		return fmt.Errorf("the index of the array task: %w", err)
	}
	if err := awaitTasks(ctx, dir, index); err != nil {
		return err
	}
	if err := checkBuild(cache.Build()); err != nil {
		return errors.Join(err, atomicfile.Write(taskPath(dir, index, unfitSuffix), []byte(err.Error())))
	}

	// The results are closed first, so that they are on the file server when the task is seen to be done.
	if err := cmp.Or(computeAll(ctx, cache, readTasks(dir, index), workers, log), cache.Close()); err != nil {
		return err
	}
	return atomicfile.Write(taskPath(dir, index, doneSuffix), nil)
}

func computeAll(
	ctx context.Context, cache *pipeline.Cache, tasks pipeline.Tasks,
	workers map[pipeline.Kind]pipeline.Worker, log io.Writer,
) error {
	cpus, _ := strconv.Atoi(os.Getenv("SLURM_CPUS_PER_TASK"))
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(max(cpus, 1))
	for t, err := range cache.Missing(tasks) {
		if err = cmp.Or(err, ctx.Err()); err != nil {
			return cmp.Or(group.Wait(), err)
		}
		group.Go(func() error {
			if err := compute(ctx, cache, t, workers); err != nil {
				return fmt.Errorf("%s: %w", t.Label, err)
			}
			_, err := fmt.Fprintf(log, "computed %s: %s\n", t.Kind, t.Label)
			return err
		})
	}
	return group.Wait()
}

func compute(
	ctx context.Context, cache *pipeline.Cache, t pipeline.Task, workers map[pipeline.Kind]pipeline.Worker,
) error {
	switch {
	case ctx.Err() != nil:
		return ctx.Err()
	case t.Kind == probeKind:
		return cache.Add(t.Key, nil)
	case workers[t.Kind] == nil:
		return fmt.Errorf("there is no job of the kind %s", t.Kind)
	}
	result, err := workers[t.Kind](ctx, t.Input)
	if err != nil {
		return err
	}
	return cache.Add(t.Key, result)
}

// awaitTasks allows for a file that reaches this node late.
func awaitTasks(ctx context.Context, dir string, index int) error {
	for deadline := time.Now().Add(NFSFileWait); ; {
		_, _ = os.ReadDir(dir) // makes a network file system look again
		_, _, err := first(readTasks(dir, index))
		if !errors.Is(err, fs.ErrNotExist) {
			return err
		}
		if time.Now().After(deadline) {
			return fmt.Errorf("this node does not see the cache: %w", err)
		}
		if err := sleep(ctx, time.Second); err != nil {
			return err
		}
	}
}

func checkBuild(want pipeline.Build) error {
	build, err := pipeline.ThisBuild()
	if err != nil || build == want {
		return err
	}
	host, _ := os.Hostname()
	return fmt.Errorf("on %s, %s has the SHA-256 %.12s…, but the submitter's has %.12s…: "+
		"keep one copy on the shared file system, and do not replace it during a run",
		host, os.Args[0], build, want)
}
