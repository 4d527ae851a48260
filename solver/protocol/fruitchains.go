package protocol

import (
	"github.com/selfish-mining/selfish/solver"
	"github.com/selfish-mining/selfish/solver/mdp"
)

func fruitchains() *Protocol {
	return builtIn[fruitState]{
		Description: Description{
			Name:    "fruitchains",
			Summary: "rewards go to fruits, which outlive the blocks that carry them",
			Rule: "Miners find blocks and fruits. Blocks form the longest chain and earn nothing. A fruit earns a " +
				"reward once a main-chain block carries it, and any block may do so until the fruit is timeout " +
				"blocks old.",
			Source: "Pass and Shi, PODC 2017, as modelled by Zhang and Preneel, S&P 2019",
			LeavesOut: "Fees and delays. The honest fruits of one fork expire all together or not at all, and the " +
				"attacker wins every tie or none.",
			Flatters: "The attacker can only publish its whole branch, so it never keeps a lead. It gains from " +
				"forks of timeout blocks or more, which both the truncation and fruit_limit cut short.",
			Parameters: []Parameter{
				{
					Name: "gamma", Doc: "1 if the attacker wins every tie that it answers at once, 0 if it wins none",
					Integer: true, Max: 1,
				},
				{
					Name: "timeout", Doc: "the age in blocks at which a fruit expires",
					Default: Number(7), Integer: true, Min: 1, Max: solver.MaxTruncation,
				},
				{
					Name: "fruits", Doc: "the mean number of fruits to a block",
					Default: Number(1), Min: 0.001, Max: 1000,
				},
				{
					Name: "fruit_limit", Doc: "the number of either side's unpaid fruits at which a fork must end",
					Default: Number(40), Integer: true, Min: 1, Max: 10_000, Enlarges: true,
				},
				truncationParameter(20),
			},
		},
		fields: []field{
			fieldA, fieldH,
			{"at_stake", "the attacker's fruits that expire if it adopts"},
			{"pending", "the honest fruits of this fork"},
			{"fresh", "whether the last find was an honest block, and made a tie that the attacker would win"},
		},
		strategies: knownStrategies{honestName: keepNoFork},
		size: func(s Settings) int {
			t, _ := s.Truncation()
			counts, risky := s["fruit_limit"].Int()+1, max(t+1-s["timeout"].Int(), 0)
			return forks(s)*counts + (t+1)*risky*counts*counts
		},
		rules: func(s Setup) rules[fruitState] {
			return &fruitRules{
				miners: newMiners(s), winsTies: s.Settings["gamma"].Int() == 1, fruits: s.Settings["fruits"].Float(),
				timeout: int16(s.Settings["timeout"].Int()), limit: int16(s.Settings["fruit_limit"].Int()),
			}
		},
	}.protocol()
}

// keepNoFork is honest mining. To adopt with no public block pays the honest fruits.
func keepNoFork(a, h int16, _ []action) action {
	if a > h {
		return override
	}
	return adopt
}

type fruitState struct {
	a, h, atStake, pending int16
	fresh                  bool
}

func (s fruitState) String() string {
	return newArray().number(s.a).number(s.h).number(s.atStake).number(s.pending).boolean(s.fresh).String()
}

func (s fruitState) lengths() (a, h int16) { return s.a, s.h }

type fruitRules struct {
	miners
	winsTies       bool
	fruits         float64
	timeout, limit int16
}

type fruitMenu = mdp.Menu[fruitState, action]

// A fruitPay counts fruits. They are paid at 1/fruits each, so that a block's worth is 1.
type fruitPay struct{ attacker, others, undone int16 }

func (r *fruitRules) offer(s fruitState, m *fruitMenu) {
	m.Action(adopt)
	r.mine(m, fruitState{}, fruitPay{others: s.pending})
	if s.a > s.h || s.fresh {
		won := fruitPay{attacker: s.atStake, undone: s.h}
		if s.a < r.timeout {
			won.others = s.pending
		}
		m.Action(override)
		r.mine(m, fruitState{}, won)
	}
	if r.goesOn(s.a, s.h) && s.atStake < r.limit && s.pending < r.limit {
		m.Action(wait)
		r.mine(m, s, fruitPay{})
	}
}

// mine lists what the next find, a block or a fruit, makes of s.
func (r *fruitRules) mine(m *fruitMenu, s fruitState, p fruitPay) {
	block, fruit := 1/(1+r.fruits), r.fruits/(1+r.fruits)
	paid := final(float64(p.attacker)/r.fruits, float64(p.others)/r.fruits, p.undone)
	paid.Time = block // one find in so many is a block
	m.Outcome(fruitState{s.a + 1, s.h, s.atStake, s.pending, false}, r.alpha*block, paid)
	m.Outcome(fruitState{s.a, s.h + 1, s.atStake, s.pending, r.winsTies && s.a == s.h+1}, r.beta*block, paid)
	m.Outcome(fruitState{s.a, s.h, s.atStake, s.pending + 1, false}, r.beta*fruit, paid)
	if s.a < r.timeout {
		paid.Attacker = float64(p.attacker+1) / r.fruits // either chain will carry it
	} else {
		s.atStake++
	}
	m.Outcome(fruitState{s.a, s.h, s.atStake, s.pending, false}, r.alpha*fruit, paid)
}
