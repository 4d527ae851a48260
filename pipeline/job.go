package pipeline

import (
	"context"
	"encoding/json"
	"fmt"
	"time"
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
	// Sharing, if it is set, lets points that are computed in this process share work.
	Sharing *Sharing[In, Out]
}

// A Worker computes the tasks of one kind, from JSON to JSON.
type Worker func(ctx context.Context, input []byte) ([]byte, error)

// Work is the job's Worker.
func (j Job[In, Out]) Work(ctx context.Context, input []byte) ([]byte, error) {
	return j.worker(func(out Out) ([]byte, error) { return json.Marshal(out) })(ctx, input)
}

func (j Job[In, Out]) worker(encode func(Out) ([]byte, error)) Worker {
	return func(ctx context.Context, input []byte) ([]byte, error) {
		var in In
		if err := json.Unmarshal(input, &in); err != nil {
			return nil, err
		}
		out, err := j.Compute(ctx, in)
		if err != nil {
			return nil, err
		}
		return encode(out)
	}
}

// A Task is one point of a job, in a form that can be sent to another machine.
type Task struct {
	Kind  Kind            `json:"kind"`
	Key   Key             `json:"key"`
	Label string          `json:"label"`
	Input json.RawMessage `json:"input"`
	Cost  time.Duration   `json:"-"`
}

// input returns a task that has only what this process needs to find or compute its result.
func (j Job[In, Out]) input(cache *Cache, in In) (Task, error) {
	if j.Essence != nil {
		in = j.Essence(in)
	}
	input, err := json.Marshal(in)
	return Task{Kind: j.Kind, Key: cache.Key(j.Kind, input), Input: input}, err
}

func (j Job[In, Out]) task(cache *Cache, in In) (Task, error) {
	t, err := j.input(cache, in)
	t.Label = in.String()
	if j.Cost != nil {
		t.Cost = j.Cost(in)
	}
	return t, err
}
