package compiled

import (
	"go.starlark.net/resolve"
	"go.starlark.net/starlark"
	"go.starlark.net/syntax"

	"github.com/selfish-mining/selfish/solver/mdp"
	"github.com/selfish-mining/selfish/solver/protocol/rulefile/internal/states"
)

// A Module is a file whose top level the interpreter has run and frozen, at one setting of the parameters.
type Module struct {
	// Syntax is the file, resolved.
	Syntax *syntax.File
	// Globals and Predeclared are the values of the names that it defines, and of those that it is given.
	Globals, Predeclared starlark.StringDict
	// P is the first argument of its functions.
	P starlark.HasAttrs
	// States holds the states of the model.
	States *states.Table
	// Call calls a built-in function in the interpreter.
	Call func(f starlark.Value, args starlark.Tuple, named []starlark.Tuple) (starlark.Value, error)
	// Outcome reports whether a value of the interpreter is an outcome.
	Outcome func(starlark.Value) (Outcome, bool)
	// Print takes a line that the rule prints.
	Print func(line string)
}

// An Outcome is what the function of that name returns.
type Outcome struct {
	Next        states.ID
	Probability float64
	Pay         mdp.Pay
}

// A Reason says why compiled code fell back, and what to write instead. Compiled code panics with one.
type Reason string

const (
	rareOperation Reason = "an operation that is not compiled, such as dir, one on bytes, or == of two functions: " +
		"write it with numbers, strings, tuples, lists, dicts and sets"
	rareKey       Reason = "a key that is a function, NaN or a huge float: use an int, a string or a tuple"
	boolAndNumber Reason = "a boolean that is compared with a number: write int(x) for the boolean"
	longText      Reason = "a string of more than 4 KiB: use a shorter one, or a tuple"
	longNumber    Reason = "a whole number of more than 2,048 bits: use a float"
	muchWork      Reason = "millions of steps for one state: make tables once, at the top of the file"
	deepCalls     Reason = "calls that are nested thousands deep: write a loop"
	manyVariables Reason = "a function with more than 250 variables: split it"
)

// require falls back unless ok. Most often the interpreter will then find an error.
func require(ok bool) {
	if !ok {
		panic(rareOperation)
	}
}

// attempt runs f, and returns why it fell back, or "".
func attempt(f func()) (why Reason) {
	defer func() {
		switch cause := recover().(type) {
		case nil:
		case Reason:
			why = cause
		default:
			panic(cause)
		}
	}()
	f()
	return ""
}

const (
	// mostWork bounds the work for one state, to a fraction of a second, and the cells that it fills.
	mostWork = 1 << 23
	// maxCacheBytes bounds the bytes of the strings and answers that a machine keeps.
	maxCacheBytes = 32 << 20
	// longestText is in bytes. Of strings so short no operation makes more than some megabytes.
	longestText = 1 << 12
	// The work of looking in a hash table, and of adding a string to one.
	workToLook, workToAdd = 5, 150
	stackSize             = 1 << 15
)

// A frame has the variables of one call. Its slots are bytes, so that Go checks no bound.
type frame [256]value

// A machine compiles the functions of a module, and runs them.
type machine struct {
	// The cells of the heap below frozen are constants, and so are the first frozenOutcomes.
	heap           []value
	used, frozen   int
	outcomes       []Outcome
	frozenOutcomes int

	stack *[stackSize + len(frame{})]value
	top   int
	work  int
	line  int // that is running, if the code is traced

	texts      []string
	textOf     map[string]int64
	words      []states.Word // by text, or noWord
	ofWord     []value       // by word: its text, or unset
	characters [256]value    // the texts of one byte, or unset
	answers    map[string]answer
	cacheBytes int // bytes of texts and answers
	key        states.Key
	query      []byte
	printed    []string

	*Module
	p           value
	traced      bool
	definitions map[[2]int32]*resolve.Function // by line and column
	constants   map[identity]value
	functions   []*function
	records     []map[string]value
	pending     []func() // compiles a body
	folded      int      // the work that folding has taken
	nodes       int      // that have been compiled
}

const noWord = -1

func newMachine(module *Module, traced bool) *machine {
	m := &machine{
		Module: module, traced: traced, stack: new([stackSize + len(frame{})]value),
		key: make(states.Key, 0, 64), textOf: make(map[string]int64), answers: make(map[string]answer),
		definitions: make(map[[2]int32]*resolve.Function), constants: make(map[identity]value),
	}
	syntax.Walk(module.Syntax, func(n syntax.Node) bool {
		if def := definition(n); def != nil {
			m.definitions[[2]int32{def.Pos.Line, def.Pos.Col}] = def
		}
		return true
	})
	m.declareBuiltins()
	m.p = m.declareRecord(module.P)
	m.freeze()
	return m
}

// spend counts work.
func (m *machine) spend(work int) {
	m.work += work
	if m.work > mostWork {
		panic(muchWork)
	}
}

// freeze makes constants of all values so far.
func (m *machine) freeze() { m.frozen, m.frozenOutcomes = m.used, len(m.outcomes) }

// forget drops all values but the constants.
func (m *machine) forget() { m.used, m.outcomes, m.top = m.frozen, m.outcomes[:m.frozenOutcomes], 0 }

// run calls f for one state. If f does not fall back, it passes on what f printed.
func (m *machine) run(f func()) Reason {
	m.forget()
	m.work, m.printed = 0, m.printed[:0]
	why := attempt(f)
	if why == "" && !m.traced {
		for _, line := range m.printed {
			m.Print(line)
		}
	}
	return why
}

// enter returns a frame of so many slots. The caller gives them back to m.top.
func (m *machine) enter(slots int) *frame {
	at := m.top
	m.top += slots
	if m.top > stackSize {
		panic(deepCalls)
	}
	return (*frame)(m.stack[at:])
}
