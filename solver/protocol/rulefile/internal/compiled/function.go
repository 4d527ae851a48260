package compiled

import (
	"fmt"
	"slices"

	"go.starlark.net/resolve"
	"go.starlark.net/starlark"
	"go.starlark.net/syntax"
)

// Code is a compiled expression or statement. A statement returns an unset value to go on with the next.
type code = func(*frame) value

// A function is a def, a lambda or a built-in function. Its frame begins with its parameters, then *args and then
// **kwargs, if it has those.
type function struct {
	names           []value // of the parameters
	defaults        []value // by parameter; unset if it has none
	required        int     // the arguments that a built-in function needs; its others may stay unset
	positional      int     // the parameters that can be given without a name
	varargs, kwargs bool
	general         *body // for any arguments

	builtin     string                  // its name, or ""
	def         *resolve.Function       // unless it is built in
	shared      map[*syntax.Ident]value // the constants among the variables of the functions around it
	assignments map[*syntax.Ident]int   // how many each variable has in the body, by its first mention
	special     map[string]*body        // for some constant arguments
}

// A body is a function, compiled.
type body struct {
	run   code
	slots int
	work  int // that run does not count itself
}

func definition(n syntax.Node) *resolve.Function {
	switch n := n.(type) {
	case *syntax.DefStmt:
		return n.Function.(*resolve.Function)
	case *syntax.LambdaExpr:
		return n.Function.(*resolve.Function)
	}
	return nil
}

func (m *machine) routine(fn *function) value {
	m.functions = append(m.functions, fn)
	return value{routine, int64(len(m.functions) - 1)}
}

// parameters counts the slots that a call fills.
func (fn *function) parameters() int {
	n := len(fn.names)
	if fn.varargs {
		n++
	}
	if fn.kwargs {
		n++
	}
	return n
}

// declare returns a function with no defaults yet.
func (m *machine) declare(def *resolve.Function, shared map[*syntax.Ident]value) *function {
	if len(def.Locals)+len(def.FreeVars) > len(frame{}) {
		panic(manyVariables)
	}
	fn := &function{
		def: def, shared: shared, varargs: def.HasVarargs, kwargs: def.HasKwargs,
		assignments: countAssignments(def), special: make(map[string]*body),
	}
	for _, parameter := range def.Params {
		if _, isStar := parameter.(*syntax.UnaryExpr); !isStar {
			fn.names = append(fn.names, m.intern(def.Locals[len(fn.names)].First.Name))
		}
	}
	fn.required, fn.positional = len(fn.names), len(fn.names)-def.NumKwonlyParams
	fn.defaults = make([]value, len(fn.names))
	fn.general = m.plan(fn, nil)
	return fn
}

// declareGlobal converts a function that the top level made. All that it shares is constant.
func (m *machine) declareGlobal(f *starlark.Function) value {
	def := m.definitions[[2]int32{f.Position().Line, f.Position().Col}]
	require(def != nil && len(def.FreeVars) == f.NumFreeVars())
	fn := m.declare(def, make(map[*syntax.Ident]value))
	// These wait their turn, since they may hold the function itself.
	m.pending = slices.Insert(m.pending, 0, func() {
		for i, variable := range def.FreeVars {
			fn.shared[variable.First] = value{}
			if _, v := f.FreeVar(i); v != nil {
				fn.shared[variable.First] = m.constant(v, 0)
			}
		}
	})
	for i := range fn.defaults {
		if v := f.ParamDefault(i); v != nil {
			fn.defaults[i] = m.constant(v, 0)
		}
	}
	return m.routine(fn)
}

// specialize returns the body for some constant arguments, and unsets those that it still needs to be passed.
// Once a function has many bodies, or the module much code, the only constant that it takes is p.
func (m *machine) specialize(fn *function, constants []value) *body {
	const manyBodies, manyNodes = 100, 100_000
	plenty := func(times int) bool { return len(fn.special) >= times*manyBodies || m.nodes > times*manyNodes }
	if fn.def == nil || plenty(2) {
		clear(constants)
		return fn.general
	}
	for i, v := range constants {
		if fn.assignments[fn.def.Locals[i].First] > 0 || plenty(1) && v != m.p {
			constants[i] = value{}
		}
	}
	key := fmt.Sprint(constants)
	if fn.special[key] == nil {
		fn.special[key] = m.plan(fn, slices.Clone(constants))
	}
	return fn.special[key]
}

// plan returns a body, which finish will compile.
func (m *machine) plan(fn *function, constants []value) *body {
	b := new(body)
	m.pending = append(m.pending, func() {
		b.slots = fn.parameters() + len(fn.def.FreeVars)
		if why := attempt(func() { m.compile(b, fn, constants) }); why != "" {
			b.run = func(*frame) value { panic(why) }
		}
	})
	return b
}

// finish compiles all bodies that are planned. The heap must hold only constants.
func (m *machine) finish() {
	work := m.work
	for len(m.pending) > 0 {
		next := m.pending[0]
		m.pending, m.work = m.pending[1:], 0
		next()
	}
	m.work = work
}
