package table

import (
	"bytes"
	"encoding/json"
	"reflect"
	"slices"
	"sync"
)

// JSON returns what [json.Marshal] does, with a struct's keys in the order of its columns.
func JSON[Row any](row Row) ([]byte, error) {
	object, err := json.Marshal(row)
	order := keyOrder(reflect.TypeFor[Row]())
	if err != nil || order == nil {
		return object, err
	}
	var values map[string]json.RawMessage
	if err := json.Unmarshal(object, &values); err != nil {
		return nil, err
	}
	var members [][]byte
	for _, key := range order {
		if value, present := values[key]; present {
			members = append(members, slices.Concat([]byte(`"`+key+`":`), value))
		}
	}
	return slices.Concat([]byte("{"), bytes.Join(members, []byte(",")), []byte("}")), nil
}

var keyOrders sync.Map // from a type of row to its []string

// keyOrder returns nil if the columns are in the order of the fields.
func keyOrder(row reflect.Type) []string {
	if known, ok := keyOrders.Load(row); ok {
		order, _ := known.([]string)
		return order
	}
	var order []string
	if row.Kind() == reflect.Struct && !slices.Equal(columnsOf(row, 0), orderedColumns(row)) {
		for _, c := range orderedColumns(row) {
			if !slices.Contains(order, c.Name) { // an outer field may hide an embedded one
				order = append(order, c.Name)
			}
		}
	}
	keyOrders.Store(row, order)
	return order
}
