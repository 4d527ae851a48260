package compiled

import (
	"strconv"
	"strings"

	"go.starlark.net/syntax"
)

// A string that is part of a state is seldom seen twice, so the interpreter's answers about it would be of no use
// again. These are the operations that are common on such a string.

func (m *machine) stringMethod(receiver value, name string, args, names []value) value {
	s, texts := m.string(receiver), 0
	for _, arg := range args {
		if arg.kind == text {
			texts++
		}
	}
	m.spend(workToLook + len(s)/8)
	switch {
	case len(names) > 0:
		for _, key := range names {
			require(key.kind == text)
		}
	case name == "elems" && len(args) == 0:
		at := m.alloc(len(s))
		for i := range len(s) {
			m.heap[at+i] = m.character(s[i])
		}
		m.spend(len(s))
		return ofSpan(elems, at, len(s))
	case name == "join" && len(args) == 1:
		m.query = m.query[:0]
		for i, item := range m.read(args[0]) {
			if i > 0 {
				m.write(s)
			}
			m.write(m.string(item))
		}
		return m.written()
	case name == "replace" && len(args) == 2 && texts == 2:
		return m.intern(strings.ReplaceAll(s, m.string(args[0]), m.string(args[1])))
	case len(args) == 1 && texts == 1:
		switch part := m.string(args[0]); name {
		case "startswith":
			return ofBool(strings.HasPrefix(s, part))
		case "endswith":
			return ofBool(strings.HasSuffix(s, part))
		case "count":
			return ofInt(strings.Count(s, part))
		case "find":
			return ofInt(strings.Index(s, part))
		}
	}
	return m.askMethod(receiver, name, args, names)
}

// format is pattern % v. It does %d of an int and %s of a string itself.
func (m *machine) format(pattern, v value) value {
	args, rest := []value{v}, m.string(pattern)
	if v.kind == tuple {
		args = m.cells(v)
	}
	m.query = m.query[:0]
	for _, arg := range args {
		before, after, _ := strings.Cut(rest, "%")
		m.write(before)
		switch {
		case arg.kind == integer && strings.HasPrefix(after, "d"):
			m.query = strconv.AppendInt(m.query, arg.n, 10)
		case arg.kind == text && strings.HasPrefix(after, "s"):
			m.write(m.texts[arg.n])
		default:
			return m.askOperator(syntax.PERCENT, pattern, v)
		}
		rest = after[1:]
	}
	if strings.Contains(rest, "%") {
		return m.askOperator(syntax.PERCENT, pattern, v)
	}
	m.write(rest)
	return m.written()
}

// write appends to the string that is being made in m.query.
func (m *machine) write(s string) {
	if len(m.query)+len(s) > longestText {
		panic(longText)
	}
	m.query = append(m.query, s...)
}

func (m *machine) written() value {
	if n, ok := m.textOf[string(m.query)]; ok { // which makes no copy
		m.spend(workToLook + len(m.query)/16)
		return value{text, n}
	}
	return m.intern(string(m.query))
}

func (m *machine) character(c byte) value {
	if m.characters[c].kind == unset {
		m.characters[c] = m.intern(string([]byte{c}))
	}
	return m.characters[c]
}
