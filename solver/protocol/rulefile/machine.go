package rulefile

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"go.starlark.net/starlark"
	"go.starlark.net/starlarkstruct"

	"github.com/selfish-mining/selfish/solver/mdp"
	"github.com/selfish-mining/selfish/solver/protocol"
	"github.com/selfish-mining/selfish/solver/protocol/rulefile/internal/states"
)

// A machine runs a rule for one model.
type machine struct {
	*source
	meter
	registry
	globals starlark.StringDict
	p       starlark.Value
}

// run executes the file's top level, and freezes what it made. So no call can
// depend on an earlier one.
func (src *source) run(ctx context.Context, print func(string)) (*machine, error) {
	m := &machine{source: src, registry: newRegistry()}
	m.start(ctx, print)
	var err error
	if m.globals, err = src.program.Init(&m.thread, m.predeclared()); err != nil {
		return nil, m.failed(err, 0, "")
	}
	for _, name := range m.globals.Keys() {
		m.beginCall()
		if err := m.chargeDeep(m.globals[name]); err != nil {
			return nil, m.failed(err, src.lines[name], ", in "+name)
		}
	}
	m.globals.Freeze()
	return m, nil
}

// model is the rule at one setup.
func (src *source) model(ctx context.Context, setup protocol.Setup) (model protocol.Model[states.ID, *action], err error) {
	m, err := src.run(ctx, setup.Print)
	if err != nil {
		return model, err
	}
	m.p = src.arguments(setup)
	model.Offer, model.Honest, model.JSON = m.offer, setup.Alpha, m.json
	model.Index, model.Name, model.Bytes = func(s states.ID) int { return int(s) }, m.name, m.bytes

	first, err := m.call("start")
	if err == nil {
		model.Start, err = m.state(first)
	}
	if err != nil {
		return model, m.failedIn("start", err, ", in start")
	}
	if m.globals.Has("honest") {
		earned, err := m.call("honest")
		if err == nil {
			model.Honest, err = number("the result", earned)
		}
		if err != nil {
			return model, m.failedIn("honest", err, ", in honest")
		}
	}
	return model, nil
}

// arguments is the type of p.
type arguments struct{ *starlarkstruct.Module }

func (arguments) Type() string { return "p" }

func (p arguments) Attr(name string) (starlark.Value, error) {
	if v := p.Members[name]; v != nil {
		return v, nil
	}
	return nil, fmt.Errorf("p.%s is not among the parameters, which are %s", name, strings.Join(p.AttrNames(), ", "))
}

func (src *source) arguments(setup protocol.Setup) starlark.Value {
	members := starlark.StringDict{"alpha": starlark.Float(setup.Alpha)}
	for _, p := range src.parameters {
		switch v := setup.Settings[p.Name]; p.Kind() {
		case protocol.Float:
			members[p.Name] = starlark.Float(v.Float())
		case protocol.Whole:
			members[p.Name] = starlark.MakeInt64(int64(v.Float()))
		case protocol.Boolean:
			members[p.Name] = starlark.Bool(v.Bool())
		case protocol.Word:
			members[p.Name] = starlark.String(v.String())
		}
	}
	return &arguments{&starlarkstruct.Module{Name: "p", Members: members}}
}

func (m *machine) call(function string, args ...starlark.Value) (starlark.Value, error) {
	m.beginCall()
	return starlark.Call(&m.thread, m.globals[function], append(append(make(starlark.Tuple, 0, 3), m.p), args...), nil)
}

// offer calls actions, and step for each.
func (m *machine) offer(s states.ID, menu *mdp.Menu[states.ID, *action]) error {
	state := m.value(s)
	actions, err := m.list("actions", `strings, such as ["wait"]`, state)
	if err != nil {
		return m.failedIn("actions", err, ", in state "+m.name(s))
	}
	for i := range actions.Len() {
		action, err := m.action(actions.Index(i))
		if err != nil {
			return m.failedIn("actions", err, ", in state "+m.name(s))
		}
		menu.Action(action)
		if err := m.step(state, actions.Index(i), menu); err != nil {
			return m.failedIn("step", err, fmt.Sprintf(", for %s in state %v", action, m.name(s)))
		}
	}
	return nil
}

func (m *machine) step(state, chosen starlark.Value, menu *mdp.Menu[states.ID, *action]) error {
	outcomes, err := m.list("step", "outcomes, such as [outcome(next, 1)]", state, chosen)
	if err != nil {
		return err
	}
	for i := range outcomes.Len() {
		o, ok := outcomes.Index(i).(*outcome)
		if !ok {
			return fmt.Errorf("step lists %s, where it must list outcome(next, probability, ...)", show(outcomes.Index(i)))
		}
		menu.Outcome(o.next, o.probability, o.pay)
	}
	// Outcomes that were made once can be listed in any number.
	const stepsToKeepOne = 4
	return m.charge(stepsToKeepOne * outcomes.Len())
}

// list calls a function that must return a list.
func (m *machine) list(function, of string, args ...starlark.Value) (starlark.Indexable, error) {
	result, err := m.call(function, args...)
	if err != nil {
		return nil, err
	}
	items, ok := sequence(result)
	if !ok {
		return nil, fmt.Errorf("%s returns %s, where it must return a list of %s", function, show(result), of)
	}
	return items, nil
}

func (m *machine) failedIn(function string, err error, when string) error {
	return m.failed(err, int(m.globals[function].(*starlark.Function).Position().Line), when)
}

// failed blames the innermost line that was running, or else the given one.
func (m *machine) failed(err error, line int, when string) error {
	if m.ctx.Err() != nil {
		return m.ctx.Err()
	}
	if e, ok := errors.AsType[*starlark.EvalError](err); ok {
		for _, frame := range slices.Backward(e.CallStack) {
			if frame.Pos.Line > 0 {
				line = int(frame.Pos.Line)
				break
			}
		}
	}
	if m.stopped != nil {
		err = m.stopped
	}
	if errors.Is(err, mdp.ErrTooLarge) {
		return &mdp.Fault{Cause: err} // no one line is to blame
	}
	message := shorten(oneLine(err.Error()))
	if strings.Contains(message, "frozen") {
		message += " (a rule cannot change a global: keep what changes in the state)"
	}
	return m.faultf(line, "%s%s", message, when)
}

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

func (m *machine) outcome(_ *starlark.Thread, b *starlark.Builtin, args starlark.Tuple, named []starlark.Tuple) (starlark.Value, error) {
	var next, probability, attacker, others, undone, time starlark.Value
	err := starlark.UnpackArgs(b.Name(), args, named,
		"next", &next, "probability", &probability,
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
		return nil, fmt.Errorf("undone is %s, where it must be a whole number from 0 to %d", show(undone), math.MaxInt32)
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
