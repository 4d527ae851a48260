package compiled

import (
	"go.starlark.net/resolve"
	"go.starlark.net/syntax"
)

func nothing(*frame) value { return value{} }

// block compiles statements, as far as they can be reached.
func (s *scope) block(statements []syntax.Stmt) code {
	type step struct {
		run  code
		work int // of the block, if it ends here
	}
	var steps []step
	m, before := s.machine, s.cost
	for i := 0; i < len(statements) && !s.ended; i++ {
		if run := s.statement(statements[i]); run != nil {
			steps = append(steps, step{s.trace(statements[i], run), s.cost - before})
		}
	}
	switch len(steps) {
	case 0:
		return nil
	case 1:
		return steps[0].run
	}
	last, steps := steps[len(steps)-1], steps[:len(steps)-1]
	s.cost = before
	return func(f *frame) value {
		for i := range steps {
			if v := steps[i].run(f); v.kind != unset {
				m.work += steps[i].work
				return v
			}
		}
		m.work += last.work
		return last.run(f)
	}
}

func orNothing(run code) code {
	if run == nil {
		return nothing
	}
	return run
}

// trace makes a statement note its line, if the machine is to explain a fallback.
func (s *scope) trace(statement syntax.Stmt, run code) code {
	m := s.machine
	if !m.traced {
		return run
	}
	line := int(syntax.Start(statement).Line)
	if line == 0 { // the body of a lambda
		line = int(s.def.Pos.Line)
	}
	return func(f *frame) value {
		outer := m.line
		m.line = line
		v := run(f)
		m.line = outer
		return v
	}
}

// statement returns nil for one that does nothing.
func (s *scope) statement(statement syntax.Stmt) code {
	switch st := statement.(type) {
	case *syntax.ExprStmt:
		if _, isDoc := st.X.(*syntax.Literal); isDoc {
			return nil
		}
		run := s.expr(st.X).code()
		return func(f *frame) value {
			run(f)
			return value{}
		}
	case *syntax.AssignStmt:
		if st.Op != syntax.EQ {
			return s.augment(st.Op-syntax.PLUS_EQ+syntax.PLUS, unparen(st.LHS), st.RHS)
		}
		return s.assign(st.LHS, s.expr(st.RHS))
	case *syntax.DefStmt:
		return s.assign(st.Name, s.inner(definition(st)))
	case *syntax.ReturnStmt:
		result := s.optional(st.Result)
		s.ended = true
		return result.code()
	case *syntax.IfStmt:
		then, otherwise := func() code { return s.block(st.True) }, func() code { return s.block(st.False) }
		return s.branch(s.expr(st.Cond), then, otherwise)
	case *syntax.ForStmt:
		return s.loop(st.Vars, st.X, func() code { return s.block(st.Body) })
	case *syntax.WhileStmt:
		return s.while(st)
	case *syntax.BranchStmt:
		if st.Token == syntax.PASS {
			return nil
		}
		s.ended = true
		if st.Token == syntax.BREAK {
			return constant(value{kind: broke}).code()
		}
		return constant(value{kind: continued}).code()
	}
	panic(rareOperation)
}

func (s *scope) branch(condition *expr, compileThen, compileElse func() code) code {
	if holds, ok := s.decided(condition); ok {
		if holds {
			return compileThen()
		}
		return compileElse()
	}
	test, before, cost := s.test(condition), s.flow, s.cost
	then := orNothing(compileThen())
	afterThen, costOfThen := s.flow, s.cost
	s.flow, s.cost = before, cost
	otherwise := compileElse()
	s.cost = max(s.cost, costOfThen)
	switch {
	case s.ended:
		s.flow = afterThen
	case !afterThen.ended:
		for i, assigned := range afterThen.assigned {
			s.assigned[i] = s.assigned[i] && assigned
		}
	}
	if otherwise == nil {
		return func(f *frame) value {
			if test(f) {
				return then(f)
			}
			return value{}
		}
	}
	return func(f *frame) value {
		if test(f) {
			return then(f)
		}
		return otherwise(f)
	}
}

// loop compiles a for statement, or such a clause of a comprehension.
func (s *scope) loop(variables, over syntax.Expr, compileBody func() code) code {
	m, sequence := s.machine, s.expr(over)
	before, cost := s.flow, s.cost
	slot, bind := s.loopVariable(variables)
	body := orNothing(compileBody())
	work := s.cost - cost + 2
	s.flow, s.cost = before, cost
	return func(f *frame) (result value) {
		var items []value
		var next, step int64
		var n int
		v := sequence.get(f)
		if v.kind == interval {
			next, step, n = m.interval(v)
		} else {
			items = m.items(v)
			n = len(items)
		}
		m.iterate(v, 1)
		for i := range n {
			m.spend(work)
			f[slot] = ofInt(next + int64(i)*step)
			if i < len(items) {
				f[slot] = items[i]
			}
			if bind != nil {
				bind(f)
			}
			if end := body(f); end.kind != unset && end.kind != continued {
				result = afterLoop(end)
				break
			}
		}
		m.iterate(v, -1)
		return result
	}
}

// loopVariable returns the slot for each item, and what must then be done to assign it, or nil.
func (s *scope) loopVariable(target syntax.Expr) (uint8, code) {
	if slot, ok := s.local(target); ok {
		s.assigned[slot] = true
		return slot, nil
	}
	slot := s.temporary()
	return slot, s.assign(target, inSlot(slot))
}

// afterLoop returns the result of a loop whose body broke or returned.
func afterLoop(end value) value {
	if end.kind == broke {
		return value{}
	}
	return end
}

func (s *scope) while(st *syntax.WhileStmt) code {
	m, before, cost := s.machine, s.flow, s.cost
	test, body := s.test(s.expr(st.Cond)), orNothing(s.block(st.Body))
	work := s.cost - cost + 2
	s.flow, s.cost = before, cost
	return func(f *frame) value {
		for m.spend(work); test(f); m.spend(work) {
			if end := body(f); end.kind != unset && end.kind != continued {
				return afterLoop(end)
			}
		}
		return value{}
	}
}

// local returns the slot of a variable that no inner function shares.
func (s *scope) local(e syntax.Expr) (uint8, bool) {
	if name, ok := unparen(e).(*syntax.Ident); ok {
		variable := name.Binding.(*resolve.Binding)
		return uint8(variable.Index), variable.Scope == resolve.Local
	}
	return 0, false
}

func (s *scope) assign(target syntax.Expr, x *expr) code {
	m := s.machine
	s.cost++
	switch target := unparen(target).(type) {
	case *syntax.Ident:
		variable := target.Binding.(*resolve.Binding)
		slot := s.slot(variable)
		s.assigned[slot] = true
		if x.constant && s.assignments[variable.First] == 1 {
			s.known[variable.First] = x.value
		}
		if variable.Scope == resolve.Cell {
			return func(f *frame) value {
				m.put(int(f[slot].n), x.get(f))
				return value{}
			}
		}
		return func(f *frame) value {
			f[slot] = x.get(f)
			return value{}
		}
	case *syntax.IndexExpr:
		container, index := s.expr(target.X), s.expr(target.Y)
		return func(f *frame) value {
			v := x.get(f)
			m.setItem(container.get(f), index.get(f), v)
			return value{}
		}
	}
	return s.unpackInto(target, x)
}

// unpackInto compiles a, b = x. If a target is no plain variable, all items first go to temporary slots.
func (s *scope) unpackInto(target syntax.Expr, x *expr) code {
	targets, ok := display(target)
	require(ok)
	m, slots, plain := s.machine, make([]uint8, len(targets)), true
	for i, target := range targets {
		slots[i], ok = s.local(target)
		plain = plain && ok
	}
	var rest []code
	for i, target := range targets {
		if plain {
			s.assigned[slots[i]] = true
			s.cost++
		} else {
			slots[i] = s.temporary()
			rest = append(rest, s.assign(target, inSlot(slots[i])))
		}
	}
	return func(f *frame) value {
		var items []value
		if v := x.get(f); v.kind == tuple {
			items = m.cells(v)
		} else {
			items = m.items(v)
		}
		require(len(items) == len(slots))
		for i, slot := range slots {
			f[slot] = items[i]
		}
		for _, assign := range rest {
			assign(f)
		}
		return value{}
	}
}

// augment compiles x += y and its like.
func (s *scope) augment(op syntax.Token, target, right syntax.Expr) code {
	m := s.machine
	indexed, ok := target.(*syntax.IndexExpr)
	if !ok {
		return s.assign(target, s.arithmetic(op, s.expr(target), s.expr(right), m.inPlace))
	}
	container, index, y := s.expr(indexed.X), s.expr(indexed.Y), s.expr(right)
	return func(f *frame) value {
		v, i := container.get(f), index.get(f)
		m.setItem(v, i, m.inPlace(op, m.item(v, i), y.get(f)))
		return value{}
	}
}
