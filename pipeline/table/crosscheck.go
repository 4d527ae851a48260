package table

import (
	"errors"
	"fmt"
	"io"
	"reflect"

	second "github.com/xitongsys/parquet-go/reader"
	"github.com/xitongsys/parquet-go/source"
)

// CrossCheck reads a file with Apache Arrow and again with an unrelated Parquet
// implementation, and fails unless every value agrees. It returns the number of rows.
func (t Table[Row]) CrossCheck(file Source) (count int64, err error) {
	defer catch(&err)
	first, err := t.newReader(file)
	if err != nil {
		return 0, err
	}
	size, err := file.Seek(0, io.SeekEnd)
	if err != nil {
		return 0, err
	}
	other, err := second.NewParquetColumnReader(view{io.NewSectionReader(file, 0, size)}, 1)
	if err != nil {
		return 0, fmt.Errorf("the second reader: %w", err)
	}
	rows := make([]Row, batchRows)
	for {
		clear(rows)
		n, err := first.next(batchOf(rows))
		if err != nil {
			return 0, err
		}
		if n == 0 {
			break
		}
		for _, c := range first.Columns {
			index := first.file.MetaData().Schema.ColumnIndexByName(c.Name)
			values, _, _, err := other.ReadColumnByIndex(int64(index), int64(n))
			if err != nil {
				return 0, fmt.Errorf("the second reader, in column %s: %w", c.Name, err)
			}
			if !c.agrees(batchOf(rows[:n]), values) {
				return 0, fmt.Errorf("the two readers disagree on column %s, or it has a NaN, after row %d",
					c.Name, count)
			}
		}
		count += int64(n)
	}
	if other.GetNumRows() != count {
		return 0, fmt.Errorf("the two readers find %d and %d rows", count, other.GetNumRows())
	}
	return count, nil
}

// agrees compares a column with the values that the second reader gives.
func (c *Column) agrees(rows batch, values []any) bool {
	switch c.typ.Kind() {
	case reflect.Float64:
		return equal(c, rows, values, same[float64])
	case reflect.Int:
		return equal(c, rows, values, func(n int) int64 { return int64(n) })
	case reflect.Int64:
		return equal(c, rows, values, same[int64])
	case reflect.Bool:
		return equal(c, rows, values, same[bool])
	case reflect.String:
		return equal(c, rows, values, same[string])
	}
	name := c.names()
	return equal(c, rows, values, func(value uint8) string { return string(name(value)) })
}

func equal[Field any, T comparable](c *Column, rows batch, values []any, convert func(Field) T) bool {
	for i, value := range values[:min(len(values), rows.len)] {
		field := get[Field](rows, c, i)
		if theirs, ok := value.(T); ok != (field != nil) || ok && theirs != convert(*field) {
			return false
		}
	}
	return len(values) == rows.len
}

// A view is a read-only file for the second reader, which opens it once a column.
type view struct{ *io.SectionReader }

func (v view) Open(string) (source.ParquetFile, error) {
	return view{io.NewSectionReader(v.SectionReader, 0, v.Size())}, nil
}
func (view) Create(string) (source.ParquetFile, error) { return nil, errors.ErrUnsupported }
func (view) Write([]byte) (int, error)                 { return 0, errors.ErrUnsupported }
func (view) Close() error                              { return nil }
