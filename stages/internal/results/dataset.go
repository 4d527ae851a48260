package results

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"iter"

	"github.com/selfish-mining/selfish/manifests"
	"github.com/selfish-mining/selfish/pipeline"
	"github.com/selfish-mining/selfish/pipeline/table"
)

// A Dataset is a table with its place in the output folder.
type Dataset[Row any] struct{ table.Table[Row] }

// AnyDataset is what can be done to a dataset without knowing its rows.
type AnyDataset interface {
	Path() string
	Description() table.Schema
	CrossCheck(table.Source) (int64, error)
}

// Define returns the dataset whose columns are the fields of Row.
func Define[Row any](name, meaning string) Dataset[Row] {
	return Dataset[Row]{table.Define[Row](name, meaning)}
}

// Path returns its place in the output folder.
func (d Dataset[Row]) Path() string { return "data/" + d.Name + ".parquet" }

// Description returns its name, meaning and columns.
func (d Dataset[Row]) Description() table.Schema { return d.Schema }

// Rows reads the dataset. One that the run did not write has no rows.
func (d Dataset[Row]) Rows(files pipeline.Files) iter.Seq2[Row, error] {
	return func(yield func(Row, error) bool) {
		f, err := files.Open(d.Path())
		if err != nil {
			if !errors.Is(err, fs.ErrNotExist) {
				yield(*new(Row), err)
			}
			return
		}
		defer f.Close()
		for row, err := range d.Read(f) {
			if err != nil {
				err = fmt.Errorf("%s: %w", d.Path(), err)
			}
			if !yield(row, err) {
				return
			}
		}
	}
}

// Fill writes the rows that fill adds.
func (d Dataset[Row]) Fill(env *pipeline.Env, fill func(add func(Row) error) error) error {
	return env.Write(d.Path(), func(w io.Writer) error { return d.Write(w, fill) })
}

// Store writes some rows.
func (d Dataset[Row]) Store(env *pipeline.Env, rows iter.Seq[Row]) error {
	return d.Fill(env, func(add func(Row) error) error { return addAll(rows, add, func(r Row) Row { return r }) })
}

// addAll adds the row that each item makes.
func addAll[T, Row any](items iter.Seq[T], add func(Row) error, row func(T) Row) error {
	for item := range items {
		if err := add(row(item)); err != nil {
			return err
		}
	}
	return nil
}

// ReadFile reads a small file of an output folder whole.
func ReadFile(files pipeline.Files, name string) ([]byte, error) {
	f, err := files.Open(name)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	// Nothing that is read whole is larger than a manifest, unless it is damaged.
	data, err := io.ReadAll(io.LimitReader(f, manifests.MaxMebibytes<<20+1))
	if len(data) > manifests.MaxMebibytes<<20 {
		return nil, fmt.Errorf("%s is larger than the limit of %d MiB", name, manifests.MaxMebibytes)
	}
	return data, err
}
