package protocol

import (
	"math"
	"math/big"

	"github.com/selfish-mining/selfish/internal/enum"
	"github.com/selfish-mining/selfish/solver/mdp"
)

// An Objective is what the attacker maximises: the numerator of a long-run ratio,
// whose denominator is a [Per].
type Objective uint8

const (
	// Revenue counts the attacker's rewards.
	Revenue Objective = iota
	// DoubleSpend adds [Point.Value] for each reorganisation of [Point.Confirmations]
	// public blocks or more.
	DoubleSpend
	// Disruption counts only those reorganisations, whatever they cost.
	Disruption
	// Censorship is the share of their pay that the other miners can be made to lose,
	// whatever it costs: time − others/(1−α), for each unit of time.
	Censorship
)

var objectiveNames = enum.Names[Objective]{"revenue", "double-spend", "disruption", "censorship"}

func (o Objective) String() string { return objectiveNames.Of(o) }

// MarshalText returns "revenue", "double-spend", "disruption" or "censorship".
func (o Objective) MarshalText() ([]byte, error) { return []byte(o.String()), nil }

// UnmarshalText reads the name of an objective, in any letter case.
func (o *Objective) UnmarshalText(text []byte) error { return objectiveNames.Parse(o, text) }

// paysAttacker reports whether the objective counts the attacker's rewards.
func (o Objective) paysAttacker() bool { return o == Revenue || o == DoubleSpend }

// countsReorgs reports whether the objective needs [Point.Confirmations].
func (o Objective) countsReorgs() bool { return o == DoubleSpend || o == Disruption }

// Per is the denominator of an objective.
type Per uint8

const (
	// PerRewards divides by everyone's rewards: the view once the difficulty has adjusted.
	PerRewards Per = iota
	// PerTime divides by time, in block intervals: the view at a fixed difficulty.
	PerTime
)

var perNames = enum.Names[Per]{"rewards", "time"}

func (p Per) String() string { return perNames.Of(p) }

// MarshalText returns "rewards" or "time".
func (p Per) MarshalText() ([]byte, error) { return []byte(p.String()), nil }

// UnmarshalText reads the name of a denominator, in any letter case.
func (p *Per) UnmarshalText(text []byte) error { return perNames.Parse(p, text) }

func (p Per) denominator() mdp.Denominator {
	if p == PerTime {
		return mdp.Time
	}
	return mdp.Rewards
}

// A Point is one question about a protocol.
type Point struct {
	// Alpha is the attacker's share of the hash power, in [0, 1).
	Alpha float64
	// Settings may leave out any parameter, which then has its default.
	Settings Settings
	// Objective defaults to Revenue.
	Objective Objective
	// Confirmations is the depth from which a reorganisation counts. DoubleSpend and
	// Disruption need 1 or more. Under Revenue it asks for [Result.ReorgRange].
	Confirmations int
	// Value is 0 or more, in the unit of the rewards. Only DoubleSpend heeds it.
	Value float64
	// Per defaults to PerRewards. Censorship is per time whatever this says.
	Per Per
}

// Validate reports the first thing that is wrong with a point. It explores no model.
func (p *Protocol) Validate(at Point) error {
	_, err := p.completeQuestion(at)
	return err
}

// completeQuestion is complete, for a point whose objective matters.
func (p *Protocol) completeQuestion(at Point) (Point, error) {
	reason, cannot := p.Cannot[at.Objective]
	switch {
	case at.Objective > Censorship:
		return at, faultf("unknown objective %v", at.Objective)
	case at.Per > PerTime:
		return at, faultf("unknown denominator %v", at.Per)
	case cannot:
		return at, faultf("%s cannot answer the objective %v: %s", p.Name, at.Objective, reason)
	case at.Objective.countsReorgs() && at.Confirmations < 1:
		return at, faultf("the objective %v needs confirmations of 1 or more, not %d", at.Objective, at.Confirmations)
	case at.Objective == DoubleSpend && !(at.Value >= 0 && at.Value <= math.MaxFloat64):
		return at, faultf("value = %v is not a finite number of 0 or more", at.Value)
	case at.Objective == Censorship:
		at.Per = PerTime
	}
	return p.complete(at)
}

// complete checks what picks the model of a point, and fills in the default settings.
func (p *Protocol) complete(at Point) (_ Point, err error) {
	if !(at.Alpha >= 0 && at.Alpha < 1) {
		return at, faultf("alpha = %v is not in [0, 1)", at.Alpha)
	}
	if at.Settings, err = p.Settle(at.Settings); err != nil || p.check == nil {
		return at, err
	}
	return at, p.check(at)
}

// numerator returns that of the point's objective.
func (at Point) numerator() mdp.Objective {
	switch reorg := reorgsOf(at.Confirmations); at.Objective {
	case Disruption:
		return reorg
	case DoubleSpend:
		return func(p mdp.Pay) float64 { return p.Attacker + float64(reorg(p)*at.Value) }
	case Censorship:
		return censorshipAt(at.Alpha)
	}
	return mdp.Revenue
}

// reorgsOf counts the reorganisations of some depth or more.
func reorgsOf(depth int) mdp.Objective {
	return func(p mdp.Pay) float64 {
		if p.Undone >= depth {
			return 1
		}
		return 0
	}
}

// censorshipAt computes time − others/(1−α) exactly, and rounds once, since the
// proof of the bounds allows for no more and the two terms can cancel.
func censorshipAt(alpha float64) mdp.Objective {
	exact := func(x float64) *big.Rat { return new(big.Rat).SetFloat64(x) }
	beta := new(big.Rat).Sub(exact(1), exact(alpha))
	known := make(map[[2]float64]float64)
	return func(p mdp.Pay) float64 {
		key := [2]float64{p.Time, p.Others}
		loss, ok := known[key]
		if !ok {
			fair := new(big.Rat).Quo(exact(p.Others), beta)
			loss, _ = fair.Sub(exact(p.Time), fair).Float64()
			known[key] = loss
		}
		return loss
	}
}
