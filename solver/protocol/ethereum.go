package protocol

import (
	"math/bits"

	"github.com/selfish-mining/selfish/solver/mdp"
)

func ethereum() *Protocol {
	return builtIn[ethereumState]{
		Description: Description{
			Name:    "ethereum",
			Summary: "Ethereum under proof of work: uncles earn part of a reward",
			Rule: "Nodes follow the longest chain, and toss a coin in a tie. A block may include two uncles, and " +
				"earns 1/32 for each. An uncle d blocks below it earns (8−d)/8, up to d = 6. Difficulty counts " +
				"uncles, so revenue is for each block or uncle counted.",
			Source: "the model of Bar-Zur, Eyal and Tamar, AFT 2020",
			LeavesOut: "Fees, delays, and the honest miners' natural uncles. Only the first block of a losing " +
				"branch can become an uncle.",
			Flatters: "The attacker never includes an honest uncle, and overrides by one block only. From about " +
				"alpha = 0.35 forks outgrow the default truncation.",
			Parameters: []Parameter{truncationParameter(20)},
			Cannot: map[Objective]string{
				Censorship: "its others is a count of blocks for the difficulty, and not the other miners' reward",
			},
		},
		fields: []field{
			fieldA, fieldH,
			{"racing", "whether the attacker has matched the public chain, and the race is still open"},
			{"orphans", "the distances of the honest blocks that wait to become uncles"},
			{"own", "whether an uncle of the attacker waits to be included, and has been paid for"},
			{"revealed", "the h at which the first secret block was shown, or 0"},
		},
		strategies: honestOrSM1,
		size:       func(s Settings) int { return forks(s) * 700 },
		rules:      func(s Setup) rules[ethereumState] { return &ethereumRules{newMiners(s)} },
	}.protocol()
}

// farthestUncle is the greatest distance at which a block can be included.
const farthestUncle = 6

type ethereumState struct {
	a, h     int16
	racing   bool
	orphans  orphans
	own      bool
	revealed uint8
}

func (s ethereumState) String() string {
	return newArray().number(s.a).number(s.h).boolean(s.racing).
		depths(uint64(s.orphans)).boolean(s.own).number(int16(s.revealed)).String()
}

// orphans has bit d set if an honest block at distance d waits to become an uncle.
type orphans uint8

// after returns those that are left when the chain has grown by n blocks.
func (o orphans) after(n int16) orphans { return o << n & (2<<farthestUncle - 1) }

func (o orphans) count() int16 { return int16(bits.OnesCount8(uint8(o))) }

func uncleReward(distance int16) float64 {
	if distance > farthestUncle {
		return 0
	}
	return float64(float64(8-distance) / 8)
}

// counting pays the attacker, and makes the denominator of the ratio the blocks counted.
func counting(blocks int16, attacker float64) pay {
	return final(attacker, float64(blocks)-attacker, 0)
}

func (s ethereumState) lengths() (a, h int16) { return s.a, s.h }

type ethereumRules struct{ miners }

type ethereumMenu = mdp.Menu[ethereumState, action]

func (r *ethereumRules) offer(s ethereumState, m *ethereumMenu) {
	if s.h > 0 {
		m.Action(adopt)
		rest, paid := s.concede(s.a > 0)
		r.mine(m, rest, paid)
	}
	if s.h > 0 && s.a > 0 && s.revealed == 0 {
		m.Action(forget)
		rest, paid := s.concede(false)
		r.mine(m, rest, paid)
	}
	if s.a > s.h {
		m.Action(override)
		rest, paid := s.win(s.h + 1)
		r.mine(m, rest, paid)
	}
	if !r.goesOn(s.a, s.h) {
		return
	}
	shown := s
	if s.revealed == 0 && s.h <= farthestUncle {
		shown.revealed = uint8(s.h)
	}
	if !s.racing && s.a >= s.h && s.h > 0 {
		race := shown
		race.racing = true
		m.Action(match)
		r.mine(m, race, nothing)
	}
	if !s.racing && s.a > 0 && s.h >= 2 && shown != s {
		m.Action(reveal)
		r.mine(m, shown, nothing)
	}
	m.Action(wait)
	r.mine(m, s, nothing)
}

// win makes the first n secret blocks final. The first public block is orphaned.
func (s ethereumState) win(n int16) (rest ethereumState, paid pay) {
	if s.h > 0 {
		s.orphans |= 1 // at distance 0, until the chain grows
	}
	earned := float64(n)
	if s.own {
		earned += 1.0 / 32
	}
	paid = counting(n, earned)
	paid.Undone = int(s.h)
	return ethereumState{a: s.a - n, orphans: s.orphans.after(n)}, paid
}

// concede makes the public blocks final, which include the most distant orphans,
// two each. The attacker may offer its first block as an uncle too.
func (s ethereumState) concede(offersUncle bool) (rest ethereumState, paid pay) {
	waiting, room := s.orphans.count(), 2*s.h
	left := s.orphans
	for range min(waiting, room) {
		left &^= 1 << (bits.Len8(uint8(left)) - 1)
	}
	rest.orphans = left.after(s.h)
	counted, earned := s.h+min(waiting, room), 0.0
	if s.own {
		if waiting >= 2 {
			earned -= 1.0 / 8 // its uncle is included one block later than was paid for
		}
		waiting++
	}
	if offersUncle {
		counted++
		if s.revealed > 0 && waiting < room {
			earned += uncleReward(max(int16(s.revealed), 1+waiting/2))
		} else {
			earned += uncleReward(s.h)
			rest.own = true
		}
	}
	return rest, counting(counted, earned)
}

// mine lists what the next block makes of s.
func (r *ethereumRules) mine(m *ethereumMenu, s ethereumState, paid pay) {
	own := s
	own.a++
	m.Outcome(own, r.alpha, paid)
	public := r.beta
	if s.racing {
		public /= 2
		rest, won := s.win(s.h)
		rest.h = 1
		m.Outcome(rest, public, won)
	}
	s.h, s.racing = s.h+1, false
	m.Outcome(s, public, paid)
}
