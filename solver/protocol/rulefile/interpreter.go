package rulefile

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"go.starlark.net/starlark"
	"go.starlark.net/starlarkstruct"

	"github.com/selfish-mining/selfish/solver/mdp"
	"github.com/selfish-mining/selfish/solver/protocol"
)

// quiet returns the setup with nothing printed or said.
func quiet(setup protocol.Setup) protocol.Setup {
	discard := func(string) {}
	setup.Print, setup.Warn, setup.Advise = discard, discard, discard
	return setup
}

// run executes the file's top level, and freezes what it made. So no call can depend on an earlier one.
func (src *source) run(ctx context.Context, setup protocol.Setup) (*machine, error) {
	m := &machine{source: src, registry: newRegistry()}
	return m, m.load(ctx, setup, src.program)
}

func (m *machine) load(ctx context.Context, setup protocol.Setup, program *starlark.Program) error {
	for _, warning := range m.warnings {
		setup.Warn(warning)
	}
	m.start(ctx, setup)
	if err := m.runTopLevel(program); err != nil {
		return m.failed(err, 0, "")
	}
	for _, name := range m.globals.Keys() {
		m.renewLimits()
		_, err := m.chargeDeep(m.globals[name])
		if errors.Is(err, mdp.ErrTooLarge) { // which would speak of a model, where there is none yet
			err = fmt.Errorf("the globals pass the limit of %d steps, as a value counts for each one that holds it",
				m.budget.model)
		}
		if err != nil {
			return m.failed(err, m.lines[name], ", in "+name)
		}
	}
	freeze(m.globals)
	// The top level has run with the default budget, as it does in Parse, which knows of no other.
	m.budget, m.p = budgetFor(setup.MaxMemory), argumentsOf(setup)
	return nil
}

func (m *machine) runTopLevel(program *starlark.Program) (err error) {
	defer recoverAs(&err)
	m.globals, err = program.Init(&m.thread, m.predeclared())
	return err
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

func argumentsOf(setup protocol.Setup) starlark.Value {
	members := starlark.StringDict{"alpha": starlark.Float(setup.Alpha)}
	for _, p := range setup.Parameters {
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

// call calls a global function, with p before the arguments.
func (m *machine) call(function string, args ...starlark.Value) (starlark.Value, error) {
	return m.apply(m.globals[function], args...)
}

func (m *machine) apply(function starlark.Value, args ...starlark.Value) (_ starlark.Value, err error) {
	defer recoverAs(&err)
	m.beginCall()
	return starlark.Call(&m.thread, function, append(append(make(starlark.Tuple, 0, 3), m.p), args...), nil)
}

func (m *machine) failedIn(function string, err error, when string) error {
	return m.failed(err, lineOf(m.globals[function]), when)
}

func lineOf(function starlark.Value) int { return int(function.(*starlark.Function).Position().Line) }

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
	message := advised(shorten(oneLine(err.Error())))
	if _, long := errors.AsType[longCall](err); long && m.p != nil { // which is past the top level
		message += " (the limit grows with --max-memory)"
	}
	return m.faultf(line, "%s%s", message, when)
}
