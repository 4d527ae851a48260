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

	builtin string                  // its name, or ""
	def     *resolve.Function       // unless it is built in
	shared  map[*syntax.Ident]value // the constants among the variables of the functions around it
	special map[string]*body        // for some constant arguments
}

// A body is a function, compiled.
type body struct {
	run   code
	slots int
	work  int // that run does not count itself
}

// A scope is a body while it is compiled.
type scope struct {
	*machine
	def   *resolve.Function
	slots int
	cost  int // of the code that was compiled since the last that counts its work

	assignments map[*syntax.Ident]int   // how many each variable has, by its first mention
	known       map[*syntax.Ident]value // the variables whose only assignment is of a constant
	flow
	doubtful []uint8 // the slots that may be read before they are assigned
}

// A flow is what is certain at a point of a function.
type flow struct {
	assigned [len(frame{})]bool
	ended    bool // the point cannot be reached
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
		def: def, shared: shared, varargs: def.HasVarargs, kwargs: def.HasKwargs, special: make(map[string]*body),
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

// specialize returns the body for some constant arguments, and clears those that it still needs to be passed.
func (m *machine) specialize(fn *function, constants []value) *body {
	const mostBodies, mostNodes = 100, 100_000
	if fn.def == nil {
		clear(constants)
		return fn.general
	}
	assignments := countAssignments(fn.def)
	for i := range constants {
		if assignments[fn.def.Locals[i].First] > 0 {
			constants[i] = value{}
		}
	}
	key := fmt.Sprint(constants)
	if fn.special[key] == nil {
		if len(fn.special) >= mostBodies || m.nodes > mostNodes {
			clear(constants)
			return fn.general
		}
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

func (m *machine) compile(b *body, fn *function, constants []value) {
	def, before := fn.def, m.nodes
	s := &scope{
		machine: m, def: def, slots: len(def.Locals) + len(def.FreeVars),
		assignments: countAssignments(def), known: make(map[*syntax.Ident]value),
	}
	for variable, v := range fn.shared {
		s.known[variable] = v
	}
	for i := range fn.parameters() {
		s.assigned[i] = true
		s.assignments[def.Locals[i].First]++
		if i < len(constants) && constants[i].kind != unset {
			s.known[def.Locals[i].First] = constants[i]
		}
	}
	b.run = s.withEntry(s.block(append(slices.Clip(def.Body), &syntax.ReturnStmt{Return: def.Pos})), fn.parameters())
	// Slots for the size of the code bound Go's own stack, too.
	b.slots, b.work = s.slots+4+(m.nodes-before)/32, s.cost+1
}

// withEntry adds what a call begins with. A variable that an inner function shares lives in a cell of the heap,
// and its slot has the place of that.
//
//go:noinline
func (s *scope) withEntry(run code, parameters int) code {
	m, doubtful := s.machine, s.doubtful
	var shared []uint8
	for i, variable := range s.def.Locals {
		if variable.Scope == resolve.Cell {
			shared = append(shared, uint8(i))
			if i >= parameters {
				doubtful = append(doubtful, uint8(i))
			}
		}
	}
	if len(doubtful)+len(shared) == 0 {
		return run
	}
	return func(f *frame) value {
		for _, slot := range doubtful {
			f[slot] = value{}
		}
		for _, slot := range shared {
			at := m.alloc(1)
			m.heap[at], f[slot] = f[slot], ofInt(at)
		}
		return run(f)
	}
}

// countAssignments counts the places at which a function's body assigns each variable.
func countAssignments(def *resolve.Function) map[*syntax.Ident]int {
	counts := make(map[*syntax.Ident]int)
	var count func(target syntax.Expr)
	count = func(target syntax.Expr) {
		if name, ok := unparen(target).(*syntax.Ident); ok {
			counts[name.Binding.(*resolve.Binding).First]++
		}
		parts, _ := display(target)
		for _, part := range parts {
			count(part)
		}
	}
	for _, statement := range def.Body {
		syntax.Walk(statement, func(n syntax.Node) bool {
			switch n := n.(type) {
			case *syntax.AssignStmt:
				count(n.LHS)
			case *syntax.ForStmt:
				count(n.Vars)
			case *syntax.ForClause:
				count(n.Vars)
			case *syntax.DefStmt:
				count(n.Name)
			}
			return true
		})
	}
	return counts
}

// temporary returns a slot that no variable has.
func (s *scope) temporary() uint8 {
	if s.slots == len(frame{}) {
		panic(manyVariables)
	}
	s.slots++
	return uint8(s.slots - 1)
}

// slot returns where a variable is, or the place of its cell.
func (s *scope) slot(variable *resolve.Binding) uint8 {
	if variable.Scope == resolve.Free {
		return uint8(len(s.def.Locals) + variable.Index)
	}
	return uint8(variable.Index)
}

// inner compiles a lambda, or a def in a function.
func (s *scope) inner(def *resolve.Function) *expr {
	shared := make(map[*syntax.Ident]value)
	parts := []*expr{nil}
	for _, parameter := range def.Params {
		switch parameter := parameter.(type) {
		case *syntax.Ident:
			parts = append(parts, constant(value{}))
		case *syntax.BinaryExpr:
			parts = append(parts, s.expr(parameter.Y))
		}
	}
	for _, variable := range def.FreeVars {
		if v, ok := s.knownValue(variable); ok {
			shared[variable.First] = v
		}
		parts = append(parts, inSlot(s.slot(variable)))
	}
	parts[0] = constant(s.routine(s.declare(def, shared)))
	return s.span(closure, parts)
}

// knownValue returns a variable's value, if that is a constant here.
func (s *scope) knownValue(variable *resolve.Binding) (value, bool) {
	v, ok := s.known[variable.First]
	return v, ok && (variable.Scope == resolve.Free || s.assigned[variable.Index])
}

func unparen(e syntax.Expr) syntax.Expr {
	if paren, ok := e.(*syntax.ParenExpr); ok {
		return unparen(paren.X)
	}
	return e
}

// display returns the items of (a, b) or [a, b].
func display(e syntax.Expr) ([]syntax.Expr, bool) {
	switch e := unparen(e).(type) {
	case *syntax.TupleExpr:
		return e.List, true
	case *syntax.ListExpr:
		return e.List, true
	}
	return nil, false
}
