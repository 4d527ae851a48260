package pipeline

import (
	"context"
	"iter"

	"github.com/selfish-mining/selfish/internal/seq"
)

// A Report is how an Executor tells what it is doing.
type Report struct {
	Note func(line string)
	// Done counts some more tasks as finished.
	Done func(tasks int)
}

// An Executor computes tasks in other processes.
type Executor interface {
	// Fill returns once the cache has a result for every task. The tasks are
	// of one kind. Calls may be concurrent.
	Fill(ctx context.Context, cache *Cache, tasks []Task, report Report) error
	// Describe says what Fill would submit.
	Describe(cache *Cache, tasks []Task) string
}

// Tasks is a stream of tasks, which ends at its first error.
type Tasks = iter.Seq2[Task, error]

// A StreamExecutor is an Executor that need not hold all its tasks in memory. A run
// calls these methods in place of the other two. Each ranges over the tasks once,
// and there may be none.
type StreamExecutor interface {
	Executor
	FillFrom(ctx context.Context, cache *Cache, tasks Tasks, report Report) error
	DescribeFrom(cache *Cache, tasks Tasks) (string, error)
}

// streaming returns any Executor as a StreamExecutor.
func streaming(e Executor) StreamExecutor {
	if s, ok := e.(StreamExecutor); ok {
		return s
	}
	return collecting{e}
}

type collecting struct{ Executor }

func (c collecting) FillFrom(ctx context.Context, cache *Cache, tasks Tasks, report Report) error {
	all, err := seq.Collect(tasks)
	if err != nil || len(all) == 0 {
		return err
	}
	return c.Fill(ctx, cache, all, report)
}

func (c collecting) DescribeFrom(cache *Cache, tasks Tasks) (string, error) {
	all, err := seq.Collect(tasks)
	if err != nil || len(all) == 0 {
		return "", err
	}
	return c.Describe(cache, all), nil
}
