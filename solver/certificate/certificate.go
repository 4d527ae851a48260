// Package certificate checks a bound on the revenue of selfish mining, with no
// need to trust the program that found it.
//
// A [Certificate] claims that the best policy earns at least, or at most, a
// share ρ of the main chain. [Parse] reads one, [Certificate.Claim] says it in
// words, and [Certificate.Check] proves it or says why it cannot. The check is
// one pass over the states, in integers, and check.go has all of it.
//
// The package imports only the standard library. docs/certificates.md has the
// format, and docs/method.md says why the check is a proof.
package certificate

import (
	_ "embed"
	"fmt"
)

// Format is the version of the format that this package reads and writes.
const Format = 1

// A Certificate is a claim about a game, with the evidence for it.
// Each number stands for the exact value of its float64.
type Certificate struct {
	Format int `json:"format"`

	// The game. Under Uniform, Gamma is ½.
	Alpha       float64     `json:"alpha"`
	Gamma       float64     `json:"gamma"`
	TieBreaking TieBreaking `json:"tie_breaking"`

	// The claim: Rho bounds the best revenue from this side.
	Side Side    `json:"side"`
	Rho  float64 `json:"rho"`

	// The evidence. A closed form needs only Method.
	Method Method `json:"method"`
	// Rows[h] holds the states (a,h) in which the attacker has a choice.
	// All other states are on the edge.
	Rows []Row `json:"rows,omitempty"`
	// Overridden[k] is the value after an override that leaves k secret blocks,
	// and RaceWon[k] that after a won race which does.
	Overridden []float64 `json:"overridden,omitempty"`
	RaceWon    []float64 `json:"race_won,omitempty"`
}

// A Row is the values From ≤ a < To. In JSON it is the pair [From, To].
type Row struct{ From, To int }

// TieBreaking is how honest nodes choose between two chains of one length.
type TieBreaking string

// The rules for ties.
const (
	FirstSeen TieBreaking = "first-seen" // keep the chain that came first
	Uniform   TieBreaking = "uniform"    // toss a coin, however late the second comes
)

// A Side is the direction of a bound.
type Side string

// The sides.
const (
	Lower Side = "lower" // some policy earns at least ρ
	Upper Side = "upper" // no policy earns more than ρ
)

// A Method is a closed form, or a rule for the states on the edge.
type Method string

// The closed forms.
const (
	Honest  Method = "honest"  // honest mining earns α
	SM1     Method = "sm1"     // SM1 earns what Eyal and Sirer's formula says
	Ceiling Method = "ceiling" // no policy earns more than α/(1−α)
)

// The edges.
const (
	Adopt    Method = "adopt"    // the attacker gives up
	Override Method = "override" // it overrides if it is ahead, and else gives up
	CashOut  Method = "cash-out" // the same, but it first waits until its lead is one
	OverPay  Method = "over-pay" // it is paid at least what any policy could earn
)

func (m Method) isClosedForm() bool { return m == Honest || m == SM1 || m == Ceiling }

// canProve reports whether the method is of use for a side. What one policy
// earns is no upper bound, and more than any can earn is no lower bound.
func (m Method) canProve(side Side) bool {
	switch m {
	case Honest, SM1, CashOut:
		return side == Lower
	case Ceiling, OverPay:
		return side == Upper
	}
	return true
}

// Truncation returns T if the claim is about the model truncated at
// max(a,h) = T, with Method as its rule at T. Otherwise it returns 0.
func (c Certificate) Truncation() int {
	if c.Method != Adopt && c.Method != Override {
		return 0
	}
	for _, row := range c.Rows {
		if row != (Row{0, len(c.Rows)}) {
			return 0
		}
	}
	return len(c.Rows)
}

// Claim says in words what the certificate proves, if it holds.
func (c Certificate) Claim() string {
	game := fmt.Sprintf("α = %v, γ = %v", c.Alpha, c.Gamma)
	if c.TieBreaking == Uniform {
		game = fmt.Sprintf("α = %v, uniform tie breaking", c.Alpha)
	}
	bound := fmt.Sprintf("some policy earns at least %v", c.Rho)
	if c.Side == Upper {
		bound = fmt.Sprintf("no policy earns more than %v", c.Rho)
	}
	duty, truncated := map[Method]string{Adopt: "adopt", Override: "override if it can, or else adopt"}[c.Method]
	if !truncated {
		return fmt.Sprintf("%s: with no truncation, %s", game, bound)
	}
	if c.Side == Lower {
		bound += ", as it does in the full game"
	}
	if t := c.Truncation(); t > 0 {
		return fmt.Sprintf("%s: truncated at T = %d, where the attacker must %s, %s", game, t, duty, bound)
	}
	return fmt.Sprintf("%s: truncated to a region of %d rows, outside which the attacker must %s, %s",
		game, len(c.Rows), duty, bound)
}

//go:embed check_certificates.py
var python string

// Python returns the text of check_certificates.py, which makes the same check
// with Python's standard library.
func Python() string { return python }
