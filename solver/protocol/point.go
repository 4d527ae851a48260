package protocol

import (
	"math"

	"github.com/selfish-mining/selfish/internal/enum"
	"github.com/selfish-mining/selfish/solver/mdp"
)

// An Objective is what the attacker maximises. Each is a long-run ratio, with
// everyone's rewards on the bottom.
type Objective uint8

const (
	// Revenue counts the attacker's rewards.
	Revenue Objective = iota
	// DoubleSpend adds [Point.Value] whenever [Point.Confirmations] or more public
	// blocks are undone at once.
	DoubleSpend
	// Disruption counts only those events, whatever they cost.
	Disruption
)

var objectiveNames = enum.Names[Objective]{"revenue", "double-spend", "disruption"}

func (o Objective) String() string { return objectiveNames.Of(o) }

// MarshalText returns "revenue", "double-spend" or "disruption".
func (o Objective) MarshalText() ([]byte, error) { return []byte(o.String()), nil }

// UnmarshalText reads the name of an objective, in any letter case.
func (o *Objective) UnmarshalText(text []byte) error { return objectiveNames.Parse(o, text) }

// A Point is one question about a protocol.
type Point struct {
	// Alpha is the attacker's share of the hash power, in [0, 0.5).
	Alpha float64
	// Settings may leave out any parameter, which then has its default.
	Settings Settings
	// Objective defaults to Revenue.
	Objective Objective
	// Confirmations is 1 or more. Revenue ignores it.
	Confirmations int
	// Value is 0 or more, in the unit of the rewards. Only DoubleSpend heeds it.
	Value float64
}

// Validate reports the first thing that is wrong with a point. It lists no model.
func (p *Protocol) Validate(at Point) error { return p.settle(&at) }

func (p *Protocol) settle(at *Point) (err error) {
	switch {
	case !(at.Alpha >= 0 && at.Alpha < 0.5):
		return faultf("alpha = %v is not in [0, 0.5)", at.Alpha)
	case at.Objective > Disruption:
		return faultf("unknown objective %v", at.Objective)
	case at.Objective != Revenue && at.Confirmations < 1:
		return faultf("the objective %v needs confirmations of 1 or more, not %d", at.Objective, at.Confirmations)
	case at.Objective == DoubleSpend && !(at.Value >= 0 && at.Value <= math.MaxFloat64):
		return faultf("value = %v is not a finite number of 0 or more", at.Value)
	}
	at.Settings, err = p.Settle(at.Settings)
	return err
}

// top is the top of the objective's ratio.
func (at Point) top(pay mdp.Pay) float64 {
	deep := pay.Undone >= at.Confirmations
	switch {
	case at.Objective == Disruption && deep:
		return 1
	case at.Objective == Disruption:
		return 0
	case at.Objective == DoubleSpend && deep:
		return pay.Attacker + at.Value
	}
	return pay.Attacker
}
