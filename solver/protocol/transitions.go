package protocol

import (
	"context"
	"iter"
	"math"
	"math/rand/v2"

	"github.com/selfish-mining/selfish/solver/mdp"
)

// A Transition is one outcome of an action. Its states are JSON text.
type Transition struct {
	State, Action, Next string
	Probability         float64
	mdp.Pay
}

// Transitions emits every transition of the model at a point, state by state, with
// the start first. It ignores the point's objective, and stops at an error of emit.
func (p *Protocol) Transitions(
	ctx context.Context, at Point, opts Options, emit func(Transition) error,
) (Warnings, error) {
	at, err := p.complete(at)
	if err != nil {
		return "", err
	}
	model, err := p.open(ctx, p, at, opts)
	if err != nil {
		return "", err
	}
	defer model.close()
	err = model.transitions(ctx, emit)
	return model.warned(), err
}

// Trace plays a strategy from the start for some steps, and emits each. A seed gives
// the same play on every machine.
func (p *Protocol) Trace(
	ctx context.Context, at Point, s Strategy, seed uint64, steps int, opts Options, emit func(Transition) error,
) (Warnings, error) {
	model, at, err := p.openFor(ctx, at, s, opts)
	if err != nil {
		return "", err
	}
	defer model.close()
	err = model.trace(ctx, at, s, seed, steps, emit)
	return model.warned(), err
}

func (in *instance[S, A]) transitions(ctx context.Context, emit func(Transition) error) error {
	model, err := in.wholeModel(ctx)
	if err != nil {
		return err
	}
	return in.emitUpTo(ctx, math.MaxInt, model.Transitions(), emit)
}

func (in *instance[S, A]) trace(
	ctx context.Context, at Point, s Strategy, seed uint64, steps int, emit func(Transition) error,
) error {
	chain, err := in.chain(ctx, at, s)
	if err != nil {
		return err
	}
	const stream = 0x9e3779b97f4a7c15 // keeps a small seed from starting with small numbers
	return in.emitUpTo(ctx, steps, chain.SamplePath(rand.NewPCG(seed, stream)), emit)
}

func (in *instance[S, A]) emitUpTo(
	ctx context.Context, count int, transitions iter.Seq[mdp.Transition[S, A]], emit func(Transition) error,
) error {
	var state S
	var text string // of that state
	for t := range transitions {
		if count <= 0 || ctx.Err() != nil {
			break
		}
		count--
		if text == "" || t.State != state {
			state, text = t.State, in.JSON(t.State)
		}
		if err := emit(Transition{text, in.actionName(t.Action), in.JSON(t.Next), t.Probability, t.Pay}); err != nil {
			return err
		}
	}
	return ctx.Err()
}
