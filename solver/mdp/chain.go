package mdp

import (
	"context"
	"math"
	"slices"

	"github.com/selfish-mining/selfish/internal/krylov"
)

// A chain is the states that a policy reaches from the restarts, numbered in the
// order of a pass, with their arcs side by side.
type chain struct {
	states []int32 // their numbers in the model
	digraph
	weight   []float64 // by arc
	restarts []int32   // the targets of the arcs that do not point to an earlier state
	pin      int32     // a restart in the closed class

	reward, cost, value []float64

	place []int32 // by state of the model: its number here
}

// resize returns n items, whatever they hold, in the storage of x if they fit.
// Chains tend to grow, and spare room costs nothing until it is written.
func resize[T any](x []T, n int) []T {
	if n <= cap(x) {
		return x[:n]
	}
	return make([]T, n, n+n/2)
}

// make copies the policy's arcs.
func (c *chain) make(g *graph, p *passes, policy []int32) {
	const unreached, reached = 0, 1
	c.place = resize(c.place, int(g.size()))
	clear(c.place)
	for _, s := range p.restarts {
		c.place[s] = reached
	}
	states, arcs := 0, 0
	for _, s := range slices.Backward(p.order) {
		if c.place[s] == reached {
			next, _ := g.arcs(policy[s])
			for _, t := range next {
				c.place[t] = reached
			}
			states, arcs = states+1, arcs+len(next)
		}
	}
	listed := resize(c.states, states)[:0]
	for _, s := range p.order {
		if c.place[s] != unreached {
			c.place[s], listed = int32(len(listed)), append(listed, s)
		}
	}
	ends, targets, weights := resize(c.first, states+1), resize(c.next, arcs)[:0], resize(c.weight, arcs)[:0]
	for i, s := range listed {
		next, first := g.arcs(policy[s])
		for j, t := range next {
			if w := p.weight[int(first)+j]; w > 0 {
				targets, weights = append(targets, c.place[t]), append(weights, w)
			}
		}
		ends[i+1] = int32(len(targets))
	}
	c.states, c.first, c.next, c.weight = listed, ends, targets, weights
	c.findRestarts()
}

// has reports whether a state of the model is in the chain.
func (c *chain) has(state int32) bool { return c.states[c.place[state]] == state }

// part returns a closed class as a chain of its own. It overwrites c.place.
func (c *chain) part(class []int32) *chain {
	slices.Sort(class)
	arcs := 0
	for place, i := range class {
		c.place[i], arcs = int32(place), arcs+len(c.successors(i))
	}
	p := &chain{states: make([]int32, len(class)), weight: make([]float64, 0, arcs), pin: int32(len(class) - 1)}
	p.first, p.next = make([]int32, len(class)+1), make([]int32, 0, arcs)
	for place, i := range class {
		for _, t := range c.successors(i) {
			p.next = append(p.next, c.place[t])
		}
		p.weight = append(p.weight, c.weight[c.first[i]:c.first[i+1]]...)
		p.states[place], p.first[place+1] = c.states[i], int32(len(p.next))
	}
	p.findRestarts()
	return p
}

// drains reports whether two passes show that every state can reach the target.
// That is usual, and much quicker than a search for the closed classes.
func (c *chain) drains(target int32) bool {
	leads := make([]bool, len(c.states))
	leads[target] = true
	for range 2 {
		for i := range int32(len(leads)) {
			for arc := c.first[i]; !leads[i] && arc < c.first[i+1]; arc++ {
				leads[i] = leads[c.next[arc]]
			}
		}
		if !slices.Contains(leads, false) {
			return true
		}
	}
	return false
}

func (c *chain) findRestarts() {
	isRestart := make([]bool, len(c.states))
	c.restarts = c.restarts[:0]
	for i := range int32(len(c.states)) {
		for _, t := range c.successors(i) {
			if t >= i && !isRestart[t] {
				isRestart[t], c.restarts = true, append(c.restarts, t)
			}
		}
	}
}

// load copies the rewards, costs and values of the chain's states.
func (c *chain) load(s *search) {
	n := len(c.states)
	c.reward, c.cost, c.value = resize(c.reward, n), resize(c.cost, n), resize(c.value, n)
	for i, state := range c.states {
		choice := s.policy[state]
		c.reward[i], c.cost[i], c.value[i] = s.reward[choice], s.cost[s.choices[choice].lottery], s.value[state]
	}
}

// sweep values every state from the restarts' values in, and returns their new
// values in out. Each state earns share·reward − price·cost.
func (c *chain) sweep(share, price float64, in, out []float64) {
	value, next, weight := c.value, c.next, c.weight[:len(c.next)]
	for i, r := range c.restarts {
		value[r] = in[i]
	}
	reward, cost, arc := c.reward[:len(value)], c.cost[:len(value)], 0
	for i, end := range c.first[1:][:len(value)] {
		sum := float64(share*reward[i]) - float64(price*cost[i])
		// Nearly every state has two arcs or more, and this is a quarter of a solve.
		if arc+2 <= int(end) {
			w, t := weight[arc:arc+2], next[arc:arc+2]
			sum, arc = sum+float64(w[0]*value[t[0]])+float64(w[1]*value[t[1]]), arc+2
		}
		for ; arc < int(end); arc++ {
			sum += float64(weight[arc] * value[next[arc]])
		}
		value[i] = sum
	}
	for i, r := range c.restarts {
		out[i] = value[r]
	}
}

// An evaluator finds the ratio and the values of chains.
type evaluator struct {
	ctx      context.Context
	gmres    krylov.GMRES
	products int
	// GMRES is quick where a chain mixes well, and elimination where it is thin.
	// The second takes over when the first fails, unless it has proved too costly.
	eliminating, tooDense bool
}

// evaluate moves rho and c.value toward those of the chain, until the residual
// is below goal or has shrunk by the factor gain. It reports whether it got nearer.
func (e *evaluator) evaluate(c *chain, rho *float64, goal, gain float64) bool {
	if !e.eliminating || e.tooDense {
		if e.correct(c, rho, goal, gain) {
			return true
		}
		e.eliminating = true
	}
	if !e.tooDense {
		if f := c.factor(e.ctx); f != nil {
			*rho += f.evaluate(c, *rho)
			return true
		}
		e.tooDense = true
	}
	return false
}

// correct is one solve by GMRES. A sweep is affine in the restarts' values and ρ
// together. The values matter only up to a constant, so the pin's is held at 0,
// and its unknown stands for the change of ρ.
func (e *evaluator) correct(c *chain, rho *float64, goal, gain float64) bool {
	n, pin := len(c.restarts), slices.Index(c.restarts, c.pin)
	x, residual, cost := make([]float64, n), make([]float64, n), make([]float64, n)
	c.save(x)
	c.sweep(0, -1, cost, cost)
	c.sweep(1, *rho, x, residual)
	krylov.AddScaled(residual, -1, x)
	size, unit := krylov.Largest(residual), krylov.Largest(cost)
	if e.products += 2; size <= goal || size == 0 {
		return true
	}
	for i := range residual {
		residual[i] /= size
	}
	// Rounding stalls one solve short of full precision, and the next gets there.
	const finest, progress = 0x1p-34, 0x1p-5
	y, reached := e.gmres.Solve(e.ctx, residual, max(goal/size, gain, finest), krylov.Identity, func(in, out []float64) {
		e.products++
		c.sweep(0, in[pin]/unit, in, out)
		for i := range out {
			out[i] = in[i] - out[i]
		}
	})
	if !(krylov.Largest(y) <= math.MaxFloat64) {
		c.sweep(1, *rho, x, residual)
		return false
	}
	*rho += float64(size*y[pin]) / unit
	krylov.AddScaled(x, size, y)
	for i, offset := 0, x[pin]; i < n; i++ {
		x[i] -= offset
	}
	c.sweep(1, *rho, x, residual)
	krylov.AddScaled(residual, -1, x)
	return reached || krylov.Largest(residual) <= progress*size
}

// save copies the restarts' values.
func (c *chain) save(x []float64) {
	for i, r := range c.restarts {
		x[i] = c.value[r]
	}
}
