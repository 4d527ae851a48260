package table

import (
	"encoding"
	"reflect"
	"unsafe"
)

// A batch is a slice of rows, seen without its type. Its fields are reached by
// their offsets, since reflection on each one took a third of a cached run.
// [Define] has checked each column's kind, and callers choose T by that kind.
type batch struct {
	first  unsafe.Pointer
	stride uintptr
	len    int
}

func batchOf[Row any](rows []Row) batch {
	return batch{unsafe.Pointer(unsafe.SliceData(rows)), unsafe.Sizeof(rows[0]), len(rows)}
}

func (b batch) address(c *Column, row int) unsafe.Pointer {
	if row >= b.len {
		panic("table: row out of range")
	}
	return unsafe.Add(b.first, uintptr(row)*b.stride+c.offset)
}

// get returns a row's field, or nil if it is null.
func get[T any](b batch, c *Column, row int) *T {
	if c.Nullable {
		return *(**T)(b.address(c, row))
	}
	return (*T)(b.address(c, row))
}

func set[T any](b batch, c *Column, row int, value T) {
	if c.Nullable {
		*(**T)(b.address(c, row)) = new(value)
	} else {
		*(*T)(b.address(c, row)) = value
	}
}

// nameOf returns the text of a value of an enumeration.
func (c *Column) nameOf(value uint8) []byte {
	marshaler, _ := reflect.TypeAssert[encoding.TextMarshaler](reflect.ValueOf(value).Convert(c.typ))
	name, _ := marshaler.MarshalText() // an enumeration has a name for every value
	return name
}

func (c *Column) valueOf(name []byte) (uint8, error) {
	value := reflect.New(c.typ)
	unmarshaler, _ := reflect.TypeAssert[encoding.TextUnmarshaler](value)
	err := unmarshaler.UnmarshalText(name)
	return uint8(value.Elem().Uint()), err
}
