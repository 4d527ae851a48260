package mdp

import (
	"context"
	"fmt"
	"math"
)

const (
	maxIterations = 2_000_000
	// A periodic chain never converges by itself. After this many iterations
	// each new one is averaged with the last, which breaks the period.
	dampAfter = 50_000
)

// A matrix is a model laid out for value iteration.
type matrix struct {
	choicesEnd       []int32   // by state
	attacker, others []float64 // by choice: expected rewards
	// Most choices have two transitions, and a loop of fixed length is much the
	// fastest. So each has a pair here, padded with zeros, and the rest in extra.
	pairs []pair // by choice
	extra []entry
}

type pair struct {
	next        [2]int32
	probability [2]float64
}

type entry struct {
	choice, next int32
	probability  float64
}

func (g *graph) matrix() *matrix {
	n := len(g.choices)
	m := &matrix{
		choicesEnd: g.firstChoice[1:], pairs: make([]pair, n),
		attacker: make([]float64, n), others: make([]float64, n),
	}
	for c, ch := range g.choices {
		outcomes, total := g.outcomesOf(ch.distribution), 0.0
		for _, o := range outcomes {
			total += o.probability
		}
		if math.Abs(total-1) <= 0x1p-50 {
			total = 1 // a division would only add its own rounding
		}
		for i, o := range outcomes {
			p, next := o.probability/total, g.next[int(ch.firstTransition)+i]
			m.attacker[c] += float64(p * o.Attacker)
			m.others[c] += float64(p * o.Others)
			if first := &m.pairs[c]; i < len(first.next) {
				first.next[i], first.probability[i] = next, p
			} else {
				m.extra = append(m.extra, entry{int32(c), next, p})
			}
		}
	}
	return m
}

// An iteration is the storage of relative value iteration, made once.
type iteration struct {
	*matrix
	reward, q     []float64 // by choice; q is the action value
	values, fresh []float64 // by state
	count         int
	least, span   float64 // of the last changes
}

func (g *graph) newIteration() *iteration {
	m := g.matrix()
	n := len(m.choicesEnd)
	return &iteration{
		matrix: m, reward: make([]float64, len(m.pairs)), q: make([]float64, len(m.pairs)),
		values: make([]float64, n), fresh: make([]float64, n),
	}
}

// run starts from zero values. The best gain lies between the least and the
// greatest change of an iteration, so it stops when those are epsilon apart.
func (it *iteration) run(ctx context.Context, rho, epsilon float64) (float64, error) {
	for c := range it.reward {
		it.reward[c] = float64((1-rho)*it.attacker[c]) - float64(rho*it.others[c])
	}
	clear(it.values)
	for n := range maxIterations {
		if err := ctx.Err(); err != nil {
			return 0, err
		}
		least, most := it.backUp()
		it.count, it.least, it.span = it.count+1, least, most-least
		if it.span < epsilon {
			return float64((least + most) / 2), nil
		}
		reference := it.fresh[0]
		for i, v := range it.fresh {
			if n < dampAfter {
				it.values[i] = v - reference
			} else {
				it.values[i] = (it.values[i] + v - reference) / 2
			}
		}
	}
	return 0, fmt.Errorf("%w after %d iterations at rho = %v: the span is %v",
		ErrNotConverged, maxIterations, rho, it.span)
}

// backUp applies the Bellman operator, and returns the range of the changes.
func (it *iteration) backUp() (least, most float64) {
	values, q, reward := it.values, it.q[:len(it.pairs)], it.reward[:len(it.pairs)]
	for c := range it.pairs {
		p := &it.pairs[c]
		first, second := float64(p.probability[0]*values[p.next[0]]), float64(p.probability[1]*values[p.next[1]])
		q[c] = reward[c] + first + second
	}
	for _, a := range it.extra {
		q[a.choice] += float64(a.probability * values[a.next])
	}

	least, most = math.Inf(1), math.Inf(-1)
	fresh, start := it.fresh[:len(it.choicesEnd)], int32(0)
	for i, end := range it.choicesEnd {
		best := q[start]
		for _, v := range q[start+1 : end] {
			if v > best {
				best = v
			}
		}
		fresh[i], start = best, end
		change := best - values[i]
		if change < least {
			least = change
		}
		if change > most {
			most = change
		}
	}
	return least, most
}
