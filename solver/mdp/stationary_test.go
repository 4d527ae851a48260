package mdp

import (
	"math"
	"testing"
)

// Play leaves a short loop rarely, for a long path from which each state leads back
// with a flow that is too small to change a sum.
func TestVisitsConvergeThoughRoundingLosesFlow(t *testing.T) {
	const length, rare = 200_000, 5e-12
	model, err := List(t.Context(), Rule[int, int]{Offer: func(s int, menu *Menu[int, int]) error {
		onward := map[bool]float64{false: 1 - 1/float64(length-s+1), true: rare}[s == 1]
		menu.Action(0)
		if s == 0 {
			menu.Outcome(1, 1, Pay{})
			return nil
		}
		menu.Outcome(s+1, onward, Pay{})
		menu.Outcome(0, 1-onward, Pay{Others: 1})
		return nil
	}}, nil)
	if err != nil {
		t.Fatal(err)
	}
	var c chain
	c.induce(&model.graph, model.newPlan(), model.firstChoice)
	visits := c.visits(t.Context())
	if visits == nil || math.Abs(visits[c.place[2]]/visits[c.place[0]]/rare-1) > 1e-9 {
		t.Errorf("%d visits, of which the rare one is wrong", len(visits))
	}
}
