package rulefile

import (
	"go.starlark.net/starlark"
	"go.starlark.net/syntax"
)

// A gate is indexed, which is much cheaper than a call.
type gate struct {
	opaque
	pass func(starlark.Value) (starlark.Value, error)
}

func (g *gate) Get(x starlark.Value) (starlark.Value, bool, error) {
	if _, isFloat := x.(starlark.Float); isFloat {
		return x, true, nil
	}
	x, err := g.pass(x)
	return x, true, err
}

func (m *meter) gates() starlark.StringDict {
	m.operand.meter = m
	unlessSmall := func(pass func(starlark.Value) (starlark.Value, error)) *gate {
		return &gate{pass: func(x starlark.Value) (starlark.Value, error) {
			if n, ok := x.(starlark.Int); ok {
				if _, small := n.Int64(); small {
					return x, nil
				}
			}
			return pass(x)
		}}
	}
	standIn := func(extends bool) func(starlark.Value) (starlark.Value, error) {
		return func(x starlark.Value) (starlark.Value, error) {
			m.operand.right, m.operand.extends = x, extends
			return &m.operand, nil
		}
	}
	return starlark.StringDict{
		sizeGate: unlessSmall(func(x starlark.Value) (starlark.Value, error) { return x, m.charge(size(x)) }),
		deepGate: unlessSmall(func(x starlark.Value) (starlark.Value, error) { return x, m.chargeDeep(x) }),
		searchGate: unlessSmall(func(x starlark.Value) (starlark.Value, error) {
			switch x.(type) {
			case *starlark.List, starlark.Tuple, starlark.String, starlark.Bytes:
				return x, m.charge(size(x))
			}
			return x, nil
		}),
		operandGate: unlessSmall(standIn(false)),
		extendGate:  unlessSmall(standIn(true)),
		factorGate:  &gate{pass: standIn(false)},
		shiftGate:   unlessSmall(func(x starlark.Value) (starlark.Value, error) { return checkBits(x, nil) }),
		sliceGate: &gate{pass: func(x starlark.Value) (starlark.Value, error) {
			if whole, ok := x.(starlark.Sliceable); ok {
				return sliced{whole, m}, nil
			}
			return x, nil
		}},
		methodGate: &gate{pass: func(x starlark.Value) (starlark.Value, error) {
			if method, ok := x.(*starlark.Builtin); ok {
				return m.guard(method), nil
			}
			return x, nil
		}},
	}
}

// An operand stands in for the right of an operator. The interpreter does not
// know the type, and so hands it the left, and the work. That is its very next
// instruction, so a thread needs only one.
type operand struct {
	opaque
	meter   *meter
	right   starlark.Value
	extends bool
}

func (o *operand) Binary(op syntax.Token, left starlark.Value, _ starlark.Side) (starlark.Value, error) {
	list, isList := left.(*starlark.List)
	if _, iterable := o.right.(starlark.Iterable); o.extends && isList && iterable {
		extend, _ := list.Attr("extend")
		_, err := starlark.Call(&o.meter.thread, o.meter.guard(extend.(*starlark.Builtin)), starlark.Tuple{o.right}, nil)
		return list, err
	}
	steps := size(left) + size(o.right)
	if op == syntax.STAR {
		steps += repeated(left, o.right) + repeated(o.right, left)
	}
	if err := o.meter.charge(steps); err != nil {
		return nil, err
	}
	return checkBits(starlark.Binary(op, left, o.right))
}

// repeated returns the size of a sequence times a number.
func repeated(items, times starlark.Value) int {
	length := starlark.Len(items)
	n, isInt := times.(starlark.Int)
	if length <= 0 || !isInt || n.Sign() < 0 {
		return 0
	}
	length = product(length, int(min(n.Float(), 2*bytesPerStep*MaxCallSteps)))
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
