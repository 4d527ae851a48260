package rulefile

import (
	"fmt"
	"slices"
	"strings"

	"go.starlark.net/starlark"

	"github.com/selfish-mining/selfish/solver/protocol/rulefile/internal/states"
)

// strategies returns [protocol.Model.Strategies].
func (m *machine) strategies() map[string]func(states.ID, []*action) (*action, error) {
	all := make(map[string]func(states.ID, []*action) (*action, error))
	for _, name := range m.strategyNames {
		policy, _, _ := m.globals["strategies"].(*starlark.Dict).Get(starlark.String(name))
		var names []string
		all[name] = func(s states.ID, offered []*action) (*action, error) {
			names = names[:0]
			for _, a := range offered {
				names = append(names, a.name)
			}
			i, err := m.choose(policy, m.table.Key(s), names)
			if err != nil {
				return nil, err
			}
			return offered[i], nil
		}
	}
	return all
}

// choose calls a function of (p, state, actions), and returns the index of the action that it picks.
func (m *machine) choose(policy starlark.Value, key states.Key, offered []string) (int, error) {
	state := m.table.Value(key)
	actions := make([]starlark.Value, len(offered))
	for i, name := range offered {
		actions[i] = starlark.String(name)
	}
	result, err := m.apply(policy, state, starlark.NewList(actions))
	if err == nil {
		name, _ := result.(starlark.String)
		if i := slices.Index(offered, string(name)); i >= 0 {
			return i, nil
		}
		err = fmt.Errorf("%s returns %s, which is not offered (the actions are %s)",
			policy.(*starlark.Function).Name(), show(result), strings.Join(offered, ", "))
	}
	return 0, m.failed(err, lineOf(policy), ", in state "+shorten(state.String()))
}
