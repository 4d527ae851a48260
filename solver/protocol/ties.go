package protocol

import "github.com/selfish-mining/selfish/solver/mdp"

func unpredictableTies() *Protocol {
	return builtIn[tiesState]{
		Description: Description{
			Name:    "unpredictable-ties",
			Summary: "all nodes settle a tie by the same fair coin",
			Rule: "Nodes follow the longest chain. Between two of one length all choose the same, by a hash of both " +
				"tips, so nobody knows the winner until both blocks exist. The attacker sees the result before it " +
				"publishes.",
			Source:    "Zhang and Preneel, S&P 2019",
			LeavesOut: "Fees, delays and changes of difficulty.",
			Flatters: "An attacker who loses the toss cannot mine another block of that height for a second one. " +
				"Near alpha = 0.5 forks outgrow the truncation.",
			Parameters: []Parameter{truncationParameter(75)},
		},
		fields: []field{
			fieldA, fieldH, {"wins", "whether the attacker's block of height h wins the toss against the public tip"},
		},
		strategies: honestOrSM1,
		size:       func(s Settings) int { return forks(s) * 3 / 2 },
		rules:      func(s Setup) rules[tiesState] { return &tiesRules{newMiners(s)} },
	}.protocol()
}

type tiesState struct {
	a, h int16
	wins bool
}

func (s tiesState) String() string {
	return newArray().number(s.a).number(s.h).boolean(s.wins).String()
}

func (s tiesState) lengths() (a, h int16) { return s.a, s.h }

type tiesRules struct{ miners }

type tiesMenu = mdp.Menu[tiesState, action]

func (r *tiesRules) offer(s tiesState, m *tiesMenu) {
	if s.h > 0 {
		m.Action(adopt)
		r.mine(m, tiesState{}, final(0, float64(s.h), 0))
	}
	if s.a > s.h {
		m.Action(override)
		r.mine(m, tiesState{a: s.a - s.h - 1}, final(float64(s.h+1), 0, s.h))
	}
	if s.wins {
		m.Action(match)
		r.mine(m, tiesState{a: s.a - s.h}, final(float64(s.h), 0, s.h))
	}
	if r.goesOn(s.a, s.h) {
		m.Action(wait)
		r.mine(m, s, nothing)
	}
}

// mine lists what the next block makes of s. The coin is tossed once both
// branches have a block at the public height.
func (r *tiesRules) mine(m *tiesMenu, s tiesState, paid pay) {
	found := func(next tiesState, probability float64, toss bool) {
		if toss {
			probability /= 2
			m.Outcome(tiesState{next.a, next.h, true}, probability, paid)
		}
		m.Outcome(next, probability, paid)
	}
	found(tiesState{s.a + 1, s.h, s.wins}, r.alpha, s.a+1 == s.h)
	found(tiesState{s.a, s.h + 1, false}, r.beta, s.a >= s.h+1)
}
