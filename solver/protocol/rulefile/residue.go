package rulefile

import (
	"context"
	"math"

	"go.starlark.net/starlark"
	"go.starlark.net/syntax"

	"github.com/selfish-mining/selfish/solver/protocol"
	"github.com/selfish-mining/selfish/solver/protocol/rulefile/internal/states"
)

// 1 - 0.7 - 0.3 is 6e-17, and 0.1^30 is smaller still. What tells the residue from the real tail is how each was
// computed. So a state is run again, with a running bound on the rounding error of every float. A number that is no
// larger than its own bound may as well be 0.

// An estimate is what is known of a computed float.
type estimate struct {
	bound float64 // on its error
	line  int     // where all its digits cancelled, or 0
}

// rounding holds the estimates by magnitude, so they follow a number wherever the rule keeps it.
type rounding struct {
	global, local map[float64]estimate // of the top level, and of the state
}

// epsilon bounds the relative error of one operation, or of a number as it was written, with a factor of 2 to spare.
const epsilon = 0x1p-52

func (r *rounding) of(v starlark.Value) (magnitude float64, e estimate) {
	x, _ := starlark.AsFloat(v)
	magnitude = math.Abs(x)
	if magnitude == math.Trunc(magnitude) {
		if _, isInt := v.(starlark.Int); isInt || magnitude == 0 {
			return magnitude, estimate{}
		}
	}
	if e, ok := r.local[magnitude]; ok {
		return magnitude, e
	}
	if e, ok := r.global[magnitude]; ok {
		return magnitude, e
	}
	return magnitude, estimate{bound: float64(epsilon * magnitude)}
}

// note estimates the result of an operation. STARSTAR stands for pow.
func (r *rounding) note(op syntax.Token, left, right, result starlark.Value, line func() int) {
	const mostKept = 1 << 21
	f, isFloat := result.(starlark.Float)
	z := math.Abs(float64(f))
	if !isFloat || z == 0 || !(z <= math.MaxFloat64) || len(r.local) >= mostKept {
		return
	}
	x, a := r.of(left)
	y, b := r.of(right)
	var e estimate
	switch op {
	case syntax.PLUS, syntax.MINUS:
		e.bound = a.bound + b.bound
	case syntax.STAR:
		e.bound = float64(x*b.bound) + float64(y*a.bound)
	case syntax.SLASH:
		e.bound = (a.bound + float64(z*b.bound)) / y
	case syntax.STARSTAR:
		e.bound = float64(z * max(y, 1) * (a.bound/max(x, math.SmallestNonzeroFloat64) + epsilon))
	}
	e.bound += float64(epsilon * z)
	if z <= e.bound {
		if e.line = max(a.line, b.line); e.line == 0 && (op == syntax.PLUS || op == syntax.MINUS) {
			e.line = line()
		}
	}
	r.local[z] = e
}

// residues returns [protocol.Model.Residue]. value gives a state as the rule sees it.
func (src *source) residues(
	ctx context.Context, setup protocol.Setup, value func(states.ID) starlark.Value,
) func(states.ID, float64) int {
	var m *machine
	var broken error
	lines := make(map[float64]int) // a tail's probability recurs in many states
	return func(s states.ID, probability float64) int {
		if line, known := lines[probability]; known {
			return line
		}
		if m == nil && broken == nil {
			m, broken = src.trace(ctx, setup)
		}
		if broken != nil {
			return 0
		}
		lines[probability] = m.residueIn(value(s), probability)
		return lines[probability]
	}
}

// trace runs the top level with estimates of its floats.
func (src *source) trace(ctx context.Context, setup protocol.Setup) (*machine, error) {
	tree, err := dialect.Parse(src.file, src.text, 0)
	if err != nil {
		return nil, err
	}
	program, err := programOf(tree, true)
	if err != nil {
		return nil, err
	}
	m := &machine{source: src, registry: newRegistry()}
	m.rounding = &rounding{local: make(map[float64]estimate)}
	err = m.load(ctx, quiet(setup), program)
	m.rounding.global = m.rounding.local
	return m, err
}

// residueIn returns the line at which a probability of a state is all that rounding left, or 0.
func (m *machine) residueIn(state starlark.Value, probability float64) (line int) {
	m.rounding.local = make(map[float64]estimate)
	offered, _ := m.call("actions", state)
	actions, ok := sequence(offered)
	for i := 0; ok && i < actions.Len(); i++ {
		_, err := m.call("step", state, actions.Index(i))
		ok = err == nil
	}
	_, e := m.rounding.of(starlark.Float(probability))
	return e.line
}
