package mdp

import (
	"container/heap"
	"context"
	"math"
	"slices"

	"github.com/selfish-mining/selfish/internal/portable"
)

// Elimination gives up beyond so many arcs, or so many updates of one.
const (
	maxFill    = 6_000_000
	maxUpdates = 100_000_000
)

// factors is a chain whose states have been taken out one by one, each arc into
// a state being replaced by arcs to its successors. As Grassmann, Taksar and
// Heyman showed, that needs no subtraction, so it is accurate however slowly the
// chain mixes.
type factors struct {
	order []int32 // the root, which is never taken out, is the last
	arcs  []link
	// By state: its arcs when it was taken out, and the weight of those that left it.
	in, out [][]int32
	leaving []float64
}

type link struct {
	from, to int32
	weight   float64
}

// factor eliminates all but the most visited state, relative to which values lose
// the least to rounding. It returns nil if that takes too much work.
func (c *chain) factor(ctx context.Context) *factors {
	f := c.eliminate(ctx, c.pin)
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

// eliminate always takes next the state that makes the fewest new arcs.
func (c *chain) eliminate(ctx context.Context, root int32) *factors {
	n := len(c.states)
	f := &factors{in: make([][]int32, n), out: make([][]int32, n), leaving: make([]float64, n)}
	places := make(map[[2]int32]int32, len(c.next))
	ins, outs, gone := make([]int64, n), make([]int64, n), make([]bool, n)
	add := func(from, to int32, weight float64) {
		if place, ok := places[[2]int32{from, to}]; ok {
			f.arcs[place].weight += weight
		} else if from != to {
			place = int32(len(f.arcs))
			places[[2]int32{from, to}], f.arcs = place, append(f.arcs, link{from, to, weight})
			f.out[from], f.in[to] = append(f.out[from], place), append(f.in[to], place)
			outs[from]++
			ins[to]++
		}
	}
	for i := range int32(n) {
		for arc := c.first[i]; arc < c.first[i+1]; arc++ {
			add(i, c.next[arc], c.weight[arc])
		}
	}
	var queue candidates
	offer := func(i int32) { heap.Push(&queue, candidate{ins[i] * outs[i], i}) }
	for i := range int32(n) {
		offer(i)
	}
	spent := func(place int32) bool { return gone[f.arcs[place].from] || gone[f.arcs[place].to] }
	for updates := int64(0); len(queue) > 0; {
		next := heap.Pop(&queue).(candidate)
		k := next.state
		if k == root || gone[k] || next.updates != ins[k]*outs[k] {
			continue
		}
		if updates += next.updates; updates > maxUpdates || len(f.arcs) > maxFill || ctx.Err() != nil {
			return nil
		}
		f.in[k], f.out[k] = slices.DeleteFunc(f.in[k], spent), slices.DeleteFunc(f.out[k], spent)
		gone[k], f.order = true, append(f.order, k)
		for _, out := range f.out[k] {
			f.leaving[k] += f.arcs[out].weight
		}
		f.leaving[k] = max(f.leaving[k], 0x1p-1000)
		for _, in := range f.in[k] {
			from := f.arcs[in].from
			for _, out := range f.out[k] {
				add(from, f.arcs[out].to, float64(f.arcs[in].weight*(f.arcs[out].weight/f.leaving[k])))
			}
			outs[from]--
			offer(from)
		}
		for _, out := range f.out[k] {
			ins[f.arcs[out].to]--
			offer(f.arcs[out].to)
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
			if arc := f.arcs[in]; arc.weight > 0 && !math.IsInf(logs[arc.from], -1) {
				term := logs[arc.from] + portable.Log(arc.weight/f.leaving[k])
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
			visits[k] += float64(visits[f.arcs[in].from]*f.arcs[in].weight) / f.leaving[k]
		}
	}
	return visits
}

// evaluate sets the chain's values, and returns its ratio less rho.
func (f *factors) evaluate(c *chain, rho float64) (change float64) {
	// A policy on the way may all but close a second class, and the time to leave
	// it may overflow. Any huge value tells the next round as much.
	const huge = 0x1p400
	bounded := func(x float64) float64 { return min(max(x, -huge), huge) }
	gain, cost := c.value, slices.Clone(c.cost)
	for i := range gain {
		gain[i] = c.reward[i] - float64(rho*cost[i])
	}
	states, root := f.eliminated()
	for _, k := range states {
		if most := max(math.Abs(gain[k]), math.Abs(cost[k])); most > huge*f.leaving[k] {
			gain[k], cost[k] = gain[k]/most*huge, cost[k]/most*huge
		} else {
			gain[k], cost[k] = gain[k]/f.leaving[k], cost[k]/f.leaving[k]
		}
		for _, in := range f.in[k] {
			arc := f.arcs[in]
			gain[arc.from] += float64(arc.weight * gain[k])
			cost[arc.from] += float64(arc.weight * cost[k])
		}
	}
	change, c.value[root] = gain[root]/cost[root], 0
	for _, k := range slices.Backward(states) {
		value := gain[k] - float64(change*cost[k])
		for _, out := range f.out[k] {
			value += float64(f.arcs[out].weight / f.leaving[k] * c.value[f.arcs[out].to])
		}
		c.value[k] = bounded(value)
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
