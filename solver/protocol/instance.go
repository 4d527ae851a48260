package protocol

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/selfish-mining/selfish/solver/mdp"
)

// An anyInstance is an [instance] whose types of state and action are hidden. Its
// points are complete, and have the α and the settings that it was opened at.
type anyInstance interface {
	solve(ctx context.Context, at Point, want detail) (answer, error)
	replay(ctx context.Context, at Point, s Strategy) (answer, error)
	evaluate(ctx context.Context, at Point, s Strategy) (Evaluation, error)
	trace(ctx context.Context, at Point, s Strategy, seed uint64, steps int, emit func(Transition) error) error
	transitions(ctx context.Context, emit func(Transition) error) error
	warned() Warnings
	close()
}

// An instance is a protocol at one α and one setting of its parameters. It explores
// its state space when that is first needed, and only once.
type instance[S, A comparable] struct {
	Model[S, A]
	protocol *Protocol
	setup    Setup
	watcher  watcher
	warnings warnings // that hold for every objective

	whole         *mdp.Model[S, A] // or nil, so far
	checkedHonest bool
	actionNames   map[A]string
}

func (d Definition[S, A]) open(ctx context.Context, p *Protocol, at Point, opts Options) (anyInstance, error) {
	opts = opts.withDefaults()
	in := &instance[S, A]{
		protocol: p, actionNames: make(map[A]string),
		watcher: watcher{Options: opts, expected: p.Size(at.Settings)},
	}
	in.setup = Setup{
		Alpha: at.Alpha, Settings: at.Settings, Parameters: p.Parameters, MaxMemory: opts.MaxMemory,
		Print: opts.Print, Advise: opts.Advise, Warn: in.warnings.addOnce,
	}
	var err error
	if in.Model, err = d.Model(ctx, in.setup); err != nil {
		return nil, in.blame(err)
	}
	if in.JSON == nil {
		in.JSON = func(s S) string { return quote(fmt.Sprint(s)) }
	}
	return in, nil
}

func (in *instance[S, A]) warned() Warnings { return in.warnings.joined() }

func (in *instance[S, A]) close() { in.watcher.close() }

// wholeModel returns every state that some policy reaches.
func (in *instance[S, A]) wholeModel(ctx context.Context) (_ *mdp.Model[S, A], err error) {
	if in.whole == nil {
		in.whole, err = in.explore(ctx, in.Rule)
	}
	return in.whole, err
}

func (in *instance[S, A]) explore(ctx context.Context, rule mdp.Rule[S, A]) (*mdp.Model[S, A], error) {
	model, err := mdp.Explore(ctx, rule, in.setup.MaxMemory, func(size mdp.Size) error {
		return in.watcher.watch(ctx, size)
	})
	if err != nil {
		return nil, in.blame(err)
	}
	if in.Explored != nil {
		in.Explored()
	}
	collectIfLarge(model.States())
	return model, nil
}

func (in *instance[S, A]) actionName(action A) string {
	name, ok := in.actionNames[action]
	if !ok {
		name = fmt.Sprint(action)
		in.actionNames[action] = name
	}
	return name
}

// blame turns a fault of the model into the user's, and says where it arose.
func (in *instance[S, A]) blame(err error) error {
	p, alpha := in.protocol, in.setup.Alpha
	fault, isFault := errors.AsType[*mdp.Fault](err)
	switch {
	case isFault && errors.Is(fault.Cause, mdp.ErrTooLarge):
		return p.faultf("%w; %s", fault.Cause, in.howToFit())
	case isFault:
		return p.faultf("%w (at alpha = %v)", fault.Cause, alpha)
	case errors.Is(err, mdp.ErrNotConverged):
		return fmt.Errorf("%s at alpha = %v: %w", p.Name, alpha, err)
	}
	return err
}

// limits names the parameters that bound the model, with their values.
func (in *instance[S, A]) limits() string {
	var names []string
	for _, q := range in.protocol.Parameters {
		if q.Enlarges {
			names = append(names, fmt.Sprintf("%s (now %v)", q.Name, in.setup.Settings[q.Name]))
		}
	}
	return strings.Join(names, " or ")
}

// howToFit says how to make a model smaller, or the limit of memory larger.
func (in *instance[S, A]) howToFit() string {
	raise := "raise --max-memory (now " + inBinaryUnits(in.setup.MaxMemory) + ")"
	if limits := in.limits(); limits != "" {
		return "lower " + limits + ", or " + raise
	}
	return "it needs a parameter that bounds its states; if it has an end, " + raise
}

func inBinaryUnits(bytes int64) string {
	if bytes >= 1<<30 {
		return fmt.Sprintf("%.4gGiB", float64(bytes)/(1<<30))
	}
	return fmt.Sprintf("%.4gMiB", float64(bytes)/(1<<20))
}

// A watcher follows the explorations of an instance for the caller.
type watcher struct {
	Options
	expected int // states, or 0 if unknown
	reserved bool
	release  func()
}

func (w *watcher) watch(ctx context.Context, size mdp.Size) (err error) {
	const unreserved = 32 << 20
	if w.Progress != nil {
		w.Progress(size.States)
	}
	if w.Reserve == nil || w.reserved || size.Bytes < unreserved {
		return nil
	}
	bytes := w.MaxMemory
	if w.expected > 0 {
		bytes = min(bytes, size.Bytes/int64(size.States)*int64(max(w.expected, size.States)))
	}
	w.reserved = true
	w.release, err = w.Reserve(ctx, bytes)
	return err
}

func (w *watcher) close() {
	if w.release != nil {
		w.release()
	}
}
