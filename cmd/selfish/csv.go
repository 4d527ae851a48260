package main

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"reflect"
	"strings"

	"github.com/selfish-mining/selfish/internal/spreadsheet"
	"github.com/selfish-mining/selfish/pipeline/table"
)

// printCSV goes by way of JSON, so that the two have the same columns and digits.
func printCSV[Row any](w io.Writer, rows source[Row]) error {
	out, first, isFloat := spreadsheet.NewWriter(w), true, floatKeys[Row]()
	return rows(func(row Row) error {
		keys, values, err := members(row)
		if err != nil {
			return err
		}
		if first {
			for _, key := range keys {
				out.Text(key)
			}
			out.EndRow()
		}
		for i, value := range values {
			var text string // which a null leaves empty
			switch {
			case json.Unmarshal(value, &text) == nil:
				out.Text(text)
			case value[0] == '{' || value[0] == '[':
				out.Text(string(value))
			case isFloat[keys[i]]:
				out.Number(spreadsheet.Float(string(value)))
			default:
				out.Number(string(value))
			}
		}
		out.EndRow()
		first = false
		return out.Flush()
	})
}

// floatKeys returns the JSON keys of a row's floats, which JSON does not tell from whole numbers.
func floatKeys[Row any]() map[string]bool {
	keys := make(map[string]bool)
	for _, f := range reflect.VisibleFields(reflect.TypeFor[Row]()) {
		if f.Type.Kind() == reflect.Pointer {
			f.Type = f.Type.Elem()
		}
		if f.Type.Kind() == reflect.Float64 {
			key, _, _ := strings.Cut(f.Tag.Get("json"), ",")
			keys[key] = true
		}
	}
	return keys
}

// members returns the keys and values of a row's JSON object, in order.
func members[Row any](row Row) (keys []string, values []json.RawMessage, err error) {
	object, err := table.JSON(row)
	if err != nil {
		return nil, nil, err
	}
	in := json.NewDecoder(bytes.NewReader(object))
	for _, err = in.Token(); err == nil && in.More(); {
		key, keyErr := in.Token()
		var value json.RawMessage
		err = cmp.Or(keyErr, in.Decode(&value))
		keys, values = append(keys, fmt.Sprint(key)), append(values, value)
	}
	return keys, values, err
}
