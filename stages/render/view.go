package render

import (
	"cmp"
	"fmt"
	"reflect"
	"slices"
	"strconv"
	"strings"
)

// A View shows some fields of a row as its tags say, so that a column has one label
// and one format wherever it appears. The tag json is its key, and label its heading.
// The tag show is one of:
//
//	(none)     a text, or a number as the user would write it
//	parameter  the same, in a [Column] that is a Parameter
//	digits N   N significant digits
//	fixed N    N decimals, rounded to the nearest
//	down N     N decimals, rounded down, so that a lower bound stays one
//	up N       N decimals, rounded up
//
// Decimals that the tag leaves out come from [View.Decimals], or the row's method
// Decimals() int, or else are 10. Those of a row's method never hide a number: one that is
// too small for them shows three digits.
//
// A field may have a method Label() string for its text. A row may have a method
// Rough(key string) bool, for a number whose later digits mean nothing.
type View[Row any] struct {
	fields   []viewField
	decimals int
}

type viewField struct {
	Column
	index  []int
	format string
	digits int // or decimals; 0 if the tag has none
}

// ViewOf returns the view of the fields with those keys, or with none of them all.
// It panics at an unknown key or format, which is a mistake in the program.
func ViewOf[Row any](keys ...string) View[Row] {
	var all []viewField
	for _, f := range reflect.VisibleFields(reflect.TypeFor[Row]()) {
		key, _, _ := strings.Cut(f.Tag.Get("json"), ",")
		if f.Anonymous || key == "" {
			continue
		}
		format, digits, _ := strings.Cut(f.Tag.Get("show"), " ")
		if !slices.Contains([]string{"", "parameter", "digits", "fixed", "down", "up"}, format) {
			panic(fmt.Sprintf("render: %s has the unknown format %q", key, format))
		}
		n, _ := strconv.Atoi(digits)
		column := Column{Key: key, Heading: cmp.Or(f.Tag.Get("label"), key), Parameter: format == "parameter"}
		all = append(all, viewField{column, f.Index, format, n})
	}
	if len(keys) == 0 {
		return View[Row]{fields: all}
	}
	var v View[Row]
	for _, key := range keys {
		i := slices.IndexFunc(all, func(f viewField) bool { return f.Key == key })
		if i < 0 {
			panic(fmt.Sprintf("render: %v has no column %s", reflect.TypeFor[Row](), key))
		}
		v.fields = append(v.fields, all[i])
	}
	return v
}

// Decimals returns the view with so many decimals wherever a tag gives none.
func (v View[Row]) Decimals(n int) View[Row] { return View[Row]{v.fields, n} }

// Columns returns the keys and headings.
func (v View[Row]) Columns() []Column {
	columns := make([]Column, len(v.fields))
	for i, f := range v.fields {
		columns[i] = f.Column
	}
	return columns
}

// Cells returns a cell for each column. That of a null is empty.
func (v View[Row]) Cells(row Row) []Cell {
	const usualDecimals = 10
	decimals, showSmall := cmp.Or(v.decimals, usualDecimals), false
	if own, ok := any(&row).(interface{ Decimals() int }); ok {
		decimals, showSmall = cmp.Or(v.decimals, own.Decimals()), true
	}
	rough, canBeRough := any(&row).(interface{ Rough(key string) bool })

	cells, value := make([]Cell, len(v.fields)), reflect.ValueOf(&row).Elem()
	for i, f := range v.fields {
		field := reflect.Indirect(value.FieldByIndex(f.index))
		switch {
		case !field.IsValid():
		case field.CanInt():
			cells[i] = Exact(field.Int())
		case field.CanFloat():
			cells[i] = f.number(field.Float(), decimals, showSmall)
			if canBeRough && rough.Rough(f.Key) {
				cells[i].Text = "≈" + Rounded(field.Float(), 2).Text
			}
		default:
			cells[i] = Text(textOf(field))
		}
	}
	return cells
}

func textOf(field reflect.Value) string {
	switch text := field.Addr().Interface().(type) {
	case interface{ Label() string }:
		return text.Label()
	case fmt.Stringer:
		return text.String()
	}
	if field.Kind() == reflect.String {
		return field.String()
	}
	return fmt.Sprint(field)
}

func (f viewField) number(x float64, decimals int, showSmall bool) Cell {
	var plain, keepingDigits func(float64, int) Cell
	switch f.format {
	case "digits":
		return Rounded(x, f.digits)
	case "fixed":
		plain, keepingDigits = Fixed, Digits
	case "down":
		plain, keepingDigits = Down, downDigits
	case "up":
		plain, keepingDigits = Up, upDigits
	default:
		return Exact(x)
	}
	if f.digits == 0 && showSmall {
		return keepingDigits(x, decimals)
	}
	return plain(x, cmp.Or(f.digits, decimals))
}
