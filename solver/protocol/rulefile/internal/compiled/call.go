package compiled

import (
	"slices"

	"go.starlark.net/syntax"
)

// The arguments of a call, compiled. They are computed in the order of the fields.
type arguments struct {
	values       []*expr // the positional ones, and then the named
	names        []value
	star, double *expr // *x and **x, or nil
}

func (s *scope) arguments(list []syntax.Expr) (args arguments) {
	for _, arg := range list {
		if named, ok := arg.(*syntax.BinaryExpr); ok && named.Op == syntax.EQ {
			args.names, arg = append(args.names, s.intern(named.X.(*syntax.Ident).Name)), named.Y
		}
		switch spread, _ := arg.(*syntax.UnaryExpr); {
		case spread != nil && spread.Op == syntax.STAR:
			args.star = s.expr(spread.X)
		case spread != nil && spread.Op == syntax.STARSTAR:
			args.double = s.expr(spread.X)
		default:
			args.values = append(args.values, s.expr(arg))
		}
	}
	return args
}

func (args arguments) isSpread() bool { return args.star != nil || args.double != nil }
func (args arguments) isPlain() bool  { return !args.isSpread() && len(args.names) == 0 }

func (s *scope) call(e *syntax.CallExpr) *expr {
	var callee *expr
	var args arguments
	if dot, ok := e.Fn.(*syntax.DotExpr); ok {
		receiver := s.expr(dot.X)
		args = s.arguments(e.Args)
		isRecord := receiver.constant && receiver.value.kind == record
		if !isRecord && args.isPlain() && len(args.values) <= 2 {
			return s.methodCall(receiver, dot.Name.Name, args.values)
		}
		callee = s.dot(receiver, dot.Name.Name)
	} else {
		callee, args = s.expr(e.Fn), s.arguments(e.Args)
	}
	return s.callOf(callee, args)
}

func (s *scope) callOf(callee *expr, args arguments) *expr {
	if callee.constant && callee.value.kind == routine && !args.isSpread() {
		if x := s.directCall(s.functions[callee.value.n], args); x != nil {
			return x
		}
	}
	return s.anyCall(callee, args)
}

// An argument is the value of one parameter.
type argument struct {
	*expr
	parameter uint8
}

// match returns an argument for each parameter, in the order of their computation, or nil if they do not match.
func (s *scope) match(fn *function, args arguments) []argument {
	matched := make([]argument, 0, fn.parameters())
	positional := args.values[:len(args.values)-len(args.names)]
	n := min(len(positional), fn.positional)
	if fn.kwargs || len(positional) > n && !fn.varargs {
		return nil
	}
	given := make([]bool, len(fn.names))
	for i, x := range positional[:n] {
		matched, given[i] = append(matched, argument{x, uint8(i)}), true
	}
	if fn.varargs {
		surplus := s.fold(s.span(tuple, positional[n:]), positional[n:]...)
		matched = append(matched, argument{surplus, uint8(len(fn.names))})
	}
	for j, name := range args.names {
		i := slices.Index(fn.names, name)
		if i < 0 || given[i] {
			return nil
		}
		matched, given[i] = append(matched, argument{args.values[len(positional)+j], uint8(i)}), true
	}
	for i, byDefault := range fn.defaults {
		switch {
		case given[i]:
		case byDefault.kind == unset && i < fn.required:
			return nil
		default:
			matched = append(matched, argument{constant(byDefault), uint8(i)})
		}
	}
	return matched
}

// directCall compiles a call of a known function, or returns nil.
func (s *scope) directCall(fn *function, args arguments) *expr {
	if x := s.inline(fn.builtin, args); x != nil {
		return s.fold(x, args.values...)
	}
	matched := s.match(fn, args)
	if matched == nil {
		return nil
	}
	if fn.builtin == "outcome" {
		return s.outcomeCall(matched)
	}
	constants := make([]value, fn.parameters())
	for _, arg := range matched {
		constants[arg.parameter] = arg.value
	}
	m, b := s.machine, s.specialize(fn, constants)
	matched = slices.DeleteFunc(matched, func(arg argument) bool { return constants[arg.parameter].kind != unset })
	x := computed(func(f *frame) value {
		callee := m.enter(b.slots)
		for _, arg := range matched {
			callee[arg.parameter] = arg.get(f)
		}
		m.spend(b.work)
		result := b.run(callee)
		m.top -= b.slots
		return result
	})
	// A key may be a function that is not compiled yet.
	isCallable := func(x *expr) bool { return x.value.isCallable() }
	if fn.builtin == "" || fn.builtin == "print" || slices.ContainsFunc(args.values, isCallable) {
		return x
	}
	return s.fold(x, args.values...)
}

// anyCall compiles a call whose arguments are matched each time that it runs.
//
//go:noinline
func (s *scope) anyCall(callee *expr, args arguments) *expr {
	m, values := s.machine, s.span(tuple, args.values).run
	return computed(func(f *frame) value {
		fn, all, names := callee.get(f), m.cells(values(f)), args.names
		var star, double value
		if args.star != nil {
			star = args.star.get(f)
		}
		if args.double != nil {
			double = args.double.get(f)
		}
		if args.star != nil {
			positional := len(all) - len(names)
			all = m.cells(m.join(tuple, m.cells(m.join(tuple, all[:positional], m.items(star))), all[positional:]))
		}
		if args.double != nil {
			require(double.kind == dict)
			all = m.cells(m.join(tuple, all, m.items(valuesOf(double))))
			names = m.cells(m.join(tuple, names, m.items(double)))
		}
		return m.call(fn, all, names)
	})
}

// call calls any value. The last of args have the given names.
func (m *machine) call(callee value, args, names []value) value {
	var fn *function
	var defaults, shared []value
	switch callee.kind {
	case method:
		parts := m.cells(callee)
		return m.callMethod(parts[0], m.texts[parts[1].n], args, names)
	case closure:
		parts := m.cells(callee)
		fn = m.functions[parts[0].n]
		defaults, shared = parts[1:1+len(fn.names)], parts[1+len(fn.names):]
	default:
		require(callee.kind == routine)
		fn = m.functions[callee.n]
		defaults = fn.defaults
	}
	b := fn.general
	f := m.enter(b.slots)
	if len(names) == 0 && len(args) == fn.positional && len(args) == fn.parameters() {
		for i, arg := range args {
			f[uint8(i)] = arg
		}
	} else {
		m.bind(f, fn, defaults, args, names)
	}
	for i, cell := range shared {
		f[uint8(len(fn.def.Locals)+i)] = cell
	}
	m.spend(b.work + workToLook + len(args))
	result := b.run(f)
	m.top -= b.slots
	return result
}

// bind is match for arguments that are values already.
func (m *machine) bind(f *frame, fn *function, defaults, args, names []value) {
	parameters, positional := f[:len(fn.names)], args[:len(args)-len(names)]
	n := min(len(positional), fn.positional)
	clear(parameters)
	copy(parameters, positional[:n])
	require(fn.varargs || n == len(positional))
	if fn.varargs {
		f[len(parameters)] = m.join(tuple, positional[n:], nil)
	}
	var surplus value
	if fn.kwargs {
		surplus = m.newTable(dict)
		f[fn.parameters()-1] = surplus
	}
	for j, name := range names {
		if i := slices.Index(fn.names, name); i >= 0 {
			require(parameters[i].kind == unset)
			parameters[i] = args[len(positional)+j]
		} else {
			require(fn.kwargs && name.kind == text && m.store(surplus, name, args[len(positional)+j]))
		}
	}
	for i := n; i < len(parameters); i++ {
		parameters[i] = parameters[i].or(defaults[i])
		require(parameters[i].kind != unset || i >= fn.required)
	}
}

// inline compiles the commonest calls of built-in functions with no frame, or returns nil.
func (s *scope) inline(builtin string, args arguments) *expr {
	m := s.machine
	switch {
	case !args.isPlain():
	case builtin == "len" && len(args.values) == 1:
		x := args.values[0]
		return computed(func(f *frame) value { return ofInt(m.length(x.get(f))) })
	case (builtin == "min" || builtin == "max") && len(args.values) == 2:
		x, y, op := args.values[0], args.values[1], syntax.LT
		if builtin == "max" {
			op = syntax.GT
		}
		return computed(func(f *frame) value {
			a, b := x.get(f), y.get(f)
			switch bothInts := a.kind == integer && b.kind == integer; {
			case bothInts && op == syntax.LT:
				return ofInt(min(a.n, b.n))
			case bothInts:
				return ofInt(max(a.n, b.n))
			case m.ordered(op, b, a):
				return b
			}
			return a
		})
	}
	return nil
}
