package rulefile

import (
	"strings"

	"go.starlark.net/starlark"
	"go.starlark.net/syntax"
)

// A gate is indexed, which is much cheaper than a call.
type gate struct {
	opaque
	meter  *meter
	refund int // the steps that it adds to the rule's own
	pass   passage
}

// A passage charges for a value, and returns it or a stand-in.
type passage func(starlark.Value) (starlark.Value, error)

func (g *gate) Get(x starlark.Value) (starlark.Value, bool, error) {
	g.meter.refund(g.refund)
	x, err := g.pass(x)
	return x, true, err
}

// gates returns what [instrument] names.
func (m *meter) gates() starlark.StringDict {
	const stepsOfGate, stepsOfUpfront = 2, 9
	m.operand.meter, m.haystack.meter = m, m
	passages := map[gateName]passage{
		sizeGate:   func(x starlark.Value) (starlark.Value, error) { return x, m.charge(size(x)) },
		keyGate:    func(x starlark.Value) (starlark.Value, error) { return x, m.chargeKey(nil, x, false) },
		pairsGate:  m.dictOf,
		methodGate: func(x starlark.Value) (starlark.Value, error) { return m.withGuardedMethods(x), nil },
		searchGate: func(x starlark.Value) (starlark.Value, error) {
			m.haystack.value = x
			switch x.(type) {
			case *starlark.List, starlark.Tuple, starlark.String, starlark.Bytes:
				return &m.haystack, m.charge(size(x))
			}
			return &m.haystack, nil
		},
		indexGate: func(x starlark.Value) (starlark.Value, error) {
			if dict, ok := x.(*starlark.Dict); ok {
				return indexed{dict, m}, nil
			}
			return x, nil
		},
		sliceGate: func(x starlark.Value) (starlark.Value, error) {
			if whole, ok := x.(starlark.Sliceable); ok {
				return sliced{whole, m}, nil
			}
			return x, nil
		},
	}
	for _, op := range gatedOperators {
		passages[operatorGate(op)] = func(x starlark.Value) (starlark.Value, error) {
			m.operand.op, m.operand.right = op, x
			return &m.operand, nil
		}
	}
	gates := starlark.StringDict{string(upfrontGate): &gate{meter: m, refund: stepsOfUpfront, pass: m.chargeUpfront}}
	for name, pass := range passages {
		gates[string(name)] = &gate{meter: m, pass: pass}
		gates[string(name.free())] = &gate{meter: m, refund: stepsOfGate, pass: pass}
	}
	return gates
}

func (m *meter) chargeUpfront(overhead starlark.Value) (starlark.Value, error) {
	units, _ := overhead.(starlark.Int).Int64()
	return starlark.False, m.chargeOverhead(int(units))
}

// An operand stands in for the right of an operator. The interpreter does not know the type, and so hands it the
// left, and the work. That is its very next instruction, so a thread needs only one.
type operand struct {
	opaque
	meter *meter
	op    syntax.Token // as the rule wrote it
	right starlark.Value
}

func (o *operand) Binary(_ syntax.Token, left starlark.Value, _ starlark.Side) (starlark.Value, error) {
	m, op, right := o.meter, o.op, o.right
	switch op {
	case syntax.EQL, syntax.NEQ, syntax.LT, syntax.LE, syntax.GT, syntax.GE:
		return m.compare(op, left, right)
	case syntax.PLUS_EQ:
		if list, isList := left.(*starlark.List); isList && isIterable(right) {
			return list, m.callMethod(list, "extend", right)
		}
		op = syntax.PLUS
	case syntax.PIPE_EQ:
		if dict, isDict := left.(*starlark.Dict); isDict && right.Type() == "dict" {
			return dict, m.merge(dict, right.(*starlark.Dict))
		}
		op = syntax.PIPE
	}
	return m.arithmetic(op, left, right)
}

func isIterable(v starlark.Value) bool {
	_, ok := v.(starlark.Iterable)
	return ok
}

func (m *meter) callMethod(of starlark.HasAttrs, name string, arg starlark.Value) error {
	method, _ := of.Attr(name)
	_, err := m.callBuiltin(method.(*starlark.Builtin), starlark.Tuple{arg}, nil)
	return err
}

// merge is |= on dicts, which changes the left in place.
func (m *meter) merge(into, from *starlark.Dict) error {
	if err := m.charge(size(from)); err != nil {
		return err
	}
	if err := m.chargeKeys(into, starlark.Elements, from); err != nil {
		return err
	}
	for _, entry := range from.Items() {
		if err := into.SetKey(entry[0], entry[1]); err != nil {
			return err
		}
	}
	return nil
}

// arithmetic is a binary operator that is no comparison.
func (m *meter) arithmetic(op syntax.Token, left, right starlark.Value) (starlark.Value, error) {
	_, smallLeft := exactFloat(left)
	_, smallRight := exactFloat(right)
	if !smallLeft || !smallRight {
		if err := m.chargeOperands(op, left, right); err != nil {
			return nil, err
		}
	}
	result, err := starlark.Binary(op, left, right)
	if m.rounding != nil && err == nil {
		m.rounding.note(op, left, right, result, m.line)
	}
	if _, isFloat := result.(starlark.Float); isFloat || op == syntax.LTLT || smallRight && op != syntax.STAR {
		return result, err // which is little longer than the left
	}
	return checkBits(result, err)
}

func (m *meter) chargeOperands(op syntax.Token, left, right starlark.Value) error {
	switch op {
	case syntax.LTLT:
		_, err := checkBits(left, nil)
		return err
	case syntax.PERCENT:
		e, err := m.chargeDeep(right)
		if err != nil {
			return err
		}
		format, _ := left.(starlark.String)
		uses := 1
		if _, byName := right.(*starlark.Dict); byName {
			uses = strings.Count(string(format), "%")
		}
		return m.chargeOverhead(len(format)/bytesPerOverhead + product(uses, e.printing()))
	}
	steps := size(left) + size(right)
	if op == syntax.STAR {
		steps += repeated(left, right) + repeated(right, left)
	}
	if err := m.charge(steps); err != nil {
		return err
	}
	if _, isTable := asTable(left); isTable {
		return m.chargeKeys(nil, starlark.Elements, left, right)
	}
	return nil
}

// repeated returns the size of a sequence times a number.
func repeated(items, times starlark.Value) int {
	length := starlark.Len(items)
	n, isInt := times.(starlark.Int)
	if length <= 0 || !isInt || n.Sign() < 0 {
		return 0
	}
	length = product(length, int(min(n.Float(), huge)))
	if _, isList := sequence(items); isList {
		return length
	}
	return length / bytesPerStep
}

// sliced stands in for a value that is about to be sliced.
type sliced struct {
	starlark.Sliceable
	meter *meter
}

func (s sliced) Slice(start, end, step int) starlark.Value {
	part := s.Sliceable.Slice(start, end, step)
	_ = s.meter.charge(size(part)) // the thread looks at its count before the next instruction
	return part
}
