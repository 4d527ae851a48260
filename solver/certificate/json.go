package certificate

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"
)

// ErrTooLong means that a certificate's text has more than [MaxBytes].
var ErrTooLong = fmt.Errorf("the certificate is longer than the limit of %d MiB", MaxBytes>>20)

// Parse reads one JSON object, and returns it if it is a well-formed certificate.
//
// It is stricter than [json.Unmarshal], which lets a key be missing, null,
// repeated or in other letter case. Two checkers might read two claims from that.
func Parse(text []byte) (Certificate, error) {
	if len(text) > MaxBytes {
		return Certificate{}, ErrTooLong
	}
	given, err := members(text)
	if err != nil {
		return Certificate{}, err
	}
	var c Certificate
	keys := []key{
		{"format", "a whole number", &c.Format},
		{"alpha", "a number", &c.Alpha},
		{"gamma", "a number", &c.Gamma},
		{"tie_breaking", "a string", &c.TieBreaking},
		{"side", "a string", &c.Side},
		{"rho", "a number", &c.Rho},
		{"method", "a string", &c.Method},
		{"rows", "a list of pairs of whole numbers", &c.Rows},
		{"overridden", "a list of numbers", &c.Overridden},
		{"race_won", "a list of numbers", &c.RaceWon},
	}
	for _, k := range keys {
		value, ok := given[k.name]
		delete(given, k.name)
		switch {
		case !ok && c.Method.isClosedForm(): // the keys after method
		case !ok:
			return Certificate{}, fmt.Errorf("the key %q is missing", k.name)
		case bytes.Contains(value, []byte("null")) || json.Unmarshal(value, k.field) != nil:
			return Certificate{}, fmt.Errorf("%s is not %s", k.name, k.kind)
		case c.Format != Format: // another format may have other keys
			return Certificate{}, checkFormat(c.Format)
		}
	}
	if len(given) > 0 {
		return Certificate{}, fmt.Errorf("the key %.40q is not known", slices.Min(slices.Collect(maps.Keys(given))))
	}
	if err := c.Validate(); err != nil {
		return Certificate{}, err
	}
	return c, nil
}

// A key is a name in the JSON, the kind of value that it has, and where that goes.
type key struct {
	name, kind string
	field      any
}

// members splits a JSON object into its values, by key.
func members(text []byte) (map[string]json.RawMessage, error) {
	if err := json.Unmarshal(text, new(json.RawMessage)); err != nil {
		return nil, fmt.Errorf("this is not one JSON object: %w", err)
	}
	decoder := json.NewDecoder(bytes.NewReader(text))
	if opening, _ := decoder.Token(); opening != json.Delim('{') {
		return nil, errors.New("this is JSON, but not an object")
	}
	values := make(map[string]json.RawMessage)
	for decoder.More() {
		token, _ := decoder.Token() // a string, since the text is valid
		name := fmt.Sprint(token)
		var value json.RawMessage
		if err := decoder.Decode(&value); err != nil {
			return nil, err
		}
		if values[name] != nil {
			return nil, fmt.Errorf("the key %.40q is given twice", name)
		}
		values[name] = value
	}
	return values, nil
}

// MarshalJSON returns [From, To].
func (r Row) MarshalJSON() ([]byte, error) { return fmt.Appendf(nil, "[%d,%d]", r.From, r.To), nil }

// UnmarshalJSON reads [From, To].
func (r *Row) UnmarshalJSON(text []byte) error {
	var pair []int
	if err := json.Unmarshal(text, &pair); err != nil {
		return err
	}
	if len(pair) != 2 {
		return errors.New("a row is not a pair")
	}
	*r = Row{pair[0], pair[1]}
	return nil
}
