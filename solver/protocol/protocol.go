// Package protocol finds the best attack on a mining protocol, with proven bounds.
//
// A protocol is a Markov decision process for each share α of the hash power, which
// package mdp solves. [Protocol.Solve] finds the best attack, [Protocol.Threshold]
// the α from which one pays, and [Protocol.Evaluate] what a given strategy earns.
//
// Six protocols are written here in Go, a file each: see [All]. Write another in Go
// with [New], or in Starlark with package rulefile, which has all ten built-in ones.
package protocol

import (
	"context"
	"fmt"
	"slices"

	"github.com/selfish-mining/selfish/internal/enum"
	"github.com/selfish-mining/selfish/internal/input"
	"github.com/selfish-mining/selfish/solver/mdp"
)

// An Error is a fault in what the user gave: a name, a parameter, a rule, or a
// model past a limit. Any other error is a failure to solve. Its fields are the
// Cause, and for a rule file the File and, if known, the Line.
type Error = input.Error

func faultf(format string, args ...any) error { return &Error{Cause: fmt.Errorf(format, args...)} }

// A Description says what a protocol is. Only Name is never empty.
type Description struct {
	// Name is a built-in name, or that of a rule file.
	Name string
	// Summary is one line, and Rule a few sentences.
	Summary, Rule string
	// Source says who proposed the protocol, and who modelled it.
	Source string
	// LeavesOut says what the model does not have.
	LeavesOut string
	// Flatters says where the truncation or the attacker's limited actions may make
	// the protocol look safer than it is.
	Flatters string
	// Parameters does not include alpha, which every protocol has.
	Parameters []Parameter
	// Fields names the parts of a state.
	Fields []string
	// FieldDocs says what each of the Fields means.
	FieldDocs map[string]string
	// Cannot has each objective that the model cannot answer, with the reason. A
	// model that cannot answer Censorship makes no claim that its others are paid.
	Cannot map[Objective]string
	// Strategies names the protocol's own, in order: see [Model.Strategies].
	Strategies []string
}

// A Protocol is a model for each α and each setting of its parameters. Several
// goroutines may use it at once.
type Protocol struct {
	Description
	file  string // that faults are blamed on
	size  func(Settings) int
	check func(Point) error // of α against the settings, or nil
	open  func(context.Context, *Protocol, Point, Options) (anyInstance, error)
}

// faultf blames the protocol's model.
func (p *Protocol) faultf(format string, args ...any) error {
	cause := fmt.Errorf(format, args...)
	if p.file == "" {
		cause = fmt.Errorf("%s: %w", p.Name, cause)
	}
	return &Error{File: p.file, Cause: cause}
}

// A Definition is a protocol in Go, with states S and actions A.
type Definition[S, A comparable] struct {
	Description
	// Model is given a setting, in range, for every parameter.
	Model func(ctx context.Context, setup Setup) (Model[S, A], error)
	// Size guesses the number of states. It may be nil.
	Size func(Settings) int
	// File names the text that the protocol was read from, if there is one.
	File string
}

// A Setup picks one model of a protocol.
type Setup struct {
	Alpha    float64
	Settings Settings
	// Print takes a line that a rule prints. It is never nil, and nor are Warn and Advise.
	Print func(line string)
	// Parameters are those of the protocol.
	Parameters []Parameter
	// MaxMemory is the limit in bytes. A rule's budget of work grows with it.
	MaxMemory int64
	// Warn takes a line for the result's [Warnings].
	Warn func(line string)
	// Advise takes a line for [Options.Advise].
	Advise func(line string)
}

// A Model is a protocol at one setup.
type Model[S, A comparable] struct {
	mdp.Rule[S, A]
	// Honest is the revenue of honest mining, for each reward.
	Honest float64
	// JSON returns a state as JSON text.
	JSON func(S) string

	// The rest may be nil.

	// Strategies are policies by name. Each returns one of the actions offered. That
	// named "honest" is checked against Honest, and is honest mining per time.
	Strategies map[string]func(state S, offered []A) (A, error)
	// Explored is called when an exploration has ended well.
	Explored func()
	// Residue is asked about a tiny probability of an outcome of a state. If that is
	// what rounding left of 0, it returns the line that computed it, and else 0.
	Residue func(state S, probability float64) (line int)
}

// New returns the protocol that d defines. Actions are named as fmt prints them.
func New[S, A comparable](d Definition[S, A]) *Protocol {
	return &Protocol{Description: d.Description, file: d.File, size: d.Size, open: d.open}
}

// All returns the built-in protocols that are written in Go.
func All() []*Protocol {
	return []*Protocol{bitcoin(), unpredictableTies(), publishOrPerish(), rewardSplitting(), fruitchains(), ethereum()}
}

// Lookup returns one of [All].
func Lookup(name string) (*Protocol, error) {
	var names []string
	for _, p := range All() {
		if enum.Fold(p.Name) == enum.Fold(name) {
			return p, nil
		}
		names = append(names, p.Name)
	}
	return nil, faultf("protocol %q is not known: %s", input.Excerpt(name), enum.Suggest(name, names))
}

// Parameter returns the parameter of that name. If no name is spelt just so, it
// overlooks letter case and the choice of hyphen or underscore.
func (p *Protocol) Parameter(name string) (Parameter, error) {
	names := make([]string, len(p.Parameters))
	for i, q := range p.Parameters {
		names[i] = q.Name
	}
	i := slices.Index(names, name)
	if i < 0 {
		i = slices.IndexFunc(names, func(known string) bool { return enum.Fold(known) == enum.Fold(name) })
	}
	switch {
	case i >= 0:
		return p.Parameters[i], nil
	case len(names) == 0:
		return Parameter{}, faultf("%s has no parameter %q, nor any other", p.Name, input.Excerpt(name))
	}
	return Parameter{}, faultf("%s has no parameter %q: %s", p.Name, input.Excerpt(name), enum.Suggest(name, names))
}

// Size guesses the number of states, to order work by. It is 0 if nothing is
// known, as for a rule file, or if the settings are wrong.
func (p *Protocol) Size(s Settings) int {
	s, err := p.Settle(s)
	if err != nil || p.size == nil {
		return 0
	}
	return p.size(s)
}
