package mdp

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
)

// ErrNotConverged means that value iteration ran out of iterations.
var ErrNotConverged = errors.New("mdp: not converged")

const (
	maxIterations = 2_000_000
	// A periodic chain never converges by itself. After this many iterations
	// each new one is averaged with the last, which breaks the period.
	dampAfter = 50_000
)

// A Solution is the outcome of the bisection.
type Solution[S, A comparable] struct {
	// Rho is the last ratio tried. If the two rewards add up to at least ½ a
	// step on average, as in the paper, it is within ε of both the optimum
	// and the ratio that Policy earns.
	Rho float64
	// Low is the greatest ratio that was found to leave a surplus.
	Low float64
	// Policy has an action for every state of the model.
	Policy map[S]A

	// Iterations is the total over all steps of the bisection.
	Iterations int
	// Residual is the span of the last iteration's change.
	Residual float64
}

// Solve finds the best ratio in [0, 1] to the precision epsilon, by the loop of
// the paper's Algorithm 1.
func (m *Model[S, A]) Solve(ctx context.Context, epsilon float64) (Solution[S, A], error) {
	var s Solution[S, A]
	if !(epsilon > 0 && epsilon < 1) {
		return s, fmt.Errorf("mdp: epsilon = %v is not in (0, 1)", epsilon)
	}
	it := m.newIteration()
	for high := 1.0; high-s.Low >= epsilon/8; {
		s.Rho = float64((s.Low + high) / 2)
		gain, err := it.run(ctx, s.Rho, epsilon/8)
		if err != nil {
			return Solution[S, A]{}, err
		}
		if gain > 0 {
			s.Low = s.Rho
		} else {
			high = s.Rho
		}
	}
	s.Iterations, s.Residual = it.count, it.span
	s.Policy = make(map[S]A, len(m.states))
	start := int32(0)
	for i, end := range m.choicesEnd {
		s.Policy[m.states[i]] = m.actions[start:end][slices.Index(it.worth[start:end], it.fresh[i])]
		start = end
	}
	return s, nil
}

// Gain returns the best mean of (1−ρ)·Attacker − ρ·Others a step, to within epsilon.
func (m *Model[S, A]) Gain(ctx context.Context, rho, epsilon float64) (float64, error) {
	if !(epsilon > 0) || math.IsNaN(rho) || math.IsInf(rho, 0) {
		return 0, fmt.Errorf("mdp: rho = %v must be finite and epsilon = %v positive", rho, epsilon)
	}
	return m.newIteration().run(ctx, rho, epsilon)
}

// An iteration is the storage of relative value iteration, made once.
type iteration struct {
	*matrix
	reward, worth []float64 // by choice
	values, fresh []float64 // by state
	count         int
	span          float64
}

func (m *matrix) newIteration() *iteration {
	n := len(m.choicesEnd)
	return &iteration{
		matrix: m, reward: make([]float64, len(m.pairs)), worth: make([]float64, len(m.pairs)),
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
		it.count, it.span = it.count+1, most-least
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
	return 0, fmt.Errorf("%w after %d iterations at rho = %v: the span is %v", ErrNotConverged, maxIterations, rho, it.span)
}

// backUp applies the Bellman operator, and returns the range of the changes.
func (it *iteration) backUp() (least, most float64) {
	values, worth, reward := it.values, it.worth[:len(it.pairs)], it.reward[:len(it.pairs)]
	for c := range it.pairs {
		p := &it.pairs[c]
		worth[c] = reward[c] + float64(p.probability[0]*values[p.next[0]]) + float64(p.probability[1]*values[p.next[1]])
	}
	for _, a := range it.extra {
		worth[a.choice] += float64(a.probability * values[a.next])
	}

	least, most = math.Inf(1), math.Inf(-1)
	fresh, start := it.fresh[:len(it.choicesEnd)], int32(0)
	for i, end := range it.choicesEnd {
		best := worth[start]
		for _, v := range worth[start+1 : end] {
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
