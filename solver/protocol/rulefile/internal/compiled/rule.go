package compiled

import (
	"slices"

	"go.starlark.net/starlark"

	"github.com/selfish-mining/selfish/solver/mdp"
	"github.com/selfish-mining/selfish/solver/protocol/rulefile/internal/states"
)

// A Rule is the functions actions and step of a module, compiled. Its actions are of type A.
type Rule[A comparable] struct {
	m         *machine
	action    func(name string) (A, bool)
	actions   code
	steps     []*step[A] // by the text of the action
	baseBytes int        // what the machine had cached at the start

	offered []*step[A]
	ends    []int   // of each action's outcomes in listed
	listed  []int64 // places in m.outcomes
}

// A step is the function of that name for one action.
type step[A comparable] struct {
	action A
	run    code
}

// NewRule compiles a module. The function action returns the action of a name, unless no action can have it.
func NewRule[A comparable](module *Module, action func(name string) (A, bool)) *Rule[A] {
	return newRule(newMachine(module, false), action)
}

func newRule[A comparable](m *machine, action func(name string) (A, bool)) *Rule[A] {
	r := &Rule[A]{m: m, action: action, actions: m.entry(m.Globals["actions"], inSlot(0))}
	r.baseBytes = m.cacheBytes
	return r
}

// entry compiles a call of a function with p and the given arguments. The heap must hold only constants.
func (m *machine) entry(f starlark.Value, rest ...*expr) code {
	work := m.work
	s, args := &scope{machine: m}, arguments{values: append([]*expr{constant(m.p)}, rest...)}
	call := s.callOf(constant(m.constant(f, 0)), args)
	m.finish()
	m.work = work
	return call.run
}

// Offer writes the actions of a state, and their outcomes, on a menu, and returns the work that it took.
// If it gives a reason instead, it has written and printed nothing.
func (r *Rule[A]) Offer(s states.ID, menu *mdp.Menu[states.ID, A]) (work int, why Reason) {
	if r.m.cacheBytes > maxCacheBytes+2*r.baseBytes {
		*r = *NewRule(r.m.Module, r.action)
	}
	m := r.m
	if why := m.run(func() { r.list(s) }); why != "" {
		return 0, why
	}
	from := 0
	for i, step := range r.offered {
		menu.Action(step.action)
		for _, place := range r.listed[from:r.ends[i]] {
			o := &m.outcomes[place]
			menu.Outcome(o.Next, o.Probability, o.Pay)
		}
		from = r.ends[i]
	}
	return m.work, ""
}

// list calls actions, and step for each.
func (r *Rule[A]) list(s states.ID) {
	m := r.m
	r.offered, r.ends, r.listed = r.offered[:0], r.ends[:0], r.listed[:0]
	f := m.enter(1)
	f[0], _ = m.unpack(m.States.Key(s))
	mark := m.used
	names := m.sequence(r.actions(f))
	for _, name := range names {
		require(name.kind == text)
		if int(name.n) >= len(r.steps) || r.steps[name.n] == nil {
			r.compileSteps(slices.Clone(names))
			r.list(s) // afresh, since the heap had to be emptied
			return
		}
		r.offered = append(r.offered, r.steps[name.n])
	}
	for _, step := range r.offered {
		m.used = mark
		for _, o := range m.sequence(step.run(f)) {
			require(o.kind == outcome)
			r.listed = append(r.listed, o.n)
		}
		r.ends = append(r.ends, len(r.listed))
	}
}

func (r *Rule[A]) compileSteps(names []value) {
	m := r.m
	m.forget()
	m.work, m.printed = 0, m.printed[:0]
	for _, name := range names {
		action, ok := r.action(m.string(name))
		require(ok)
		r.steps = append(r.steps, make([]*step[A], max(len(m.texts)-len(r.steps), 0))...)
		if r.steps[name.n] == nil {
			const perStep = 300
			m.cacheBytes += perStep
			r.steps[name.n] = &step[A]{action, m.entry(m.Globals["step"], inSlot(0), constant(name))}
		}
	}
}

// sequence returns the items of a list or a tuple.
func (m *machine) sequence(v value) []value {
	require(v.kind == list || v.kind == tuple)
	return m.read(v)
}

// Line returns the line at which Offer falls back in a state, or 0 if there is no one line.
func (r *Rule[A]) Line(s states.ID) int {
	traced := newRule(newMachine(r.m.Module, true), r.action)
	traced.m.run(func() { traced.list(s) })
	return traced.m.line
}

// A Policy is a function (p, state, actions) of a module, compiled.
type Policy struct {
	m         *machine
	function  starlark.Value
	run       code
	baseBytes int
}

// NewPolicy compiles a function of a module.
func NewPolicy(module *Module, function starlark.Value) *Policy {
	m := newMachine(module, false)
	run := m.entry(function, inSlot(0), inSlot(1))
	return &Policy{m: m, function: function, run: run, baseBytes: m.cacheBytes}
}

// Choose returns the place of the action that the function picks, and the work that it took. If it gives a reason
// instead, it has printed nothing.
func (p *Policy) Choose(state states.Key, offered []string) (choice, work int, why Reason) {
	if p.m.cacheBytes > maxCacheBytes+2*p.baseBytes {
		*p = *NewPolicy(p.m.Module, p.function)
	}
	m := p.m
	why = m.run(func() {
		f := m.enter(2)
		f[0], _ = m.unpack(state)
		f[1] = m.newList()
		for _, name := range offered {
			m.push(f[1], m.intern(name))
		}
		choice = slices.Index(offered, m.string(p.run(f)))
		require(choice >= 0)
	})
	return choice, m.work, why
}
