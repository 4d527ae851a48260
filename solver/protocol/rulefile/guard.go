package rulefile

import (
	"slices"
	"strings"

	"go.starlark.net/starlark"
)

// guard returns a built-in function or method that is charged for its arguments before it runs, and for its result
// after.
func (m *meter) guard(f *starlark.Builtin) *starlark.Builtin {
	var call builtin
	switch f.Name() {
	case "abs", "append", "bool", "len", "range", "type":
		return f // these take the same time at any size
	case "add", "get", "setdefault":
		call = func(t *starlark.Thread, _ *starlark.Builtin, args starlark.Tuple, named []starlark.Tuple) (
			starlark.Value, error,
		) {
			if err := m.chargeHashing(f, args); err != nil {
				return nil, err
			}
			return f.CallInternal(t, args, named)
		}
	default:
		call = func(_ *starlark.Thread, _ *starlark.Builtin, args starlark.Tuple, named []starlark.Tuple) (
			starlark.Value, error,
		) {
			return m.callBuiltin(f, args, named)
		}
	}
	return starlark.NewBuiltin(f.Name(), call).BindReceiver(f.Receiver())
}

func (m *meter) callBuiltin(f *starlark.Builtin, args starlark.Tuple, named []starlark.Tuple) (
	result starlark.Value, err error,
) {
	defer recoverAs(&err)
	var given extent
	for _, arg := range args {
		given.add(arg, int(m.budget.call), 0, 0)
	}
	for _, pair := range named {
		given.add(pair[1], int(m.budget.call), 0, 0)
	}
	if err := m.charge(stepsOf(f, args, given)); err != nil {
		return nil, err
	}
	if err := m.chargeOverhead(overheadOf(f, args, named, given)); err != nil {
		return nil, err
	}
	if err := m.chargeHashing(f, args); err != nil {
		return nil, err
	}
	switch f.Name() {
	case "getattr":
		if len(args) > 0 {
			args = append(starlark.Tuple{m.withGuardedMethods(args[0])}, args[1:]...)
		}
	case "max", "min", "sorted":
		args, named = m.guardKeyFunction(f, args, named)
	}
	if result, err = checkBits(f.CallInternal(&m.thread, args, named)); err != nil {
		return nil, err
	}
	return result, m.charge(size(result))
}

// stepsOf returns the steps that a built-in function may take.
func stepsOf(f *starlark.Builtin, args starlark.Tuple, given extent) int {
	steps, receiver := given.steps, f.Receiver()
	switch name := f.Name(); {
	case name == "join" && len(args) > 0:
		steps += product(size(args[0]), starlark.Len(receiver)) / bytesPerStep
	case name == "replace" && len(args) > 1:
		steps += product(starlark.Len(receiver), max(starlark.Len(args[1]), 0)) / bytesPerStep
	case name == "split" || name == "rsplit" || name == "splitlines":
		steps += starlark.Len(receiver)
	case name == "int" && len(args) > 0 && starlark.Len(args[0]) > maxBits:
		return huge
	case name == "dict" || name == "set" || name == "enumerate" || name == "zip" || name == "sorted":
		steps *= 4 // an item becomes an entry or a tuple, or is compared many times
	case name == "extend" || name == "update" || name == "pop" && len(args) == 0:
		return steps
	}
	if _, hashed := receiver.(*starlark.Dict); receiver != nil && !hashed {
		steps += size(receiver)
	}
	return steps
}

// overheadOf returns the overhead of a built-in function, other than that of hashing.
func overheadOf(f *starlark.Builtin, args starlark.Tuple, named []starlark.Tuple, given extent) int {
	text, _ := f.Receiver().(starlark.String)
	switch f.Name() {
	case "str", "repr":
		return given.printing()
	case "print", "fail":
		separators := 0
		for _, pair := range named {
			separators += product(len(args), max(starlark.Len(pair[1]), 0))
		}
		return given.printing() + separators/bytesPerOverhead
	case "format": // any field may name any argument
		return product(strings.Count(string(text), "{"), given.printing()+len(named))
	case "strip", "lstrip", "rstrip":
		return product(len(text), given.steps)
	case "max", "min", "sorted":
		return given.ordering()
	}
	return 0
}

// chargeHashing charges for the keys that a built-in function will hash, or the items that it will search.
func (m *meter) chargeHashing(f *starlark.Builtin, args starlark.Tuple) error {
	if len(args) == 0 {
		return nil
	}
	name := f.Name()
	receiver, hashed := asTable(f.Receiver())
	_, isDict := receiver.(*starlark.Dict)
	switch {
	case name == "dict" || name == "update" && isDict:
		return m.chargeKeys(receiver, entryKeys, args[0])
	case name == "set" || name == "update":
		return m.chargeKeys(receiver, starlark.Elements, args...)
	case name == "add" || name == "setdefault":
		return m.chargeKey(m.censuses.get(receiver, 1), args[0], true)
	case name == "index" || name == "remove" || name == "discard" || name == "pop" && hashed:
		return m.chargeSearch(f.Receiver(), args[0])
	case name == "get":
		err := m.chargeSearch(receiver, args[0])
		if err == nil && heldInPython(receiver, args[0]) && !holds(receiver, args[0]) {
			m.warnOfBoolean()
		}
		return err
	case hashed: // union, issubset and their like
		return m.chargeKeys(nil, starlark.Elements, append(starlark.Tuple{receiver}, args...)...)
	}
	return nil
}

func holds(dict table, key starlark.Value) bool {
	_, found, _ := dict.(*starlark.Dict).Get(key)
	return found
}

// guardKeyFunction returns the arguments of sorted, min or max, with a key whose results are charged for.
func (m *meter) guardKeyFunction(f *starlark.Builtin, args starlark.Tuple, named []starlark.Tuple) (
	starlark.Tuple, []starlark.Tuple,
) {
	guarded := func(key starlark.Value) starlark.Value {
		if _, ok := key.(starlark.Callable); !ok {
			return key
		}
		return ofOne("key", func(item starlark.Value) (starlark.Value, error) {
			rank, err := starlark.Call(&m.thread, key, starlark.Tuple{item}, nil)
			if err != nil {
				return nil, err
			}
			e, err := m.measure(rank)
			if err != nil {
				return nil, err
			}
			const comparisons = 8 // of one item, in a sort
			return rank, m.chargeOverhead(comparisons * (max(e.steps-slightOverhead, 0) + e.ordering()))
		})
	}
	if f.Name() == "sorted" && len(args) > 1 {
		args = slices.Clone(args)
		args[1] = guarded(args[1])
	}
	named = slices.Clone(named)
	for i, pair := range named {
		named[i] = starlark.Tuple{pair[0], guarded(pair[1])}
	}
	return args, named
}

// hasMethods are a value of each type that has methods.
var hasMethods = []starlark.HasAttrs{
	starlark.String(""), starlark.Bytes(""), new(starlark.List), new(starlark.Dict), new(starlark.Set),
}

func isMethod(name string) bool {
	return slices.ContainsFunc(hasMethods, func(v starlark.HasAttrs) bool {
		method, _ := v.Attr(name)
		return method != nil
	})
}

// withGuardedMethods returns a stand-in for a value of which a method is about to be taken.
func (m *meter) withGuardedMethods(v starlark.Value) starlark.Value {
	switch v.(type) {
	case starlark.String, starlark.Bytes, *starlark.List, *starlark.Dict, *starlark.Set:
		return dotted{v.(starlark.HasAttrs), m}
	}
	return v
}

type dotted struct {
	starlark.HasAttrs
	meter *meter
}

func (d dotted) Attr(name string) (starlark.Value, error) {
	v, err := d.HasAttrs.Attr(name)
	if method, ok := v.(*starlark.Builtin); ok {
		return d.meter.guard(method), nil
	}
	return v, err
}
