package rulefile

import (
	"errors"
	"fmt"
	"maps"
	"slices"

	"go.starlark.net/starlark"

	"github.com/selfish-mining/selfish/solver/mdp"
	"github.com/selfish-mining/selfish/solver/protocol/rulefile/internal/compiled"
	"github.com/selfish-mining/selfish/solver/protocol/rulefile/internal/states"
)

// workPerStep is the work of compiled code that counts as one step of the interpreter. It is enough that compiling
// never makes a rule pass its budget, and little enough that the budget is spent in seconds.
const workPerStep = 2

// A compiledRule offers a state's actions by compiled code, and where that falls back by the interpreter.
type compiledRule struct {
	*machine
	code                 *compiled.Rule[*action]
	advise               func(line string)
	offered, interpreted int // states
	fallbacks            map[compiled.Reason]fallback
}

// A fallback counts the states that fell back for one reason.
type fallback struct {
	states int
	last   states.ID
}

func (m *machine) compile(advise func(string)) *compiledRule {
	named := func(name string) (*action, bool) {
		a, err := m.action(starlark.String(name))
		return a, err == nil
	}
	return &compiledRule{
		machine: m, code: compiled.NewRule(m.module(m.globals["step"]), named),
		advise: advise, fallbacks: make(map[compiled.Reason]fallback),
	}
}

// module returns what the compiler needs to know of the file that has a function.
func (m *machine) module(function starlark.Value) *compiled.Module {
	return &compiled.Module{
		Syntax: m.plain, Globals: m.globals, Predeclared: function.(*starlark.Function).Module().Predeclared(),
		P: m.p.(starlark.HasAttrs), States: m.table,
		Print: func(line string) { m.thread.Print(&m.thread, line) },
		Call: func(f starlark.Value, args starlark.Tuple, named []starlark.Tuple) (_ starlark.Value, err error) {
			defer recoverAs(&err)
			m.beginCall()
			return starlark.Call(&m.thread, f, args, named)
		},
		Outcome: func(v starlark.Value) (compiled.Outcome, bool) {
			o, ok := v.(*outcome)
			if !ok {
				return compiled.Outcome{}, false
			}
			return compiled.Outcome{Next: o.next, Probability: o.probability, Pay: o.pay}, true
		},
	}
}

func (r *compiledRule) offer(s states.ID, menu *mdp.Menu[states.ID, *action]) error {
	r.offered++
	work, why := r.code.Offer(s, menu)
	if why != "" {
		return r.interpret(s, menu, why)
	}
	if err := r.chargeWork(work); err != nil {
		return r.failed(err, 0, "")
	}
	return nil
}

// interpret is offer for a state that has fallen back. Such a state takes long however few its steps are, so these
// states have a limit of their own.
func (r *compiledRule) interpret(s states.ID, menu *mdp.Menu[states.ID, *action], why compiled.Reason) (err error) {
	const stepsForEach = 500 // of the model's budget
	r.interpreted++
	r.fallbacks[why] = fallback{states: r.fallbacks[why].states + 1, last: s}
	if most := r.budget.model / stepsForEach; uint64(r.interpreted) > most {
		err = r.failed(fmt.Errorf("%w: more than %d of its states cannot be compiled", mdp.ErrTooLarge, most), 0, "")
	} else {
		err = r.machine.offer(s, menu)
	}
	if errors.Is(err, mdp.ErrTooLarge) {
		r.explored()
	}
	return err
}

// chargeWork charges the model's budget for compiled code, and now and then looks whether it is still wanted.
func (m *machine) chargeWork(work int) error {
	const stepsBetweenLooks = 1 << 16
	before := m.thread.Steps
	m.thread.Steps += uint64(work / workPerStep)
	switch {
	case m.thread.Steps > m.budget.model:
		return m.longModel()
	case m.thread.Steps/stepsBetweenLooks != before/stepsBetweenLooks:
		return m.ctx.Err()
	}
	return nil
}

// explored says so if the interpreter, which is some ten times as slow, took most of the time. Only the first
// such model of a rule does.
func (r *compiledRule) explored() {
	const fewStates, smallShare = 100, 4
	if r.interpreted < max(fewStates, r.offered/smallShare) || r.toldSlow.Swap(true) {
		return
	}
	why := slices.MaxFunc(slices.Sorted(maps.Keys(r.fallbacks)), func(a, b compiled.Reason) int {
		return r.fallbacks[a].states - r.fallbacks[b].states
	})
	advice := "the rule runs many times slower than it could, because of " + string(why)
	if line := r.code.Line(r.fallbacks[why].last); line > 0 {
		advice = fmt.Sprintf("line %d: %s", line, advice)
	}
	r.advise(advice)
}

// chooseCompiled is choose by compiled code, unless that falls back.
func (m *machine) chooseCompiled(policy starlark.Value, key states.Key, offered []string) (choice int, ok bool) {
	if m.plain == nil {
		return 0, false
	}
	if m.policies == nil {
		m.policies = make(map[starlark.Value]*compiled.Policy)
	}
	if m.policies[policy] == nil {
		m.policies[policy] = compiled.NewPolicy(m.module(policy), policy)
	}
	choice, work, why := m.policies[policy].Choose(key, offered)
	return choice, why == "" && m.chargeWork(work) == nil // the interpreter stops for the same cause, and says it
}
