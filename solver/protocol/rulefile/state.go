package rulefile

import (
	"errors"
	"fmt"
	"strings"

	"go.starlark.net/starlark"

	"github.com/selfish-mining/selfish/solver/protocol/rulefile/internal/states"
)

// An action is made once for each name.
type action struct{ name string }

func (a *action) String() string { return a.name }

// A registry holds the states of a model, and its actions.
type registry struct {
	table       *states.Table
	key         states.Key // a buffer
	actions     map[string]*action
	actionBytes int64
}

func newRegistry() registry {
	return registry{table: states.NewTable(), key: make(states.Key, 0, 64), actions: make(map[string]*action)}
}

// bytes returns the memory that the registry needs.
func (r *registry) bytes() int64 { return r.table.Bytes() + r.actionBytes }

// value returns a state as the rule sees it.
func (r *registry) value(s states.ID) starlark.Value { return r.table.Value(r.table.Key(s)) }

// name returns a state for a message.
func (r *registry) name(s states.ID) string { return shorten(r.value(s).String()) }

func (r *registry) json(s states.ID) string { return string(r.table.AppendJSON(nil, r.table.Key(s))) }

// state returns the number of a state that the interpreter made.
func (m *machine) state(v starlark.Value) (s states.ID, err error) {
	before := m.table.Bytes()
	m.key, err = m.table.AppendValue(m.key[:0], v)
	if wrong, ok := errors.AsType[*states.PartError](err); ok {
		return 0, notAState(wrong.Part)
	}
	if err != nil {
		return 0, err
	}
	steps := m.key.Parts() + int(m.table.Bytes()-before)/bytesPerStep
	if s, err = m.table.Add(m.key); err != nil {
		return 0, err
	}
	return s, m.charge(steps)
}

func notAState(part starlark.Value) error {
	switch part.(type) {
	case starlark.Float:
		return fmt.Errorf("a state has the number %v, which is not finite", part)
	case starlark.String:
		return fmt.Errorf("a state has the string %s, which is not UTF-8", show(part))
	case *starlark.List:
		return fmt.Errorf("the list %s cannot be a state, or part of one: "+
			"write a tuple, as in (1, 2), (1,) or tuple(x)", show(part))
	}
	return fmt.Errorf("%s cannot be a state, or part of one: use numbers, booleans and strings, alone or in tuples",
		show(part))
}

func (r *registry) action(v starlark.Value) (*action, error) {
	name, _ := starlark.AsString(v)
	if known, ok := r.actions[name]; ok {
		return known, nil
	}
	if !isName(name) {
		return nil, fmt.Errorf("actions lists %s, where an action must be a short string", show(v))
	}
	const perAction = 80
	a := &action{strings.Clone(name)}
	r.actions[a.name] = a
	r.actionBytes += int64(perAction + len(name))
	return a, nil
}
