package compiled

import (
	"math/big"

	"go.starlark.net/resolve"
	"go.starlark.net/starlark"
	"go.starlark.net/syntax"
)

// An expr is a compiled expression: code, a constant, or else a slot that is sure to be assigned.
type expr struct {
	run      code
	constant bool
	slot     uint8
	value    value
	test     func(*frame) bool // a faster way to its truth, or nil
}

func constant(v value) *expr  { return &expr{constant: true, value: v} }
func inSlot(slot uint8) *expr { return &expr{slot: slot} }
func computed(run code) *expr { return &expr{run: run} }

// get is small enough for Go to inline, so that a constant or a variable costs no call. Go does not do that in a
// closure whose maker it has inlined, which is why the small makers say go:noinline.
func (x *expr) get(f *frame) value {
	if x.run != nil {
		return x.run(f)
	}
	if x.constant {
		return x.value
	}
	return f[x.slot]
}

func (x *expr) code() code {
	if x.run != nil {
		return x.run
	}
	return x.get
}

func (s *scope) expr(e syntax.Expr) *expr {
	m := s.machine
	s.cost++
	s.nodes++
	switch e := unparen(e).(type) {
	case *syntax.Ident:
		return s.name(e)
	case *syntax.Literal:
		return constant(m.constant(literal(e), 0))
	case *syntax.TupleExpr:
		items := s.exprs(e.List)
		return s.fold(s.span(tuple, items), items...)
	case *syntax.ListExpr:
		items := s.span(tuple, s.exprs(e.List)).run
		return computed(func(f *frame) value { return m.listOf(items(f)) })
	case *syntax.DictExpr:
		return s.dict(e)
	case *syntax.Comprehension:
		return s.comprehension(e)
	case *syntax.LambdaExpr:
		return s.inner(definition(e))
	case *syntax.CondExpr:
		return s.conditional(e)
	case *syntax.UnaryExpr:
		x := s.expr(e.X)
		if e.Op == syntax.NOT {
			test := s.test(x)
			return s.fold(predicate(func(f *frame) bool { return !test(f) }), x)
		}
		return s.fold(computed(func(f *frame) value { return m.unary(e.Op, x.get(f)) }), x)
	case *syntax.BinaryExpr:
		return s.operator(e)
	case *syntax.IndexExpr:
		return s.indexing(s.expr(e.X), s.expr(e.Y))
	case *syntax.SliceExpr:
		x, low, high, step := s.expr(e.X), s.optional(e.Lo), s.optional(e.Hi), s.optional(e.Step)
		run := func(f *frame) value { return m.slice(x.get(f), low.get(f), high.get(f), step.get(f)) }
		return s.fold(computed(run), x, low, high, step)
	case *syntax.DotExpr:
		return s.dot(s.expr(e.X), e.Name.Name)
	case *syntax.CallExpr:
		return s.call(e)
	}
	panic(rareOperation)
}

func (s *scope) exprs(list []syntax.Expr) []*expr {
	compiled := make([]*expr, len(list))
	for i, e := range list {
		compiled[i] = s.expr(e)
	}
	return compiled
}

// optional compiles an expression that is None if it is left out.
func (s *scope) optional(e syntax.Expr) *expr {
	if e == nil {
		return constant(noneValue)
	}
	return s.expr(e)
}

// fold computes x now, if its operands are constants and no run of it could change its result.
func (s *scope) fold(x *expr, operands ...*expr) *expr {
	for _, operand := range operands {
		if !operand.constant {
			return x
		}
	}
	const mostToFold = 10_000
	if s.folded > mostWork {
		return x
	}
	s.work = mostWork - mostToFold
	why := attempt(func() {
		if v := x.get(nil); s.isFixed(v, 0) {
			x = constant(v)
			s.freeze()
		}
	})
	if why != "" {
		s.work = mostWork
	}
	s.folded += s.work - (mostWork - mostToFold)
	s.work = 0
	s.forget()
	return x
}

// isFixed reports whether v holds no list, dict or set but the frozen ones.
func (m *machine) isFixed(v value, depth int) bool {
	if v.kind == tuple && v.at() >= m.frozen || v.kind == method {
		require(depth < deepest)
		m.spend(v.length())
		for _, item := range m.cells(v) {
			if !m.isFixed(item, depth+1) {
				return false
			}
		}
	}
	return !v.isMutable() || int(v.n) < m.frozen
}

func literal(e *syntax.Literal) starlark.Value {
	switch v := e.Value.(type) {
	case int64:
		return starlark.MakeInt64(v)
	case *big.Int:
		return starlark.MakeBigInt(v)
	case float64:
		return starlark.Float(v)
	}
	if e.Token == syntax.BYTES {
		return starlark.Bytes(e.Value.(string))
	}
	return starlark.String(e.Value.(string))
}

func (s *scope) name(name *syntax.Ident) *expr {
	m, variable := s.machine, name.Binding.(*resolve.Binding)
	switch variable.Scope {
	case resolve.Global:
		return s.global(m.Globals[name.Name])
	case resolve.Predeclared:
		return s.global(m.Predeclared[name.Name])
	case resolve.Universal:
		return s.global(starlark.Universe[name.Name])
	}
	slot := s.slot(variable)
	switch v, isKnown := s.knownValue(variable); {
	case isKnown && v.kind == unset:
		return s.global(nil)
	case isKnown:
		return constant(v)
	case variable.Scope != resolve.Local:
		return computed(func(f *frame) value { return assigned(m.heap[f[slot].n]) })
	case s.assigned[slot]:
		return inSlot(slot)
	}
	s.doubtful = append(s.doubtful, slot)
	return computed(func(f *frame) value { return assigned(f[slot]) })
}

// global compiles a frozen value, which is nil if it was never assigned.
func (s *scope) global(v starlark.Value) *expr {
	if v == nil {
		return computed(func(*frame) value { panic(rareOperation) })
	}
	return constant(s.constant(v, 0))
}

func assigned(v value) value {
	require(v.kind != unset)
	return v
}

// span compiles the making of a value from its cells.
//
//go:noinline
func (s *scope) span(k kind, parts []*expr) *expr {
	m := s.machine
	return computed(func(f *frame) value {
		at := m.alloc(len(parts))
		for i, part := range parts {
			m.put(at+i, part.get(f))
		}
		return ofSpan(k, at, len(parts))
	})
}

func (s *scope) dict(e *syntax.DictExpr) *expr {
	m := s.machine
	var keys, values []*expr
	for _, entry := range e.List {
		keys = append(keys, s.expr(entry.(*syntax.DictEntry).Key))
		values = append(values, s.expr(entry.(*syntax.DictEntry).Value))
	}
	return computed(func(f *frame) value {
		table := m.newTable(dict)
		for i, key := range keys {
			require(m.store(table, key.get(f), values[i].get(f)))
		}
		return table
	})
}

// comprehension compiles to the loops that fill a temporary slot.
func (s *scope) comprehension(e *syntax.Comprehension) *expr {
	m, result := s.machine, s.temporary()
	var from func(i int) code
	from = func(i int) code {
		if i == len(e.Clauses) {
			return s.collect(result, e.Body)
		}
		rest := func() code { return from(i + 1) }
		if clause, ok := e.Clauses[i].(*syntax.ForClause); ok {
			return s.loop(clause.Vars, clause.X, rest)
		}
		return s.branch(s.expr(e.Clauses[i].(*syntax.IfClause).Cond), rest, func() code { return nil })
	}
	loops := from(0)
	return computed(func(f *frame) value {
		if e.Curly {
			f[result] = m.newTable(dict)
		} else {
			f[result] = m.newList()
		}
		loops(f)
		return f[result]
	})
}

func (s *scope) collect(result uint8, body syntax.Expr) code {
	m := s.machine
	if entry, ok := body.(*syntax.DictEntry); ok {
		key, item := s.expr(entry.Key), s.expr(entry.Value)
		return func(f *frame) value {
			m.store(f[result], key.get(f), item.get(f))
			return value{}
		}
	}
	item := s.expr(body)
	return func(f *frame) value {
		m.push(f[result], item.get(f))
		return value{}
	}
}

func (s *scope) conditional(e *syntax.CondExpr) *expr {
	condition := s.expr(e.Cond)
	if holds, ok := s.decided(condition); ok {
		if holds {
			return s.expr(e.True)
		}
		return s.expr(e.False)
	}
	test, x, y := s.test(condition), s.expr(e.True), s.expr(e.False)
	return computed(func(f *frame) value {
		if test(f) {
			return x.get(f)
		}
		return y.get(f)
	})
}

func (s *scope) indexing(x, index *expr) *expr {
	m := s.machine
	return s.fold(computed(func(f *frame) value {
		v, i := x.get(f), index.get(f)
		if v.kind == tuple && i.kind == integer && uint64(i.n) < uint64(v.length()) {
			return m.heap[v.at()+int(i.n)]
		}
		return m.item(v, i)
	}), x, index)
}

func (s *scope) dot(x *expr, name string) *expr {
	m, interned := s.machine, s.intern(name)
	return s.fold(computed(func(f *frame) value { return assigned(m.attribute(x.get(f), interned)) }), x)
}
