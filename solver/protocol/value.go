package protocol

import (
	"encoding/json"
	"fmt"
	"strconv"

	"github.com/selfish-mining/selfish/internal/enum"
	"github.com/selfish-mining/selfish/internal/input"
	"github.com/selfish-mining/selfish/internal/param"
)

// Kind is the type of a parameter.
type Kind uint8

// The kinds of parameter.
const (
	Float Kind = iota
	Whole
	Boolean
	Word
)

var kindNames = enum.Names[Kind]{"number", "whole number", "boolean", "word"}

func (k Kind) String() string { return kindNames.Of(k) }

// A Value is a number, a boolean or a word. The zero Value is the number 0.
type Value struct {
	kind   Kind // never Whole, which JSON could not tell from Float
	number float64
	word   string
}

// Number returns x as a Value, for a parameter of kind Float or Whole.
func Number(x float64) Value {
	if x == 0 {
		return Value{} // never −0
	}
	return Value{number: x}
}

// Bool returns b as a Value.
func Bool(b bool) Value { return Value{kind: Boolean, word: strconv.FormatBool(b)} }

// Text returns a word as a Value.
func Text(word string) Value { return Value{kind: Word, word: word} }

// Float returns the number, or 0 for a value of another kind.
func (v Value) Float() float64 { return v.number }

// Int returns the whole part of the number.
func (v Value) Int() int { return int(v.number) }

// Bool reports whether v is the boolean true.
func (v Value) Bool() bool { return v == Bool(true) }

// String returns the shortest text that [Parameter.Parse] reads back as v.
func (v Value) String() string {
	if v.kind == Float {
		return param.Label(v.number)
	}
	return v.word
}

// MarshalJSON returns a JSON number, boolean or string.
func (v Value) MarshalJSON() ([]byte, error) {
	switch v.kind {
	case Boolean:
		return []byte(v.word), nil
	case Word:
		return json.Marshal(v.word)
	}
	return json.Marshal(v.number)
}

// UnmarshalJSON reads a JSON number, boolean or string.
func (v *Value) UnmarshalJSON(data []byte) error {
	var decoded any
	if err := json.Unmarshal(data, &decoded); err != nil {
		return err
	}
	switch x := decoded.(type) {
	case float64:
		*v = Number(x)
	case bool:
		*v = Bool(x)
	case string:
		*v = Text(x)
	default:
		return fmt.Errorf("protocol: %s is not a number, a boolean or a word", input.Excerpt(string(data)))
	}
	return nil
}
