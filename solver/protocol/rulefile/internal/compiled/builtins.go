package compiled

import (
	"maps"
	"math"
	"slices"
	"strings"

	"go.starlark.net/starlark"
	"go.starlark.net/syntax"

	"github.com/selfish-mining/selfish/solver/protocol/rulefile/internal/arith"
)

// A builtin is a built-in function in Go. If it has no run, or that returns an unset value, the interpreter is asked.
type builtin struct {
	// parameters are separated by spaces. One that begins with _ cannot be named, one that ends in ? may be left
	// out, and one that ends in = is then 0. A * stands for *args, and ** for **kwargs.
	parameters string
	run        func(*machine, *frame) value
}

func builtins() map[string]builtin {
	return map[string]builtin{
		"outcome": {"next probability attacker= others= undone= time=", func(m *machine, f *frame) value {
			return m.outcome((*[6]value)(f[:]))
		}},
		"len":       {"_x", func(m *machine, f *frame) value { return ofInt(m.length(f[0])) }},
		"bool":      {"_x=", func(m *machine, f *frame) value { return ofBool(m.truth(f[0])) }},
		"tuple":     {"_x?", (*machine).tuple},
		"list":      {"_x?", func(m *machine, f *frame) value { return m.listOf(m.copyOf(f[0])) }},
		"set":       {"_x?", func(m *machine, f *frame) value { return m.setOf(f[0].or(emptyTuple)) }},
		"dict":      {"_x? **", (*machine).dict},
		"range":     {"_start _stop? _step?", (*machine).rangeOf},
		"min":       {"* key?", func(m *machine, f *frame) value { return m.extreme(syntax.LT, f[1], f[0]) }},
		"max":       {"* key?", func(m *machine, f *frame) value { return m.extreme(syntax.GT, f[1], f[0]) }},
		"any":       {"_x", func(m *machine, f *frame) value { return ofBool(m.has(f[0], true)) }},
		"all":       {"_x", func(m *machine, f *frame) value { return ofBool(!m.has(f[0], false)) }},
		"sum":       {"items start=", func(m *machine, f *frame) value { return m.total(syntax.PLUS, f[0], f[1]) }},
		"sorted":    {"iterable key? reverse?", (*machine).sorted},
		"reversed":  {"_x", (*machine).reversed},
		"enumerate": {"_x _start=", (*machine).enumerate},
		"zip":       {"*", func(m *machine, f *frame) value { return m.zip(m.cells(f[0])) }},
		"type":      {"_x", (*machine).typeOf},
		"print":     {"* sep?", (*machine).print},
		"getattr":   {"_x _name _default?", (*machine).getattr},
		"hasattr":   {"_x _name", (*machine).hasattr},
		"abs":       {"_x", (*machine).abs},
		"int":       {"x base?", func(_ *machine, f *frame) value { return whole(f[0], f[1], math.Trunc) }},
		"round":     {"number ndigits?", round},
		"float":     {"_x", toFloat(func(x float64) (float64, bool) { return x, true })},
		"pow":       {"_x _y", pow},
		"divmod":    {"_x _y", (*machine).divmod},
		"str":       {"_x", nil},
		"repr":      {"_x", nil},
		"chr":       {"_x", nil},
		"ord":       {"_x", nil},
		"hash":      {"_x", nil},

		"math.floor": {"_x", func(_ *machine, f *frame) value { return whole(f[0], value{}, math.Floor) }},
		"math.ceil":  {"_x", func(_ *machine, f *frame) value { return whole(f[0], value{}, math.Ceil) }},
		"math.sqrt":  {"_x", toFloat(arith.Sqrt)},
		"math.exp":   {"_x", toFloat(arith.Exp)},
		"math.log":   {"_x _base?", log},
		"math.log2":  {"_x", nil},
		"math.log10": {"_x", nil},
		"math.prod": {"items start?", func(m *machine, f *frame) value {
			return m.total(syntax.STAR, f[0], f[1].or(ofInt(1)))
		}},
		"math.pow":       {"_x _y", floatPow},
		"math.comb":      {"_n _k", nil},
		"math.factorial": {"_n", nil},
	}
}

var emptyTuple = value{kind: tuple}

// declareBuiltins makes constants of the interpreter's built-in functions. Those that are not listed are foreign.
func (m *machine) declareBuiltins() {
	all := builtins()
	for _, name := range slices.Sorted(maps.Keys(all)) { // so that the work of hashing is the same in every run
		b, original := all[name], m.Predeclared[name]
		if member, ok := strings.CutPrefix(name, "math."); ok {
			original, _ = m.Predeclared["math"].(starlark.HasAttrs).Attr(member)
		}
		if original == nil {
			continue
		}
		fn := m.signature(b.parameters)
		fn.builtin, fn.general = name, &body{slots: fn.parameters(), work: 2}
		fn.general.run = func(f *frame) value {
			if b.run != nil {
				if v := b.run(m, f); v.kind != unset {
					return v
				}
			}
			given := slices.DeleteFunc(f[:len(fn.names)], func(v value) bool { return v.kind == unset })
			return m.ask("built-in "+name, given, func(args starlark.Tuple) (starlark.Value, error) {
				return m.Call(original, args, nil)
			})
		}
		m.constants[identity{pointer: original}] = m.routine(fn)
	}
}

func (m *machine) signature(parameters string) *function {
	fn := new(function)
	for parameter := range strings.FieldsSeq(parameters) {
		name, byDefault := strings.TrimRight(parameter, "?="), value{}
		switch {
		case parameter == "*" || parameter == "**":
			fn.varargs, fn.kwargs = parameter == "*", parameter == "**"
			continue
		case name == parameter:
			fn.required++
		case strings.HasSuffix(parameter, "="):
			byDefault = ofInt(0)
		}
		if !fn.varargs {
			fn.positional++
		}
		interned := m.intern(name)
		if name[0] == '_' {
			interned = value{}
		}
		fn.names, fn.defaults = append(fn.names, interned), append(fn.defaults, byDefault)
	}
	return fn
}

// copyOf returns a new tuple.
func (m *machine) copyOf(v value) value { return m.join(tuple, m.items(v.or(emptyTuple)), nil) }

func (m *machine) tuple(f *frame) value {
	if f[0].kind == tuple {
		return f[0]
	}
	return m.copyOf(f[0])
}

func (m *machine) dict(f *frame) value {
	return m.update(m.update(m.newTable(dict), f[0].or(emptyTuple)), f[1])
}

func (m *machine) rangeOf(f *frame) value {
	if f[1].kind == unset {
		return m.newInterval(ofInt(0), f[0], ofInt(1))
	}
	return m.newInterval(f[0], f[1], f[2].or(ofInt(1)))
}

// rank returns what an item is compared by: itself, if key was left out.
func (m *machine) rank(key value, items []value, i int) value {
	if key.kind == unset {
		return items[i]
	}
	return m.call(key, items[i:i+1], nil)
}

// extreme is min or max. Of equal items it returns the first.
func (m *machine) extreme(better syntax.Token, args, key value) value {
	if args.length() == 1 {
		args = m.cells(args)[0]
	}
	items := m.read(args)
	require(len(items) > 0)
	m.iterate(args, 1)
	best, bestRank := 0, m.rank(key, items, 0)
	for i := 1; i < len(items); i++ {
		if rank := m.rank(key, items, i); m.ordered(better, rank, bestRank) {
			best, bestRank = i, rank
		}
	}
	m.iterate(args, -1)
	return items[best]
}

func (m *machine) sorted(f *frame) value {
	items, key, reverse := m.read(f[0]), f[1], f[2].or(ofBool(false))
	require(reverse.kind == boolean && (key.kind == unset || key.isCallable()))
	ranks := m.alloc(len(items))
	m.iterate(f[0], 1)
	for i := range items {
		m.put(ranks+i, m.rank(key, items, i))
	}
	m.iterate(f[0], -1)
	keys := m.heap[ranks:]
	result := ofSpan(tuple, m.alloc(len(items)), len(items))
	places := m.cells(result)
	for i := range places {
		places[i] = ofInt(i)
	}
	slices.SortStableFunc(places, func(a, b value) int {
		m.spend(1)
		return m.order(keys[a.n], keys[b.n], 0) * int(1-2*reverse.n)
	})
	for i, place := range places {
		m.heap[result.at()+i] = items[place.n]
	}
	return m.listOf(result)
}

func (m *machine) reversed(f *frame) value {
	items := m.copyOf(f[0])
	slices.Reverse(m.cells(items))
	return m.listOf(items)
}

// has reports whether an item has the given truth.
func (m *machine) has(items value, truth bool) bool {
	return slices.ContainsFunc(m.read(items), func(item value) bool { return m.truth(item) == truth })
}

// total is sum or math.prod, which count a boolean as 0 or 1.
func (m *machine) total(op syntax.Token, items, total value) value {
	counted := func(v value) value {
		if v.kind == boolean {
			return ofInt(v.n)
		}
		return v
	}
	for _, item := range m.read(items) {
		total = m.binary(op, counted(total), counted(item))
	}
	return total
}

func (m *machine) enumerate(f *frame) value {
	items := m.read(f[0])
	first, at := f[1].int(), m.alloc(len(items))
	for i, item := range items {
		m.put(at+i, m.pair(tuple, ofInt(first+i), item))
	}
	return m.listOf(ofSpan(tuple, at, len(items)))
}

func (m *machine) zip(columns []value) value {
	rows := 0
	for j, column := range columns {
		if n := len(m.items(column)); j == 0 || n < rows {
			rows = n
		}
	}
	width := len(columns)
	m.spend(rows * (1 + width))
	at := m.alloc(rows * (1 + width))
	for j, column := range columns {
		for i, item := range m.items(column)[:rows] {
			row := at + rows + i*width
			m.heap[at+i], m.heap[row+j] = ofSpan(tuple, row, width), item
		}
	}
	return m.listOf(ofSpan(tuple, at, rows))
}

var typeNames = [kinds]string{
	integer: "int", long: "int", boolean: "bool", text: "string", none: "NoneType", float: "float",
	tuple: "tuple", interval: "range", list: "list", dict: "dict", set: "set", outcome: "outcome",
}

func (m *machine) typeOf(f *frame) value {
	require(typeNames[f[0].kind] != "")
	return m.intern(typeNames[f[0].kind])
}

func (m *machine) getattr(f *frame) value { return assigned(m.attribute(f[0], f[1]).or(f[2])) }

func (m *machine) hasattr(f *frame) value { return ofBool(m.attribute(f[0], f[1]).kind != unset) }

func (m *machine) print(f *frame) value {
	words := make([]string, f[1].length())
	for i, arg := range m.cells(f[1]) {
		words[i] = m.string(m.askOperator(syntax.PERCENT, m.intern("%s"), m.join(tuple, []value{arg}, nil)))
		m.spend(len(words[i]))
	}
	separator := m.string(f[0].or(m.intern(" ")))
	m.spend(len(words) * len(separator))
	m.printed = append(m.printed, strings.Join(words, separator))
	return noneValue
}
