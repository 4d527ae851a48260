package table

import (
	"errors"
	"fmt"
	"io"
	"iter"
	"reflect"
	"slices"
	"strconv"

	"github.com/apache/arrow/go/v15/parquet"
	"github.com/apache/arrow/go/v15/parquet/file"
)

// A Source is an open Parquet file.
type Source interface {
	io.ReaderAt
	io.Seeker
}

// batchRows is how many rows are decoded at a time.
const batchRows = 1 << 12

// Read returns the rows of a file in order. It stops after an error.
func (t Table[Row]) Read(source Source) iter.Seq2[Row, error] {
	return func(yield func(Row, error) bool) {
		var none Row
		r, err := t.newReader(source)
		if err != nil {
			yield(none, err)
			return
		}
		rows := make([]Row, min(batchRows, max(r.file.NumRows(), 1)))
		for {
			clear(rows)
			n, err := r.next(batchOf(rows))
			if err != nil {
				yield(none, err)
			}
			if err != nil || n == 0 {
				return
			}
			for _, row := range rows[:n] {
				if !yield(row, nil) {
					return
				}
			}
		}
	}
}

type reader struct {
	// Schema leaves out the added columns that the file lacks.
	Schema
	file   *file.Reader
	groups int   // opened so far
	left   int64 // rows, in the open group
	chunks []file.ColumnChunkReader
	buffers
}

func (s Schema) newReader(source Source) (r *reader, err error) {
	defer catch(&err)
	r = &reader{Schema: s}
	if r.file, err = file.NewParquetReader(source); err != nil {
		return nil, err
	}
	r.Columns = slices.DeleteFunc(slices.Clone(s.Columns), func(c Column) bool {
		return c.added > 0 && r.file.MetaData().Schema.ColumnIndexByName(c.Name) < 0
	})
	stated := r.file.MetaData().KeyValueMetadata().FindValue(formatKey)
	if stated == nil {
		return r, nil // rewritten by another tool; the columns will tell
	}
	format, err := strconv.Atoi(*stated)
	if err == nil && format > Format {
		err = &NewerError{format}
	}
	return r, err
}

// next fills rows from the front, and returns how many it filled.
func (r *reader) next(rows batch) (n int, err error) {
	defer catch(&err)
	for r.left <= 0 {
		if r.groups == r.file.NumRowGroups() {
			return 0, nil
		}
		if err := r.openGroup(); err != nil {
			return 0, err
		}
	}
	rows.len = int(min(r.left, int64(rows.len)))
	r.left -= int64(rows.len)
	for i, c := range r.Columns {
		if err := c.read(r.chunks[i], rows, &r.buffers); err != nil {
			return 0, fmt.Errorf("column %s: %w", c.Name, err)
		}
	}
	return rows.len, nil
}

func (r *reader) openGroup() error {
	group := r.file.RowGroup(r.groups)
	r.groups, r.left, r.chunks = r.groups+1, group.NumRows(), r.chunks[:0]
	for _, c := range r.Columns {
		i := r.file.MetaData().Schema.ColumnIndexByName(c.Name)
		if i < 0 {
			return fmt.Errorf("there is no column %s", c.Name)
		}
		chunk, err := group.Column(i)
		if err != nil {
			return err
		}
		r.chunks = append(r.chunks, chunk)
	}
	return nil
}

func (c *Column) read(chunk file.ColumnChunkReader, rows batch, b *buffers) error {
	switch chunk := chunk.(type) {
	case *file.Float64ColumnChunkReader:
		if c.Type == Double {
			return scatter(c, chunk, rows, b, &b.doubles, same[float64])
		}
	case *file.Int64ColumnChunkReader:
		if c.typ.Kind() == reflect.Int {
			return scatter(c, chunk, rows, b, &b.integers, func(n int64) int { return int(n) })
		} else if c.Type == Integer {
			return scatter(c, chunk, rows, b, &b.integers, same[int64])
		}
	case *file.BooleanColumnChunkReader:
		if c.Type == Boolean {
			return scatter(c, chunk, rows, b, &b.booleans, same[bool])
		}
	case *file.ByteArrayColumnChunkReader:
		if c.typ.Kind() == reflect.String {
			return scatter(c, chunk, rows, b, &b.texts, decodeTexts())
		} else if c.Type == Text {
			var unknown error
			err := scatter(c, chunk, rows, b, &b.texts, c.values(&unknown))
			return errors.Join(err, unknown)
		}
	}
	return fmt.Errorf("it holds %v, not %s", chunk.Type(), c.Type)
}

type chunkOf[T any] interface {
	file.ColumnChunkReader
	ReadBatch(size int64, values []T, definitions, repetitions []int16) (total int64, read int, err error)
}

// scatter reads a column's next values into the rows.
func scatter[T, Field any](
	c *Column, chunk chunkOf[T], rows batch, b *buffers, buffer *[]T, convert func(T) Field,
) error {
	n, optional := rows.len, chunk.Descriptor().MaxDefinitionLevel() > 0
	*buffer, b.present = slices.Grow((*buffer)[:0], n)[:n], slices.Grow(b.present[:0], n)[:n]
	values := *buffer
	if total, _, err := chunk.ReadBatch(int64(n), values, b.present, nil); err != nil || total != int64(n) {
		return errors.Join(fmt.Errorf("%d of %d values could be read", total, n), err, chunk.Err())
	}
	for i := range n {
		if !optional || b.present[i] != 0 {
			set(rows, c, i, convert(values[0]))
			values = values[1:]
		} else if !c.Nullable {
			return errors.New("it has a null")
		}
	}
	return nil
}

// decodeTexts copies a run of equal texts only once.
func decodeTexts() func(parquet.ByteArray) string {
	last := ""
	return func(text parquet.ByteArray) string {
		if last != string(text) {
			last = string(text)
		}
		return last
	}
}

// values looks each name of an enumeration up only once, and notes the first
// that is not known.
func (c *Column) values(unknown *error) func(parquet.ByteArray) uint8 {
	var names []string
	var values []uint8
	return func(text parquet.ByteArray) uint8 {
		for i, name := range names {
			if name == string(text) {
				return values[i]
			}
		}
		if *unknown != nil {
			return 0
		}
		var value uint8
		value, *unknown = c.valueOf(text)
		names, values = append(names, string(text)), append(values, value)
		return value
	}
}
