package stages

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"iter"
	"runtime"

	"golang.org/x/sync/semaphore"

	"github.com/selfish-mining/selfish/internal/ordered"
	"github.com/selfish-mining/selfish/pipeline"
	"github.com/selfish-mining/selfish/pipeline/table"
)

// A dataset is a table with its place in the output folder.
type dataset[Row any] struct{ table.Table[Row] }

func define[Row any](name, meaning string) dataset[Row] {
	return dataset[Row]{table.Define[Row](name, meaning)}
}

func (d dataset[Row]) path() string         { return "data/" + d.Name + ".parquet" }
func (d dataset[Row]) schema() table.Schema { return d.Schema }

// anyDataset is what can be done to a dataset without knowing its rows.
type anyDataset interface {
	path() string
	schema() table.Schema
	CrossCheck(table.Source) (int64, error)
}

var datasets = []anyDataset{
	gridData, revenueData, policyData, valueData, edgeData, simulationData,
	thresholdGrid, thresholdData, enclosureGrid, enclosureData, delayGrid, delayData,
	doubleSpendGrid, doubleSpendData, claimData,
}

// rows reads the dataset. One that the run did not write has no rows.
func (d dataset[Row]) rows(files pipeline.Files) iter.Seq2[Row, error] {
	return func(yield func(Row, error) bool) {
		f, err := files.Open(d.path())
		if err != nil {
			if !errors.Is(err, fs.ErrNotExist) {
				yield(*new(Row), err)
			}
			return
		}
		defer f.Close()
		for row, err := range d.Read(f) {
			if err != nil {
				err = fmt.Errorf("%s: %w", d.path(), err)
			}
			if !yield(row, err) {
				return
			}
		}
	}
}

func (d dataset[Row]) write(env *pipeline.Env, fill func(add func(Row) error) error) error {
	return env.Write(d.path(), func(w io.Writer) error { return d.Write(w, fill) })
}

func (d dataset[Row]) writeAll(env *pipeline.Env, rows iter.Seq[Row]) error {
	return d.write(env, func(add func(Row) error) error {
		for row := range rows {
			if err := add(row); err != nil {
				return err
			}
		}
		return nil
	})
}

// where keeps the rows that pass a test, and every error.
func where[Row any](rows iter.Seq2[Row, error], keep func(Row) bool) iter.Seq2[Row, error] {
	return func(yield func(Row, error) bool) {
		for row, err := range rows {
			if (err != nil || keep(row)) && !yield(row, err) {
				return
			}
		}
	}
}

func collect[Row any](rows iter.Seq2[Row, error]) ([]Row, error) {
	var all []Row
	for row, err := range rows {
		if err != nil {
			return nil, err
		}
		all = append(all, row)
	}
	return all, nil
}

// derive writes the rows that a job's results make, in the order of its points.
func derive[In fmt.Stringer, Out, Row any](
	ctx context.Context, env *pipeline.Env, job pipeline.Job[In, Out], points iter.Seq2[In, error],
	to dataset[Row], rowsOf func(In, Out) ([]Row, error),
) error {
	return to.write(env, func(add func(Row) error) error {
		return pipeline.Map(ctx, env, job, points, func(in In, out Out) error {
			rows, err := rowsOf(in, out)
			if err != nil {
				return fmt.Errorf("%v: %w", in, err)
			}
			for _, row := range rows {
				if err := add(row); err != nil {
					return err
				}
			}
			return nil
		})
	})
}

// stageOf begins the stage that maps a job over some points. With no points it
// writes nothing, and so is left out of the graph.
func stageOf[In fmt.Stringer, Out any](name pipeline.StageName, job pipeline.Job[In, Out], points iter.Seq[In], writes ...string) pipeline.Stage {
	stage := pipeline.Stage{Name: name}
	for p := range points {
		stage.Points, stage.Writes = stage.Points+1, writes
		if job.Cost != nil {
			stage.Work += min(job.Cost(p), longestCost-stage.Work)
		}
	}
	return stage
}

// answer computes a row for each point on all cores, and emits them in order.
func answer[In fmt.Stringer, Row any](
	ctx context.Context, points iter.Seq[In], compute func(context.Context, In) (Row, error), emit func(Row) error,
) error {
	named := func(ctx context.Context, in In) (Row, error) {
		row, err := compute(ctx, in)
		if err != nil {
			err = fmt.Errorf("%v: %w", in, err)
		}
		return row, err
	}
	slots := semaphore.NewWeighted(int64(runtime.GOMAXPROCS(0)))
	return ordered.Map(ctx, slots, ordered.Each(points), named, func(_ In, row Row) error { return emit(row) })
}
