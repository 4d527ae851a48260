// Package table stores typed rows as Parquet, with the same bytes on any machine.
//
// A row is a struct. Each field is a column, named by its json tag and explained
// by its doc tag, and embedded structs are flattened. A field is a float64, an
// integer, a bool, a string, or a uint8 enumeration that marshals to text. A
// pointer to one of these is a column that may be null.
//
// A column that a table did not always have carries the tag added:"1", or a higher
// number for a later release. It goes after the older ones, wherever its field
// stands, and a file that lacks it is read with the zero value.
package table

import (
	"cmp"
	"encoding"
	"fmt"
	"reflect"
	"slices"
	"strconv"
	"strings"
)

// Format is the version of the files that this package writes.
const Format = 1

// Keys of a file's metadata.
const (
	formatKey  = "selfish.format"
	tableKey   = "selfish.table"
	meaningKey = "selfish.description"
	columnsKey = "selfish.columns"
)

// A Type is a column's type, as SQL names it.
type Type string

// The types.
const (
	Double  Type = "DOUBLE"
	Integer Type = "BIGINT"
	Boolean Type = "BOOLEAN"
	Text    Type = "VARCHAR"
)

// A Column describes one field of a row.
type Column struct {
	Name     string
	Type     Type
	Nullable bool
	Meaning  string

	typ    reflect.Type // of a value that is not null
	offset uintptr      // within the row
	added  int          // 0 if the table has always had it
}

// A Schema describes a table.
type Schema struct {
	Name    string
	Meaning string
	Columns []Column
}

// A Table is a Schema with its type of row.
type Table[Row any] struct{ Schema }

// Define returns the table of a row type. It panics if a field cannot be a
// column, which is a mistake in the program.
func Define[Row any](name, meaning string) Table[Row] {
	columns := ColumnsOf[Row]()
	for _, c := range columns {
		if c.Type == "" || c.Name == "" || c.Meaning == "" {
			panic(fmt.Sprintf("table: column %q of %s needs a plain type, a json tag and a doc tag", c.Name, name))
		}
	}
	return Table[Row]{Schema{name, meaning, columns}}
}

// ColumnsOf returns a column for each field of a struct, in the order of a table.
// One that cannot be stored has no Type.
func ColumnsOf[Row any]() []Column { return orderedColumns(reflect.TypeFor[Row]()) }

func orderedColumns(row reflect.Type) []Column {
	columns := columnsOf(row, 0)
	slices.SortStableFunc(columns, func(c, d Column) int { return cmp.Compare(c.added, d.added) })
	return columns
}

func columnsOf(row reflect.Type, offset uintptr) []Column {
	var columns []Column
	for field := range row.Fields() {
		if field.Anonymous && field.Type.Kind() == reflect.Struct {
			columns = append(columns, columnsOf(field.Type, offset+field.Offset)...)
		} else {
			columns = append(columns, columnOf(field, offset+field.Offset))
		}
	}
	return columns
}

func columnOf(field reflect.StructField, offset uintptr) Column {
	name, _, _ := strings.Cut(field.Tag.Get("json"), ",")
	c := Column{Name: name, Meaning: field.Tag.Get("doc"), typ: field.Type, offset: offset}
	c.added, _ = strconv.Atoi(field.Tag.Get("added")) // 0 without the tag
	if c.Nullable = c.typ.Kind() == reflect.Pointer; c.Nullable {
		c.typ = c.typ.Elem()
	}
	switch kind := c.typ.Kind(); {
	case kind == reflect.Float64:
		c.Type = Double
	case kind == reflect.Int || kind == reflect.Int64:
		c.Type = Integer
	case kind == reflect.Bool:
		c.Type = Boolean
	case kind == reflect.String:
		c.Type = Text
	case kind == reflect.Uint8 && c.typ.Implements(reflect.TypeFor[encoding.TextMarshaler]()):
		c.Type = Text
	}
	return c
}

// A NewerError means that a file was written by a later version of the program.
type NewerError struct{ Format int }

func (e *NewerError) Error() string {
	return fmt.Sprintf("it has format %d, which is newer than this program's %d: upgrade selfish", e.Format, Format)
}

// catch turns a panic into an error. Both Parquet libraries panic on damaged files.
func catch(err *error) {
	if r := recover(); r != nil {
		*err = fmt.Errorf("the file is damaged: %v", r)
	}
}
