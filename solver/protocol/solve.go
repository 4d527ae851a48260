package protocol

import (
	"context"
	"errors"
	"maps"
	"runtime"
	"slices"
)

// DefaultMaxMemory is the limit on the memory of one model, in bytes.
const DefaultMaxMemory = 2 << 30

// Options say what else a solve returns, and let the caller follow it.
type Options struct {
	// Policy asks for [Result.Policy].
	Policy bool
	// SkipGain saves the second solve that [Result.TruncationGain] takes.
	SkipGain bool
	// MaxMemory refuses a model that would take more bytes to solve. They are counted
	// and not measured, so every machine refuses the same. 0 means [DefaultMaxMemory].
	MaxMemory int64
	// Progress is told, many times a second, how many states an exploration has found.
	Progress func(states int)
	// Print takes the lines that a rule file prints.
	Print func(line string)
	// Advise takes advice on a rule's speed. Unlike [Warnings], it has no bearing on the result.
	Advise func(line string)
	// Reserve lets the caller bound the memory of several solves at once. When a
	// model passes 32 MB, Reserve is given the bytes that it may come to, and can
	// wait until they are free. A solve holds one reservation at a time.
	Reserve func(ctx context.Context, bytes int64) (release func(), err error)
}

// withDefaults fills in what a model may rely on.
func (o Options) withDefaults() Options {
	if o.MaxMemory <= 0 {
		o.MaxMemory = DefaultMaxMemory
	}
	if o.Print == nil {
		o.Print = func(string) {}
	}
	if o.Advise == nil {
		o.Advise = func(string) {}
	}
	return o
}

// Solve finds the best attack at a point.
func (p *Protocol) Solve(ctx context.Context, at Point, opts Options) (Result, error) {
	results, err := p.SolveAll(ctx, []Point{at}, opts)
	if err != nil {
		return Result{}, err
	}
	return results[0], nil
}

// SolveAll is [Protocol.Solve] at each point. Points with the same α and settings
// share one exploration.
func (p *Protocol) SolveAll(ctx context.Context, points []Point, opts Options) ([]Result, error) {
	points = slices.Clone(points)
	for i := range points {
		var err error
		if points[i], err = p.completeQuestion(points[i]); err != nil {
			return nil, err
		}
	}
	results, solved := make([]Result, len(points)), make([]bool, len(points))
	for first, at := range points {
		if solved[first] {
			continue
		}
		var places []int
		var group []Point
		for i, other := range points {
			if other.Alpha == at.Alpha && maps.Equal(other.Settings, at.Settings) {
				places, group = append(places, i), append(group, other)
			}
		}
		answers, err := p.solveWithGains(ctx, group, opts)
		if err != nil {
			return nil, err
		}
		for j, i := range places {
			results[i], solved[i] = answers[j].result(), true
		}
	}
	return results, nil
}

// solveWithGains needs complete points of one model.
func (p *Protocol) solveWithGains(ctx context.Context, points []Point, opts Options) ([]answer, error) {
	want := withLedger
	if opts.Policy {
		want = withPolicy
	}
	answers, err := p.solveModel(ctx, points, opts, want)
	if err != nil || opts.SkipGain {
		return answers, err
	}
	shorter, ok := p.atFourFifths(points)
	if !ok {
		return answers, nil
	}
	collectIfLarge(answers[0].States)
	opts.Print, opts.Advise = nil, nil
	short, err := p.solveModel(ctx, shorter, opts, boundsOnly)
	if _, refused := errors.AsType[*Error](err); refused {
		return answers, nil
	}
	for i, less := range short {
		full, gain := &answers[i], 0.0
		if less.Lower > full.Upper || full.Lower > less.Upper {
			gain = full.Optimum - less.Optimum
		}
		full.TruncationGain = &gain
	}
	return answers, err
}

// atFourFifths returns the points at ⌊0.8 T⌋, if the protocol has such a model.
func (p *Protocol) atFourFifths(points []Point) (shorter []Point, ok bool) {
	t, _ := points[0].Settings.Truncation()
	if t < 2 {
		return nil, false
	}
	settings := maps.Clone(points[0].Settings)
	settings[truncation] = Number(float64(4 * t / 5))
	for _, at := range points {
		at.Settings = settings
		shorter = append(shorter, at)
	}
	return shorter, p.Validate(shorter[0]) == nil
}

// solveModel explores the one model of some complete points, and solves it for each.
func (p *Protocol) solveModel(ctx context.Context, points []Point, opts Options, want detail) ([]answer, error) {
	model, err := p.open(ctx, p, points[0], opts)
	if err != nil {
		return nil, err
	}
	defer model.close()
	answers := make([]answer, len(points))
	for i, at := range points {
		if answers[i], err = model.solve(ctx, at, want); err != nil {
			return nil, err
		}
	}
	return answers, nil
}

// collectIfLarge comes between the steps of a large solve, each of which leaves about as
// much garbage as the next one needs room.
func collectIfLarge(states int) {
	const large = 1 << 18
	if states > large {
		runtime.GC()
	}
}
