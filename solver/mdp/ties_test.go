package mdp_test

import (
	"math"
	"slices"
	"testing"

	"github.com/selfish-mining/selfish/solver/mdp"
)

// A move is an action with one outcome.
type move struct {
	next int
	pay  mdp.Pay
}

func explore(t *testing.T, moves ...[]move) *mdp.Model[int, int] {
	t.Helper()
	model, err := mdp.Explore(t.Context(), mdp.Rule[int, int]{Offer: func(s int, menu *mdp.Menu[int, int]) error {
		for action, m := range moves[s] {
			menu.Action(action)
			menu.Outcome(m.next, 1, m.pay)
		}
		return nil
	}}, mdp.MaxBytes, nil)
	if err != nil {
		t.Fatal(err)
	}
	return model
}

func undone(p mdp.Pay) float64 { return float64(p.Undone) }

func TestRangeIsOverTheBestPoliciesAlone(t *testing.T) {
	best := func(undone int) mdp.Pay { return mdp.Pay{Attacker: 1, Others: 1, Undone: undone, Time: 2} }
	worse := mdp.Pay{Others: 1, Undone: 99, Time: 1}
	for name, c := range map[string]struct {
		moves       [][]move
		least, most float64
	}{
		"one best action": {[][]move{{{0, worse}, {0, best(4)}}}, 2, 2},
		"three":           {[][]move{{{0, best(2)}, {0, worse}, {0, best(0)}, {0, best(6)}}}, 0, 3},
		"no equally good way back": {
			[][]move{{{0, best(2)}, {1, best(0)}}, {{1, best(8)}, {0, worse}}}, 1, 4,
		},
		"a worse way back comes first": {
			[][]move{
				{{0, best(2)}, {1, worse}},
				{{3, worse}, {1, best(8)}, {2, best(0)}},
				{{3, best(0)}},
				{{0, best(0)}},
			}, 1, 4,
		},
	} {
		o := optimize(t, explore(t, c.moves...), mdp.Revenue)
		least, most, err := o.Range(t.Context(), 1e-9, undone, mdp.Time)
		if err != nil || math.Abs(least-c.least) > 1e-12 || math.Abs(most-c.most) > 1e-12 {
			t.Errorf("%s: got [%v, %v], %v", name, least, most, err)
		}
	}
}

func TestTheDenominatorDecidesThePolicy(t *testing.T) {
	slow, quick := mdp.Pay{Attacker: 3, Others: 1, Time: 6}, mdp.Pay{Attacker: 1, Others: 1, Time: 1}
	model := explore(t, []move{{0, slow}, {0, quick}})
	for per, want := range map[mdp.Denominator]float64{mdp.Rewards: 0.75, mdp.Time: 1} {
		if o, err := model.Maximize(t.Context(), mdp.Revenue, per); err != nil || o.Lower > want || o.Upper < want {
			t.Errorf("per %v: got %+v, %v", per, o, err)
		}
	}
}

func TestATransientStateHasNoShareOfTheSteps(t *testing.T) {
	pay := mdp.Pay{Others: 1}
	o := optimize(t, explore(t, []move{{1, pay}}, []move{{2, pay}}, []move{{1, pay}}), mdp.Revenue)
	d, err := o.Stationary(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	if got, want := slices.Collect(d.Probabilities()), []float64{0, 0.5, 0.5}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}
