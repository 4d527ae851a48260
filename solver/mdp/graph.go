package mdp

import (
	"math"
	"slices"
)

// A graph holds the numbers of a model. Millions of choices share a few hundred
// lists of probabilities and rewards, so each such lottery is stored once, and a
// choice adds only the states to which it leads.
type graph struct {
	firstChoice []int32 // by state, and one more
	choices     []choice
	next        []int32 // by arc

	firstDraw []int32 // by lottery, and one more
	draws     []draw
}

// A choice has an arc for each draw of its lottery.
type choice struct{ lottery, firstArc int32 }

// A draw is an outcome less its next state.
type draw struct {
	Pay
	probability float64
	stays       bool // it leads back to the state that it leaves
}

func (g *graph) size() int32 { return int32(len(g.firstChoice) - 1) }

func (g *graph) drawsOf(lottery int32) []draw {
	return g.draws[g.firstDraw[lottery]:g.firstDraw[lottery+1]]
}

// arcs returns the next states of a choice, and the place of the first one's draw.
func (g *graph) arcs(c int32) (next []int32, firstDraw int32) {
	ch := g.choices[c]
	firstDraw = g.firstDraw[ch.lottery]
	return g.next[ch.firstArc:][:g.firstDraw[ch.lottery+1]-firstDraw], firstDraw
}

// A digraph lists the successors of each node.
type digraph struct {
	first []int32 // by node, and one more
	next  []int32
}

func (d digraph) successors(i int32) []int32 { return d.next[d.first[i]:d.first[i+1]] }

// whole returns the arcs of all choices, by state.
func (g *graph) whole() digraph {
	first := make([]int32, g.size()+1)
	for s := range g.size() {
		first[s] = g.choices[g.firstChoice[s]].firstArc
	}
	first[g.size()] = int32(len(g.next))
	return digraph{first, g.next}
}

// sources returns, for each state, the allowed choices that can lead to it.
func (g *graph) sources(allowed []bool) digraph {
	each := func(visit func(c, t int32)) {
		for c, ok := range allowed {
			if ok {
				next, _ := g.arcs(int32(c))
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

// closedClasses returns the strongly connected components that no arc leaves,
// by Tarjan's algorithm.
func (d digraph) closedClasses() (classes [][]int32) {
	const unseen, finished = 0, math.MaxInt32
	type visit struct {
		node, arc, low int32
		leaks          bool
	}
	var path []visit
	place := make([]int32, len(d.first)-1) // in open, from 1
	open := make([]int32, 0, len(place))
	enter := func(i int32) {
		open = append(open, i)
		place[i] = int32(len(open))
		path = append(path, visit{node: i, arc: d.first[i], low: place[i]})
	}
	for root := range place {
		if place[root] == unseen {
			enter(int32(root))
		}
	walk:
		for len(path) > 0 {
			v := &path[len(path)-1]
			for end := d.first[v.node+1]; v.arc < end; v.arc++ {
				switch t := d.next[v.arc]; place[t] {
				case unseen:
					enter(t)
					continue walk
				case finished:
					v.leaks = true
				default:
					v.low = min(v.low, place[t])
				}
			}
			if path = path[:len(path)-1]; v.low < place[v.node] {
				parent := &path[len(path)-1]
				parent.low, parent.leaks = min(parent.low, v.low), parent.leaks || v.leaks
				continue
			}
			members := open[v.low-1:]
			for _, i := range members {
				place[i] = finished
			}
			if open = open[:v.low-1]; !v.leaks {
				classes = append(classes, slices.Clone(members))
			}
		}
	}
	return classes
}

// order sorts the states, successors first, along the arcs that pay nothing.
// The targets of the arcs that point against that order are the restarts: given
// their values, one pass in order values every state.
func (g *graph) order() (order, restarts []int32) {
	type visit struct{ state, choice, arc int32 }
	var path []visit
	seen := make([]bool, g.size())
	order = make([]int32, 0, g.size())
	enter := func(s int32) {
		seen[s], path = true, append(path, visit{s, g.firstChoice[s], 0})
	}
	// States that were listed late tend to follow those listed early.
	for root := g.size() - 1; root >= 0; root-- {
		if !seen[root] {
			enter(root)
		}
	walk:
		for len(path) > 0 {
			v := &path[len(path)-1]
			for ; v.choice < g.firstChoice[v.state+1]; v.choice, v.arc = v.choice+1, 0 {
				for next, first := g.arcs(v.choice); int(v.arc) < len(next); v.arc++ {
					if d := &g.draws[first+v.arc]; !seen[next[v.arc]] && d.Attacker == 0 && d.Others == 0 {
						enter(next[v.arc])
						continue walk
					}
				}
			}
			order, path = append(order, v.state), path[:len(path)-1]
		}
	}
	return order, g.restarts(order)
}

func (g *graph) restarts(order []int32) (restarts []int32) {
	settled := make([]bool, g.size()) // it has been passed, or is a restart already
	for _, s := range order {
		for c := g.firstChoice[s]; c < g.firstChoice[s+1]; c++ {
			next, _ := g.arcs(c)
			for _, t := range next {
				if !settled[t] && (t != s || !slices.ContainsFunc(next, func(t int32) bool { return t != s })) {
					settled[t], restarts = true, append(restarts, t)
				}
			}
		}
		settled[s] = true
	}
	return restarts
}
