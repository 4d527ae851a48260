package pipeline

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"iter"
	"os"
	"sync/atomic"

	"github.com/selfish-mining/selfish/internal/ordered"
)

// ErrNotReproducible means that a forced run got a result that differs from the
// cached one.
var ErrNotReproducible = errors.New("the result differs from the cached one")

// Map passes each input with its result to deliver, in order. Results come from
// the cache where they can, and are computed in parallel where not. Map may
// range over inputs twice.
func Map[In fmt.Stringer, Out any](
	ctx context.Context, env *Env, job Job[In, Out], inputs iter.Seq2[In, error], deliver func(In, Out) error,
) error {
	m := mapping{Env: env, work: job.Work}
	remote := env.run.Executor != nil && job.Cost != nil
	if env.plan != nil || remote {
		for in, err := range inputs {
			if err = errors.Join(err, ctx.Err()); err != nil {
				return err
			}
			t, err := job.task(env.run.Cache, in)
			if err != nil {
				return err
			}
			m.consider(t)
		}
	}
	if len(m.missing) > 0 {
		if env.plan != nil {
			if remote {
				env.plan.Submission = env.run.Executor.Describe(env.run.Cache, m.missing)
			}
			return errPlanned
		}
		if m.filled = env.run.Cache; env.run.Force {
			m.filled = m.filled.scratch(env.run.Out, env.stage.Name)
		}
		if err := env.run.Executor.Fill(ctx, m.filled, m.missing, Report{env.Note, m.doneElsewhere}); err != nil {
			return err
		}
		if env.run.Force {
			defer os.RemoveAll(m.filled.dir)
		}
	}

	compute := func(ctx context.Context, in In) (out Out, err error) {
		t, err := job.task(env.run.Cache, in)
		if err != nil {
			return out, err
		}
		result, err := m.result(ctx, t)
		if err == nil {
			err = json.Unmarshal(result, &out)
		}
		if err != nil {
			return out, fmt.Errorf("%s: %w", t.Label, err)
		}
		if m.announced.Add(-1) < 0 {
			env.run.Observer.PointDone(env.stage.Name)
		}
		return out, nil
	}
	return ordered.Map(ctx, env.run.slots, inputs, compute, deliver)
}

// A mapping is the part of a Map that needs no types.
type mapping struct {
	*Env
	work Worker

	// The tasks for the Executor, and the cache that it filled.
	missing []Task
	sent    map[Key]bool
	filled  *Cache
	// announced counts the points that the Observer heard of before their results were read.
	announced atomic.Int64
}

func (m *mapping) doneElsewhere(tasks int) {
	for range min(tasks, len(m.missing)-int(m.announced.Load())) {
		m.announced.Add(1)
		m.run.Observer.PointDone(m.stage.Name)
	}
}

// consider notes a task if it has to be computed.
func (m *mapping) consider(t Task) {
	_, reason := m.run.Cache.get(t.Key)
	if reason == "" && m.run.Force {
		reason = Forced
	}
	if reason == "" || m.sent[t.Key] {
		return
	}
	if m.sent == nil {
		m.sent = make(map[Key]bool)
	}
	m.missing, m.sent[t.Key] = append(m.missing, t), true
	if m.plan == nil {
		m.noteDamage(t, reason)
		return
	}
	if reason == NotCached && m.run.onlyOtherBuilds {
		reason = OtherBuild
	}
	m.plan.Compute = append(m.plan.Compute, PlannedPoint{t.Label, reason})
}

func (m *mapping) noteDamage(t Task, reason Reason) {
	if reason == Damaged {
		m.Note(fmt.Sprintf("%s: %s, so it is computed again", t.Label, reason))
	}
}

// result returns a task's result. A point that two blocks share is computed once.
func (m *mapping) result(ctx context.Context, t Task) ([]byte, error) {
	count := &m.cached
	shared, err, _ := m.run.inFlight.Do(string(t.Key), func() (any, error) {
		cached, miss := m.run.Cache.get(t.Key)
		if miss != "" || m.run.Force || m.sent[t.Key] {
			count = &m.computed
		}
		if miss == "" && !m.run.Force {
			return cached, nil
		}
		m.noteDamage(t, miss)
		fresh, err := m.compute(ctx, t)
		switch {
		case err != nil:
			return nil, err
		case miss != "":
			return fresh, m.run.Cache.Put(t.Key, fresh)
		case !bytes.Equal(fresh, cached):
			return nil, fmt.Errorf("%w in %s: either the machine or the program is at fault", ErrNotReproducible, m.run.Cache.path(t.Key))
		}
		return fresh, nil
	})
	count.Add(1)
	result, _ := shared.([]byte)
	return result, err
}

func (m *mapping) compute(ctx context.Context, t Task) ([]byte, error) {
	if m.plan != nil {
		return nil, errPlanned // the entry was removed while the plan was made
	}
	if m.filled != nil {
		if result, miss := m.filled.get(t.Key); miss == "" {
			return result, nil
		}
	}
	return m.work(ctx, t.Input)
}
