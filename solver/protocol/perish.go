package protocol

import (
	"github.com/selfish-mining/selfish/internal/enum"
	"github.com/selfish-mining/selfish/solver"
	"github.com/selfish-mining/selfish/solver/mdp"
)

func publishOrPerish() *Protocol {
	return builtIn[perishState]{
		Description: Description{
			Name:    "publish-or-perish",
			Summary: "late blocks weigh nothing, and a block that cites a timely rival weighs more",
			Rule: "A block is in time unless an honest block of its height was public before it. A chain weighs 1 " +
				"for each block that was in time, and 1 more if that block names an uncle: another timely block at " +
				"its parent's height. Nodes take the heavier chain, unless the other is k blocks longer, and split " +
				"evenly in a tie. Only main-chain blocks are paid.",
			Source: "Zhang and Preneel, CT-RSA 2017",
			LeavesOut: "Fees, delays, and nodes that disagree on what was in time. An adopt forgets the attacker's " +
				"published blocks above the public tip, which could still become uncles.",
			Flatters: "as_published gives the attacker less than the rule does after a won race, and so understates " +
				"the attack. From alpha = 0.45 forks outgrow the default truncation.",
			Parameters: []Parameter{
				{
					Name: "k", Doc: "the lead in length at which a chain wins, whatever it weighs",
					Default: Number(3), Integer: true, Min: 1, Max: solver.MaxTruncation, Enlarges: true,
				},
				{
					Name: "as_published", Doc: "follow the authors' simpler model of a won race, and not the rule",
					Default: Bool(false),
				},
				truncationParameter(30),
			},
		},
		fields: []field{
			fieldA, fieldH,
			{"gap", "the public chain's weight less that of the attacker's published blocks"},
			{"shown", "the attacker's published blocks above height h"},
			{"uncle", "whether the next honest block on the public chain will have an uncle"},
			{"fresh", "whether the attacker's block of height h is secret, and would still be in time"},
			{"lucky", "where a secret block has an uncle and can still be in time: next (h+1), tip (h) or none"},
		},
		strategies: knownStrategies{honestName: mineHonestly},
		size: func(s Settings) int {
			t, _ := s.Truncation()
			k := min(s["k"].Int(), t)
			return forks(s) * (k + 2) * (k + 3)
		},
		rules: func(s Setup) rules[perishState] {
			return &perishRules{newMiners(s), int16(s.Settings["k"].Int()), s.Settings["as_published"].Bool()}
		},
	}.protocol()
}

// A late block weighs nothing, so a state need not say how many are public.
type perishState struct {
	a, h, gap, shown int16
	uncle, fresh     bool
	lucky            luckyBlock
}

// A luckyBlock, in Zhang and Preneel's term, is a secret block that has an uncle and
// can still be in time. The state has its height.
type luckyBlock uint8

const (
	noLucky   luckyBlock = iota
	luckyNext            // at height h+1
	luckyTip             // at height h
)

var luckyNames = enum.Names[luckyBlock]{"none", "next", "tip"}

// afterPublicBlock is where it is when the public chain has grown by a block.
func (l luckyBlock) afterPublicBlock() luckyBlock {
	if l == luckyNext {
		return luckyTip
	}
	return noLucky
}

func (s perishState) String() string {
	return newArray().number(s.a).number(s.h).number(s.gap).number(s.shown).
		boolean(s.uncle).boolean(s.fresh).word(luckyNames.Of(s.lucky)).String()
}

func (s perishState) lengths() (a, h int16) { return s.a, s.h }

type perishRules struct {
	miners
	k           int16
	asPublished bool
}

type perishMenu = mdp.Menu[perishState, action]

func (r *perishRules) offer(s perishState, m *perishMenu) {
	if s.h > 0 {
		m.Action(adopt)
		r.mine(m, perishState{uncle: s.uncle}, final(0, float64(s.h), 0))
	}
	goesOn := r.goesOn(s.a, s.h)
	for j := s.shown; j <= s.a-s.h; j++ {
		weight, lucky := s.publish(j)
		if j >= r.k || weight > s.gap {
			m.Action(action{publishing, j})
			r.mine(m, perishState{a: s.a - s.h - j, uncle: j == 0, lucky: lucky}, final(float64(s.h+j), 0, s.h))
			break // to publish more than it takes to win gains nothing
		}
		if weight > 0 && goesOn {
			m.Action(action{publishing, j})
			next := perishState{a: s.a, h: s.h, gap: s.gap - weight, shown: j, uncle: s.uncle || s.fresh, lucky: lucky}
			r.mine(m, next, nothing)
		}
	}
	if goesOn {
		m.Action(wait)
		r.mine(m, s, nothing)
	}
}

// publish returns the weight that the secret blocks up to height h+j would add,
// and the lucky block that would stay secret.
func (s perishState) publish(j int16) (weight int16, left luckyBlock) {
	weight = j - s.shown
	if s.fresh {
		weight++
	}
	if s.lucky == luckyTip || s.lucky == luckyNext && j > 0 {
		return weight + 1, noLucky
	}
	return weight, s.lucky
}

// mine lists what the next block makes of s.
func (r *perishRules) mine(m *perishMenu, s perishState, paid pay) {
	own := perishState{a: s.a + 1, h: s.h, gap: s.gap, shown: s.shown, uncle: s.uncle}
	if s.lucky == luckyNext || s.a == s.h && (s.h > 0 || s.uncle) {
		own.lucky = luckyNext
	}
	m.Outcome(own, r.alpha, paid)

	public := r.beta
	if s.gap == 0 && s.h > 0 {
		public /= 2
		m.Outcome(r.afterWonRace(s), public, final(float64(s.h+s.shown), 0, s.h))
	}
	next := perishState{a: s.a, h: s.h + 1, gap: s.gap + 1, lucky: s.lucky.afterPublicBlock()}
	if s.uncle {
		next.gap++
	}
	next.gap = min(next.gap, r.k+3) // from there it cannot be closed
	if s.shown > 0 {
		next.shown, next.uncle = s.shown-1, true
	} else {
		next.fresh = s.a >= next.h
	}
	m.Outcome(next, public, paid)
}

// afterWonRace returns the fork that an honest block starts on the attacker's
// published tip.
func (r *perishRules) afterWonRace(s perishState) perishState {
	next := perishState{a: s.a - s.h - s.shown, h: 1, gap: 1, lucky: s.lucky.afterPublicBlock()}
	next.fresh = next.a > 0
	hasUncle := s.shown == 0 // the public tip that it undoes
	if r.asPublished {
		hasUncle, next.lucky = next.fresh, noLucky
	}
	if hasUncle {
		next.gap++
	}
	return next
}
