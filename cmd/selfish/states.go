package main

import (
	"encoding/json"
	"slices"

	"github.com/selfish-mining/selfish/stages/render"
)

// fieldNames are a protocol's names for the parts of its states. It may have none.
type fieldNames []string

// split returns a part of a state's JSON text for each name, or nil if the names do not fit it.
func (names fieldNames) split(state string) []json.RawMessage {
	var parts []json.RawMessage
	switch err := json.Unmarshal([]byte(state), &parts); {
	case err == nil && len(parts) == len(names) && len(parts) > 0:
		return parts
	case len(names) == 1:
		return []json.RawMessage{[]byte(state)}
	}
	return nil
}

// fields returns a column for each part of a state. One that the names do not fit stands whole in the first.
func (names fieldNames) fields(state string) []field {
	if len(names) == 0 {
		return []field{{"state", render.Text(state)}}
	}
	fields, parts := make([]field, len(names)), names.split(state)
	for i, name := range names {
		fields[i].name = name
	}
	if parts == nil {
		fields[0].cell = render.Text(state)
	}
	for i, part := range parts {
		var word string
		if json.Unmarshal(part, &word) != nil || word == "" {
			word = string(part)
		}
		fields[i].cell = render.Text(word)
	}
	return fields
}

// object returns a state as a JSON object, with its parts in order. It is null if the names do not fit.
func (names fieldNames) object(state string) json.RawMessage {
	parts := names.split(state)
	if parts == nil {
		return nil
	}
	object, opening := []byte(nil), byte('{')
	for i, part := range parts {
		key, _ := json.Marshal(names[i]) // any string has a JSON text
		object, opening = slices.Concat(object, []byte{opening}, key, []byte{':'}, part), ','
	}
	return append(object, '}')
}

// whole returns the part of that name, if it is a whole number.
func (names fieldNames) whole(state, name string) (n int, ok bool) {
	i, parts := slices.Index(names, name), names.split(state)
	if i < 0 || parts == nil {
		return 0, false
	}
	err := json.Unmarshal(parts[i], &n)
	return n, err == nil
}
