package protocol

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/selfish-mining/selfish/internal/enum"
	"github.com/selfish-mining/selfish/internal/input"
	"github.com/selfish-mining/selfish/solver/mdp"
)

// Optimal names the strategy that [Protocol.Solve] finds. Every protocol has it.
const Optimal = "optimal"

// Choose picks one of the actions that a state offers. The state is JSON text, as in
// a [Decision]. It must not keep or change the slice.
type Choose func(state string, offered []string) (string, error)

// A Strategy is a deterministic stationary policy, for any α and any settings.
type Strategy struct {
	// Name is [Optimal] or one of [Description.Strategies], unless there is an At.
	Name string
	// File names the text that the strategy was read from, if there is one.
	File string
	// At returns the policy for one model.
	At func(ctx context.Context, setup Setup) (Choose, error)
}

// TableStrategy returns the strategy that takes the actions of a [Result.Policy].
// The file is what its faults are blamed on, and may be empty.
func TableStrategy(file string, decisions []Decision) Strategy {
	s := Strategy{Name: "table", File: file}
	s.At = func(context.Context, Setup) (Choose, error) {
		table := make(map[string]string, len(decisions))
		for _, d := range decisions {
			state := compact(d.State)
			if first, twice := table[state]; twice && first != d.Action {
				return nil, s.faultf("state %s has two actions, %q and %q",
					input.Excerpt(state), input.Excerpt(first), input.Excerpt(d.Action))
			}
			table[state] = d.Action
		}
		return func(state string, offered []string) (string, error) {
			action, ok := table[state]
			if !ok {
				if action, ok = table[compact(state)]; !ok {
					return "", s.faultf("it reaches state %s, and has no action for it", state)
				}
			}
			return withSpaces(action, offered), nil
		}, nil
	}
	return s
}

// withSpaces gives an action back the spaces around its name, which a table's cell loses.
func withSpaces(action string, offered []string) string {
	i := slices.IndexFunc(offered, func(name string) bool { return strings.TrimSpace(name) == action })
	if i < 0 || slices.Contains(offered, action) {
		return action
	}
	return offered[i]
}

// faultf blames a strategy.
func (s Strategy) faultf(format string, args ...any) error {
	cause := fmt.Errorf(format, args...)
	if s.File == "" {
		cause = fmt.Errorf("the strategy %s: %w", input.Excerpt(s.Name), cause)
	}
	return &Error{File: s.File, Cause: cause}
}

// ValidateStrategy reports a name that the protocol does not have. It explores no model.
func (p *Protocol) ValidateStrategy(s Strategy) error {
	if names := append(slices.Clone(p.Strategies), Optimal); s.At == nil && !slices.Contains(names, s.Name) {
		return faultf("%s has no strategy %q: %s", p.Name, input.Excerpt(s.Name), enum.Suggest(s.Name, names))
	}
	return nil
}

// chain returns the Markov chain of a strategy. Only the optimal one heeds the point,
// and explores states that it does not reach.
func (in *instance[S, A]) chain(ctx context.Context, at Point, s Strategy) (*mdp.Model[S, A], error) {
	if s.At == nil && s.Name == Optimal && in.Strategies[Optimal] == nil {
		_, best, err := in.maximize(ctx, at)
		if err != nil {
			return nil, err
		}
		return best.Chain(ctx)
	}
	policy, err := in.policy(ctx, s)
	if err != nil {
		return nil, in.blame(err)
	}
	checked := func(state S, offered []A) (A, error) {
		action, err := policy(state, offered)
		if err == nil && !slices.Contains(offered, action) {
			err = in.notOffered(s, in.actionName(action), state, offered)
		}
		return action, err
	}
	if in.whole == nil {
		return in.explore(ctx, in.Follow(checked))
	}
	chain, err := in.whole.Follow(ctx, checked)
	return chain, in.blame(err)
}

// policy returns a strategy in the model's own types.
func (in *instance[S, A]) policy(ctx context.Context, s Strategy) (mdp.Policy[S, A], error) {
	if s.At == nil {
		if own := in.Strategies[s.Name]; own != nil {
			return own, nil
		}
		return nil, faultf("%s has no strategy %q at these settings", in.protocol.Name, input.Excerpt(s.Name))
	}
	choose, err := s.At(ctx, in.setup)
	var names []string
	return func(state S, offered []A) (action A, err error) {
		names = names[:0]
		for _, a := range offered {
			names = append(names, in.actionName(a))
		}
		name, err := choose(in.JSON(state), names)
		if err != nil {
			return action, err
		}
		if i := slices.Index(names, name); i >= 0 {
			return offered[i], nil
		}
		return action, in.notOffered(s, name, state, offered)
	}, err
}

func (in *instance[S, A]) notOffered(s Strategy, action string, state S, offered []A) error {
	names := make([]string, len(offered))
	for i, a := range offered {
		names[i] = in.actionName(a)
	}
	return s.faultf("%q is not offered in state %s, where the actions are %s",
		input.Excerpt(action), in.JSON(state), strings.Join(names, ", "))
}

// blameStrategy is blame, for the failure to solve a strategy's chain.
func (in *instance[S, A]) blameStrategy(s Strategy, err error) error {
	if fault, ok := errors.AsType[*mdp.Fault](err); ok {
		return s.faultf("%w (at alpha = %v)", fault.Cause, in.setup.Alpha)
	}
	return in.blame(err)
}
