package compiled

import (
	"math"

	"go.starlark.net/syntax"
)

// binary is any operator but a comparison, and, or, and in.
func (m *machine) binary(op syntax.Token, a, b value) value {
	switch {
	case a.kind == integer && b.kind == integer && op != syntax.SLASH:
		if n, ok := intOperator(op, a.n, b.n); ok {
			return ofInt(n)
		}
	case (a.kind == integer || a.kind == float) && (b.kind == integer || b.kind == float):
		return ofFloat(floatOperator(op, a.number(), b.number()))
	case op == syntax.PLUS && a.kind == b.kind && a.kind == text:
		m.query = append(append(m.query[:0], m.texts[a.n]...), m.texts[b.n]...)
		return m.written()
	case op == syntax.PERCENT && a.kind == text:
		return m.format(a, b)
	case op == syntax.PLUS && a.kind == b.kind && (a.kind == tuple || a.kind == list):
		return m.like(a, m.join(tuple, m.items(a), m.items(b)))
	case op == syntax.STAR && b.kind == integer && !a.isNumber():
		return m.repeat(a, b.int())
	case op == syntax.STAR && a.kind == integer && !b.isNumber():
		return m.repeat(b, a.int())
	case op == syntax.PIPE && a.kind == b.kind && (a.kind == dict || a.kind == set):
		return m.update(m.clone(a), b)
	case a.kind == set && b.kind == set:
		return m.setOperator(op, a, b)
	default:
		require(a.isNumber() && b.isNumber())
	}
	return m.askOperator(op, a, b)
}

// intOperator is not ok where the result may not be an int64, or is an error.
func intOperator(op syntax.Token, a, b int64) (n int64, ok bool) {
	switch op {
	case syntax.PLUS:
		return a + b, a+b > a == (b > 0)
	case syntax.MINUS:
		return a - b, a-b < a == (b > 0)
	case syntax.STAR:
		return a * b, math.Abs(float64(a)*float64(b)) < 0x1p62
	case syntax.SLASHSLASH, syntax.PERCENT:
		if b == 0 || b == -1 {
			return 0, false
		}
		quotient, remainder := a/b, a%b
		if remainder != 0 && remainder < 0 != (b < 0) { // Go rounds towards 0, and Starlark down
			quotient, remainder = quotient-1, remainder+b
		}
		if op == syntax.PERCENT {
			return remainder, true
		}
		return quotient, true
	case syntax.AMP:
		return a & b, true
	case syntax.PIPE:
		return a | b, true
	case syntax.CIRCUMFLEX:
		return a ^ b, true
	case syntax.LTLT:
		return a << uint64(b), uint64(b) < 64 && a<<b>>b == a
	}
	return a >> uint64(b), uint64(b) <= math.MaxInt32
}

func floatOperator(op syntax.Token, x, y float64) float64 {
	switch op {
	case syntax.PLUS:
		return x + y
	case syntax.MINUS:
		return x - y
	case syntax.STAR:
		return float64(x * y) // which no processor may fuse with a sum
	}
	require(y != 0)
	switch op {
	case syntax.SLASH:
		return x / y
	case syntax.SLASHSLASH:
		return math.Floor(x / y)
	}
	require(op == syntax.PERCENT)
	remainder := math.Mod(x, y)
	if remainder != 0 && x < 0 != (y < 0) {
		remainder += y
	}
	return remainder
}

// setOperator keeps the interpreter's order of items.
func (m *machine) setOperator(op syntax.Token, a, b value) value {
	switch op {
	case syntax.AMP:
		return m.sift(b, a, true)
	case syntax.MINUS:
		return m.sift(a, b, false)
	}
	require(op == syntax.CIRCUMFLEX)
	return m.update(m.sift(a, b, false), m.sift(b, a, false))
}

// inPlace is a += b and its like, which change a list or a dict.
func (m *machine) inPlace(op syntax.Token, a, b value) value {
	switch {
	case op == syntax.PLUS && a.kind == list:
		m.extend(a, b, value{})
		return a
	case op == syntax.PIPE && a.kind == dict && b.kind == dict:
		m.change(a)
		return m.update(a, b)
	}
	return m.binary(op, a, b)
}

func (m *machine) unary(op syntax.Token, v value) value {
	require(v.isNumber())
	switch {
	case op == syntax.PLUS:
		return v
	case op == syntax.MINUS && v.kind == float:
		return ofFloat(-v.float())
	case op == syntax.MINUS:
		return m.binary(syntax.MINUS, ofInt(0), v)
	}
	require(v.kind != float)
	return m.binary(syntax.MINUS, ofInt(-1), v) // ~v
}

// like returns a new tuple as a list, if model is one.
func (m *machine) like(model, items value) value {
	if model.kind == list {
		return m.listOf(items)
	}
	return items
}

func (m *machine) repeat(v value, times int) value {
	times = max(times, 0)
	if v.kind == text {
		m.spend(times * len(m.texts[v.n]) / 16)
		return m.askOperator(syntax.STAR, v, ofInt(times))
	}
	require(v.kind == tuple || v.kind == list)
	items := m.items(v)
	n := times * len(items)
	m.spend(n)
	at := m.alloc(n)
	for i := 0; i < n; i += len(items) {
		copy(m.heap[at+i:], items)
	}
	return m.like(v, ofSpan(tuple, at, n))
}

// place checks an index, which may count from the end.
func place(index value, length int) int {
	i := index.int()
	if i < 0 {
		i += length
	}
	require(uint(i) < uint(length))
	return i
}

// item is v[index].
func (m *machine) item(v, index value) value {
	switch v.kind {
	case tuple, list:
		items := m.items(v)
		return items[place(index, len(items))]
	case dict:
		found := m.get(v, index)
		require(found.kind != unset)
		return found
	case text:
		return m.character(m.texts[v.n][place(index, m.length(v))])
	}
	first, step, length := m.interval(v)
	return ofInt(first + step*int64(place(index, length)))
}

// setItem is v[index] = item.
func (m *machine) setItem(v, index, item value) {
	require(v.kind == list || v.kind == dict)
	m.change(v)
	if v.kind == dict {
		m.store(v, index, item)
		return
	}
	items := m.items(v)
	items[place(index, len(items))] = item
}

// bound returns an end of a slice, from least to most.
func bound(index value, length, byDefault, least, most int) int {
	if index.kind == none {
		return byDefault
	}
	i := index.int()
	if i < 0 {
		i += length
	}
	return max(least, min(i, most))
}

// slice is v[low:high:stride].
func (m *machine) slice(v, low, high, stride value) value {
	length, step := m.length(v), 1
	if stride.kind != none {
		step = stride.int()
	}
	from, to := bound(low, length, 0, 0, length), bound(high, length, length, 0, length)
	if step < 0 {
		from, to = bound(low, length, length-1, -1, length-1), bound(high, length, -1, -1, length-1)
	}
	n := count(int64(from), int64(to), int64(step))
	switch {
	case v.kind == tuple && step == 1:
		return ofSpan(tuple, v.at()+from, n)
	case v.kind == text:
		m.query = m.query[:0]
		for i := range n {
			m.query = append(m.query, m.texts[v.n][from+i*step])
		}
		return m.written()
	case v.kind == interval:
		first, old, _ := m.interval(v)
		return m.newInterval(ofInt(first+old*int64(from)), ofInt(first+old*int64(to)), ofInt(old*int64(step)))
	}
	require(v.kind == tuple || v.kind == list)
	m.spend(n)
	items, at := m.items(v), m.alloc(n)
	for i := range n {
		m.heap[at+i] = items[from+i*step]
	}
	return m.like(v, ofSpan(tuple, at, n))
}

// count returns the length of range(from, to, step).
func count(from, to, step int64) int {
	switch {
	case step == 1:
		return int(max(to-from, 0))
	case step > 0:
		return int(max(to-from+step-1, 0) / step)
	}
	require(step != 0)
	return int(max(from-to-step-1, 0) / -step)
}

func (m *machine) newInterval(from, to, step value) value {
	n, at := count(int64(from.int()), int64(to.int()), int64(step.int())), m.alloc(3)
	require(n <= math.MaxInt32)
	m.heap[at], m.heap[at+1], m.heap[at+2] = from, step, ofInt(n)
	return ofSpan(interval, at, 3)
}
