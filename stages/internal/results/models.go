package results

import (
	"context"
	"fmt"
	"math"
	"time"

	"github.com/selfish-mining/selfish/manifests"
	"github.com/selfish-mining/selfish/solver/protocol"
	"github.com/selfish-mining/selfish/solver/protocol/rulefile"
)

// This file takes a job from the name of a protocol to its model, in this process or in a worker.

type protocolPoint interface {
	fmt.Stringer
	variant() Variant
}

// A protocolTask carries the texts of a point's files, if it has any, to the cache's key and to other
// machines. The text of a built-in rule is in the binary, whose hash is part of every key.
type protocolTask[P protocolPoint] struct {
	Point    P
	Rule     []byte `json:",omitempty"`
	Strategy []byte `json:",omitempty"`
}

func (t protocolTask[P]) String() string { return t.Point.String() }

// withRules is the source of a grid's points, each with its rule.
func withRules[P protocolPoint](g Grid[P]) source[protocolTask[P]] {
	return mapSource(g.all(), func(m *manifests.Manifest, p P) protocolTask[P] {
		return protocolTask[P]{Point: p, Rule: m.Rules[p.variant().Protocol]}
	})
}

// loaded has the files that this process has parsed already, which name a fault by the user's own
// path. Nothing in it can change a result, so it travels in the context, and is no part of a cache key.
type loaded struct {
	protocols  map[manifests.ProtocolName]*protocol.Protocol
	strategies map[manifests.StrategyName]protocol.Strategy
	// note, if it is set, takes progress, advice and what a rule prints.
	note func(line string)
}

type loadedKey struct{}

func withLoaded(ctx context.Context, m *manifests.Manifest, note func(string)) context.Context {
	l := loaded{
		make(map[manifests.ProtocolName]*protocol.Protocol), make(map[manifests.StrategyName]protocol.Strategy),
		note,
	}
	for _, p := range m.Protocols() {
		l.protocols[p.Name] = p.Model
	}
	for _, b := range m.Attacks {
		for _, s := range b.Strategies {
			l.strategies[s.Name] = s.Play
		}
	}
	return context.WithValue(ctx, loadedKey{}, l)
}

func withBlock(ctx context.Context, b manifests.Attack, note func(string)) context.Context {
	return withLoaded(ctx, &manifests.Manifest{Attacks: []manifests.Attack{b}}, note)
}

func withManifest(ctx context.Context, r run) context.Context {
	return withLoaded(ctx, r.manifest, r.Note)
}

// model returns a point's protocol, and the options to solve it with.
func (t protocolTask[P]) model(ctx context.Context) (model *protocol.Protocol, opts protocol.Options, err error) {
	name := t.Point.variant().Protocol
	l, _ := ctx.Value(loadedKey{}).(loaded) // a worker on a cluster has none
	model = l.protocols[name]
	switch {
	case model != nil:
	case name.IsRule():
		model, err = rulefile.Parse(ctx, string(name), t.Rule)
	default:
		model, err = rulefile.Lookup(string(name))
	}
	return model, ProtocolOptions(ctx, name, l.note), err
}

func (t protocolTask[P]) strategy(ctx context.Context, name manifests.StrategyName) (protocol.Strategy, error) {
	l, _ := ctx.Value(loadedKey{}).(loaded)
	if play := l.strategies[name]; play.At != nil {
		return play, nil
	}
	s, err := manifests.ParseStrategy(ctx, name, t.Strategy)
	return s.Play, err
}

// ProtocolOptions returns the options for one solve. note, which may be nil, takes progress,
// advice and what a rule prints.
func ProtocolOptions(ctx context.Context, name manifests.ProtocolName, note func(line string)) protocol.Options {
	opts := protocol.Options{Reserve: reserve, MaxMemory: maxMemory(ctx)}
	if note != nil {
		opts.Print, opts.Progress = note, progressOf(name, note)
		opts.Advise = func(line string) { note(name.Label() + ": " + line) }
	}
	return opts
}

// progressOf reports an exploration that takes long, at ever longer intervals.
func progressOf(name manifests.ProtocolName, note func(string)) func(states int) {
	const first, longest = 2 * time.Second, 10 * time.Second
	var last time.Time
	wait, explored := first, math.MaxInt
	return func(states int) {
		if states < explored || states == 1 { // another model
			last, wait = time.Now(), first
		}
		explored = states
		if time.Since(last) >= wait {
			note(fmt.Sprintf("%s: exploring the model, %d states so far", name.Label(), states))
			last, wait = time.Now(), min(2*wait, longest)
		}
	}
}
