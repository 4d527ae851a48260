package mdp

import "slices"

// A chain is the Markov chain that a policy induces on the states that it reaches
// from the feedback states. They are numbered in the order of a sweep, with their
// transitions side by side.
type chain struct {
	states []int32 // their numbers in the model
	digraph
	weight    []float64 // by transition
	feedback  []int32   // the targets of the transitions that do not point to an earlier state
	reference int32     // a recurrent feedback state, whose bias is held at 0

	reward, cost, bias []float64 // by state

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

// induce copies the policy's transitions.
func (c *chain) induce(g *graph, p *plan, policy []int32) {
	const unreached, reached = 0, 1
	c.place = resize(c.place, int(g.size()))
	clear(c.place)
	for _, s := range p.feedback {
		c.place[s] = reached
	}
	states, transitions := 0, 0
	for _, s := range slices.Backward(p.order) {
		if c.place[s] == reached {
			next, _ := g.transitions(policy[s])
			for _, t := range next {
				c.place[t] = reached
			}
			states++
			transitions += len(next)
		}
	}
	members := resize(c.states, states)[:0]
	for _, s := range p.order {
		if c.place[s] != unreached {
			c.place[s] = int32(len(members))
			members = append(members, s)
		}
	}
	ends := resize(c.first, states+1)
	targets, weights := resize(c.next, transitions)[:0], resize(c.weight, transitions)[:0]
	for i, s := range members {
		next, first := g.transitions(policy[s])
		for j, t := range next {
			if w := p.weight[int(first)+j]; w > 0 {
				targets, weights = append(targets, c.place[t]), append(weights, w)
			}
		}
		ends[i+1] = int32(len(targets))
	}
	c.states, c.first, c.next, c.weight = members, ends, targets, weights
	c.findFeedback()
}

// has reports whether a state of the model is in the chain.
func (c *chain) has(state int32) bool { return c.states[c.place[state]] == state }

// part returns a recurrent class as a chain of its own. It overwrites c.place.
func (c *chain) part(class []int32) *chain {
	slices.Sort(class)
	transitions := 0
	for place, i := range class {
		c.place[i] = int32(place)
		transitions += len(c.successors(i))
	}
	p := &chain{
		states:    make([]int32, len(class)),
		digraph:   digraph{make([]int32, len(class)+1), make([]int32, 0, transitions)},
		weight:    make([]float64, 0, transitions),
		reference: int32(len(class) - 1),
	}
	for place, i := range class {
		for _, t := range c.successors(i) {
			p.next = append(p.next, c.place[t])
		}
		p.weight = append(p.weight, c.weight[c.first[i]:c.first[i+1]]...)
		p.states[place], p.first[place+1] = c.states[i], int32(len(p.next))
	}
	p.findFeedback()
	return p
}

// allReach reports whether two sweeps show that every state can reach the target,
// so that the chain is unichain. That is usual, and much quicker than a search
// for the recurrent classes.
func (c *chain) allReach(target int32) bool {
	reaches := make([]bool, len(c.states))
	reaches[target] = true
	for range 2 {
		for i := range int32(len(reaches)) {
			for edge := c.first[i]; !reaches[i] && edge < c.first[i+1]; edge++ {
				reaches[i] = reaches[c.next[edge]]
			}
		}
		if !slices.Contains(reaches, false) {
			return true
		}
	}
	return false
}

func (c *chain) findFeedback() {
	found := make([]bool, len(c.states))
	c.feedback = c.feedback[:0]
	for i := range int32(len(c.states)) {
		for _, t := range c.successors(i) {
			if t >= i && !found[t] {
				found[t] = true
				c.feedback = append(c.feedback, t)
			}
		}
	}
}

// load copies the rewards, costs and bias of the chain's states.
func (c *chain) load(s *solver) {
	n := len(c.states)
	c.reward, c.cost, c.bias = resize(c.reward, n), resize(c.cost, n), resize(c.bias, n)
	for i, state := range c.states {
		choice := s.policy[state]
		c.reward[i] = s.reward[choice]
		c.cost[i] = s.cost[s.choices[choice].distribution]
		c.bias[i] = s.bias[state]
	}
}

// sweep is one Gauss–Seidel sweep. It takes the bias of the feedback states from
// in, and returns their new bias in out. Each state earns share·reward − rho·cost.
func (c *chain) sweep(share, rho float64, in, out []float64) {
	bias, next, weight := c.bias, c.next, c.weight[:len(c.next)]
	for i, r := range c.feedback {
		bias[r] = in[i]
	}
	reward, cost, edge := c.reward[:len(bias)], c.cost[:len(bias)], 0
	for i, end := range c.first[1:][:len(bias)] {
		sum := float64(share*reward[i]) - float64(rho*cost[i])
		// Nearly every state has two transitions or more, and this is a quarter of a solve.
		if edge+2 <= int(end) {
			w, t := weight[edge:edge+2], next[edge:edge+2]
			sum = sum + float64(w[0]*bias[t[0]]) + float64(w[1]*bias[t[1]])
			edge += 2
		}
		for ; edge < int(end); edge++ {
			sum += float64(weight[edge] * bias[next[edge]])
		}
		bias[i] = sum
	}
	for i, r := range c.feedback {
		out[i] = bias[r]
	}
}
