package rulefile

import (
	"encoding/json"
	"fmt"
	"math"
	"strconv"
	"strings"
	"unicode/utf8"

	"go.starlark.net/starlark"

	"github.com/selfish-mining/selfish/solver/mdp"
)

// A state is made once for each JSON text. As in Python, 1 and 1.0 are the same.
type state struct {
	json  string
	value starlark.Value
}

func (s *state) String() string { return shorten(s.value.String()) }

// A registry holds the states of a model, and the names of its actions.
type registry struct {
	states  map[string]*state
	actions map[string]string
	kept    int // bytes
	text    []byte
	parts   int // of the state in text
}

func (m *machine) state(v starlark.Value) (*state, error) {
	m.text, m.parts = m.text[:0], 0
	if err := m.encode(v); err != nil {
		return nil, err
	}
	if err := m.charge(m.parts + len(m.text)/bytesPerStep); err != nil {
		return nil, err
	}
	if s, ok := m.states[string(m.text)]; ok {
		return s, nil
	}
	if len(m.states) == MaxStates {
		return nil, fmt.Errorf("%w: more than %d states can be reached: truncate it", mdp.ErrTooLarge, MaxStates)
	}
	if m.states == nil {
		m.states = make(map[string]*state)
	}
	s := &state{string(m.text), detach(v)}
	m.states[s.json] = s
	const perState, perPart = 100, 24
	return s, m.keep(perState + perPart*m.parts + 2*len(m.text))
}

func (r *registry) action(v starlark.Value) (string, error) {
	name, _ := starlark.AsString(v)
	if known, ok := r.actions[name]; ok {
		return known, nil
	}
	if !isName(name) {
		return "", fmt.Errorf("actions lists %s, where an action must be a short string", show(v))
	}
	if r.actions == nil {
		r.actions = make(map[string]string)
	}
	name = strings.Clone(name)
	r.actions[name] = name
	const perAction = 80
	return name, r.keep(perAction + len(name))
}

func (r *registry) keep(bytes int) error {
	if r.kept += bytes; r.kept > maxKeptBytes {
		return fmt.Errorf("%w: its first %d states pass the limit of %d MiB: truncate it", mdp.ErrTooLarge, len(r.states), maxKeptBytes>>20)
	}
	return nil
}

// encode appends a state to r.text.
func (r *registry) encode(v starlark.Value) error {
	r.parts++
	switch v := v.(type) {
	case starlark.Int:
		if n, ok := v.Int64(); ok {
			r.text = strconv.AppendInt(r.text, n, 10)
		} else {
			r.text = append(r.text, v.String()...)
		}
	case starlark.Float:
		switch x := float64(v); {
		case !(math.Abs(x) <= math.MaxFloat64):
			return fmt.Errorf("a state has the number %v, which is not finite", v)
		case x == 0:
			r.text = append(r.text, '0')
		case x == math.Trunc(x):
			r.text = strconv.AppendFloat(r.text, x, 'f', 0, 64)
		default:
			r.text = strconv.AppendFloat(r.text, x, 'g', -1, 64)
		}
	case starlark.Bool:
		r.text = strconv.AppendBool(r.text, bool(v))
	case starlark.String:
		if len(v) > maxStateBytes {
			return errLongState
		}
		if !utf8.ValidString(string(v)) {
			return fmt.Errorf("a state has the string %s, which is not UTF-8", show(v))
		}
		r.text = appendQuoted(r.text, string(v))
	case starlark.Tuple:
		r.text = append(r.text, '[')
		for i, part := range v {
			if i > 0 {
				r.text = append(r.text, ',')
			}
			if len(r.text) > maxStateBytes {
				return errLongState
			}
			if err := r.encode(part); err != nil {
				return err
			}
		}
		r.text = append(r.text, ']')
	case *starlark.List:
		return fmt.Errorf("the list %s cannot be a state, or part of one: write a tuple, as in (1, 2), (1,) or tuple(x)", show(v))
	default:
		return fmt.Errorf("%s cannot be a state, or part of one: use numbers, booleans and strings, alone or in tuples", show(v))
	}
	if len(r.text) > maxStateBytes {
		return errLongState
	}
	return nil
}

var errLongState = fmt.Errorf("a state is longer than the limit of %d KiB: truncate what it remembers", maxStateBytes>>10)

func appendQuoted(text []byte, s string) []byte {
	if strings.ContainsFunc(s, func(r rune) bool { return r < ' ' || r == '"' || r == '\\' }) {
		quoted, _ := json.Marshal(s) // a string cannot fail
		return append(text, quoted...)
	}
	return append(append(append(text, '"'), s...), '"')
}

// detach copies a state, so that it keeps no larger value alive of which it is a slice.
func detach(v starlark.Value) starlark.Value {
	switch v := v.(type) {
	case starlark.String:
		return starlark.String(strings.Clone(string(v)))
	case starlark.Tuple:
		parts := make(starlark.Tuple, len(v))
		for i, part := range v {
			parts[i] = detach(part)
		}
		return parts
	}
	return v
}

// show prints a value for a message, unless it is too large for that.
func show(v starlark.Value) string {
	const largest = 1000
	if deepSize(v, largest, 0) > largest {
		return "a large " + v.Type()
	}
	return shorten(v.String())
}
