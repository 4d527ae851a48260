package compiled

import (
	"cmp"
	"strings"

	"go.starlark.net/syntax"
)

// Values that are nested more deeply are left to the interpreter.
const deepest = 1000

func (m *machine) equal(a, b value, depth int) bool {
	switch {
	case a.kind == b.kind && a.kind <= none:
		return a.n == b.n
	case a.isNumber() && b.isNumber():
		return m.order(a, b, depth) == 0
	case a.kind == boolean && b.isNumber() || a.isNumber() && b.kind == boolean:
		panic(boolAndNumber)
	case a.kind != b.kind:
		require(a.kind != foreign && b.kind != foreign)
		return false
	}
	require(depth < deepest)
	switch a.kind {
	case tuple, list:
		x, y := m.items(a), m.items(b)
		return len(x) == len(y) && m.firstDifference(x, y, depth) == len(x)
	case set:
		return m.length(a) == m.length(b) && m.isSubset(a, b)
	case dict:
		if m.length(a) != m.length(b) {
			return false
		}
		for i, key := range m.read(a) {
			if v := m.get(b, key); v.kind == unset || !m.equal(m.items(valuesOf(a))[i], v, depth+1) {
				return false
			}
		}
		return true
	}
	panic(rareOperation)
}

// firstDifference returns the first place at which x and y differ, or at which one ends.
func (m *machine) firstDifference(x, y []value, depth int) (i int) {
	for i < len(x) && i < len(y) && (x[i] == y[i] && x[i].kind <= none || m.equal(x[i], y[i], depth+1)) {
		i++
	}
	m.spend(i)
	return i
}

// search returns the place of the first item that equals v, or -1.
func (m *machine) search(items []value, v value) int {
	for i, item := range items {
		if item.kind == v.kind && v.kind <= none {
			if item.n != v.n {
				continue
			}
		} else if !m.equal(item, v, 0) {
			continue
		}
		m.spend(i)
		return i
	}
	m.spend(len(items))
	return -1
}

// order returns -1, 0 or 1 as a is less than, equal to or greater than b.
func (m *machine) order(a, b value, depth int) int {
	switch {
	case a.kind == b.kind && (a.kind == integer || a.kind == boolean):
		return cmp.Compare(a.n, b.n)
	case isExact(a) && isExact(b):
		// In Starlark NaN equals itself and is the greatest number. In package cmp it is the least.
		return cmp.Compare(-b.number(), -a.number())
	case a.isNumber() && b.isNumber():
		return int(m.askOrder(a, b).n)
	case a.kind == text && b.kind == text:
		m.spend(len(m.texts[a.n]) / 16)
		return strings.Compare(m.texts[a.n], m.texts[b.n])
	}
	require(a.kind == b.kind && (a.kind == tuple || a.kind == list))
	x, y := m.items(a), m.items(b)
	if i := m.firstDifference(x, y, depth); i < len(x) && i < len(y) {
		return m.order(x[i], y[i], depth+1)
	}
	return cmp.Compare(len(x), len(y))
}

// isExact reports whether v is a number that a float holds exactly.
func isExact(v value) bool {
	return v.kind == float || v.kind == integer && v.n >= -1<<53 && v.n <= 1<<53
}

// ordered is a < b, a <= b, a > b or a >= b.
func (m *machine) ordered(op syntax.Token, a, b value) bool {
	if op == syntax.GT || op == syntax.GE {
		a, b = b, a
	}
	orEqual := op == syntax.LE || op == syntax.GE
	if a.kind == set && b.kind == set {
		return m.isSubset(a, b) && (orEqual || m.length(a) < m.length(b))
	}
	order := m.order(a, b, 0)
	return order < 0 || order == 0 && orEqual
}

// contains is item in v.
func (m *machine) contains(v, item value) bool {
	switch v.kind {
	case tuple, list:
		return m.search(m.items(v), item) >= 0
	case dict, set:
		return m.find(v, item) >= 0
	case text:
		m.spend(workToLook + len(m.texts[v.n])/16)
		return strings.Contains(m.texts[v.n], m.string(item))
	}
	first, step, length := m.interval(v)
	distance := int64(item.int()) - first
	require(distance == int64(int32(distance)))
	return distance%step == 0 && distance/step >= 0 && distance/step < int64(length)
}
