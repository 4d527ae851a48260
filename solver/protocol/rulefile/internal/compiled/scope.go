package compiled

import (
	"maps"
	"slices"

	"go.starlark.net/resolve"
	"go.starlark.net/syntax"
)

// A scope is a body while it is compiled.
type scope struct {
	*machine
	def   *resolve.Function
	slots int
	cost  int // of the code that was compiled since the last that counts its work

	assignments map[*syntax.Ident]int   // with those of the parameters
	known       map[*syntax.Ident]value // the variables whose only assignment is of a constant
	flow
	doubtful []uint8 // the slots that may be read before they are assigned
}

// A flow is what is certain at a point of a function.
type flow struct {
	assigned [len(frame{})]bool
	ended    bool // the point cannot be reached
}

func (m *machine) compile(b *body, fn *function, constants []value) {
	def, before := fn.def, m.nodes
	s := &scope{
		machine: m, def: def, slots: len(def.Locals) + len(def.FreeVars),
		assignments: maps.Clone(fn.assignments), known: make(map[*syntax.Ident]value),
	}
	maps.Copy(s.known, fn.shared)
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
			return definition(n) == nil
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
