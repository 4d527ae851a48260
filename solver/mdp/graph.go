package mdp

import (
	"math"
	"slices"
)

// A graph holds the numbers of a model. Millions of choices share a few hundred
// distributions of rewards, so each of those is stored once, and a choice adds
// only the states to which it leads.
type graph struct {
	firstChoice []int32 // by state, and one more
	choices     []choice
	next        []int32 // by transition

	firstOutcome []int32 // by distribution, and one more
	outcomes     []outcome
}

// A choice is a state-action pair. It has a transition for each outcome of its distribution.
type choice struct{ distribution, firstTransition int32 }

// An outcome is a transition less its next state.
type outcome struct {
	Pay
	probability float64
	selfLoop    bool
}

func (g *graph) size() int32 { return int32(len(g.firstChoice) - 1) }

func (g *graph) outcomesOf(distribution int32) []outcome {
	return g.outcomes[g.firstOutcome[distribution]:g.firstOutcome[distribution+1]]
}

// transitions returns the next states of a choice, and the place of the first one's outcome.
func (g *graph) transitions(c int32) (next []int32, firstOutcome int32) {
	ch := g.choices[c]
	firstOutcome = g.firstOutcome[ch.distribution]
	return g.next[ch.firstTransition:][:g.firstOutcome[ch.distribution+1]-firstOutcome], firstOutcome
}

// A digraph lists the successors of each node.
type digraph struct {
	first []int32 // by node, and one more
	next  []int32
}

func (d digraph) successors(i int32) []int32 { return d.next[d.first[i]:d.first[i+1]] }

// whole returns the transitions of all choices, by state.
func (g *graph) whole() digraph {
	first := make([]int32, g.size()+1)
	for s := range g.size() {
		first[s] = g.choices[g.firstChoice[s]].firstTransition
	}
	first[g.size()] = int32(len(g.next))
	return digraph{first, g.next}
}

// predecessors returns, for each state, the allowed choices that can lead to it.
func (g *graph) predecessors(allowed []bool) digraph {
	each := func(visit func(c, t int32)) {
		for c, ok := range allowed {
			if ok {
				next, _ := g.transitions(int32(c))
				for _, t := range next {
					visit(int32(c), t)
				}
			}
		}
	}
	first := make([]int32, g.size()+1)
	each(func(_, t int32) { first[t]++ })
	for s := range g.size() {
		first[s+1] += first[s]
	}
	choices := make([]int32, first[g.size()])
	each(func(c, t int32) {
		first[t]--
		choices[first[t]] = c
	})
	return digraph{first, choices}
}

// owners returns the state of each choice.
func (g *graph) owners() []int32 {
	owner := make([]int32, len(g.choices))
	for s := range g.size() {
		for c := g.firstChoice[s]; c < g.firstChoice[s+1]; c++ {
			owner[c] = s
		}
	}
	return owner
}

// reach marks what a policy reaches from the first so many states.
func (g *graph) reach(policy []int32, initial int) []bool {
	reached := make([]bool, g.size())
	var queue []int32
	for s := range initial {
		reached[s] = true
		queue = append(queue, int32(s))
	}
	for ; len(queue) > 0; queue = queue[1:] {
		next, _ := g.transitions(policy[queue[0]])
		for _, t := range next {
			if !reached[t] {
				reached[t] = true
				queue = append(queue, t)
			}
		}
	}
	return reached
}

// closedClasses returns the bottom strongly connected components, by Tarjan's
// algorithm. Those of a Markov chain are its recurrent classes.
func (d digraph) closedClasses() (classes [][]int32) {
	const unseen, finished = 0, math.MaxInt32
	type frame struct {
		node, edge, low int32
		leaks           bool
	}
	var path []frame
	place := make([]int32, len(d.first)-1) // in open, from 1
	open := make([]int32, 0, len(place))
	enter := func(i int32) {
		open = append(open, i)
		place[i] = int32(len(open))
		path = append(path, frame{node: i, edge: d.first[i], low: place[i]})
	}
	for root := range place {
		if place[root] == unseen {
			enter(int32(root))
		}
	walk:
		for len(path) > 0 {
			v := &path[len(path)-1]
			for end := d.first[v.node+1]; v.edge < end; v.edge++ {
				switch t := d.next[v.edge]; place[t] {
				case unseen:
					enter(t)
					continue walk
				case finished:
					v.leaks = true
				default:
					v.low = min(v.low, place[t])
				}
			}
			path = path[:len(path)-1]
			if v.low < place[v.node] {
				parent := &path[len(path)-1]
				parent.low, parent.leaks = min(parent.low, v.low), parent.leaks || v.leaks
				continue
			}
			members := open[v.low-1:]
			for _, i := range members {
				place[i] = finished
			}
			if !v.leaks {
				classes = append(classes, slices.Clone(members))
			}
			open = open[:v.low-1]
		}
	}
	return classes
}
