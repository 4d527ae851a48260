package mdp

import (
	"math"
	"math/rand/v2"
	"testing"
)

// In state 0 the attacker may take 1 of 4 for ever, or go round state 1 for 1 of 2.
func twoLoops(t *testing.T) ratio {
	model, err := List(t.Context(), Rule[int, int]{Offer: func(s int, menu *Menu[int, int]) error {
		if s == 0 {
			menu.Action(0)
			menu.Outcome(0, 1, Pay{Attacker: 1, Others: 3})
		}
		menu.Action(1)
		menu.Outcome(1-s, 1, Pay{Attacker: float64(s), Others: float64(1 - s)})
		return nil
	}}, nil)
	if err != nil {
		t.Fatal(err)
	}
	r := ratio{graph: &model.graph}
	for _, d := range model.outcomes {
		r.numerator = append(r.numerator, d.Attacker)
		r.denominator = append(r.denominator, d.Attacker+d.Others)
	}
	return r
}

func TestTheCheckPassesOnlyTrueBounds(t *testing.T) {
	r, staying, circling := twoLoops(t), []int32{0, 2}, []int32{1, 2}
	exact, none := []float64{0, 0.5}, []float64{0, 0}
	if !r.bounds(witness{0.5 + 1e-14, exact, none}) || !r.attains(witness{0.5 - 1e-14, exact, none}, circling) {
		t.Fatal("a true bound was refused")
	}
	random := rand.New(rand.NewPCG(1, 2))
	near := func(x float64) float64 { return x + math.Ldexp(random.NormFloat64(), 40-random.IntN(100)) }
	for range 20_000 {
		coarse, fine := []float64{near(0), near(0.5)}, []float64{near(0), 0}
		switch {
		case r.bounds(witness{math.Nextafter(0.5, 0), coarse, fine}):
			t.Fatalf("%v and %v prove an upper bound below the optimum", coarse, fine)
		case r.attains(witness{math.Nextafter(0.5, 1), coarse, fine}, circling),
			r.attains(witness{0.3, coarse, fine}, staying):
			t.Fatalf("%v and %v prove that a policy earns more than it does", coarse, fine)
		}
	}
	if r.bounds(witness{0.6, []float64{0, math.NaN()}, none}) || r.attains(witness{0.4, exact, none}, []int32{2, 2}) {
		t.Error("a NaN, or another state's choice, passed")
	}
}
