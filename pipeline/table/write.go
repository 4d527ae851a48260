package table

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"reflect"
	"slices"
	"strconv"

	"github.com/apache/arrow/go/v15/parquet"
	"github.com/apache/arrow/go/v15/parquet/compress"
	"github.com/apache/arrow/go/v15/parquet/file"
	"github.com/apache/arrow/go/v15/parquet/metadata"
	"github.com/apache/arrow/go/v15/parquet/schema"
)

// groupRows is the size of a row group, and so bounds the memory of a writer
// and of a reader.
const groupRows = 1 << 16

// A bulky row holds long text. A group of them also ends at groupBytes.
type bulky interface{ Bulk() int }

const groupBytes = 4 << 20

// Write writes the rows that fill adds. A row that holds long text should have a
// method Bulk() int that returns its length, so that fewer are kept in memory.
func (t Table[Row]) Write(w io.Writer, fill func(add func(Row) error) error) error {
	out := &sink{w: w}
	writer, err := t.newWriter(out)
	if err != nil {
		return err
	}
	var group []Row
	buffers, bulk := new(buffers), 0
	_, isBulky := any(*new(Row)).(bulky)
	flush := func() error {
		err := t.writeGroup(writer, batchOf(group), buffers)
		group, bulk = group[:0], 0
		return errors.Join(out.err, err)
	}
	err = fill(func(row Row) error {
		if isBulky {
			bulk += any(row).(bulky).Bulk()
		}
		if len(group) == cap(group) {
			// append would copy it a dozen times.
			group = slices.Grow(group, min(3*len(group), groupRows-len(group)))
		}
		group = append(group, row)
		if len(group) == groupRows || bulk >= groupBytes {
			return flush()
		}
		return nil
	})
	if err == nil && len(group) > 0 {
		err = flush()
	}
	if err != nil {
		return err
	}
	return finish(writer, out)
}

// A sink keeps the first write error to itself, since Arrow drops some errors
// and panics on others.
type sink struct {
	w   io.Writer
	err error
}

func (s *sink) Write(p []byte) (int, error) {
	if s.err == nil {
		_, s.err = s.w.Write(p)
	}
	return len(p), nil
}

func (s Schema) newWriter(w io.Writer) (*file.Writer, error) {
	var fields schema.FieldList
	meanings := make(map[string]string)
	for _, c := range s.Columns {
		node, err := c.node()
		if err != nil {
			return nil, err
		}
		fields, meanings[c.Name] = append(fields, node), c.Meaning
	}
	root, err := schema.NewGroupNode("schema", parquet.Repetitions.Required, fields, -1)
	if err != nil {
		return nil, err
	}
	columns, err := json.Marshal(meanings)
	var meta metadata.KeyValueMetadata
	err = errors.Join(err, meta.Append(formatKey, strconv.Itoa(Format)), meta.Append(tableKey, s.Name),
		meta.Append(meaningKey, s.Meaning), meta.Append(columnsKey, string(columns)))
	return file.NewParquetWriter(w, root, file.WithWriterProps(properties()), file.WithWriteMetadata(meta)), err
}

func properties() *parquet.WriterProperties {
	return parquet.NewWriterProperties(
		parquet.WithCreatedBy("selfish version 1.0.0"),
		parquet.WithRootRepetition(parquet.Repetitions.Required),
		// Snappy's output is the same on every processor.
		parquet.WithCompression(compress.Codecs.Snappy),
		// A column that outgrew its dictionary would have two encodings, which
		// Arrow lists in random order.
		parquet.WithDictionaryPageSizeLimit(math.MaxInt32),
	)
}

func (c Column) node() (schema.Node, error) {
	repetition := parquet.Repetitions.Required
	if c.Nullable {
		repetition = parquet.Repetitions.Optional
	}
	switch c.Type {
	case Double:
		return schema.NewFloat64Node(c.Name, repetition, -1), nil
	case Integer:
		return schema.NewInt64Node(c.Name, repetition, -1), nil
	case Boolean:
		return schema.NewBooleanNode(c.Name, repetition, -1), nil
	default:
		text := schema.StringLogicalType{}
		return schema.NewPrimitiveNodeLogical(c.Name, repetition, text, parquet.Types.ByteArray, -1, -1)
	}
}

// buffers hold one column of a row group.
type buffers struct {
	present  []int16
	doubles  []float64
	integers []int64
	booleans []bool
	texts    []parquet.ByteArray
}

func (s Schema) writeGroup(writer *file.Writer, rows batch, b *buffers) error {
	group := writer.AppendRowGroup()
	for _, c := range s.Columns {
		chunk, err := group.NextColumn()
		if err == nil {
			chunk.PageStatistics().Reset() // or the first page would claim 0 distinct values
			err = c.write(chunk, rows, b)
		}
		if err == nil {
			err = chunk.Close()
		}
		if err != nil {
			return fmt.Errorf("table %s, column %s: %w", s.Name, c.Name, err)
		}
	}
	return group.Close()
}

func (c *Column) write(chunk file.ColumnChunkWriter, rows batch, b *buffers) (err error) {
	switch chunk := chunk.(type) {
	case *file.Float64ColumnChunkWriter:
		b.doubles = gather(c, rows, b, b.doubles, same[float64])
		for _, x := range b.doubles {
			if math.IsNaN(x) || math.IsInf(x, 0) {
				return fmt.Errorf("%v is not a number that can be stored", x)
			}
		}
		_, err = chunk.WriteBatch(b.doubles, b.levels(), nil)
	case *file.Int64ColumnChunkWriter:
		if c.typ.Kind() == reflect.Int {
			b.integers = gather(c, rows, b, b.integers, func(n int) int64 { return int64(n) })
		} else {
			b.integers = gather(c, rows, b, b.integers, same[int64])
		}
		_, err = chunk.WriteBatch(b.integers, b.levels(), nil)
	case *file.BooleanColumnChunkWriter:
		b.booleans = gather(c, rows, b, b.booleans, same[bool])
		_, err = chunk.WriteBatch(b.booleans, b.levels(), nil)
	case *file.ByteArrayColumnChunkWriter:
		if c.typ.Kind() == reflect.String {
			b.texts = gather(c, rows, b, b.texts, encodeTexts())
		} else {
			b.texts = gather(c, rows, b, b.texts, c.names())
		}
		_, err = chunk.WriteBatch(b.texts, b.levels(), nil)
	}
	return err
}

// levels returns which values are not null, or nil for a column that has no nulls.
func (b *buffers) levels() []int16 {
	if len(b.present) == 0 {
		return nil
	}
	return b.present
}

// gather collects a column's values, and notes in b.present which are not null.
func gather[Field, T any](c *Column, rows batch, b *buffers, values []T, convert func(Field) T) []T {
	values, b.present = slices.Grow(values[:0], rows.len), b.present[:0]
	for i := range rows.len {
		level := int16(0)
		if field := get[Field](rows, c, i); field != nil {
			values, level = append(values, convert(*field)), 1
		}
		if c.Nullable {
			b.present = append(b.present, level)
		}
	}
	return values
}

func same[T any](x T) T { return x }

// encodeTexts copies a run of equal texts only once.
func encodeTexts() func(string) parquet.ByteArray {
	last := parquet.ByteArray{}
	return func(text string) parquet.ByteArray {
		if string(last) != text {
			last = []byte(text)
		}
		return last
	}
}

// names looks each value of an enumeration up only once.
func (c *Column) names() func(uint8) parquet.ByteArray {
	var names [math.MaxUint8 + 1]parquet.ByteArray
	return func(value uint8) parquet.ByteArray {
		if names[value] == nil {
			names[value] = c.nameOf(value)
		}
		return names[value]
	}
}
