package pipeline

import (
	"context"
	"encoding/json"
	"fmt"
	"iter"
	"time"

	"github.com/selfish-mining/selfish/internal/seq"
)

// A Kind names a job.
type Kind string

// A Job is a pure function of one point, whose results are cached.
//
// In and Out travel as JSON. In's String method names the point in messages.
type Job[In fmt.Stringer, Out any] struct {
	Kind    Kind
	Compute func(context.Context, In) (Out, error)
	// Essence, if it is set, clears the parts of an input that are no part of
	// its key. Compute sees only the essence, so they cannot affect the result.
	Essence func(In) In
	// Cost estimates the time of a point on one core. A job with no Cost is
	// never handed to an Executor.
	Cost func(In) time.Duration
}

// A Worker computes the tasks of one kind, from JSON to JSON.
type Worker func(ctx context.Context, input []byte) ([]byte, error)

// Work is the job's Worker.
func (j Job[In, Out]) Work(ctx context.Context, input []byte) ([]byte, error) {
	var in In
	if err := json.Unmarshal(input, &in); err != nil {
		return nil, err
	}
	out, err := j.Compute(ctx, in)
	if err != nil {
		return nil, err
	}
	return json.Marshal(out)
}

// A Task is one point of a job, in a form that can be sent to another machine.
type Task struct {
	Kind  Kind            `json:"kind"`
	Key   Key             `json:"key"`
	Label string          `json:"label"`
	Input json.RawMessage `json:"input"`
	Cost  time.Duration   `json:"-"`
}

func (j Job[In, Out]) task(cache *Cache, in In) (Task, error) {
	essence := in
	if j.Essence != nil {
		essence = j.Essence(in)
	}
	input, err := json.Marshal(essence)
	t := Task{Kind: j.Kind, Key: cache.Key(j.Kind, input), Label: in.String(), Input: input}
	if j.Cost != nil {
		t.Cost = j.Cost(in)
	}
	return t, err
}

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
