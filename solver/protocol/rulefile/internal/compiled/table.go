package compiled

import (
	"math"
	"math/bits"
)

// A dict or a set keeps its keys in the order of insertion. Its header is that of the list of its keys, so that it
// is iterated as a list is, and then these cells.
const (
	valuesHeader = listHeader     // the header of the list of its values
	hashIndex    = 2 * listHeader // a span in which each cell is 0, or 1 more than the place of a key
)

// Up to so many keys are searched in order, and have no index.
const fewKeys = 8

func (m *machine) newTable(k kind) value {
	m.spend(hashIndex + 1)
	at := m.alloc(hashIndex + 1)
	clear(m.heap[at : at+hashIndex+1])
	return value{k, int64(at)}
}

func valuesOf(table value) value { return value{list, table.n + valuesHeader} }

// hash is the same for equal values, and for True and 1, so that find compares those too. It falls back on what
// cannot be a key.
func (m *machine) hash(v value, depth int) uint64 {
	const odd = 0x9e3779b97f4a7c15
	h := uint64(v.n)
	switch v.kind {
	case integer, boolean, text, none, long:
	case float:
		switch x := v.float(); {
		case math.IsInf(x, 0):
		case !(math.Abs(x) < 0x1p63):
			panic(rareKey)
		case x == math.Trunc(x):
			h = uint64(int64(x))
		}
	case tuple:
		require(depth < deepest)
		h = 0
		for _, item := range m.read(v) {
			h = bits.RotateLeft64(h, 23) + m.hash(item, depth+1)
		}
	default:
		panic(rareKey)
	}
	return (h ^ h>>32 + 1) * odd
}

// find returns the place of a key, or -1.
func (m *machine) find(table, key value) int {
	keys, h := m.cells(m.heap[table.n]), m.hash(key, 0)
	m.spend(workToLook)
	if len(keys) <= fewKeys {
		return m.search(keys, key)
	}
	index := m.cells(m.heap[table.n+hashIndex])
	for i := int(h >> 33); ; i++ {
		place := int(index[i&(len(index)-1)].n) - 1
		if place < 0 || m.equal(keys[place], key, 0) {
			return place
		}
		m.spend(1)
	}
}

// get returns the value of a key, or an unset one.
func (m *machine) get(table, key value) value {
	if i := m.find(table, key); i >= 0 {
		return m.heap[m.heap[table.n+valuesHeader].at()+i]
	}
	return value{}
}

// store sets the value of a key, and reports whether the key is new.
func (m *machine) store(table, key, v value) bool {
	if i := m.find(table, key); i >= 0 {
		m.heap[m.heap[table.n+valuesHeader].at()+i] = v
		return false
	}
	m.push(table, key)
	m.push(valuesOf(table), v)
	m.index(table, m.length(table)-1)
	return true
}

// drop takes out a key, and returns its value or an unset one.
func (m *machine) drop(table, key value) value {
	i := m.find(table, key)
	if i < 0 {
		return value{}
	}
	m.remove(table, i)
	m.index(table, 0)
	return m.remove(valuesOf(table), i)
}

// index enters the keys from the given one on. From 0, it makes the index afresh.
func (m *machine) index(table value, from int) {
	keys, span := m.cells(m.heap[table.n]), m.heap[table.n+hashIndex]
	if len(keys) <= fewKeys {
		m.heap[table.n+hashIndex] = value{}
		return
	}
	if 2*len(keys) > span.length() {
		size := 2 << bits.Len(uint(len(keys)))
		span, from = ofSpan(tuple, m.alloc(size), size), 0
		m.heap[table.n+hashIndex] = span
	}
	index := m.cells(span)
	if from == 0 {
		m.spend(len(index))
		clear(index)
	}
	for place := from; place < len(keys); place++ {
		i := int(m.hash(keys[place], 0) >> 33)
		for index[i&(len(index)-1)].n != 0 {
			i++
		}
		index[i&(len(index)-1)] = ofInt(place + 1)
	}
}

// update adds to a dict the entries of a dict, or some pairs, and to a set some items. It returns the table.
func (m *machine) update(table, from value) value {
	require(table != from || table.kind == dict)
	for i, item := range m.read(from) {
		switch {
		case table.kind == set:
			m.store(table, item, noneValue)
		case from.kind == dict:
			m.store(table, item, m.items(valuesOf(from))[i])
		default:
			require(m.length(item) == 2)
			pair := m.items(item)
			m.store(table, pair[0], pair[1])
		}
	}
	return table
}

func (m *machine) clone(table value) value { return m.update(m.newTable(table.kind), table) }

// sift returns the set of those items that are in a set, or of those that are not.
func (m *machine) sift(items, by value, in bool) value {
	result := m.newTable(set)
	for _, item := range m.read(items) {
		if m.find(by, item) >= 0 == in {
			m.store(result, item, noneValue)
		}
	}
	return result
}

func (m *machine) setOf(items value) value { return m.update(m.newTable(set), items) }

func (m *machine) isSubset(a, b value) bool { return m.length(m.sift(a, b, false)) == 0 }
