package mdp

import "slices"

// A plan is what a Gauss–Seidel sweep over a model's states needs.
type plan struct {
	// order has successors first, as far as can be. The feedback states are the
	// targets of the transitions that point against it, so every cycle has one:
	// given their values, one sweep values every state.
	order, feedback []int32
	// Self-loops are divided out: a choice is repeated until it leaves its state, if it ever does.
	leaving []float64 // by distribution: the probability that it leaves
	weight  []float64 // by outcome: its probability, given that
}

func (g *graph) newPlan() *plan {
	p := &plan{
		order:   g.postorder(),
		leaving: make([]float64, len(g.firstOutcome)-1),
		weight:  make([]float64, len(g.outcomes)),
	}
	p.feedback = g.feedbackStates(p.order)
	for d := range p.leaving {
		outcomes, weight := g.outcomesOf(int32(d)), p.weight[g.firstOutcome[d]:]
		leaves := slices.ContainsFunc(outcomes, func(o outcome) bool { return !o.selfLoop })
		for i, o := range outcomes {
			if !leaves || !o.selfLoop {
				weight[i] = o.probability
				p.leaving[d] += o.probability
			}
		}
		for i := range outcomes {
			weight[i] /= p.leaving[d]
		}
	}
	return p
}

// postorder is that of a depth-first search along the transitions that pay
// nothing. In a mining protocol those lengthen a fork, and so seldom form a cycle.
func (g *graph) postorder() []int32 {
	type frame struct{ state, choice, transition int32 }
	var path []frame
	seen := make([]bool, g.size())
	order := make([]int32, 0, g.size())
	enter := func(s int32) {
		seen[s] = true
		path = append(path, frame{s, g.firstChoice[s], 0})
	}
	// States that were found late tend to follow those found early.
	for root := g.size() - 1; root >= 0; root-- {
		if !seen[root] {
			enter(root)
		}
	walk:
		for len(path) > 0 {
			v := &path[len(path)-1]
			for ; v.choice < g.firstChoice[v.state+1]; v.choice, v.transition = v.choice+1, 0 {
				for next, first := g.transitions(v.choice); int(v.transition) < len(next); v.transition++ {
					o := &g.outcomes[first+v.transition]
					if o.Attacker == 0 && o.Others == 0 && !seen[next[v.transition]] {
						enter(next[v.transition])
						continue walk
					}
				}
			}
			order = append(order, v.state)
			path = path[:len(path)-1]
		}
	}
	return order
}

func (g *graph) feedbackStates(order []int32) (feedback []int32) {
	valued := make([]bool, g.size()) // it has been swept, or is a feedback state already
	for _, s := range order {
		isOther := func(t int32) bool { return t != s }
		for c := g.firstChoice[s]; c < g.firstChoice[s+1]; c++ {
			next, _ := g.transitions(c)
			for _, t := range next {
				if !valued[t] && (t != s || !slices.ContainsFunc(next, isOther)) {
					valued[t] = true
					feedback = append(feedback, t)
				}
			}
		}
		valued[s] = true
	}
	return feedback
}

// means returns each distribution's mean of x, until the state is left.
func (g *graph) means(x, leaving []float64) []float64 {
	mean := make([]float64, len(leaving))
	for d := range mean {
		for o := g.firstOutcome[d]; o < g.firstOutcome[d+1]; o++ {
			mean[d] += float64(g.outcomes[o].probability * x[o])
		}
		mean[d] /= leaving[d]
	}
	return mean
}
