package rulefile

import (
	"context"
	"fmt"

	"go.starlark.net/starlark"

	"github.com/selfish-mining/selfish/solver/mdp"
	"github.com/selfish-mining/selfish/solver/protocol"
	"github.com/selfish-mining/selfish/solver/protocol/rulefile/internal/compiled"
	"github.com/selfish-mining/selfish/solver/protocol/rulefile/internal/states"
)

// A machine runs a rule for one model.
type machine struct {
	*source
	meter
	registry
	globals  starlark.StringDict
	p        starlark.Value
	policies map[starlark.Value]*compiled.Policy
}

// model is the rule at one setup.
func (src *source) model(
	ctx context.Context, setup protocol.Setup,
) (model protocol.Model[states.ID, *action], err error) {
	m, err := src.run(ctx, setup)
	if err != nil {
		return model, err
	}
	model.Offer, model.Honest, model.JSON = m.offer, setup.Alpha, m.json
	model.Index, model.Name, model.Bytes = func(s states.ID) int { return int(s) }, m.name, m.bytes
	if src.plain != nil {
		rule := m.compile(setup.Advise)
		model.Offer, model.Explored = rule.offer, rule.explored
	}
	model.Strategies, model.Residue = m.strategies(), src.residues(ctx, setup, m.value)

	first, err := m.call("start")
	if err == nil {
		model.Start, err = m.state(first)
	}
	if err != nil {
		return model, m.failedIn("start", err, ", in start")
	}
	if m.globals.Has("honest") {
		earned, err := m.call("honest")
		if err == nil {
			model.Honest, err = number("the result", earned)
		}
		if err != nil {
			return model, m.failedIn("honest", err, ", in honest")
		}
	}
	return model, nil
}

// offer calls actions, and step for each, in the interpreter.
func (m *machine) offer(s states.ID, menu *mdp.Menu[states.ID, *action]) error {
	state := m.value(s)
	actions, err := m.list("actions", `strings, such as ["wait"]`, state)
	if err != nil {
		return m.failedIn("actions", err, ", in state "+m.name(s))
	}
	for i := range actions.Len() {
		action, err := m.action(actions.Index(i))
		if err != nil {
			return m.failedIn("actions", err, ", in state "+m.name(s))
		}
		menu.Action(action)
		if err := m.step(state, actions.Index(i), menu); err != nil {
			return m.failedIn("step", err, fmt.Sprintf(", for %s in state %v", action, m.name(s)))
		}
	}
	return nil
}

func (m *machine) step(state, chosen starlark.Value, menu *mdp.Menu[states.ID, *action]) error {
	outcomes, err := m.list("step", "outcomes, such as [outcome(next, 1)]", state, chosen)
	if err != nil {
		return err
	}
	for i := range outcomes.Len() {
		o, ok := outcomes.Index(i).(*outcome)
		if !ok {
			return fmt.Errorf("step lists %s, where it must list outcome(next, probability, ...)",
				show(outcomes.Index(i)))
		}
		menu.Outcome(o.next, o.probability, o.pay)
	}
	// Outcomes that were made once can be listed in any number.
	const stepsToKeepOne = 4
	return m.charge(stepsToKeepOne * outcomes.Len())
}

// list calls a function that must return a list.
func (m *machine) list(function, of string, args ...starlark.Value) (starlark.Indexable, error) {
	result, err := m.call(function, args...)
	if err != nil {
		return nil, err
	}
	items, ok := sequence(result)
	if !ok {
		return nil, fmt.Errorf("%s returns %s, where it must return a list of %s", function, show(result), of)
	}
	return items, nil
}
