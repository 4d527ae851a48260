package protocol

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"runtime"

	"github.com/selfish-mining/selfish/solver/mdp"
)

// DefaultMaxMemory is the limit on the memory of one model, in bytes.
const DefaultMaxMemory = 2 << 30

// Options say what else a solve returns, and let the caller follow it.
type Options struct {
	// Policy asks for [Result.Policy].
	Policy bool
	// SkipGain saves the second solve that [Result.TruncationGain] takes.
	SkipGain bool
	// Progress is told, many times a second, how many states a listing has found.
	Progress func(states int)
	// Print takes the lines that a rule file prints.
	Print func(line string)
	// Reserve lets the caller bound the memory of several solves at once. When a
	// model passes 32 MB, Reserve is given the bytes that it may come to, and can
	// wait until they are free. A solve holds one reservation at a time.
	Reserve func(ctx context.Context, bytes int64) (release func(), err error)
}

// A Result is the best attack in a truncated model. An attacker with no
// truncation does at least as well.
type Result struct {
	// The policy earns at least Lower, and none earns more than Upper: see
	// [mdp.Optimum]. Optimum lies between them, and is Honest if that does.
	Optimum, Lower, Upper float64
	// Honest is what honest mining earns under the same objective.
	Honest float64
	// States is the size of the model.
	States int
	// TruncationGain is the optimum less that at ⌊0.8 T⌋, or 0 if their bounds
	// overlap. It is a sign, not a proof, of whether T is large enough, and nil
	// where there is no such model.
	TruncationGain *float64
	// Reorgs has each depth that the policy undoes, in order, down to a rate of
	// [mdp.LeastRate]. Equally good policies can differ in them.
	Reorgs []Reorg
	// Policy has each state that the policy reaches, nearest the start first.
	Policy []Decision
}

// A Reorg is how often exactly Depth public blocks are undone at once, for each
// unit of everyone's rewards.
type Reorg struct {
	Depth int
	Rate  float64
}

// A Decision is a state, as JSON text, and the action taken in it.
type Decision struct{ State, Action string }

// Solve finds the best attack at a point.
func (p *Protocol) Solve(ctx context.Context, at Point, opts Options) (Result, error) {
	at, err := p.completeQuestion(at)
	if err != nil {
		return Result{}, err
	}
	r, err := p.solve(ctx, p, at, request{Options: opts, reorgs: true})
	if err == nil && !opts.SkipGain {
		collectIfLarge(r.States)
		r.TruncationGain, err = p.truncationGain(ctx, at, opts, r)
	}
	if err != nil {
		return Result{}, err
	}
	return r, nil
}

func (p *Protocol) truncationGain(ctx context.Context, at Point, opts Options, full Result) (*float64, error) {
	t, _ := at.Settings.Truncation()
	if t < 2 {
		return nil, nil
	}
	at.Settings = maps.Clone(at.Settings)
	at.Settings[truncation] = Number(float64(4 * t / 5))
	if p.Validate(at) != nil {
		return nil, nil
	}
	opts.Policy, opts.Print = false, nil
	short, err := p.solve(ctx, p, at, request{Options: opts})
	if _, refused := errors.AsType[*Error](err); refused {
		return nil, nil
	}
	if short.Lower <= full.Upper && full.Lower <= short.Upper {
		return new(0.0), err
	}
	return new(full.Optimum - short.Optimum), err
}

// A request is what one solve of one model should return.
type request struct {
	Options
	reorgs bool
}

// solve needs a point that has been settled.
func (d Definition[S, A]) solve(ctx context.Context, p *Protocol, at Point, want request) (r Result, err error) {
	defer func() { err = p.blame(at, err) }()
	setup := Setup{Alpha: at.Alpha, Settings: at.Settings, Print: want.Print, Parameters: p.Parameters, MaxMemory: DefaultMaxMemory, Warn: func(string) {}, Advise: func(string) {}}
	if setup.Print == nil {
		setup.Print = func(string) {}
	}
	m, err := d.Model(ctx, setup)
	if err != nil {
		return r, err
	}
	watcher := watcher{ctx: ctx, Options: want.Options, expected: p.Size(at.Settings)}
	defer watcher.close()
	model, err := mdp.List(ctx, m.Rule, watcher.watch)
	if err != nil {
		return r, err
	}
	collectIfLarge(model.States())
	best, err := model.Optimize(ctx, at.numerator())
	if err != nil {
		return r, err
	}
	collectIfLarge(model.States())

	r = Result{Optimum: best.Ratio, Lower: best.Lower, Upper: best.Upper, States: model.States()}
	if at.Objective != Disruption {
		r.Honest = m.Honest
	}
	if r.Lower <= r.Honest && r.Honest <= r.Upper {
		r.Optimum = r.Honest
	}
	if want.Policy {
		for state, action := range best.Reached() {
			r.Policy = append(r.Policy, Decision{m.JSON(state), fmt.Sprint(action)})
		}
	}
	if want.reorgs {
		var rates []mdp.Rate
		rates, err = best.Rates(ctx)
		for _, rate := range rates {
			r.Reorgs = append(r.Reorgs, Reorg{rate.Undone, rate.Rate})
		}
	}
	return r, err
}

// collectIfLarge comes between the steps of a large solve, each of which leaves about as
// much garbage as the next one needs room.
func collectIfLarge(states int) {
	const large = 1 << 18
	if states > large {
		runtime.GC()
	}
}

// blame turns a fault of the model into the user's, and says where it arose.
func (p *Protocol) blame(at Point, err error) error {
	fault, isFault := errors.AsType[*mdp.Fault](err)
	if !isFault {
		if errors.Is(err, mdp.ErrNotConverged) {
			return fmt.Errorf("%s at alpha = %v: %w", p.Name, at.Alpha, err)
		}
		return err
	}
	cause := fault.Cause
	if errors.Is(cause, mdp.ErrTooLarge) {
		cause = fmt.Errorf("%w; %s", cause, p.lowering(at.Settings))
	} else {
		cause = fmt.Errorf("%w (at alpha = %v)", cause, at.Alpha)
	}
	if p.file == "" {
		cause = fmt.Errorf("%s: %w", p.Name, cause)
	}
	return &Error{File: p.file, Cause: cause}
}

// A watcher follows one listing for the caller.
type watcher struct {
	ctx context.Context
	Options
	expected int // states, or 0 if unknown
	reserved bool
	release  func()
}

func (w *watcher) watch(size mdp.Size) (err error) {
	const unreserved = 32 << 20
	if w.Progress != nil {
		w.Progress(size.States)
	}
	if w.Reserve == nil || w.reserved || size.Bytes < unreserved {
		return nil
	}
	bytes := int64(mdp.MaxBytes)
	if w.expected > 0 {
		bytes = min(bytes, size.Bytes*int64(max(w.expected, size.States))/int64(size.States))
	}
	w.reserved = true
	w.release, err = w.Reserve(w.ctx, bytes)
	return err
}

func (w *watcher) close() {
	if w.release != nil {
		w.release()
	}
}
