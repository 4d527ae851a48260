package states

import (
	"encoding/json"
	"fmt"
	"math"
	"math/big"
	"strconv"
	"strings"
	"unicode/utf8"

	"go.starlark.net/starlark"
)

// MaxJSON is the length of the longest state, as JSON.
const MaxJSON = 1 << 16

// ErrLong refuses a state that passes [MaxJSON].
var ErrLong = fmt.Errorf("a state is longer than the limit of %d KiB: truncate what it remembers", MaxJSON>>10)

// A PartError refuses a value that no state can hold.
type PartError struct{ Part starlark.Value }

func (e *PartError) Error() string { return "a state cannot hold this " + e.Part.Type() }

// AppendValue appends a value of the interpreter to a key. The result may still pass [MaxJSON].
func (t *Table) AppendValue(k Key, v starlark.Value) (_ Key, err error) {
	const bytesPerCharacter = 4 // 11 bytes for the 3 characters of 0.1, or of -99
	if len(k) > bytesPerCharacter*MaxJSON {
		return k, ErrLong
	}
	switch v := v.(type) {
	case starlark.Int:
		if n, ok := v.Int64(); ok {
			return k.Int(n), nil
		}
		return k.BigInt(t.Word(v.String())), nil
	case starlark.Float:
		if math.Abs(float64(v)) <= math.MaxFloat64 {
			return t.AppendFloat(k, float64(v)), nil
		}
	case starlark.Bool:
		return k.Bool(bool(v)), nil
	case starlark.String:
		if len(v) > MaxJSON {
			return k, ErrLong
		}
		if utf8.ValidString(string(v)) {
			return k.Word(t.Word(string(v))), nil
		}
	case starlark.Tuple:
		k = k.Tuple(len(v))
		for i := 0; i < len(v) && err == nil; i++ {
			k, err = t.AppendValue(k, v[i])
		}
		return k, err
	}
	return k, &PartError{v}
}

// Value returns a state as the interpreter's value. A whole number is an int, however it was first written.
func (t *Table) Value(k Key) starlark.Value {
	v, _ := t.value(k)
	return v
}

func (t *Table) value(k Key) (starlark.Value, Key) {
	switch kind, n, rest := k.Next(); kind {
	case Int:
		return starlark.MakeInt64(n), rest
	case Float:
		return starlark.Float(math.Float64frombits(uint64(n))), rest
	case Bool:
		return starlark.Bool(n != 0), rest
	case String:
		return starlark.String(t.words[n]), rest
	case BigInt:
		whole, _ := new(big.Int).SetString(t.words[n], 10)
		return starlark.MakeBigInt(whole), rest
	default:
		items := make(starlark.Tuple, n)
		for i := range items {
			items[i], rest = t.value(rest)
		}
		return items, rest
	}
}

// AppendJSON appends a state as JSON. It stops soon after text passes [MaxJSON].
func (t *Table) AppendJSON(text []byte, k Key) []byte {
	text, _ = t.appendJSON(text, k)
	return text
}

func (t *Table) appendJSON(text []byte, k Key) ([]byte, Key) {
	switch kind, n, rest := k.Next(); kind {
	case Int:
		return strconv.AppendInt(text, n, 10), rest
	case Float:
		return strconv.AppendFloat(text, math.Float64frombits(uint64(n)), 'g', -1, 64), rest
	case Bool:
		return strconv.AppendBool(text, n != 0), rest
	case String:
		return appendQuoted(text, t.words[n]), rest
	case BigInt:
		return append(text, t.words[n]...), rest
	default:
		text = append(text, '[')
		for i := int64(0); i < n && len(text) <= MaxJSON; i++ {
			if i > 0 {
				text = append(text, ',')
			}
			text, rest = t.appendJSON(text, rest)
		}
		return append(text, ']'), rest
	}
}

func appendQuoted(text []byte, s string) []byte {
	if strings.ContainsFunc(s, func(r rune) bool { return r < ' ' || r == '"' || r == '\\' }) {
		quoted, _ := json.Marshal(s) // a string cannot fail
		return append(text, quoted...)
	}
	return append(append(append(text, '"'), s...), '"')
}

// AppendParsed appends a state that is given as JSON to a key. It reads only what AppendJSON writes,
// in any spacing, and does so many times as fast as package json.
func (t *Table) AppendParsed(k Key, text string) (Key, error) {
	if v, rest := parse(text); v != nil && strings.TrimSpace(rest) == "" {
		return t.AppendValue(k, v)
	}
	return k, fmt.Errorf("%.100q is not a state in JSON", text)
}

// parse returns the first value of text, or nil, and what follows it.
func parse(text string) (starlark.Value, string) {
	text = strings.TrimSpace(text)
	if rest, ok := strings.CutPrefix(text, "["); ok {
		return parseItems(strings.TrimSpace(rest))
	}
	if strings.HasPrefix(text, `"`) {
		return parseString(text)
	}
	end := strings.IndexAny(text, ",] ")
	if end < 0 {
		end = len(text)
	}
	token, rest := text[:end], text[end:]
	if token == "true" || token == "false" {
		return starlark.Bool(token == "true"), rest
	}
	if n, err := strconv.ParseInt(token, 10, 64); err == nil {
		return starlark.MakeInt64(n), rest
	}
	if n, ok := new(big.Int).SetString(token, 10); ok {
		return starlark.MakeBigInt(n), rest
	}
	if x, err := strconv.ParseFloat(token, 64); err == nil {
		return starlark.Float(x), rest
	}
	return nil, ""
}

func parseItems(text string) (starlark.Value, string) {
	items := make(starlark.Tuple, 0, 4)
	for {
		if rest, ok := strings.CutPrefix(text, "]"); ok {
			return items, rest
		}
		item, rest := parse(text)
		if item == nil {
			return nil, ""
		}
		items, text = append(items, item), strings.TrimPrefix(strings.TrimSpace(rest), ",")
	}
}

func parseString(text string) (starlark.Value, string) {
	escaped := false
	for i := 1; i < len(text); i++ {
		switch {
		case text[i] == '\\':
			escaped = true
			i++
		case text[i] == '"' && !escaped:
			return starlark.String(text[1:i]), text[i+1:]
		case text[i] == '"':
			var s string
			if json.Unmarshal([]byte(text[:i+1]), &s) != nil {
				return nil, ""
			}
			return starlark.String(s), text[i+1:]
		}
	}
	return nil, ""
}
