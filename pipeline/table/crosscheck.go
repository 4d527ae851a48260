package table

import (
	"encoding"
	"errors"
	"fmt"
	"io"
	"reflect"
	"slices"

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
		n, err := first.next(reflect.ValueOf(rows))
		if err != nil {
			return 0, err
		}
		if n == 0 {
			break
		}
		for _, c := range t.Columns {
			index := first.file.MetaData().Schema.ColumnIndexByName(c.Name)
			values, _, _, err := other.ReadColumnByIndex(int64(index), int64(n))
			if err != nil {
				return 0, fmt.Errorf("the second reader, in column %s: %w", c.Name, err)
			}
			if !slices.EqualFunc(rows[:n], values, func(row Row, v any) bool { return c.plain(reflect.ValueOf(&row).Elem()) == v }) {
				return 0, fmt.Errorf("the two readers disagree on column %s, or it has a NaN, after row %d", c.Name, count)
			}
		}
		count += int64(n)
	}
	if other.GetNumRows() != count {
		return 0, fmt.Errorf("the two readers find %d and %d rows", count, other.GetNumRows())
	}
	return count, nil
}

// plain returns a row's field as the second reader gives it.
func (c Column) plain(row reflect.Value) any {
	field := reflect.Indirect(row.FieldByIndex(c.index))
	switch {
	case !field.IsValid():
		return nil
	case c.enum:
		marshaler, _ := reflect.TypeAssert[encoding.TextMarshaler](field)
		text, _ := marshaler.MarshalText() // an enumeration has a name for every value
		return string(text)
	case c.Type == Double:
		return field.Float()
	case c.Type == Integer:
		return field.Int()
	case c.Type == Boolean:
		return field.Bool()
	}
	return field.String()
}

// A view is a read-only file for the second reader, which opens it once a column.
type view struct{ *io.SectionReader }

func (v view) Open(string) (source.ParquetFile, error) {
	return view{io.NewSectionReader(v.SectionReader, 0, v.Size())}, nil
}
func (view) Create(string) (source.ParquetFile, error) { return nil, errors.ErrUnsupported }
func (view) Write([]byte) (int, error)                 { return 0, errors.ErrUnsupported }
func (view) Close() error                              { return nil }
