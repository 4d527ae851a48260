package compiled

import "go.starlark.net/syntax"

// Each operator's closure has its commonest case in line, and leaves the others to operators.go and compare.go.

func (s *scope) operator(e *syntax.BinaryExpr) *expr {
	m, x := s.machine, s.expr(e.X)
	if e.Op == syntax.AND || e.Op == syntax.OR {
		return s.logical(x, e.Y, e.Op == syntax.OR)
	}
	y := s.expr(e.Y)
	switch e.Op {
	case syntax.EQL, syntax.NEQ:
		want := e.Op == syntax.EQL
		return s.fold(predicate(func(f *frame) bool {
			a, b := x.get(f), y.get(f)
			if a.kind == b.kind && a.kind <= none {
				return a.n == b.n == want
			}
			return m.equal(a, b, 0) == want
		}), x, y)
	case syntax.LT, syntax.GE, syntax.GT, syntax.LE:
		return s.fold(predicate(s.ordering(e.Op, x, y)), x, y)
	case syntax.IN, syntax.NOT_IN:
		want := e.Op == syntax.IN
		return s.fold(predicate(func(f *frame) bool {
			item := x.get(f)
			return m.contains(y.get(f), item) == want
		}), x, y)
	}
	return s.fold(s.arithmetic(e.Op, x, y, m.binary), x, y)
}

//go:noinline
func (s *scope) ordering(op syntax.Token, x, y *expr) func(*frame) bool {
	m, want := s.machine, op == syntax.LT || op == syntax.GT
	if op == syntax.LT || op == syntax.GE {
		return func(f *frame) bool {
			a, b := x.get(f), y.get(f)
			if a.kind == integer && b.kind == integer {
				return a.n < b.n == want
			}
			return m.ordered(op, a, b)
		}
	}
	return func(f *frame) bool {
		a, b := x.get(f), y.get(f)
		if a.kind == integer && b.kind == integer {
			return a.n > b.n == want
		}
		return m.ordered(op, a, b)
	}
}

//go:noinline
func (s *scope) arithmetic(op syntax.Token, x, y *expr, general func(op syntax.Token, a, b value) value) *expr {
	switch op {
	case syntax.PLUS:
		return computed(func(f *frame) value {
			a, b := x.get(f), y.get(f)
			if sum := a.n + b.n; a.kind == integer && b.kind == integer && (a.n^sum)&(b.n^sum) >= 0 {
				return ofInt(sum)
			}
			return general(op, a, b)
		})
	case syntax.MINUS:
		return computed(func(f *frame) value {
			a, b := x.get(f), y.get(f)
			if rest := a.n - b.n; a.kind == integer && b.kind == integer && (a.n^b.n)&(a.n^rest) >= 0 {
				return ofInt(rest)
			}
			return general(op, a, b)
		})
	case syntax.STAR:
		return computed(func(f *frame) value {
			a, b := x.get(f), y.get(f)
			if a.kind == float && b.kind == float {
				return ofFloat(float64(a.float() * b.float()))
			}
			return general(op, a, b)
		})
	}
	return computed(func(f *frame) value { return general(op, x.get(f), y.get(f)) })
}

// logical compiles x and y, or x or y. The result is x if its truth is the decisive one.
func (s *scope) logical(x *expr, right syntax.Expr, decisive bool) *expr {
	if holds, ok := s.decided(x); ok {
		if holds == decisive {
			return x
		}
		return s.expr(right)
	}
	m, y := s.machine, s.expr(right)
	result := computed(func(f *frame) value {
		if v := x.get(f); m.truth(v) == decisive {
			return v
		}
		return y.get(f)
	})
	first, second := s.test(x), s.test(y)
	result.test = func(f *frame) bool { return first(f) && second(f) }
	if decisive {
		result.test = func(f *frame) bool { return first(f) || second(f) }
	}
	return result
}

// predicate returns an expression whose value is a boolean.
//
//go:noinline
func predicate(test func(*frame) bool) *expr {
	return &expr{test: test, run: func(f *frame) value { return ofBool(test(f)) }}
}

// test compiles the truth of x.
//
//go:noinline
func (s *scope) test(x *expr) func(*frame) bool {
	if x.test != nil {
		return x.test
	}
	m := s.machine
	return func(f *frame) bool {
		v := x.get(f)
		if v.kind == boolean {
			return v.n != 0
		}
		return m.truth(v)
	}
}

// decided returns the truth of x, if that is a constant.
func (s *scope) decided(x *expr) (holds, ok bool) {
	truth := s.fold(predicate(s.test(x)), x)
	return truth.value.n != 0, truth.constant
}
