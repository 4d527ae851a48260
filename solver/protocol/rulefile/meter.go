package rulefile

import (
	"context"
	"errors"
	"fmt"

	"go.starlark.net/starlark"

	"github.com/selfish-mining/selfish/solver/mdp"
	"github.com/selfish-mining/selfish/solver/protocol"
)

// The interpreter counts instructions, but one instruction, as in [0] * n, can take any time and memory. So such an
// operation is charged by its size before it runs, to one of two counts.
//
// Steps are instructions, and what they copy. Overhead is the work that is slight in most rules and has no bound in
// some: hashing, printing, and making tables and frames. Its unit is about one comparison of keys, or four bytes.

const (
	defaultCallSteps  = 20_000_000
	defaultModelSteps = 1_000_000_000

	bytesPerStep     = 16
	bytesPerOverhead = 4
	// slightOverhead is not counted, since the steps of an operation cover it.
	slightOverhead = 64
	// The limits on overhead are these multiples of those on steps.
	callOverheadPerStep, modelOverheadPerStep = 10, 4

	// maxBits keeps the cost of arithmetic on whole numbers near that of a step.
	maxBits        = 2048
	maxLiteralBits = 2 * maxBits
	// maxNesting bounds the recursion on a value. No state is so deep.
	maxNesting = 40_000
)

var (
	errLongInt = fmt.Errorf("a whole number passes the limit of %d bits: use a float", maxBits)
	errNesting = errors.New("a value is too large, nested too deeply, or contains itself")
)

// A budget is the most steps of one call of a function, and of all the calls for one model.
type budget struct{ call, model uint64 }

// budgetFor returns a budget that grows in proportion to the limit on memory, and is never less than the default.
func budgetFor(maxMemory int64) budget {
	const mostScale = 1 << 10
	scale := min(max(1, float64(maxMemory)/protocol.DefaultMaxMemory), mostScale)
	return budget{call: uint64(scale * defaultCallSteps), model: uint64(scale * defaultModelSteps)}
}

// A meter is a thread of the interpreter that stops at the limits.
type meter struct {
	ctx     context.Context
	thread  starlark.Thread
	budget  budget
	callEnd uint64 // the step at which this call is stopped
	stopped error  // why the thread was cancelled

	overhead, overheadEnd uint64
	censuses              censuses

	operand  operand
	haystack haystack
	warn     func(line string)
	warned   map[int]bool // by line
	rounding *rounding    // nil, unless a residue is being traced
}

func (m *meter) start(ctx context.Context, setup protocol.Setup) {
	const stepsBetweenLooks = 1 << 14
	m.ctx, m.warn, m.warned = ctx, setup.Warn, make(map[int]bool)
	m.budget = budgetFor(0)
	m.thread.Print = func(_ *starlark.Thread, line string) { setup.Print(line) }
	m.thread.OnMaxSteps = func(thread *starlark.Thread) {
		m.stopped = errors.Join(ctx.Err(), m.charge(0))
		if m.stopped != nil {
			thread.Cancel(m.stopped.Error())
		}
		thread.SetMaxExecutionSteps(thread.Steps + stepsBetweenLooks)
	}
	m.thread.SetMaxExecutionSteps(stepsBetweenLooks)
	m.beginCall()
}

func (m *meter) beginCall() {
	m.renewLimits()
	m.censuses.keepFrozen()
}

func (m *meter) renewLimits() {
	m.callEnd = m.thread.Steps + m.budget.call
	m.overheadEnd = m.overhead + callOverheadPerStep*m.budget.call
}

// line returns the line that is running.
func (m *meter) line() int {
	for depth := range m.thread.CallStackDepth() {
		if line := m.thread.CallFrame(depth).Pos.Line; line > 0 {
			return int(line)
		}
	}
	return 0
}

// A longCall is a call that has passed its limit.
type longCall struct{ limit uint64 }

func (e longCall) Error() string {
	return fmt.Sprintf("one call passes the limit of %d steps: end the loop, truncate it, or build smaller values",
		e.limit)
}

func (m *meter) longModel() error {
	return fmt.Errorf("%w: exploring it passes the limit of %d steps", mdp.ErrTooLarge, m.budget.model)
}

func (m *meter) charge(steps int) error {
	m.thread.Steps += min(uint64(steps), m.budget.call+1)
	switch {
	case m.thread.Steps > m.callEnd:
		return longCall{m.budget.call}
	case m.thread.Steps > m.budget.model:
		return m.longModel()
	}
	return nil
}

// refund takes back the steps of instructions that the rule did not write.
func (m *meter) refund(steps int) { m.thread.Steps -= min(uint64(steps), m.thread.Steps) }

func (m *meter) chargeOverhead(units int) error {
	if units <= slightOverhead {
		return nil
	}
	m.overhead += uint64(min(units, huge))
	switch {
	case m.overhead > m.overheadEnd:
		return longCall{m.budget.call}
	case m.overhead > modelOverheadPerStep*m.budget.model:
		return m.longModel()
	}
	return m.ctx.Err()
}

// measure measures a value, which must be one that a call can afford to read.
func (m *meter) measure(v starlark.Value) (extent, error) {
	e := extentOf(v, int(m.budget.call))
	if e.steps > int(m.budget.call) {
		return e, errNesting
	}
	return e, nil
}

// chargeDeep charges for a value and all that it holds.
func (m *meter) chargeDeep(v starlark.Value) (extent, error) {
	e, err := m.measure(v)
	if err != nil {
		return e, err
	}
	return e, m.charge(e.steps)
}

// checkBits refuses a whole number that has grown too long.
func checkBits(v starlark.Value, err error) (starlark.Value, error) {
	if n, ok := v.(starlark.Int); ok && longBits(n) > maxBits {
		return nil, errLongInt
	}
	return v, err
}
