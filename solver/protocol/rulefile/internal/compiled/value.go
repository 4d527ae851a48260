package compiled

import (
	"math"
	"strings"
)

// A value is what a rule computes with. It fits in two registers.
type value struct {
	kind kind
	n    int64
}

type kind uint8

// The kinds of value, and what n is for each. A span is the place and the length of some cells of the heap.
const (
	unset     kind = iota // no value: a variable before its assignment, or an argument that was left out
	integer               // the number
	boolean               // 0 or 1
	text                  // its place in machine.texts
	none                  // 0; values of this kind and of those above are equal if their n are
	float                 // the bits
	long                  // an int beyond 64 bits: the place of its digits in machine.texts
	tuple                 // the span of its items
	elems                 // likewise, for the result of "abc".elems(), which can only be iterated
	interval              // a range: the span of its first item, its step and its length
	list                  // the place of its header
	dict                  // likewise
	set                   // likewise
	outcome               // its place in machine.outcomes
	record                // p, or math: its place in machine.records
	routine               // its place in machine.functions
	closure               // the span of a routine, its defaults, and the variables that it shares
	method                // the span of a receiver and a name
	foreign               // a constant that only the interpreter can use
	broke                 // no value, but the end of a break statement
	continued             // likewise, of continue
	kinds
)

var noneValue = value{kind: none}

func ofInt[N int | int64](n N) value { return value{integer, int64(n)} }
func ofFloat(x float64) value        { return value{float, int64(math.Float64bits(x))} }
func ofSpan(k kind, at, n int) value { return value{k, int64(at)<<32 | int64(n)} }

func ofBool(b bool) value {
	if b {
		return value{boolean, 1}
	}
	return value{boolean, 0}
}

func (v value) at() int          { return int(v.n >> 32) }
func (v value) length() int      { return int(uint32(v.n)) }
func (v value) float() float64   { return math.Float64frombits(uint64(v.n)) }
func (v value) isNumber() bool   { return v.kind == integer || v.kind == float || v.kind == long }
func (v value) isScalar() bool   { return v.kind != unset && v.kind <= long }
func (v value) isMutable() bool  { return v.kind >= list && v.kind <= set }
func (v value) isCallable() bool { return v.kind >= routine && v.kind <= method }

// or returns v, unless that is an argument that was left out.
func (v value) or(byDefault value) value {
	if v.kind == unset {
		return byDefault
	}
	return v
}

// int returns an int that can be an index.
func (v value) int() int {
	require(v.kind == integer && v.n == int64(int32(v.n)))
	return int(v.n)
}

// number returns an int or a float as a float.
func (v value) number() float64 {
	if v.kind == integer {
		return float64(v.n)
	}
	require(v.kind == float)
	return v.float()
}

func (m *machine) truth(v value) bool {
	switch v.kind {
	case integer, boolean, none:
		return v.n != 0
	case float:
		return v.float() != 0
	case text, tuple, interval, list, dict, set:
		return m.length(v) > 0
	}
	require(v.kind != foreign && v.kind != elems)
	return true
}

func (m *machine) length(v value) int {
	switch v.kind {
	case tuple:
		return v.length()
	case list, dict, set:
		return m.heap[v.n].length()
	case text:
		return len(m.texts[v.n])
	}
	require(v.kind == interval)
	return int(m.heap[v.at()+2].n)
}

// intern returns the one value of a string.
func (m *machine) intern(s string) value {
	const perText = 80
	if len(s) > longestText {
		panic(longText)
	}
	m.spend(workToLook + len(s)/16)
	n, ok := m.textOf[s]
	if !ok {
		n, s = int64(len(m.texts)), strings.Clone(s)
		m.textOf[s], m.texts, m.words = n, append(m.texts, s), append(m.words, noWord)
		m.cacheBytes += perText + len(s)
		m.spend(workToAdd)
	}
	return value{text, n}
}

func (m *machine) string(v value) string {
	require(v.kind == text)
	return m.texts[v.n]
}

// alloc returns the place of n new cells, which hold anything. It may move the heap: a slice of that can still be
// read afterwards, but must not be written.
func (m *machine) alloc(n int) int {
	at := m.used
	m.used += n
	if m.used > len(m.heap) {
		m.growHeap()
	}
	return at
}

func (m *machine) growHeap() {
	if m.used-m.frozen > mostWork {
		panic(muchWork)
	}
	heap := make([]value, m.used+m.used/2)
	copy(heap, m.heap)
	m.heap = heap
}

// put writes a cell. Unlike an assignment, it finds the heap after v has been computed.
func (m *machine) put(at int, v value) { m.heap[at] = v }

func (m *machine) cells(span value) []value { return m.heap[span.at() : span.at()+span.length()] }

// join returns a span with the items of a and then those of b.
func (m *machine) join(k kind, a, b []value) value {
	m.spend(len(a) + len(b))
	at := m.alloc(len(a) + len(b))
	copy(m.heap[at:], a)
	copy(m.heap[at+len(a):], b)
	return ofSpan(k, at, len(a)+len(b))
}

func (m *machine) pair(k kind, a, b value) value {
	at := m.alloc(2)
	m.heap[at], m.heap[at+1] = a, b
	return ofSpan(k, at, 2)
}

// The header of a list is the span of its items, and then these cells.
const (
	capacity   = 1 + iota // the items that there is room for
	iterators             // the loops that are reading it, during which it must not change
	listHeader            // the size of the header
)

// listOf returns a list that takes over the cells of a new tuple.
func (m *machine) listOf(items value) value {
	at := m.alloc(listHeader)
	header := m.heap[at : at+listHeader]
	header[0], header[capacity].n, header[iterators].n = items, int64(items.length()), 0
	return value{list, int64(at)}
}

func (m *machine) newList() value { return m.listOf(value{kind: tuple}) }

// change checks that a list, a dict or a set may be changed.
func (m *machine) change(v value) { require(int(v.n) >= m.frozen && m.heap[v.n+iterators].n == 0) }

// iterate notes that a loop over v begins, for 1, or ends, for -1.
func (m *machine) iterate(v value, by int64) {
	if v.isMutable() {
		m.heap[v.n+iterators].n += by
	}
}

// push appends to a list.
func (m *machine) push(to, item value) {
	items := m.heap[to.n]
	if int64(items.length()) == m.heap[to.n+capacity].n {
		room := 2*items.length() + 6
		old, at := m.cells(items), m.alloc(room)
		copy(m.heap[at:], old)
		items, m.heap[to.n+capacity].n = ofSpan(tuple, at, len(old)), int64(room)
	}
	m.heap[items.at()+items.length()] = item
	m.heap[to.n].n = items.n + 1
}

// remove takes out the i-th item of a list, and returns it.
func (m *machine) remove(from value, i int) value {
	items := m.cells(m.heap[from.n])
	m.spend(len(items) - i)
	item := items[i]
	copy(items[i:], items[i+1:])
	m.heap[from.n].n--
	return item
}

// items returns what a loop over v would see.
func (m *machine) items(v value) []value {
	switch v.kind {
	case tuple, elems:
		return m.cells(v)
	case list, dict, set:
		return m.cells(m.heap[v.n])
	}
	first, step, n := m.interval(v)
	m.spend(n)
	at := m.alloc(n)
	for i := range n {
		m.heap[at+i] = ofInt(first + int64(i)*step)
	}
	return m.heap[at : at+n]
}

// read is items for a caller that reads them all.
func (m *machine) read(v value) []value {
	items := m.items(v)
	m.spend(len(items))
	return items
}

func (m *machine) interval(v value) (first, step int64, length int) {
	require(v.kind == interval)
	cells := m.cells(v)
	return cells[0].n, cells[1].n, int(cells[2].n)
}
