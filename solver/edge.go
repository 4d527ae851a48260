package solver

// An edge says what happens in the states just outside a region.
type edge func(a, h int) exit

// An exit pays some blocks and restarts the game, or else is a plain override.
type exit struct {
	attacker, others float64
	override         bool
}

// adoptEdge is the paper's under-paying edge (§4.2).
func adoptEdge(_, h int) exit { return exit{others: float64(h)} }

// honestEdge overrides where that is possible, and adopts elsewhere.
func honestEdge(a, h int) exit {
	if a > h {
		return exit{override: true}
	}
	return adoptEdge(a, h)
}

// cashOutEdge pays what a real policy earns, so it under-pays: when ahead,
// wait until the lead is down to one and override; otherwise adopt.
func cashOutEdge(g Game) edge {
	return func(a, h int) exit {
		if a > h {
			return exit{attacker: g.tieFromAhead(h, a-h-1) + 1}
		}
		return adoptEdge(a, h)
	}
}

// overPayingEdge pays at least what the state is worth: it hands the attacker
// the next tie. docs/method.md has the proof. It departs from §4.2.
func overPayingEdge(g Game, r region) edge {
	catchUp := catchUpOdds(g, r.deepest())
	return func(a, h int) exit {
		if a >= h {
			return exit{attacker: g.tieFromAhead(h, a-h)}
		}
		q := catchUp[h-a]
		return exit{attacker: q * g.tieFromBehind(h, h-a), others: (1 - q) * float64(h)}
	}
}

// printedEdge is the over-paying edge as §4.2 prints it, but for the repair
// asked. From behind it leaves out the h blocks that a catch-up wins, so it can
// under-pay. From ahead its factor 1−ρ covers one term only, so it over-pays.
func printedEdge(g Game, r region, repaired Reward) edge {
	catchUp := catchUpOdds(g, r.deepest())
	drift := g.drift()
	excursion := g.Alpha * (1 - g.Alpha) / (drift * drift)
	return func(a, h int) exit {
		if a >= h {
			x := float64((float64(a-h)/drift + float64(a+h)) / 2)
			if repaired == PrintedWithFactor {
				return exit{attacker: excursion + x}
			}
			return exit{attacker: excursion + x, others: -x} // x in full, as (1−ρ)x + ρx
		}
		q, won := catchUp[h-a], excursion+float64(h-a)/drift
		if repaired == PrintedWithCatchUp {
			won += float64(h)
		}
		return exit{attacker: q * won, others: (1 - q) * float64(h)}
	}
}

// pay is the worth of an exit that is not an override.
func (e exit) pay(w weights) float64 {
	return float64(w.attacker*e.attacker) + float64(w.others*e.others)
}

// tieFromAhead is the expected height of the next tie, from a lead of d.
func (g Game) tieFromAhead(h, d int) float64 {
	return float64(h) + float64(d)*(1-g.Alpha)/g.drift()
}

// tieFromBehind is the expected height of the next tie, from d blocks behind,
// given that there is one.
func (g Game) tieFromBehind(h, d int) float64 {
	return float64(h) + float64(d)*g.Alpha/g.drift()
}

// catchUpOdds returns (α/β)^d for d up to deepest: the chance of ever making up
// d blocks. Each is rounded up, so that an over-paying edge stays one, and is
// kept clear of the subnormal numbers, which are slow.
func catchUpOdds(g Game, deepest int) []float64 {
	const floor = 1e-100
	ratio := min(g.Ceiling()*(1+8*unitRoundoff), 1)
	odds := make([]float64, deepest+1)
	odds[0] = 1
	for d := 1; d <= deepest; d++ {
		odds[d] = max(odds[d-1]*ratio, floor)
	}
	return odds
}
