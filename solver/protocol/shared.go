package protocol

import (
	"context"
	"encoding/json"
	"fmt"

	"github.com/selfish-mining/selfish/internal/enum"
	"github.com/selfish-mining/selfish/solver"
	"github.com/selfish-mining/selfish/solver/mdp"
)

// What the built-in protocols share. In each, the attacker has a secret branch of
// a blocks against a public one of h. It acts, and then one block is found.

// An action is a verb, with a number of blocks for those that take one.
type action struct {
	verb   verb
	blocks int16
}

type verb uint8

const (
	adopting verb = iota
	forgetting
	overriding
	matching
	revealing
	waiting
	// These take a number.
	overridingBy
	publishing
)

var (
	verbNames = enum.Names[verb]{"adopt", "forget", "override", "match", "reveal", "wait", "override", "publish"}

	adopt, forget, override = action{verb: adopting}, action{verb: forgetting}, action{verb: overriding}
	match, reveal, wait     = action{verb: matching}, action{verb: revealing}, action{verb: waiting}
)

func (a action) String() string {
	if a.verb < overridingBy {
		return verbNames.Of(a.verb)
	}
	return fmt.Sprint(verbNames.Of(a.verb), " ", a.blocks)
}

// A fork is Table 1's label. It is two bytes wide so that a state has no padding,
// and is hashed as one word.
type fork uint16

const (
	irrelevant = fork(solver.Irrelevant)
	relevant   = fork(solver.Relevant)
	active     = fork(solver.Active)
)

func (f fork) MarshalText() ([]byte, error) { return solver.Fork(f).MarshalText() }

type pay = mdp.Pay

// nothing is the pay of a step that makes no block final.
var nothing pay

// miners is the hash power, and the truncation.
type miners struct {
	alpha, beta float64
	longest     int16
}

func newMiners(s Setup) miners {
	return miners{s.Alpha, 1 - s.Alpha, int16(s.Settings[truncation].Int())}
}

// goesOn reports whether a fork may continue. At the truncation it must end.
func (m miners) goesOn(a, h int16) bool { return a < m.longest && h < m.longest }

func truncationParameter(byDefault float64) Parameter {
	return Parameter{
		Name: truncation, Doc: "the length of either branch at which a fork must end",
		Default: Number(byDefault), Integer: true, Min: solver.MinTruncation, Max: solver.MaxTruncation, Enlarges: true,
	}
}

func gammaParameter() Parameter {
	return Parameter{Name: "gamma", Doc: "the share of honest power that mines on the attacker's branch in a race", Default: Number(0.5), Max: 1}
}

// forks returns the number of pairs (a, h).
func forks(s Settings) int {
	t, _ := s.Truncation()
	return (t + 1) * (t + 1)
}

// A state prints as a JSON array.
type state interface {
	comparable
	fmt.Stringer
}

func jsonArray(parts ...any) string {
	text, _ := json.Marshal(parts) // numbers, booleans and names cannot fail
	return string(text)
}

// rules are a built-in protocol at one setup. Play starts in the zero state.
type rules[S state] interface {
	offer(S, *mdp.Menu[S, action])
	honest() float64
}

func (m miners) honest() float64 { return m.alpha }

func builtIn[S state](d Description, size func(Settings) int, at func(Setup) rules[S]) *Protocol {
	return New(Definition[S, action]{Description: d, Size: size, Model: func(_ context.Context, s Setup) (Model[S, action], error) {
		r := at(s)
		offer := func(s S, menu *mdp.Menu[S, action]) error {
			r.offer(s, menu)
			return nil
		}
		return Model[S, action]{Rule: mdp.Rule[S, action]{Offer: offer}, Honest: r.honest(), JSON: S.String}, nil
	}})
}

// depths lists the set bits of a mask.
func depths(mask uint64) []int {
	list := []int{}
	for depth := 0; mask > 0; depth, mask = depth+1, mask>>1 {
		if mask&1 != 0 {
			list = append(list, depth)
		}
	}
	return list
}
