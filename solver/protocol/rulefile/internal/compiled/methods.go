package compiled

import (
	"slices"

	"go.starlark.net/starlark"
	"go.starlark.net/syntax"
)

// A nativeMethod takes from least to most arguments. Those that are left out are unset.
type nativeMethod struct {
	least, most int
	run         func(m *machine, receiver, a, b value) value
}

// methods has those of lists, dicts and sets, by name and kind. Those of strings are in strings.go.
var methods = map[string]*[kinds]nativeMethod{
	"append":     {list: {1, 1, (*machine).append}},
	"extend":     {list: {1, 1, (*machine).extend}},
	"insert":     {list: {2, 2, (*machine).insert}},
	"index":      {list: {1, 1, func(m *machine, l, item, _ value) value { return ofInt(m.indexOf(l, item)) }}},
	"remove":     {list: {1, 1, (*machine).removeItem}, set: {1, 1, (*machine).removeKey}},
	"pop":        {list: {0, 1, (*machine).popItem}, dict: {1, 2, (*machine).popKey}, set: {0, 0, (*machine).popFirst}},
	"clear":      {list: {0, 0, (*machine).clear}, dict: {0, 0, (*machine).clear}, set: {0, 0, (*machine).clear}},
	"update":     {dict: {1, 1, (*machine).updateInPlace}, set: {1, 1, (*machine).updateInPlace}},
	"popitem":    {dict: {0, 0, (*machine).popFirst}},
	"setdefault": {dict: {1, 2, (*machine).setDefault}},
	"add":        {set: {1, 1, (*machine).add}},
	"discard":    {set: {1, 1, (*machine).discard}},

	"get":    {dict: {1, 2, (*machine).getOr}},
	"keys":   {dict: {0, 0, func(m *machine, d, _, _ value) value { return m.listOf(m.copyOf(d)) }}},
	"values": {dict: {0, 0, func(m *machine, d, _, _ value) value { return m.listOf(m.copyOf(valuesOf(d))) }}},
	"items":  {dict: {0, 0, func(m *machine, d, _, _ value) value { return m.zip([]value{d, valuesOf(d)}) }}},

	"union":                ofSets(func(m *machine, a, b value) value { return m.update(m.clone(a), b) }),
	"intersection":         ofSets(func(m *machine, a, b value) value { return m.sift(b, a, true) }),
	"difference":           ofSets(func(m *machine, a, b value) value { return m.sift(a, m.setOf(b), false) }),
	"issubset":             ofSets(func(m *machine, a, b value) value { return ofBool(m.isSubset(a, m.setOf(b))) }),
	"issuperset":           ofSets(func(m *machine, a, b value) value { return ofBool(m.isSubset(b, a)) }),
	"symmetric_difference": ofSets((*machine).symmetricDifference),
}

func ofSets(f func(m *machine, a, b value) value) *[kinds]nativeMethod {
	return &[kinds]nativeMethod{set: {1, 1, func(m *machine, a, b, _ value) value { return f(m, a, b) }}}
}

var stringMethods = starlark.String("").AttrNames()

// attribute returns a member of p or math, or a method with its receiver, or else an unset value.
func (m *machine) attribute(v, name value) value {
	s := m.string(name)
	m.spend(workToLook)
	if v.kind == record {
		return m.records[v.n][s]
	}
	if v.kind == text && slices.Contains(stringMethods, s) || methods[s] != nil && methods[s][v.kind].run != nil {
		return m.pair(method, v, name)
	}
	require(v.kind != foreign)
	return value{}
}

// methodCall compiles a call of a method with up to two positional arguments.
func (s *scope) methodCall(receiver *expr, name string, args []*expr) *expr {
	m, n := s.machine, len(args)
	var byKind [kinds]func(m *machine, receiver, a, b value) value
	for k := range byKind {
		if native := methods[name]; native != nil && native[k].least <= n && n <= native[k].most {
			byKind[k] = native[k].run
		}
	}
	padded := append(slices.Clip(args), constant(value{}), constant(value{}))
	x, y := padded[0], padded[1]
	return s.fold(computed(func(f *frame) value {
		v, a, b := receiver.get(f), x.get(f), y.get(f)
		if run := byKind[v.kind]; run != nil {
			return run(m, v, a, b)
		}
		return m.stringMethod(v, name, []value{a, b}[:n], nil)
	}), receiver, x, y)
}

// callMethod calls any method. The last of args have the given names.
func (m *machine) callMethod(receiver value, name string, args, names []value) value {
	if receiver.kind == text {
		return m.stringMethod(receiver, name, args, names)
	}
	if receiver.kind == dict && name == "update" && len(names) == len(args) {
		m.change(receiver)
		named := m.newTable(dict)
		for i, key := range names {
			require(key.kind == text && m.store(named, key, args[i]))
		}
		return m.updateInPlace(receiver, named, value{})
	}
	native := methods[name][receiver.kind]
	require(len(names) == 0 && native.least <= len(args) && len(args) <= native.most)
	var padded [2]value
	copy(padded[:], args)
	return native.run(m, receiver, padded[0], padded[1])
}

func (m *machine) append(to, item, _ value) value {
	m.change(to)
	m.push(to, item)
	return noneValue
}

func (m *machine) extend(to, items, _ value) value {
	m.change(to)
	for _, item := range m.read(items) {
		m.push(to, item)
	}
	return noneValue
}

func (m *machine) insert(into, index, item value) value {
	n := m.length(into)
	i := bound(ofInt(index.int()), n, 0, 0, n)
	m.append(into, item, value{})
	items := m.read(into)
	copy(items[i+1:], items[i:])
	items[i] = item
	return noneValue
}

func (m *machine) indexOf(in, item value) int {
	i := m.search(m.items(in), item)
	require(i >= 0)
	return i
}

func (m *machine) removeItem(from, item, _ value) value {
	m.change(from)
	m.remove(from, m.indexOf(from, item))
	return noneValue
}

func (m *machine) popItem(from, index, _ value) value {
	m.change(from)
	return m.remove(from, place(index.or(ofInt(-1)), m.length(from)))
}

func (m *machine) clear(v, _, _ value) value {
	m.change(v)
	m.heap[v.n].n -= int64(m.length(v))
	if v.kind != list {
		m.clear(valuesOf(v), value{}, value{})
		m.index(v, 0)
	}
	return noneValue
}

func (m *machine) popKey(from, key, other value) value {
	m.change(from)
	return assigned(m.drop(from, key).or(other))
}

func (m *machine) removeKey(from, key, _ value) value { return m.popKey(from, key, value{}) }

func (m *machine) discard(from, key, _ value) value { return m.popKey(from, key, noneValue) }

// popFirst is pop of a set, and popitem of a dict.
func (m *machine) popFirst(from, _, _ value) value {
	require(m.length(from) > 0)
	key := m.items(from)[0]
	item := m.popKey(from, key, value{})
	if from.kind == set {
		return key
	}
	return m.pair(tuple, key, item)
}

func (m *machine) getOr(in, key, other value) value { return m.get(in, key).or(other.or(noneValue)) }

func (m *machine) setDefault(in, key, other value) value {
	if found := m.get(in, key); found.kind != unset {
		return found
	}
	m.setItem(in, key, other.or(noneValue))
	return other.or(noneValue)
}

func (m *machine) add(to, item, _ value) value {
	m.change(to)
	m.store(to, item, noneValue)
	return noneValue
}

func (m *machine) updateInPlace(table, from, _ value) value {
	m.change(table)
	m.update(table, from)
	return noneValue
}

func (m *machine) symmetricDifference(a, b value) value {
	other := m.setOf(b)
	require(m.length(other) == m.length(b)) // the interpreter takes an item out again at its second mention
	return m.setOperator(syntax.CIRCUMFLEX, a, other)
}
