package pipeline

import (
	"cmp"
	"context"
	"iter"
	"slices"

	"github.com/selfish-mining/selfish/internal/ordered"
)

// Sharing says which of a job's points are cheaper to compute together. Each is
// still cached by itself, so a group holds only those that the cache lacks.
type Sharing[In, Out any] struct {
	// Group returns the same text for points that belong together.
	Group func(In) string
	// Compute returns what the job's Compute would for each point. Its errors name the points.
	Compute func(context.Context, []In) ([]Out, error)
}

// fillByGroups does an Executor's work in this process, a group at a time.
func (j Job[In, Out]) fillByGroups(ctx context.Context, m *mapping, inputs iter.Seq2[In, error]) error {
	type group struct {
		points []In
		keys   []Key
	}
	var groups []*group
	byName := make(map[string]*group)
	m.run.Cache.Refresh()
	for in, err := range inputs {
		if err := cmp.Or(err, ctx.Err()); err != nil {
			return err
		}
		t, err := j.task(m.run.Cache, in)
		if err != nil {
			return err
		}
		if !m.wants(t) {
			continue
		}
		if j.Essence != nil {
			in = j.Essence(in)
		}
		name := j.Sharing.Group(in)
		if byName[name] == nil {
			byName[name] = new(group)
			groups = append(groups, byName[name])
		}
		g := byName[name]
		g.points, g.keys = append(g.points, in), append(g.keys, t.Key)
	}

	// Results are stored at once, and not in order, so that a run which is stopped keeps them.
	compute := func(ctx context.Context, g *group) (stored int, err error) {
		outs, err := j.Sharing.Compute(ctx, g.points)
		if err != nil {
			return 0, err
		}
		for i, out := range outs {
			result, err := encode(out)
			if err == nil {
				err = m.filled.Add(g.keys[i], result)
			}
			if err != nil {
				return 0, err
			}
		}
		return len(outs), nil
	}
	each := ordered.Each(slices.Values(groups))
	return ordered.Map(ctx, m.run.slots, each, compute, func(_ *group, stored int) error {
		m.doneElsewhere(stored)
		return nil
	})
}
