package protocol

import (
	"context"
	"fmt"
	"maps"
	"slices"

	"github.com/selfish-mining/selfish/solver"
	"github.com/selfish-mining/selfish/solver/mdp"
)

// A builtIn is one of the protocols that are written in Go. In each, the attacker has
// a secret branch of a blocks against a public one of h. It acts, and then one block
// is found, which takes one block interval.
type builtIn[S state] struct {
	Description
	fields     []field
	strategies knownStrategies
	size       func(Settings) int
	rules      func(Setup) rules[S]
}

// A field is a part of a state.
type field struct{ name, doc string }

var (
	fieldA    = field{"a", "the blocks on the attacker's branch since the fork"}
	fieldH    = field{"h", "the blocks on the public branch since the fork"}
	fieldFork = field{"fork", "relevant just after an honest block, active during a race, and else irrelevant"}
)

// A state prints as a JSON array.
type state interface {
	comparable
	fmt.Stringer
	lengths() (a, h int16)
}

// rules are a built-in protocol at one setup. Play starts in the zero state.
type rules[S state] interface {
	offer(S, *mdp.Menu[S, action])
	honest() float64
}

func (b builtIn[S]) protocol() *Protocol {
	b.FieldDocs, b.Strategies = make(map[string]string), slices.Sorted(maps.Keys(b.strategies))
	for _, f := range b.fields {
		b.Fields, b.FieldDocs[f.name] = append(b.Fields, f.name), f.doc
	}
	return New(Definition[S, action]{Description: b.Description, Size: b.size, Model: b.model})
}

func (b builtIn[S]) model(_ context.Context, setup Setup) (Model[S, action], error) {
	r := b.rules(setup)
	m := Model[S, action]{Honest: r.honest(), JSON: S.String, Strategies: make(map[string]mdp.Policy[S, action])}
	m.Offer = func(s S, menu *mdp.Menu[S, action]) error {
		r.offer(s, menu)
		return nil
	}
	for name, choose := range b.strategies {
		m.Strategies[name] = func(s S, offered []action) (action, error) {
			a, h := s.lengths()
			return choose(a, h, offered), nil
		}
	}
	return m, nil
}

// A fork is Table 1's label. It is two bytes wide so that a state has no padding,
// and is hashed as one word.
type fork uint16

const (
	irrelevant = fork(solver.Irrelevant)
	relevant   = fork(solver.Relevant)
	active     = fork(solver.Active)
)

func (f fork) String() string { return solver.Fork(f).String() }

type pay = mdp.Pay

// nothing is the pay of a step that makes no block final.
var nothing = pay{Time: 1}

// final is the pay of a step that makes blocks final, and undoes some public ones.
func final(attacker, others float64, undone int16) pay {
	return pay{Attacker: attacker, Others: others, Undone: int(undone), Time: 1}
}

// miners is the hash power, and the truncation.
type miners struct {
	alpha, beta float64
	longest     int16
}

func newMiners(s Setup) miners {
	return miners{s.Alpha, 1 - s.Alpha, int16(s.Settings[truncation].Int())}
}

func (m miners) honest() float64 { return m.alpha }

// goesOn reports whether a fork may continue. At the truncation it must end.
func (m miners) goesOn(a, h int16) bool { return a < m.longest && h < m.longest }

func truncationParameter(byDefault float64) Parameter {
	return Parameter{
		Name: truncation, Doc: "the length of either branch at which a fork must end",
		Default: Number(byDefault), Integer: true, Min: solver.MinTruncation, Max: solver.MaxTruncation, Enlarges: true,
	}
}

func gammaParameter() Parameter {
	return Parameter{
		Name: "gamma", Doc: "the share of honest power that mines on the attacker's branch in a race",
		Default: Number(0.5), Max: 1,
	}
}

// forks returns the number of pairs (a, h).
func forks(s Settings) int {
	t, _ := s.Truncation()
	return (t + 1) * (t + 1)
}
