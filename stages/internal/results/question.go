// Package results computes the rows of a study. Each file has one question: its
// points, its job, its rows, and the checks on them.
package results

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"runtime"
	"slices"
	"sync"

	"github.com/selfish-mining/selfish/internal/ordered"
	"github.com/selfish-mining/selfish/internal/seq"
	"github.com/selfish-mining/selfish/manifests"
	"github.com/selfish-mining/selfish/pipeline"
)

// Questions is all that a study can ask. The DAG, the workers, the list of
// datasets, verify and docs/data.md follow from it.
var Questions = []Question{
	solves, actionValues, edges, simulations, thresholds, enclosures, delays, doubleSpends, certificates{}, probes,
	attacks, evaluations, attackThresholds,
}

// A Question is a [question], whatever its types.
type Question interface {
	// Stage answers the manifest's points. With none it writes nothing.
	Stage(*manifests.Manifest) pipeline.Stage
	// Datasets returns what the stage reads and writes.
	Datasets() (reads, writes []AnyDataset)
	// Worker answers points in another process.
	Worker() (pipeline.Kind, pipeline.Worker)
	// Verify holds stored rows to what they must satisfy.
	Verify(context.Context, *Audit) error
}

// A question maps a cached job over some points P, and turns each answer Out into rows.
type question[P fmt.Stringer, Out any] struct {
	name    pipeline.StageName
	points  source[P]
	job     pipeline.Job[P, Out]
	outputs []output[P, Out]
	// prepare, if it is set, gives the job a context of its own.
	prepare func(context.Context, run) context.Context
	// audit, if it is set, checks what no single row shows.
	audit func(context.Context, *Audit) error
}

// A source gives a question's points: from the manifest to count them, and from
// the datasets that it reads to answer them.
type source[P any] struct {
	reads   []AnyDataset
	planned func(*manifests.Manifest) iter.Seq[P]
	stored  func(run) iter.Seq2[P, error]
}

// A run is what a question's stage has to hand.
type run struct {
	*pipeline.Env
	manifest *manifests.Manifest
	zLimit   func() float64
}

// An output is a dataset that a question fills.
type output[P, Out any] struct {
	AnyDataset
	// write calls answers with a function that adds the rows of one answer.
	write  func(r run, answers func(add func(P, Out) error) error) error
	verify func(files pipeline.Files, points int) error
}

// rowsEach is an output with any number of rows for a point.
func rowsEach[P, Out, Row any](
	d Dataset[Row], rows func(r run, p P, out Out, add func(Row) error) error,
) output[P, Out] {
	return output[P, Out]{AnyDataset: d, write: func(r run, answers func(func(P, Out) error) error) error {
		return d.Fill(r.Env, func(add func(Row) error) error {
			return answers(func(p P, out Out) error { return rows(r, p, out, add) })
		})
	}}
}

// rowEach is an output with one row for a point. verify counts them, and checks each.
func rowEach[P, Out any, Row fmt.Stringer](
	d Dataset[Row], row func(run, P, Out) (Row, error), check func(Row) error,
) output[P, Out] {
	o := rowsEach(d, func(r run, p P, out Out, add func(Row) error) error {
		made, err := row(r, p, out)
		if err != nil {
			return fmt.Errorf("%v: %w", p, err)
		}
		return add(made)
	})
	o.verify = func(files pipeline.Files, points int) error { return checkRows(d, files, points, check) }
	return o
}

func (q *question[P, Out]) Stage(m *manifests.Manifest) pipeline.Stage {
	stage := pipeline.Stage{Name: q.name}
	for p := range q.points.planned(m) {
		stage.Points++
		if q.job.Cost != nil {
			stage.Work += min(q.job.Cost(p), longestCost-stage.Work)
		}
	}
	for _, o := range q.outputs {
		if stage.Points > 0 {
			stage.Writes = append(stage.Writes, o.Path())
		}
	}
	stage.Run = func(ctx context.Context, env *pipeline.Env) error {
		r := run{env, m, sync.OnceValue(func() float64 { return ZLimit(m) })}
		if q.prepare != nil {
			ctx = q.prepare(ctx, r)
		}
		return q.answer(ctx, r, q.outputs, func(P, Out) error { return nil })
	}
	return stage
}

// answer opens each output in turn, and then hands every answer to them all.
func (q *question[P, Out]) answer(
	ctx context.Context, r run, unopened []output[P, Out], opened func(P, Out) error,
) error {
	if len(unopened) == 0 {
		return pipeline.Map(ctx, r.Env, q.job, q.points.stored(r), opened)
	}
	return unopened[0].write(r, func(add func(P, Out) error) error {
		return q.answer(ctx, r, unopened[1:], func(p P, out Out) error {
			return errors.Join(opened(p, out), add(p, out))
		})
	})
}

func (q *question[P, Out]) Datasets() (reads, writes []AnyDataset) {
	for _, o := range q.outputs {
		writes = append(writes, o.AnyDataset)
	}
	return q.points.reads, writes
}

func (q *question[P, Out]) Worker() (pipeline.Kind, pipeline.Worker) { return q.job.Kind, q.job.Work }

func (q *question[P, Out]) Verify(ctx context.Context, a *Audit) (err error) {
	if q.audit != nil {
		err = q.audit(ctx, a)
	}
	for _, o := range q.outputs {
		if o.verify != nil {
			err = errors.Join(err, o.verify(a.Files, seq.Len(q.points.planned(a.Manifest))))
		}
	}
	return err
}

// InOrder returns the questions that read only a grid, and then those that read answers too.
func InOrder() []Question {
	inputs := func(q Question) int { reads, _ := q.Datasets(); return len(reads) }
	return slices.SortedStableFunc(slices.Values(Questions), func(p, q Question) int { return inputs(p) - inputs(q) })
}

// Datasets lists all that the questions read and write, each once.
func Datasets() (all []AnyDataset) {
	for _, q := range Questions {
		for _, d := range slices.Concat(q.Datasets()) {
			if !slices.ContainsFunc(all, func(other AnyDataset) bool { return other.Path() == d.Path() }) {
				all = append(all, d)
			}
		}
	}
	return all
}

// inParallel computes a row for each point on all cores, with no cache, and emits them in order.
func inParallel[P fmt.Stringer, Row any](
	ctx context.Context, points iter.Seq2[P, error],
	compute func(context.Context, P) (Row, error), emit func(Row) error,
) error {
	named := func(ctx context.Context, p P) (Row, error) {
		row, err := compute(ctx, p)
		if err != nil {
			err = failedAt(p.String(), err)
		}
		return row, err
	}
	return inOrder(ctx, points, named, func(_ P, row Row) error { return emit(row) })
}

// inOrder is [ordered.Map] on all cores. A failure waits for its turn, so that every run
// delivers the same results before the same error.
func inOrder[In, Out any](
	ctx context.Context, inputs iter.Seq2[In, error],
	compute func(context.Context, In) (Out, error), deliver func(In, Out) error,
) error {
	type attempt struct {
		out Out
		err error
	}
	try := func(ctx context.Context, in In) (attempt, error) {
		out, err := compute(ctx, in)
		return attempt{out, err}, nil
	}
	return ordered.Map(ctx, ordered.NewSlots(runtime.GOMAXPROCS(0)), inputs, try, func(in In, a attempt) error {
		if a.err != nil {
			return a.err
		}
		return deliver(in, a.out)
	})
}
