package pipeline

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"iter"
	"os"
	"sync/atomic"

	"github.com/selfish-mining/selfish/internal/ordered"
	"github.com/selfish-mining/selfish/pipeline/internal/packs"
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
	m := mapping{Env: env, work: job.worker(encode), same: sameResult[Out], sent: make(map[packs.ID]struct{})}
	missing := func(yield func(Task, error) bool) {
		env.run.Cache.Refresh()
		for in, err := range inputs {
			var t Task
			if err = cmp.Or(err, ctx.Err()); err == nil {
				t, err = job.task(env.run.Cache, in)
			}
			if (err != nil || m.wants(t)) && (!yield(t, err) || err != nil) {
				return
			}
		}
	}
	var executor StreamExecutor
	if env.run.Executor != nil && job.Cost != nil {
		executor = streaming(env.run.Executor)
	}
	switch {
	case env.plan != nil:
		if err := m.survey(executor, missing); err != nil {
			return err
		}
	case executor != nil || job.Sharing != nil:
		m.filled = env.run.Cache
		if env.run.Force {
			m.filled = m.filled.scratch(env.run.Out, env.stage.Name)
		}
		var err error
		if executor != nil {
			err = executor.FillFrom(ctx, m.filled, missing, Report{env.Note, m.doneElsewhere})
		} else {
			err = job.fillByGroups(ctx, &m, inputs)
		}
		// A cluster may still be at work after an error, and the next run looks for its results.
		if env.run.Force && (err == nil || executor == nil) {
			defer os.RemoveAll(m.filled.dir)
			defer m.filled.Close()
		}
		if err != nil {
			return err
		}
		m.filled.Refresh()
	}

	compute := func(ctx context.Context, in In) (out Out, err error) {
		t, err := job.input(env.run.Cache, in)
		if err != nil {
			return out, err
		}
		result, err := m.result(ctx, t, in)
		if err == nil {
			out, err = decode[Out](result)
		}
		if err != nil {
			return out, fmt.Errorf("%s: %w", in.String(), err)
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
	same func(a, b []byte) bool

	// The tasks that the Executor was given, and the cache that it filled.
	sent   map[packs.ID]struct{}
	filled *Cache
	// announced counts the points that the Observer heard of before their results were read.
	announced atomic.Int64
}

func (m *mapping) doneElsewhere(tasks int) {
	for range min(tasks, len(m.sent)-int(m.announced.Load())) {
		m.announced.Add(1)
		m.run.Observer.PointDone(m.stage.Name)
	}
}

// survey completes the stage's plan, and returns errPlanned if there is work to do.
func (m *mapping) survey(executor StreamExecutor, missing Tasks) (err error) {
	if executor != nil {
		m.plan.Submission, err = executor.DescribeFrom(m.run.Cache, missing)
	} else {
		for _, err = range missing {
			continue // to list them is enough
		}
	}
	if err == nil && len(m.sent) > 0 {
		return errPlanned
	}
	return err
}

// wants reports whether a task has to be computed, and has not been met before.
func (m *mapping) wants(t Task) bool {
	_, reason := m.run.Cache.get(t.Key)
	if reason == "" && m.run.Force {
		reason = Forced
	}
	if reason == "" || m.wasSent(t) {
		return false
	}
	m.sent[t.Key.id()] = struct{}{}
	if m.plan == nil {
		if reason == Damaged {
			m.noteDamage(t.Label)
		}
		return true
	}
	if reason == NotCached && m.run.onlyOtherBuilds {
		reason = OtherBuild
	}
	m.plan.Compute = append(m.plan.Compute, PlannedPoint{t.Label, reason})
	return true
}

func (m *mapping) wasSent(t Task) bool {
	if len(m.sent) == 0 {
		return false
	}
	_, sent := m.sent[t.Key.id()]
	return sent
}

func (m *mapping) noteDamage(label string) {
	m.Note(fmt.Sprintf("%s: %s, so it is computed again", label, Damaged))
}

// result returns a task's result. A point that two blocks share is computed once.
func (m *mapping) result(ctx context.Context, t Task, point fmt.Stringer) ([]byte, error) {
	count := &m.cached
	shared, err, _ := m.run.inFlight.Do(string(t.Key), func() (any, error) {
		cached, miss := m.run.Cache.get(t.Key)
		if miss != "" || m.run.Force || m.wasSent(t) {
			count = &m.computed
		}
		if miss == "" && !m.run.Force {
			return cached, nil
		}
		if miss == Damaged {
			m.noteDamage(point.String())
		}
		fresh, err := m.compute(ctx, t)
		switch {
		case err != nil:
			return nil, err
		case miss != "":
			return fresh, m.run.Cache.Add(t.Key, fresh)
		case !m.same(fresh, cached):
			return nil, fmt.Errorf("%w in %s: either the machine or the program is at fault",
				ErrNotReproducible, m.run.Cache.dir)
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
