package simulate_test

import (
	"fmt"

	"github.com/selfish-mining/selfish/internal/cycles"
	"github.com/selfish-mining/selfish/solver/protocol"
	"github.com/selfish-mining/selfish/solver/simulate"
)

// treeLimit is the |z| that none of the trees' measurements should pass.
var treeLimit = simulate.Limit(2000)

// A game is what one final chain showed.
type game struct {
	attacker, others, intervals float64
	undone                      map[int]float64 // reorganisations, by depth
}

// A score is what many independent games showed, at one point.
type score struct {
	at    protocol.Point
	games []game
	finds int
	// strays counts the visits to states of the tree that the policy lacks. Those next to
	// an abandoned block, which the model of Publish or Perish forgets, are counted apart.
	strays    map[string]int
	forgotten int
}

func (s *score) record(w *world, finds int) {
	g := game{intervals: w.intervals, undone: map[int]float64{}}
	g.attacker, g.others = w.rewards(w)
	for depth, times := range w.undone {
		if deepest, capped := s.at.Settings["depth"]; capped {
			depth = min(depth, deepest.Int())
		}
		g.undone[depth] += times
	}
	s.games, s.finds = append(s.games, g), s.finds+finds
}

// A quantity is a numerator or a denominator.
type quantity func(game) float64

func (g game) own() float64     { return g.attacker }
func (g game) theirs() float64  { return g.others }
func (g game) rewards() float64 { return g.attacker + g.others }
func (g game) time() float64    { return g.intervals }

func (g game) blocksUndone() (blocks float64) {
	for depth, times := range g.undone {
		blocks += float64(depth) * times
	}
	return blocks
}

// deepReorgs counts those of the point's confirmations or more.
func (s *score) deepReorgs(g game) (n float64) {
	for depth, times := range g.undone {
		if depth >= s.at.Confirmations {
			n += times
		}
	}
	return n
}

func (s *score) numerator(g game) float64 {
	switch s.at.Objective {
	case protocol.DoubleSpend:
		return g.attacker + s.at.Value*s.deepReorgs(g)
	case protocol.Disruption:
		return s.deepReorgs(g)
	case protocol.Censorship:
		return g.intervals - g.others/(1-s.at.Alpha)
	default:
		return g.attacker
	}
}

func (s *score) denominator(g game) float64 {
	if s.at.Per == protocol.PerTime || s.at.Objective == protocol.Censorship {
		return g.intervals
	}
	return g.rewards()
}

func (s *score) measure(numerator, denominator quantity) simulate.Measurement {
	var lengths cycles.Lengths
	var tally cycles.Tally
	for _, g := range s.games {
		lengths.Add(denominator(g))
		tally.Add(numerator(g), denominator(g))
	}
	m := simulate.Measurement{Reliable: true, Events: int64(tally.Sum)}
	m.Value, m.StandardError = tally.Ratio(lengths)
	m.StandardError = max(m.StandardError, 1e-12) // a ratio can be certain, but for rounding
	return m
}

func (s *score) objective() simulate.Measurement { return s.measure(s.numerator, s.denominator) }

// disagreements returns where the score departs from what a model says of the same policy.
func (s *score) disagreements(r protocol.Result) (found []string) {
	// The error of a count is not normal unless the count is large.
	const enoughEvents = 200
	compare := func(name string, want *float64, numerator, denominator quantity) {
		if want == nil {
			return
		}
		m, expected := s.measure(numerator, denominator), 0.0
		for _, g := range s.games {
			expected += *want * denominator(g)
		}
		err := m.Check(*want, treeLimit)
		if err != nil && (expected >= enoughEvents || m.Events >= 2*enoughEvents) {
			found = append(found, fmt.Sprint(name, ": ", err))
		}
	}
	compare("the objective", &r.Optimum, s.numerator, s.denominator)
	compare("revenue", r.Ledger.Revenue, game.own, game.rewards)
	compare("attacker_rate", r.Ledger.AttackerRate, game.own, game.time)
	compare("others_rate", r.Ledger.OthersRate, game.theirs, game.time)
	compare("undone_rate", r.Ledger.UndoneRate, game.blocksUndone, game.time)
	compare("reorg_rate", r.Ledger.ReorgRate, s.deepReorgs, game.time)
	if r.Ledger.UndoneRate == nil {
		found = append(found, "the model has no ledger")
	}

	modelled := map[int]bool{}
	for _, reorg := range r.Reorgs {
		modelled[reorg.Depth] = true
		ofDepth := func(g game) float64 { return g.undone[reorg.Depth] }
		compare(fmt.Sprint("depth ", reorg.Depth), &reorg.Rate, ofDepth, s.denominator)
	}
	for _, g := range s.games {
		for depth := range g.undone {
			if !modelled[depth] && s.forgotten == 0 && len(s.strays) == 0 {
				return append(found, fmt.Sprint("the model never undoes ", depth))
			}
		}
	}
	return found
}
