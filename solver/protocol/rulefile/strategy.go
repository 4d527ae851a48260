package rulefile

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"go.starlark.net/starlark"

	"github.com/selfish-mining/selfish/solver/protocol"
	"github.com/selfish-mining/selfish/solver/protocol/rulefile/internal/states"
)

// ParseStrategy reads a strategy file, which defines policy(p, state, actions), and runs its top level. The strategy
// can be played on any protocol, with [protocol.Protocol.Evaluate]. The file has the language and the limits of a
// rule, and its name is only for messages and for the strategy's name. A mistake is a [*protocol.Error].
func ParseStrategy(ctx context.Context, file string, data []byte) (protocol.Strategy, error) {
	const signature = "policy(p, state, actions)"
	src, globals, err := read(ctx, file, data)
	if err != nil {
		return protocol.Strategy{}, err
	}
	if !globals.Has("policy") {
		return protocol.Strategy{}, src.faultf(0, "the strategy does not define %s", signature)
	}
	if err := src.checkFunction(globals, signature); err != nil {
		return protocol.Strategy{}, err
	}
	return protocol.Strategy{Name: file, File: file, At: src.policy}, nil
}

// policy is a strategy file at one setup.
func (src *source) policy(ctx context.Context, setup protocol.Setup) (protocol.Choose, error) {
	warn := setup.Warn
	setup.Warn = func(line string) { warn("in the strategy, " + line) }
	m, err := src.run(ctx, setup)
	if err != nil {
		return nil, err
	}
	policy := m.globals["policy"]
	var key states.Key
	return func(state string, offered []string) (_ string, err error) {
		if key, err = m.table.AppendParsed(key[:0], state); err != nil {
			return "", src.faultf(0, "a strategy cannot be given the state %s: %w", shorten(state), err)
		}
		i, err := m.choose(policy, key, offered)
		if err != nil {
			return "", err
		}
		return offered[i], nil
	}, nil
}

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
	if i, ok := m.chooseCompiled(policy, key, offered); ok {
		return i, nil
	}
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
