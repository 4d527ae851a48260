package protocol

import (
	"math/bits"

	"github.com/selfish-mining/selfish/solver/mdp"
)

func rewardSplitting() *Protocol {
	return builtIn[splittingState]{
		Description: Description{
			Name:    "reward-splitting",
			Summary: "rival blocks of one height share its reward",
			Rule: "Nodes follow the longest chain, and of two the one seen first. A block may include an undone " +
				"block as an uncle, if that is less than timeout heights below it. Each height's reward is split " +
				"evenly between its main-chain block and its uncles.",
			Source: "Lerner's DECOR+, as modelled by Zhang and Preneel, S&P 2019",
			LeavesOut: "Fees, delays and changes of difficulty. The attacker includes no honest uncle, and always " +
				"has its own losing blocks included in time.",
			Flatters: "The attacker can adopt only when it is not ahead, and overrides by at most timeout−1 blocks " +
				"at once. It shuts uncles out by long forks, which the truncation cuts short when timeout is large.",
			Parameters: []Parameter{
				gammaParameter(),
				{
					Name: "timeout", Doc: "the depth at which an undone block can no longer become an uncle",
					Default: Number(6), Integer: true, Min: 2, Max: 60, Enlarges: true,
				},
				truncationParameter(30),
			},
		},
		fields: []field{
			fieldA, fieldH, fieldFork,
			{"contested", "the depths below the fork of the attacker's blocks whose rivals can still become uncles"},
		},
		strategies: honestOrSM1,
		size:       func(s Settings) int { return forks(s) * 5 / 2 << min(s["timeout"].Int()-1, 30) },
		rules: func(s Setup) rules[splittingState] {
			return &splittingRules{newMiners(s), s.Settings["gamma"].Float(), int16(s.Settings["timeout"].Int())}
		},
	}.protocol()
}

type splittingState struct {
	// Bit d is set if the main chain's d-th block below the fork is the attacker's,
	// and undid an honest block that can still become an uncle.
	contested uint64
	a, h      int16
	fork      fork
}

func (s splittingState) String() string {
	return newArray().number(s.a).number(s.h).word(s.fork.String()).depths(s.contested).String()
}

func (s splittingState) lengths() (a, h int16) { return s.a, s.h }

type splittingRules struct {
	miners
	gamma   float64
	timeout int16
}

type splittingMenu = mdp.Menu[splittingState, action]

func (r *splittingRules) offer(s splittingState, m *splittingMenu) {
	if s.h >= max(s.a, 1) {
		half := float64(float64(bits.OnesCount64(s.contested)+int(s.a)) / 2)
		m.Action(adopt)
		r.mine(m, splittingState{}, final(half, half+float64(s.h-s.a), 0))
	}
	for lead := int16(1); lead <= min(s.a-s.h, r.timeout-1); lead++ {
		m.Action(action{overridingBy, lead})
		rest, paid := r.win(s, lead)
		r.mine(m, rest, paid)
	}
	if !r.goesOn(s.a, s.h) {
		return
	}
	if r.gamma > 0 && s.fork == relevant && s.a >= s.h {
		m.Action(match)
		r.mine(m, splittingState{s.contested, s.a, s.h, active}, nothing)
	}
	m.Action(wait)
	r.mine(m, s, nothing)
}

// win makes h+lead secret blocks final. The first h of them have rivals. A height
// pays the attacker in full if it has none, or once the rival has timed out.
func (r *splittingRules) win(s splittingState, lead int16) (rest splittingState, paid pay) {
	upTo := func(depth int16) uint64 { return 1<<min(depth+1, r.timeout) - 1 }
	rest.a = s.a - s.h - lead
	rest.contested = s.contested<<(s.h+lead)&upTo(r.timeout) | upTo(lead+s.h)&^upTo(lead)
	timedOut := bits.OnesCount64(s.contested) + int(s.h) - bits.OnesCount64(rest.contested)
	return rest, final(float64(timedOut+int(lead)), 0, s.h)
}

// mine lists what the next block makes of s.
func (r *splittingRules) mine(m *splittingMenu, s splittingState, paid pay) {
	if s.fork == relevant {
		s.fork = irrelevant
	}
	m.Outcome(splittingState{s.contested, s.a + 1, s.h, s.fork}, r.alpha, paid)
	public := r.beta
	if s.fork == active {
		rest, won := r.win(s, 0)
		m.Outcome(splittingState{rest.contested, rest.a, 1, relevant}, r.gamma*public, won)
		public *= 1 - r.gamma
	}
	m.Outcome(splittingState{s.contested, s.a, s.h + 1, relevant}, public, paid)
}
