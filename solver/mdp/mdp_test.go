package mdp_test

import (
	"math"
	"strings"
	"testing"

	"github.com/selfish-mining/selfish/solver/mdp"
)

// ring alternates between two states, so it is periodic. In state 0 the greedy
// action earns more, but at a worse ratio.
func ring() mdp.Problem[int, string] {
	return mdp.Problem[int, string]{
		Start:   outcomes{{Next: 0, Probability: 1}},
		Actions: func(s int) []string { return []string{"greedy", "modest"}[s:] },
		Step: func(s int, action string) outcomes {
			if action == "greedy" {
				return outcomes{{Next: 1, Probability: 1, Attacker: 5, Others: 20}}
			}
			return outcomes{{Next: 1 - s, Probability: 1, Attacker: float64(1 - s), Others: float64(2 * s)}}
		},
	}
}

func TestSolvesAPeriodicRatioProblem(t *testing.T) {
	model, err := mdp.Build(ring())
	if err != nil {
		t.Fatal(err)
	}
	s, err := model.Solve(t.Context(), 1e-6)
	if err != nil || math.Abs(s.Rho-1.0/3) > 1e-6 || s.Policy[0] != "modest" {
		t.Errorf("got %+v, %v", s, err)
	}
}

func TestTwoSeparateChainsDoNotConverge(t *testing.T) {
	p := ring()
	p.Start = outcomes{{Next: 0, Probability: 0.5}, {Next: 1, Probability: 0.5}}
	p.Step = func(s int, _ string) outcomes {
		return outcomes{{Next: s, Probability: 1, Attacker: float64(s), Others: 1}}
	}
	model, err := mdp.Build(p)
	if err != nil {
		t.Fatal(err)
	}
	if _, err := model.Solve(t.Context(), 1e-3); err == nil || !strings.Contains(err.Error(), "not converged") {
		t.Errorf("got %v", err)
	}
}

func TestBuildNamesABadTransition(t *testing.T) {
	for want, bad := range map[string]outcomes{
		"greedy in state 0: the probabilities add up to 0.9": {{Probability: 0.9}},
		"the probability of 0 is -1":                         {{Probability: -1}, {Probability: 2}},
		"NaN":                                                {{Probability: 1, Others: math.NaN()}},
	} {
		p := ring()
		p.Step = func(int, string) outcomes { return bad }
		if _, err := mdp.Build(p); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
