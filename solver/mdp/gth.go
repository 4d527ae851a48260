package mdp

import (
	"container/heap"
	"context"
	"math"
	"slices"

	"github.com/selfish-mining/selfish/internal/portable"
)

// Elimination gives up beyond so many edges, or so many updates of one.
const (
	maxFill    = 6_000_000
	maxUpdates = 100_000_000
)

// factors is a chain after state elimination: its states have been taken out one
// by one, each edge into a state being replaced by edges to its successors. As
// Grassmann, Taksar and Heyman (GTH) showed, that needs no subtraction, so it is
// accurate however slowly the chain mixes.
type factors struct {
	order []int32 // the root, which is never taken out, is the last
	edges []edge
	// By state: its edges when it was taken out, and the weight of those that left it.
	in, out [][]int32
	leaving []float64
}

type edge struct {
	from, to int32
	weight   float64
}

// factor eliminates all but the most visited state, relative to which the bias loses
// the least to rounding. It returns nil if that takes too much work.
func (c *chain) factor(ctx context.Context) *factors {
	f := c.eliminate(ctx, c.reference)
	if f == nil {
		return nil
	}
	logs := f.logVisits()
	const muchMore = 3
	if most := slices.Max(logs); most > muchMore {
		return c.eliminate(ctx, int32(slices.Index(logs, most)))
	}
	return f
}

// eliminate always takes next the state that makes the fewest new edges (the Markowitz order).
func (c *chain) eliminate(ctx context.Context, root int32) *factors {
	n := len(c.states)
	f := &factors{in: make([][]int32, n), out: make([][]int32, n), leaving: make([]float64, n)}
	places := make(map[[2]int32]int32, len(c.next))
	ins, outs, gone := make([]int64, n), make([]int64, n), make([]bool, n)
	add := func(from, to int32, weight float64) {
		if place, ok := places[[2]int32{from, to}]; ok {
			f.edges[place].weight += weight
		} else if from != to {
			place = int32(len(f.edges))
			places[[2]int32{from, to}] = place
			f.edges = append(f.edges, edge{from, to, weight})
			f.out[from], f.in[to] = append(f.out[from], place), append(f.in[to], place)
			outs[from]++
			ins[to]++
		}
	}
	for i := range int32(n) {
		for e := c.first[i]; e < c.first[i+1]; e++ {
			add(i, c.next[e], c.weight[e])
		}
	}
	var queue candidates
	offer := func(i int32) { heap.Push(&queue, candidate{ins[i] * outs[i], i}) }
	for i := range int32(n) {
		offer(i)
	}
	spent := func(place int32) bool { return gone[f.edges[place].from] || gone[f.edges[place].to] }
	for updates := int64(0); len(queue) > 0; {
		next := heap.Pop(&queue).(candidate)
		k := next.state
		if k == root || gone[k] || next.updates != ins[k]*outs[k] {
			continue
		}
		updates += next.updates
		if updates > maxUpdates || len(f.edges) > maxFill || ctx.Err() != nil {
			return nil
		}
		f.in[k], f.out[k] = slices.DeleteFunc(f.in[k], spent), slices.DeleteFunc(f.out[k], spent)
		gone[k] = true
		f.order = append(f.order, k)
		for _, out := range f.out[k] {
			f.leaving[k] += f.edges[out].weight
		}
		f.leaving[k] = max(f.leaving[k], 0x1p-1000)
		for _, in := range f.in[k] {
			from := f.edges[in].from
			for _, out := range f.out[k] {
				add(from, f.edges[out].to, float64(f.edges[in].weight*(f.edges[out].weight/f.leaving[k])))
			}
			outs[from]--
			offer(from)
		}
		for _, out := range f.out[k] {
			ins[f.edges[out].to]--
			offer(f.edges[out].to)
		}
	}
	f.order = append(f.order, root)
	return f
}

// eliminated returns the states but the root, and the root.
func (f *factors) eliminated() (states []int32, root int32) {
	return f.order[:len(f.order)-1], f.order[len(f.order)-1]
}

// logVisits returns the logarithm of the visits to each state for one visit to
// the root. The visits themselves could overflow.
func (f *factors) logVisits() []float64 {
	logs := slices.Repeat([]float64{math.Inf(-1)}, len(f.order))
	states, root := f.eliminated()
	logs[root] = 0
	for _, k := range slices.Backward(states) {
		for _, in := range f.in[k] {
			if e := f.edges[in]; e.weight > 0 && !math.IsInf(logs[e.from], -1) {
				term := logs[e.from] + portable.Log(e.weight/f.leaving[k])
				logs[k] = max(logs[k], term) + portable.Log(1+portable.Exp(-math.Abs(logs[k]-term)))
			}
		}
	}
	return logs
}

// visits returns the visits to each state for one visit to the root.
func (f *factors) visits() []float64 {
	visits := make([]float64, len(f.order))
	states, root := f.eliminated()
	visits[root] = 1
	for _, k := range slices.Backward(states) {
		for _, in := range f.in[k] {
			visits[k] += float64(visits[f.edges[in].from]*f.edges[in].weight) / f.leaving[k]
		}
	}
	return visits
}

// evaluate sets the chain's bias, and returns its ratio less rho.
func (f *factors) evaluate(c *chain, rho float64) (change float64) {
	// A policy on the way may all but close a second class, and the time to leave
	// it may overflow. Any huge value tells the next round as much.
	const huge = 0x1p400
	bounded := func(x float64) float64 { return min(max(x, -huge), huge) }
	reward, cost := c.bias, slices.Clone(c.cost)
	for i := range reward {
		reward[i] = c.reward[i] - float64(rho*cost[i])
	}
	states, root := f.eliminated()
	for _, k := range states {
		if most := max(math.Abs(reward[k]), math.Abs(cost[k])); most > huge*f.leaving[k] {
			reward[k], cost[k] = reward[k]/most*huge, cost[k]/most*huge
		} else {
			reward[k], cost[k] = reward[k]/f.leaving[k], cost[k]/f.leaving[k]
		}
		for _, in := range f.in[k] {
			e := f.edges[in]
			reward[e.from] += float64(e.weight * reward[k])
			cost[e.from] += float64(e.weight * cost[k])
		}
	}
	change, c.bias[root] = reward[root]/cost[root], 0
	for _, k := range slices.Backward(states) {
		value := reward[k] - float64(change*cost[k])
		for _, out := range f.out[k] {
			value += float64(f.edges[out].weight / f.leaving[k] * c.bias[f.edges[out].to])
		}
		c.bias[k] = bounded(value)
	}
	return change
}

// candidates is a heap of states, by the updates that each would cost.
type candidates []candidate

type candidate struct {
	updates int64
	state   int32
}

func (h candidates) Len() int      { return len(h) }
func (h candidates) Swap(i, j int) { h[i], h[j] = h[j], h[i] }
func (h *candidates) Push(x any)   { *h = append(*h, x.(candidate)) }

func (h candidates) Less(i, j int) bool {
	return h[i].updates < h[j].updates || h[i].updates == h[j].updates && h[i].state < h[j].state
}

func (h *candidates) Pop() any {
	last := (*h)[len(*h)-1]
	*h = (*h)[:len(*h)-1]
	return last
}
