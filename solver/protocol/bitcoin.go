package protocol

import (
	"github.com/selfish-mining/selfish/solver"
	"github.com/selfish-mining/selfish/solver/mdp"
)

func bitcoin() *Protocol {
	p := builtIn[bitcoinState]{
		Description: Description{
			Name:    "bitcoin",
			Summary: "the longest chain, with stale blocks and eclipsed miners",
			Rule: "Nodes follow the longest chain, and each of its blocks earns one reward. Of two equally long " +
				"chains a node keeps the one that it saw first, or with uniform tie breaking tosses a coin. An " +
				"honest block may go stale by accident, and eclipsed miners see only the attacker's branch and work " +
				"on it.",
			Source: "Sapirshtein, Sompolinsky and Zohar, arXiv:1507.06183, Table 1; stale blocks and eclipsed " +
				"miners as in Gervais et al., CCS 2016",
			LeavesOut: "Fees, changes of difficulty, and delays beyond gamma and stale. The attacker's own blocks " +
				"never go stale, and the eclipsed miners' blocks are taken to be spread evenly along its branch.",
			Flatters: "Near alpha = 0.5 forks outgrow the truncation, and the optimum falls short of what an " +
				"attacker with no limit earns.",
			Parameters: []Parameter{
				gammaParameter(),
				{
					Name: "tie_breaking", Doc: "how a node chooses between equally long chains; uniform ignores gamma",
					Default: Text(solver.FirstSeen.String()),
					Words:   []string{solver.FirstSeen.String(), solver.Uniform.String()},
				},
				{Name: "stale", Doc: "the chance that an honest block goes stale", Max: 1, BelowMax: true},
				{Name: "eclipsed", Doc: "the share of all hash power that sees only the attacker", Max: 0.5},
				truncationParameter(75),
			},
		},
		fields:     []field{fieldA, fieldH, fieldFork, {"eclipsed", "the eclipsed miners' blocks among the a"}},
		strategies: honestOrSM1,
		size: func(s Settings) int {
			if s["eclipsed"].Float() > 0 {
				t, _ := s.Truncation()
				return forks(s) * (t + 2) * 4 / 3
			}
			return forks(s) * 5 / 2
		},
		rules: newBitcoinRules,
	}.protocol()
	p.check = func(at Point) error {
		if eclipsed := at.Settings["eclipsed"].Float(); at.Alpha+eclipsed >= 1 {
			return faultf("alpha = %v and eclipsed = %v must add up to less than 1", at.Alpha, eclipsed)
		}
		return nil
	}
	return p
}

type bitcoinState struct {
	a, h     int16
	eclipsed int16 // the eclipsed miners' blocks among the a
	fork     fork
}

func (s bitcoinState) String() string {
	return newArray().number(s.a).number(s.h).word(s.fork.String()).number(s.eclipsed).String()
}

func (s bitcoinState) lengths() (a, h int16) { return s.a, s.h }

type bitcoinRules struct {
	miners
	gamma, stale, omega float64
	uniform             bool
}

func newBitcoinRules(s Setup) rules[bitcoinState] {
	r := &bitcoinRules{
		miners: newMiners(s), gamma: s.Settings["gamma"].Float(),
		stale: s.Settings["stale"].Float(), omega: s.Settings["eclipsed"].Float(),
		uniform: s.Settings["tie_breaking"].String() == solver.Uniform.String(),
	}
	r.beta -= r.omega
	if r.uniform {
		r.gamma = 0.5
	}
	return r
}

type bitcoinMenu = mdp.Menu[bitcoinState, action]

func (r *bitcoinRules) honest() float64 { return r.alpha / (1 - float64(r.beta*r.stale)) }

func (r *bitcoinRules) offer(s bitcoinState, m *bitcoinMenu) {
	// With no public block to adopt, adopting throws the victims' blocks away.
	if s.h > 0 || s.a > 0 {
		m.Action(adopt)
		r.mine(m, bitcoinState{}, final(0, float64(s.h), 0))
	}
	if s.a > s.h {
		m.Action(override)
		rest, paid := s.win(s.h + 1)
		r.mine(m, rest, paid)
	}
	if !r.goesOn(s.a, s.h) {
		return
	}
	if r.gamma > 0 && s.a >= s.h && s.h > 0 && (s.fork == relevant || r.uniform && s.fork != active) {
		m.Action(match)
		r.mine(m, bitcoinState{s.a, s.h, s.eclipsed, active}, nothing)
	}
	m.Action(wait)
	r.mine(m, s, nothing)
}

// win makes the first n secret blocks final.
func (s bitcoinState) win(n int16) (rest bitcoinState, paid pay) {
	own := int16(int(n) * int(s.a-s.eclipsed) / int(s.a))
	return bitcoinState{a: s.a - n, eclipsed: s.eclipsed - (n - own)}, final(float64(own), float64(n-own), s.h)
}

// mine lists what the next block makes of s. Nothing is paid as a race starts.
func (r *bitcoinRules) mine(m *bitcoinMenu, s bitcoinState, paid pay) {
	if s.fork == relevant {
		s.fork = irrelevant
	}
	m.Outcome(bitcoinState{s.a + 1, s.h, s.eclipsed, s.fork}, r.alpha, paid)
	if r.omega > 0 {
		m.Outcome(bitcoinState{s.a + 1, s.h, s.eclipsed + 1, s.fork}, r.omega, paid)
	}
	if r.stale > 0 {
		m.Outcome(s, r.beta*r.stale, paid)
	}
	public := r.beta * (1 - r.stale)
	if s.fork == active {
		rest, won := s.win(s.h)
		m.Outcome(bitcoinState{rest.a, 1, rest.eclipsed, relevant}, r.gamma*public, won)
		public *= 1 - r.gamma
	}
	m.Outcome(bitcoinState{s.a, s.h + 1, s.eclipsed, relevant}, public, paid)
}
