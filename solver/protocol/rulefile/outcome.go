package rulefile

import (
	"errors"
	"fmt"
	"math"

	"go.starlark.net/starlark"

	"github.com/selfish-mining/selfish/solver/mdp"
	"github.com/selfish-mining/selfish/solver/protocol/rulefile/internal/states"
)

// An outcome is what the function of that name returns.
type outcome struct {
	opaque
	next        states.ID
	states      *registry
	probability float64
	pay         mdp.Pay
}

func (o *outcome) String() string {
	return fmt.Sprintf("outcome(%v, %v)", o.states.name(o.next), o.probability)
}

func (*outcome) Type() string { return "outcome" }

func (m *machine) outcome(
	_ *starlark.Thread, b *starlark.Builtin, args starlark.Tuple, named []starlark.Tuple,
) (starlark.Value, error) {
	var next, probability, attacker, others, undone, time starlark.Value
	err := starlark.UnpackArgs(b.Name(), args, named, "next", &next, "probability", &probability,
		"attacker?", &attacker, "others?", &others, "undone?", &undone, "time?", &time)
	if err != nil {
		return nil, err
	}
	o := &outcome{states: &m.registry}
	if o.next, err = m.state(next); err != nil {
		return nil, err
	}
	if o.probability, err = number("probability", probability); err != nil {
		return nil, err
	}
	if o.pay.Attacker, err = number("attacker", attacker); err != nil {
		return nil, err
	}
	if o.pay.Others, err = number("others", others); err != nil {
		return nil, err
	}
	depth, err := number("undone", undone)
	if err != nil || depth < 0 || depth > math.MaxInt32 || depth != math.Trunc(depth) {
		return nil, fmt.Errorf("undone is %s, where it must be a whole number from 0 to %d",
			show(undone), math.MaxInt32)
	}
	o.pay.Undone = int(depth)
	if o.pay.Time, err = number("time", time); err != nil || o.pay.Time < 0 {
		return nil, fmt.Errorf("time is %s, where it must be a finite number of 0 or more", show(time))
	}
	return o, nil
}

// number reads a finite number. One that was left out is 0.
func number(name string, v starlark.Value) (float64, error) {
	if v == nil {
		return 0, nil
	}
	x, ok := starlark.AsFloat(v)
	if !ok || !(math.Abs(x) <= math.MaxFloat64) {
		return 0, fmt.Errorf("%s is %s, where it must be a finite number", name, show(v))
	}
	return x, nil
}

// opaque has the dull methods of a [starlark.Value].
type opaque struct{}

func (opaque) String() string        { return "<value>" }
func (opaque) Type() string          { return "value" }
func (opaque) Freeze()               {}
func (opaque) Truth() starlark.Bool  { return true }
func (opaque) Hash() (uint32, error) { return 0, errors.New("unhashable") }
