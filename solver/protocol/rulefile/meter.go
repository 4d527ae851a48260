package rulefile

import (
	"context"
	"errors"
	"fmt"

	"go.starlark.net/starlark"

	"github.com/selfish-mining/selfish/solver/mdp"
)

// The interpreter counts instructions, but one instruction, as in [0] * n, can
// take any time and memory. So such an operation is charged by its size first.

const (
	bytesPerStep = 16
	// maxBits keeps the cost of arithmetic on whole numbers near that of a step.
	maxBits = 2048
	// maxNesting bounds the recursion on a value.
	maxNesting = 10_000
)

var (
	errLongCall = fmt.Errorf("one call passes the limit of %d steps: end the loop, truncate it, or build smaller values", MaxCallSteps)
	errLongList = fmt.Errorf("%w: listing it passes the limit of %d steps: truncate it", mdp.ErrTooLarge, MaxModelSteps)
	errLongInt  = fmt.Errorf("a whole number passes the limit of %d bits: use a float", maxBits)
	errNesting  = errors.New("a value is too large, nested too deeply, or contains itself")
)

// A meter is a thread of the interpreter that stops at the limits.
type meter struct {
	ctx     context.Context
	thread  starlark.Thread
	callEnd uint64 // the step at which this call is stopped
	stopped error  // why the thread was cancelled
	operand operand
}

func (m *meter) start(ctx context.Context, print func(string)) {
	const stepsBetweenLooks = 1 << 14
	m.ctx = ctx
	m.thread.Print = func(_ *starlark.Thread, line string) { print(line) }
	m.thread.OnMaxSteps = func(thread *starlark.Thread) {
		if m.stopped = errors.Join(ctx.Err(), m.charge(0)); m.stopped != nil {
			thread.Cancel(m.stopped.Error())
		}
		thread.SetMaxExecutionSteps(thread.Steps + stepsBetweenLooks)
	}
	m.thread.SetMaxExecutionSteps(stepsBetweenLooks)
	m.beginCall()
}

func (m *meter) beginCall() { m.callEnd = m.thread.Steps + MaxCallSteps }

func (m *meter) charge(steps int) error {
	switch m.thread.Steps += uint64(min(steps, MaxCallSteps+1)); {
	case m.thread.Steps > m.callEnd:
		return errLongCall
	case m.thread.Steps > MaxModelSteps:
		return errLongList
	}
	return nil
}

// chargeDeep charges for a value and all that it holds.
func (m *meter) chargeDeep(v starlark.Value) error {
	steps := deepSize(v, MaxCallSteps, 0)
	if steps > MaxCallSteps {
		return errNesting
	}
	return m.charge(steps)
}

// size returns the steps that it takes to copy a value.
func size(v starlark.Value) int {
	const perTable, perEntry, perItem = 32, 6, 2
	items := min(starlark.Len(v), MaxCallSteps*bytesPerStep+bytesPerStep)
	switch v.(type) {
	case starlark.String, starlark.Bytes:
		return items / bytesPerStep
	case *starlark.Dict, *starlark.Set:
		return perTable + perEntry*items
	}
	if iterable, ok := v.(starlark.Iterable); ok && items < 0 {
		items = 0
		for range starlark.Elements(iterable) {
			if items++; items > MaxCallSteps {
				break
			}
		}
	}
	return perItem * max(items, 0)
}

// deepSize adds what a value holds, or returns more than most as soon as it can.
func deepSize(v starlark.Value, most, depth int) int {
	steps := size(v)
	if depth > maxNesting {
		return most + 1
	}
	add := func(part starlark.Value) bool {
		steps += deepSize(part, most-steps, depth+1)
		return steps <= most
	}
	switch v := v.(type) {
	case *starlark.Dict:
		for key, value := range v.Entries() {
			if !add(key) || !add(value) {
				break
			}
		}
	case *starlark.List, starlark.Tuple, *starlark.Set:
		for part := range starlark.Elements(v.(starlark.Iterable)) {
			if !add(part) {
				break
			}
		}
	}
	return steps
}

// checkBits refuses a whole number that has grown too long.
func checkBits(v starlark.Value, err error) (starlark.Value, error) {
	if n, ok := v.(starlark.Int); ok {
		if _, small := n.Int64(); !small && n.BigInt().BitLen() > maxBits {
			return nil, errLongInt
		}
	}
	return v, err
}

// product multiplies two sizes, without overflow.
func product(a, b int) int { return int(min(float64(a)*float64(b), 2*bytesPerStep*MaxCallSteps)) }
