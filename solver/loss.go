package solver

import (
	"context"
	"fmt"
	"math"
)

// A Loss is what a move gives up against the best action in its state, in
// blocks weighted by w_ρ at the optimal ρ. Policies are best compared this way,
// since many states have several best actions.
type Loss struct {
	Move
	Blocks float64
}

// Losses returns the loss of every action that the truncated model allows, in
// every state with a and h below size, ordered by a, h, fork and action.
func Losses(ctx context.Context, g Game, opts Options, size int) ([]Loss, error) {
	if err := opts.resolve(g); err != nil {
		return nil, err
	}
	if size < 1 || size > opts.Truncation+1 {
		return nil, fmt.Errorf("solver: size = %d is not in [1, truncation + 1 = %d]", size, opts.Truncation+1)
	}
	v, err := newValuation(ctx, truncated(g, opts))
	if err != nil {
		return nil, err
	}
	var losses []Loss
	for i := range size * size * forks {
		s := State{i / forks / size, i / forks % size, Fork(i % forks)}
		for _, action := range v.actions(s) {
			losses = append(losses, Loss{Move{s, action}, v.best(s) - v.of(s, action)})
		}
	}
	return losses, nil
}

// A valuation values single moves by the rows of Table 1, from the restart
// values of a solved kernel.
type valuation struct {
	*kernel
	known map[State]float64
}

func newValuation(ctx context.Context, p problem) (valuation, error) {
	k := newKernel(ctx, p)
	k.guess(p.game.SM1Revenue())
	_, err := k.solve(improve, 0)
	return valuation{kernel: k, known: make(map[State]float64)}, err
}

func (v valuation) actions(s State) []Action {
	actions := v.game.Actions(s)
	if len(actions) > 0 && max(s.A, s.H) == len(v.region.rows) {
		return []Action{v.action(s)}
	}
	return actions
}

func (v valuation) best(s State) float64 {
	best, ok := v.known[s]
	if !ok {
		best = math.Inf(-1)
		for _, action := range v.actions(s) {
			best = max(best, v.of(s, action))
		}
		v.known[s] = best
	}
	return best
}

func (v valuation) of(s State, action Action) float64 {
	w, outcomes := v.prices(), v.game.Step(s, action)
	pay := func(o Outcome) float64 { return exit{attacker: o.Attacker, others: o.Others}.pay(w) }
	switch action {
	case Adopt:
		return pay(outcomes[0])
	case Override:
		return pay(outcomes[0]) + v.values.overridden()[s.A-s.H-1]
	}
	sum := 0.0
	for _, o := range outcomes {
		if raceWon := o.Attacker > 0; raceWon {
			sum += float64(o.Probability * (pay(o) + v.values.raceWon()[o.Next.A]))
		} else {
			sum += float64(o.Probability * v.best(o.Next))
		}
	}
	return sum
}
