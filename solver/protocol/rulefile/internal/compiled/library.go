package compiled

import (
	"encoding/binary"
	"math/big"

	"go.starlark.net/starlark"
	"go.starlark.net/syntax"
)

// An identity tells apart the interpreter's values, so that one that is shared is converted once.
type identity struct {
	pointer starlark.Value
	first   *starlark.Value // of a tuple
	length  int
}

// constant converts a frozen value of the interpreter. What it cannot convert becomes foreign.
func (m *machine) constant(v starlark.Value, depth int) value {
	var id identity
	switch v := v.(type) {
	case *starlark.List, *starlark.Dict, *starlark.Set, *starlark.Function, *starlark.Builtin:
		id.pointer = v
	case starlark.Tuple:
		if len(v) > 0 {
			id.first, id.length = &v[0], len(v)
		}
	}
	if known, ok := m.constants[id]; ok {
		return known
	}
	result := value{kind: foreign}
	if id != (identity{}) {
		m.constants[id] = result // for the time being, in case it contains itself
	}
	m.work = 0
	attempt(func() {
		require(depth < deepest)
		result = m.convert(v, depth)
	})
	if id != (identity{}) {
		m.constants[id] = result
	}
	m.freeze()
	return result
}

func (m *machine) convert(v starlark.Value, depth int) value {
	switch v := v.(type) {
	case *starlark.Function:
		return m.declareGlobal(v)
	case *starlark.Dict:
		table := m.newTable(dict)
		for key, item := range v.Entries() {
			m.store(table, m.constant(key, depth+1), m.constant(item, depth+1))
		}
		return table
	case starlark.Tuple, *starlark.List, *starlark.Set:
		n, i := starlark.Len(v), 0
		items := ofSpan(tuple, m.alloc(n), n)
		for item := range starlark.Elements(v.(starlark.Iterable)) {
			m.put(items.at()+i, m.constant(item, depth+1))
			i++
		}
		switch v.(type) {
		case *starlark.List:
			return m.listOf(items)
		case *starlark.Set:
			return m.setOf(items)
		}
		return items
	}
	if o, ok := m.Outcome(v); ok {
		m.outcomes = append(m.outcomes, o)
		return value{outcome, int64(len(m.outcomes) - 1)}
	}
	switch v.Type() {
	case "module":
		return m.declareRecord(v.(starlark.HasAttrs))
	case "range":
		items := v.(starlark.Indexable)
		first, step := ofInt(0), ofInt(1)
		if items.Len() > 0 {
			first = m.scalar(items.Index(0))
		}
		if items.Len() > 1 {
			step = m.binary(syntax.MINUS, m.scalar(items.Index(1)), first)
		}
		return m.newInterval(first, m.binary(syntax.PLUS, first, m.binary(syntax.STAR, step, ofInt(items.Len()))), step)
	}
	return m.scalar(v)
}

// declareRecord converts p or math.
func (m *machine) declareRecord(v starlark.HasAttrs) value {
	members := make(map[string]value)
	for _, name := range v.AttrNames() {
		member, _ := v.Attr(name) // the name is its own
		members[name] = m.constant(member, 0)
	}
	m.records = append(m.records, members)
	return value{record, int64(len(m.records) - 1)}
}

func (m *machine) scalar(v starlark.Value) value {
	const mostBits = 2048 // beyond which the interpreter may refuse it
	switch v := v.(type) {
	case starlark.Int:
		if n, ok := v.Int64(); ok {
			return ofInt(n)
		}
		if v.BigInt().BitLen() > mostBits {
			panic(longNumber)
		}
		return value{long, m.intern(v.String()).n}
	case starlark.Float:
		return ofFloat(float64(v))
	case starlark.Bool:
		return ofBool(bool(v))
	case starlark.String:
		return m.intern(string(v))
	}
	require(v == starlark.None)
	return noneValue
}

// export converts values that describe has accepted.
func (m *machine) export(values []value) starlark.Tuple {
	result := make(starlark.Tuple, len(values))
	for i, v := range values {
		switch v.kind {
		case integer:
			result[i] = starlark.MakeInt64(v.n)
		case long:
			n, _ := new(big.Int).SetString(m.texts[v.n], 10)
			result[i] = starlark.MakeBigInt(n)
		case float:
			result[i] = starlark.Float(v.float())
		case boolean:
			result[i] = starlark.Bool(v.n != 0)
		case text:
			result[i] = starlark.String(m.texts[v.n])
		case tuple:
			result[i] = m.export(m.items(v))
		case list:
			result[i] = starlark.NewList(m.export(m.items(v)))
		case dict, set:
			result[i] = m.exportTable(v)
		default:
			result[i] = starlark.None
		}
	}
	return result
}

func (m *machine) exportTable(table value) starlark.Value {
	entries, keys, values := new(starlark.Dict), new(starlark.Set), m.export(m.items(valuesOf(table)))
	for i, key := range m.export(m.items(table)) {
		require(entries.SetKey(key, values[i]) == nil && keys.Insert(key) == nil)
	}
	if table.kind == set {
		return keys
	}
	return entries
}

// describe appends values to m.query, and returns the length of their strings.
func (m *machine) describe(values []value) (length int) {
	const longest = 1 << 14
	for _, v := range values {
		require(len(m.query) < longest)
		if v.kind == tuple || v.isMutable() {
			m.query = binary.AppendUvarint(append(m.query, byte(v.kind)), uint64(m.length(v)))
			length += m.describe(m.items(v))
			if v.kind == dict {
				length += m.describe(m.items(valuesOf(v)))
			}
			continue
		}
		require(v.isScalar())
		m.query = binary.AppendUvarint(append(m.query, byte(v.kind)), uint64(v.n))
		if v.kind == text || v.kind == long {
			length += len(m.texts[v.n])
		}
	}
	return length
}

// An answer is a scalar, or the kind of a sequence and its scalars.
type answer struct {
	value
	items []value
}

// ask returns the result of an operation that changes nothing. Only the first time does the interpreter compute it.
// The name tells the operation from all others.
func (m *machine) ask(name string, args []value, compute func(starlark.Tuple) (starlark.Value, error)) value {
	const perAnswer, workToAsk = 100, 150
	m.query = append(append(m.query[:0], name...), 0)
	if m.describe(args) > longestText {
		panic(longText)
	}
	m.spend(workToLook + len(m.query)/2)
	a, ok := m.answers[string(m.query)]
	if !ok {
		result, err := compute(m.export(args))
		require(err == nil)
		a = m.answer(result)
		m.answers[string(m.query)] = a
		m.cacheBytes += perAnswer + len(m.query) + 16*len(a.items)
		m.spend(workToAsk)
	}
	switch a.kind {
	case list:
		return m.listOf(m.join(tuple, a.items, nil))
	case tuple, elems:
		return m.join(a.kind, a.items, nil)
	}
	return a.value
}

func (m *machine) answer(v starlark.Value) (a answer) {
	items, ok := v.(starlark.Iterable)
	if !ok {
		return answer{value: m.scalar(v)}
	}
	switch v.(type) {
	case starlark.Tuple:
		a.kind = tuple
	case *starlark.List:
		a.kind = list
	default:
		a.kind = elems
	}
	for item := range starlark.Elements(items) {
		a.items = append(a.items, m.scalar(item))
	}
	return a
}

func (m *machine) askOperator(op syntax.Token, a, b value) value {
	return m.ask(op.String(), []value{a, b}, func(args starlark.Tuple) (starlark.Value, error) {
		return starlark.Binary(op, args[0], args[1])
	})
}

// askOrder compares two numbers.
func (m *machine) askOrder(a, b value) value {
	return m.ask("<=>", []value{a, b}, func(args starlark.Tuple) (starlark.Value, error) {
		for order, op := range []syntax.Token{syntax.LT, syntax.EQL} {
			if holds, err := starlark.Compare(op, args[0], args[1]); holds || err != nil {
				return starlark.MakeInt(order - 1), err
			}
		}
		return starlark.MakeInt(1), nil
	})
}

// askMethod calls a method of a string. The last of args have the given names.
func (m *machine) askMethod(receiver value, name string, args, names []value) value {
	all := append(make([]value, 0, 8), receiver, emptyTuple)
	if len(names) > 0 {
		all[1] = m.join(tuple, names, nil)
	}
	return m.ask(name, append(all, args...), func(all starlark.Tuple) (starlark.Value, error) {
		method, err := all[0].(starlark.String).Attr(name)
		require(err == nil && method != nil)
		names, args := all[1].(starlark.Tuple), all[2:]
		var named []starlark.Tuple
		for i, name := range names {
			named = append(named, starlark.Tuple{name, args[len(args)-len(names)+i]})
		}
		return m.Call(method, args[:len(args)-len(names)], named)
	})
}
