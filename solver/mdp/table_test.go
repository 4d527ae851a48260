package mdp_test

import (
	"math"
	"math/big"
	"slices"
	"testing"

	"github.com/selfish-mining/selfish/solver/mdp"
)

type (
	outcome  = mdp.Outcome[int]
	outcomes = []outcome
	// A table lists the outcomes of each action of each state. Play starts in state 0.
	table [][]outcomes
)

func to(next int, probability, attacker, others float64) outcome {
	return outcome{Next: next, Probability: probability, Attacker: attacker, Others: others}
}

// surely is an action with one outcome.
func surely(next int, attacker, others float64) outcomes {
	return outcomes{to(next, 1, attacker, others)}
}

func tabulate(states int, actions func(s int) []outcomes) table {
	m := make(table, states)
	for s := range m {
		m[s] = actions(s)
	}
	return m
}

func (m table) build(t testing.TB) *mdp.Model[int, int] {
	t.Helper()
	model, err := mdp.Build(mdp.Problem[int, int]{
		Start: surely(0, 0, 0),
		Step:  func(s, action int) outcomes { return m[s][action] },
		Actions: func(s int) (actions []int) {
			for action := range m[s] {
				actions = append(actions, action)
			}
			return actions
		},
	})
	if err != nil {
		t.Fatal(err)
	}
	return model
}

// optimize fails unless there are bounds as narrow as promised.
func optimize[S, A comparable](t testing.TB, m *mdp.Model[S, A], objective mdp.Objective) *mdp.Optimum[S, A] {
	t.Helper()
	o, err := m.Optimize(t.Context(), objective)
	if err != nil {
		t.Fatal(err)
	}
	if !narrow(o) {
		t.Fatalf("%v has the bounds %v and %v", o.Ratio, o.Lower, o.Upper)
	}
	return o
}

func narrow[S, A comparable](o *mdp.Optimum[S, A]) bool {
	return o.Lower <= o.Ratio && o.Ratio <= o.Upper && o.Upper-o.Lower <= max(1e-9*math.Abs(o.Ratio), 1e-12)
}

// What follows is the oracle: it tries every policy, in exact arithmetic.

func exact(x float64) *big.Rat { return new(big.Rat).SetFloat64(x) }

// reach marks the states that can follow s, under a policy or, if that is nil, any.
func (m table) reach(s int, policy map[int]int) []bool {
	reached := make([]bool, len(m))
	reached[s] = true
	for queue := []int{s}; len(queue) > 0; queue = queue[1:] {
		for action, results := range m[queue[0]] {
			for _, o := range results {
				if (policy == nil || action == policy[queue[0]]) && o.Probability > 0 && !reached[o.Next] {
					reached[o.Next], queue = true, append(queue, o.Next)
				}
			}
		}
	}
	return reached
}

func marked(marks []bool) (states []int) {
	for s, ok := range marks {
		if ok {
			states = append(states, s)
		}
	}
	return states
}

// classes returns a policy's closed classes, among the states of the model.
func (m table) classes(policy map[int]int) (classes [][]int) {
	for _, s := range marked(m.reach(0, nil)) {
		class := marked(m.reach(s, policy))
		if class[0] == s && !slices.ContainsFunc(class, func(t int) bool { return !m.reach(t, policy)[s] }) {
			classes = append(classes, class)
		}
	}
	return classes
}

// means returns a class's rewards, up to a positive factor. It takes the states
// out one by one, until the first is left.
func (m table) means(class []int, policy map[int]int) (numerator, denominator *big.Rat) {
	n := len(class)
	rows := make([][]big.Rat, n) // the weight of each next state, and then the two rewards
	add := func(sum, x, y *big.Rat) { sum.Add(sum, new(big.Rat).Mul(x, y)) }
	for i, s := range class {
		rows[i] = make([]big.Rat, n+2)
		for _, o := range m[s][policy[s]] {
			if p := exact(o.Probability); p.Sign() > 0 {
				add(&rows[i][slices.Index(class, o.Next)], p, exact(1))
				add(&rows[i][n], p, exact(o.Attacker))
				add(&rows[i][n+1], p, exact(o.Attacker))
				add(&rows[i][n+1], p, exact(o.Others))
			}
		}
	}
	for k := n - 1; k > 0; k-- {
		var leaving big.Rat
		for j := range k {
			leaving.Add(&leaving, &rows[k][j])
		}
		for i := range k {
			share := new(big.Rat).Quo(&rows[i][k], &leaving)
			for j := range rows[k] {
				add(&rows[i][j], share, &rows[k][j])
			}
		}
	}
	return &rows[0][n], &rows[0][n+1]
}

// best returns the optimum, or nil if the model has none.
func (m table) best() (best *big.Rat) {
	states, policy := marked(m.reach(0, nil)), make(map[int]int)
	for more := true; more; {
		for _, class := range m.classes(policy) {
			numerator, denominator := m.means(class, policy)
			if denominator.Sign() <= 0 ||
				slices.ContainsFunc(states, func(s int) bool { return !m.reach(s, nil)[class[0]] }) {
				return nil
			}
			if ratio := numerator.Quo(numerator, denominator); best == nil || ratio.Cmp(best) > 0 {
				best = ratio
			}
		}
		more = slices.ContainsFunc(states, func(s int) bool {
			policy[s] = (policy[s] + 1) % len(m[s])
			return policy[s] > 0
		})
	}
	return best
}

// earnsAtLeast reports whether a policy does so from every state.
func (m table) earnsAtLeast(policy map[int]int, least float64) bool {
	return !slices.ContainsFunc(m.classes(policy), func(class []int) bool {
		numerator, denominator := m.means(class, policy)
		return numerator.Quo(numerator, denominator).Cmp(exact(least)) < 0
	})
}

func encloses[S, A comparable](o *mdp.Optimum[S, A], x *big.Rat) bool {
	return exact(o.Lower).Cmp(x) <= 0 && x.Cmp(exact(o.Upper)) <= 0
}
