package rulefile

import (
	"fmt"
	"math"

	"go.starlark.net/starlark"
	"go.starlark.net/syntax"
)

// The library compares values that are nested ten deep at most, and a chain of blocks written as nested pairs is
// deeper. The limit is one for the process: its tables and its sorting take no other.
func init() { starlark.CompareLimit = max(starlark.CompareLimit, maxNesting+2) }

// compare is one of the six comparisons.
func (m *meter) compare(op syntax.Token, left, right starlark.Value) (starlark.Value, error) {
	ordered := op != syntax.EQL && op != syntax.NEQ
	if x, ok := exactFloat(left); ok && !math.IsNaN(float64(x)) {
		if y, ok := exactFloat(right); ok && !math.IsNaN(float64(y)) {
			return compareFloats(op, x, y), nil // the library compares an int with a float as big fractions
		}
	}
	e, err := m.chargeDeep(right)
	if err == nil && ordered {
		err = m.chargeOverhead(e.ordering())
	}
	if t, isTable := asTable(right); isTable && err == nil {
		err = m.chargeKeys(nil, starlark.Elements, t)
	}
	if err != nil {
		return nil, err
	}
	holds, err := starlark.Compare(op, left, right)
	unequal := err == nil && !ordered && holds == (op == syntax.NEQ)
	if unequal && (mixed(left, right) || mixed(right, left) || equalInPython(left, right)) {
		m.warnOfBoolean()
	}
	return starlark.Bool(holds), err
}

func compareFloats(op syntax.Token, x, y starlark.Float) starlark.Bool {
	switch op {
	case syntax.EQL:
		return x == y
	case syntax.NEQ:
		return x != y
	case syntax.LT:
		return x < y
	case syntax.LE:
		return x <= y
	case syntax.GT:
		return x > y
	}
	return x >= y
}

// exactFloat converts a number, unless that might round it.
func exactFloat(v starlark.Value) (starlark.Float, bool) {
	switch v := v.(type) {
	case starlark.Float:
		return v, true
	case starlark.Int:
		n, small := v.Int64()
		return starlark.Float(n), small && -1<<53 <= n && n <= 1<<53
	}
	return 0, false
}

// mixed reports whether x is a boolean, and y a number.
func mixed(x, y starlark.Value) bool {
	if _, ok := x.(starlark.Bool); !ok {
		return false
	}
	_, ok := starlark.AsFloat(y)
	return ok
}

// equalInPython is equality, but with True as 1 and False as 0, in lists and tuples too.
func equalInPython(x, y starlark.Value) bool {
	xs, xHasParts := sequence(x)
	ys, yHasParts := sequence(y)
	if xHasParts && yHasParts {
		equal := x.Type() == y.Type() && xs.Len() == ys.Len()
		for i := 0; equal && i < xs.Len(); i++ {
			equal = equalInPython(xs.Index(i), ys.Index(i))
		}
		return equal
	}
	equal, _ := starlark.Equal(counted(x), counted(y))
	return equal
}

// warnOfBoolean warns once for each line.
func (m *meter) warnOfBoolean() {
	const mostWarnings = 10
	if len(m.warned) == mostWarnings {
		return
	}
	if line := m.line(); !m.warned[line] {
		m.warned[line] = true
		m.warn(fmt.Sprintf("line %d: a boolean is compared with a number, and here True == 1 and False == 0 are "+
			"false, unlike in Python: write int(x) for the boolean", line))
	}
}

// A haystack stands in for the right of "in". As with an [operand], a thread needs only one.
type haystack struct {
	opaque
	meter *meter
	value starlark.Value
}

func (h *haystack) Has(needle starlark.Value) (bool, error) {
	if err := h.meter.chargeSearch(h.value, needle); err != nil {
		return false, err
	}
	found, err := starlark.Binary(syntax.IN, needle, h.value)
	if err != nil {
		return false, err
	}
	if found == starlark.False && heldInPython(h.value, needle) {
		h.meter.warnOfBoolean()
	}
	return bool(found.Truth()), nil
}

// chargeSearch charges the overhead of looking for a value in a container.
func (m *meter) chargeSearch(container, needle starlark.Value) error {
	if t, ok := asTable(container); ok {
		return m.chargeKey(m.censuses.get(t, 0), needle, false)
	}
	items, ok := sequence(container)
	if !ok {
		return nil
	}
	e, err := m.measure(needle)
	if err != nil || e.steps <= slightOverhead {
		return err
	}
	most := product(e.steps, items.Len())
	return m.chargeOverhead(min(most, extentOf(items, min(most, callOverheadPerStep*int(m.budget.call))).steps))
}

// heldInPython reports whether Python would find a value that a container does not hold. Of a dict's or a set's
// keys, it looks only at the booleans and numbers.
func heldInPython(container, needle starlark.Value) bool {
	if _, isText := needle.(starlark.String); isText {
		return false
	}
	if items, ok := sequence(container); ok {
		for i := range items.Len() {
			if equalInPython(needle, items.Index(i)) {
				return true
			}
		}
		return false
	}
	twin := counted(needle)
	if x, isNumber := exactFloat(needle); isNumber && (x == 0 || x == 1) {
		twin = starlark.Bool(x == 1)
	} else if _, isBool := needle.(starlark.Bool); !isBool {
		return false
	}
	found, err := starlark.Binary(syntax.IN, twin, container)
	return err == nil && bool(found.Truth())
}
