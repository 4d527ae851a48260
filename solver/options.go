package solver

import (
	"cmp"
	"fmt"

	"github.com/selfish-mining/selfish/internal/enum"
)

// Defaults and limits of [Options].
const (
	DefaultTruncation = 75
	MinTruncation     = 2
	MaxTruncation     = 1000

	DefaultEpsilon = 1e-5
	MinEpsilon     = 1e-10
	MaxEpsilon     = 0.1
)

// Options set up the truncated model. The zero value gives the paper's figures.
type Options struct {
	// Truncation is T, the longest that either branch may grow.
	// It lies in [MinTruncation, MaxTruncation]; 0 means DefaultTruncation.
	Truncation int
	// Epsilon is the precision ε of Algorithm 1 and of §4.4.
	// It lies in [MinEpsilon, MaxEpsilon]; 0 means DefaultEpsilon.
	Epsilon float64
	// AtEdge defaults to AdoptAtEdge.
	AtEdge AtEdge
	// Method defaults to Fast. Only [Solve] and [Algorithm1] heed it.
	Method Method
}

// AtEdge says what the attacker may do when a branch reaches the truncation.
type AtEdge uint8

const (
	// AdoptAtEdge is the paper's rule: the attacker must give up.
	AdoptAtEdge AtEdge = iota
	// OverrideAtEdge lets an attacker who is ahead override, as later papers do.
	OverrideAtEdge
)

var atEdgeNames = enum.Names[AtEdge]{"adopt", "override"}

func (e AtEdge) String() string { return atEdgeNames.Of(e) }

// MarshalText returns "adopt" or "override".
func (e AtEdge) MarshalText() ([]byte, error) { return []byte(e.String()), nil }

// UnmarshalText reads the name of a rule, in any letter case.
func (e *AtEdge) UnmarshalText(text []byte) error { return atEdgeNames.Parse(e, text) }

func (e AtEdge) edge() edge {
	if e == OverrideAtEdge {
		return honestEdge
	}
	return adoptEdge
}

// A Method is a way to solve the truncated model.
type Method uint8

const (
	// Fast is this package's kernel, which is exact up to rounding.
	Fast Method = iota
	// RVI is the paper's method, in package mdp: bisection with a cold relative
	// value iteration at each step. It is accurate to ε, and far slower.
	RVI
)

var methodNames = enum.Names[Method]{"fast", "rvi"}

func (m Method) String() string { return methodNames.Of(m) }

// MarshalText returns "fast" or "rvi".
func (m Method) MarshalText() ([]byte, error) { return []byte(m.String()), nil }

// UnmarshalText reads the name of a method, in any letter case.
func (m *Method) UnmarshalText(text []byte) error { return methodNames.Parse(m, text) }

// resolve fills in the defaults, and checks the options and the game.
func (o *Options) resolve(g Game) error {
	o.Truncation = cmp.Or(o.Truncation, DefaultTruncation)
	o.Epsilon = cmp.Or(o.Epsilon, DefaultEpsilon)
	switch {
	case o.Truncation < MinTruncation || o.Truncation > MaxTruncation:
		return fmt.Errorf("solver: truncation = %d is not in [%d, %d]", o.Truncation, MinTruncation, MaxTruncation)
	case !(o.Epsilon >= MinEpsilon && o.Epsilon <= MaxEpsilon):
		return fmt.Errorf("solver: epsilon = %v is not in [%v, %v]", o.Epsilon, MinEpsilon, MaxEpsilon)
	case o.AtEdge > OverrideAtEdge:
		return fmt.Errorf("solver: unknown edge rule %v", o.AtEdge)
	case o.Method > RVI:
		return fmt.Errorf("solver: unknown method %v", o.Method)
	}
	return g.Validate()
}
