package solver

import (
	"fmt"

	"github.com/selfish-mining/selfish/internal/enum"
)

// TieBreaking is the rule by which honest nodes choose between two chains of
// the same length.
type TieBreaking uint8

const (
	// FirstSeen is Bitcoin's rule: a node keeps the chain that it heard of first.
	FirstSeen TieBreaking = iota
	// Uniform is the rule of §5.4: a node tosses a coin, however late the
	// second chain arrives.
	Uniform
)

var tieNames = enum.Names[TieBreaking]{"first-seen", "uniform"}

func (t TieBreaking) String() string { return tieNames.Of(t) }

// MarshalText returns "first-seen" or "uniform".
func (t TieBreaking) MarshalText() ([]byte, error) { return []byte(t.String()), nil }

// UnmarshalText reads the name of a rule, in any letter case.
func (t *TieBreaking) UnmarshalText(text []byte) error { return tieNames.Parse(t, text) }

// A Game is an attacker and the network that it mines against (§2).
type Game struct {
	// Alpha is the attacker's share of the hash power, in [0, 0.5).
	Alpha float64
	// Gamma is the share of honest power that mines on the attacker's branch
	// in a race, in [0, 1]. It has no effect under Uniform.
	Gamma float64
	// TieBreaking defaults to FirstSeen.
	TieBreaking TieBreaking
}

// Validate reports the first parameter that is out of range.
func (g Game) Validate() error {
	switch {
	case !(g.Alpha >= 0 && g.Alpha < 0.5):
		return fmt.Errorf("solver: alpha = %v is not in [0, 0.5)", g.Alpha)
	case !(g.Gamma >= 0 && g.Gamma <= 1):
		return fmt.Errorf("solver: gamma = %v is not in [0, 1]", g.Gamma)
	case g.TieBreaking > Uniform:
		return fmt.Errorf("solver: unknown tie breaking %v", g.TieBreaking)
	}
	return nil
}

// raceOdds is the chance that an honest block found during a race extends the
// attacker's branch.
func (g Game) raceOdds() float64 {
	if g.TieBreaking == Uniform {
		return 0.5
	}
	return g.Gamma
}

// Ceiling returns α/(1−α), which no policy's revenue exceeds (§3).
func (g Game) Ceiling() float64 { return g.Alpha / (1 - g.Alpha) }

// HonestRevenue returns the revenue of honest mining, α.
func (g Game) HonestRevenue() float64 { return g.Alpha }

// SM1Revenue returns the revenue of SM1 with no truncation, by the closed form
// of Eyal and Sirer.
func (g Game) SM1Revenue() float64 {
	alpha, beta := g.Alpha, 1-g.Alpha
	races := float64(4*alpha) + float64(g.raceOdds()*g.drift())
	attacker := float64(alpha*beta*beta*races) - float64(alpha*alpha*alpha)
	return attacker / (1 - float64(alpha*(1+float64((2-alpha)*alpha))))
}

// SM1Threshold returns the α above which SM1 beats honest mining,
// (1−γ)/(3−2γ). It does not depend on g.Alpha.
func (g Game) SM1Threshold() float64 {
	gamma := g.raceOdds()
	return (1 - gamma) / (3 - float64(2*gamma))
}

// drift is 1−2α, by which the attacker's lead falls with each block on average.
func (g Game) drift() float64 { return 1 - float64(2*g.Alpha) }
