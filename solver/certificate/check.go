package certificate

import (
	"context"
	"errors"
	"fmt"
	"math/big"
)

// ErrDoesNotHold means that a well-formed certificate fails to prove its claim.
var ErrDoesNotHold = errors.New("the certificate does not hold")

// Check returns nil only if the claim is true. Its error wraps [ErrDoesNotHold]
// if the evidence falls short, and is that of [Certificate.Validate] if the
// certificate is malformed.
func (c Certificate) Check(ctx context.Context) error {
	switch err := c.Validate(); {
	case err != nil:
		return err
	case !c.Method.canProve(c.Side):
		return fmt.Errorf("%w: the method %s proves no %s bound", ErrDoesNotHold, c.Method, c.Side)
	case c.Method.isClosedForm():
		return c.checkClosedForm()
	}
	return c.checkVectors(ctx)
}

// covers reports whether a number that is given bounds one that is computed,
// from their comparison: −1, 0 or +1 as the given one is less, equal or greater.
func (s Side) covers(comparison int) bool {
	return s == Lower && comparison <= 0 || s == Upper && comparison >= 0
}

// checkClosedForm compares ρ with a formula, in exact fractions.
func (c Certificate) checkClosedForm() error {
	alpha, gamma := exact(c.Alpha), exact(c.Gamma)
	beta := sub(exact(1), alpha)
	var revenue *big.Rat
	switch c.Method {
	case Honest:
		revenue = alpha
	case Ceiling:
		revenue = quo(alpha, beta)
	case SM1: // (αβ²(4α + γ(β−α)) − α³) / (1 − α(1 + (2−α)α))
		races := add(mul(exact(4), alpha), mul(gamma, sub(beta, alpha)))
		revenue = quo(
			sub(mul(alpha, beta, beta, races), mul(alpha, alpha, alpha)),
			sub(beta, mul(sub(exact(2), alpha), alpha, alpha)))
	}
	if !c.Side.covers(exact(c.Rho).Cmp(revenue)) {
		return fmt.Errorf("%w: the formula for %s gives %s", ErrDoesNotHold, c.Method, revenue.FloatString(20))
	}
	return nil
}

// checkVectors values every state from the two vectors, works the vectors out
// again from those values, and compares. If they have not grown, no step of any
// policy gains on ρ. If they have not shrunk, no step of the best one loses.
func (c Certificate) checkVectors(ctx context.Context) error {
	g := newGame(c)
	var first, second line // the rows h = 0 and h = 1, once the loop has ended
	for h := len(c.Rows) - 1; h >= 0; h-- {
		if err := ctx.Err(); err != nil {
			return err
		}
		first, second = g.valueRow(h, first, second.values[:0]), first
	}
	for k := range c.Overridden {
		raceWon := g.at(second, k, 1)
		overridden := g.mix(g.alpha, g.at(first, k+1, 0), raceWon)
		if !c.Side.covers(g.raceWon[k].compare(raceWon)) {
			return fmt.Errorf("%w: race_won[%d] is %v, but works out as %v", ErrDoesNotHold, k, g.raceWon[k], raceWon)
		}
		if !c.Side.covers(g.overridden[k].compare(overridden)) {
			return fmt.Errorf("%w: overridden[%d] is %v, but works out as %v",
				ErrDoesNotHold, k, g.overridden[k], overridden)
		}
	}
	return nil
}

// A line holds the values of one row's states under the label relevant.
// At h = 0 no race is possible, so they hold under irrelevant too.
type line struct {
	Row
	values []number // by a − From
}

// at returns the value of (a, h, relevant), given the line of row h.
func (g *game) at(l line, a, h int) number {
	if l.From <= a && a < l.To {
		return l.values[a-l.From]
	}
	return g.edge(a, h)
}

// valueRow takes the best action of the paper's Table 1 in each state of row h.
// A state leads to the one on its right, to the one in the row below, or to an
// entry of a vector.
func (g *game) valueRow(h int, below line, room []number) line {
	row := g.rows[h]
	values := append(room, make([]number, row.To-row.From)...)
	adopt, override, win := g.lose(h), g.earn(whole(h+1)), g.earn(whole(h))

	irrelevant := g.edge(row.To, h)
	active := irrelevant
	for a := row.To - 1; a >= row.From; a-- {
		stop := adopt
		if a > h {
			stop = larger(adopt, override.plus(g.overridden[a-h-1]))
		}
		honestBlock := g.at(below, a, h+1)
		irrelevant = larger(stop, g.mix(g.alpha, irrelevant, honestBlock)) // wait
		relevant := irrelevant

		if a >= h && h >= 1 {
			decided := g.mix(g.gamma, win.plus(g.raceWon[a-h]), honestBlock)
			active = larger(stop, g.mix(g.alpha, active, decided)) // race
			relevant = larger(relevant, active)
			if g.uniform { // it is never too late to match
				irrelevant = relevant
			}
		}
		values[a-row.From] = relevant
	}
	return line{row, values}
}

// edge returns the value of a state that is in no row, under any label.
func (g *game) edge(a, h int) number {
	switch {
	case g.method == Override && a > h:
		return g.earn(whole(h + 1)).plus(g.overridden[a-h-1])
	case g.method == CashOut && a > h:
		return g.earn(whole(h + 1).plus(g.times(whole(a-h-1), g.climbAhead)))
	case g.method == OverPay && a >= h:
		return g.earn(whole(h).plus(g.times(whole(a-h), g.climbAhead)))
	case g.method == OverPay:
		tie := g.earn(whole(h).plus(g.times(whole(h-a), g.climbBehind)))
		return g.lose(h).plus(g.times(g.catchUp[h-a], tie.minus(g.lose(h))))
	}
	return g.lose(h)
}

// earn returns what some blocks of the attacker are worth: 1−ρ each.
func (g *game) earn(blocks number) number { return g.times(g.price, blocks) }

// lose returns what h honest blocks are worth: −ρ each.
func (g *game) lose(h int) number { return g.earn(whole(h)).minus(whole(h)) }

// A game is a certificate's numbers in fixed point. Every value above rises
// with each constant here, so all are rounded the same way: against the claim.
type game struct {
	rounding
	rows    []Row
	method  Method
	uniform bool

	alpha, gamma chance
	price        number // 1−ρ
	// Any vectors that pass are a proof, so these need only be near the given ones.
	overridden, raceWon []number

	// By how much the next tie is expected to be higher than h, for each block
	// that the attacker is ahead or behind.
	climbAhead, climbBehind number
	catchUp                 []number // (α/β)^d, the chance of making up d blocks
}

func newGame(c Certificate) *game {
	r := down
	if c.Side == Upper {
		r = up
	}
	alpha := exact(c.Alpha)
	beta := sub(exact(1), alpha)
	g := &game{
		rounding: r, rows: c.Rows, method: c.Method, uniform: c.TieBreaking == Uniform,
		alpha: r.chance(alpha), gamma: r.chance(exact(c.Gamma)), price: r.round(sub(exact(1), exact(c.Rho))),
	}
	for k := range c.Overridden {
		g.overridden = append(g.overridden, down.round(exact(c.Overridden[k])))
		g.raceWon = append(g.raceWon, down.round(exact(c.RaceWon[k])))
	}
	if c.Method == CashOut || c.Method == OverPay {
		g.climbAhead, g.climbBehind = r.round(quo(beta, sub(beta, alpha))), r.round(quo(alpha, sub(beta, alpha)))
		g.catchUp = []number{whole(1)}
		odds := r.round(quo(alpha, beta))
		for d := range c.Rows {
			g.catchUp = append(g.catchUp, r.times(g.catchUp[d], odds))
		}
	}
	return g
}
