// Package compiled runs a rule many times as fast as the interpreter, by turning its syntax tree into Go closures.
//
// # The interpreter defines the language
//
// go.starlark.net parses a file, runs its top level, and makes every message and warning. Compiled code has only two
// ways to end. It gives the very result that the interpreter would give, to the bit, or it falls back: it gives up
// on the state, and the interpreter does that state from the beginning. That is safe because a rule's globals are
// frozen, so that a call can change nothing, and because printed lines are held back until a state is done.
//
// So the compiler need not be complete. It falls back on every error, on whatever the interpreter warns of, on a
// state that takes very long, and on the rare parts of the language. The tests of package rulefile run random rules
// both ways, and compare.
//
// Operations that have many cases, such as most methods of strings and the arithmetic of numbers beyond 64 bits, are
// not written twice. The interpreter is asked for each result once, and its answer is kept (library.go).
//
// # Why it is fast
//
//   - A value is a kind and an int64, and holds no pointer. Strings are numbered, and tuples, lists and dicts are
//     cells of one array, which is emptied for each state. The collector has nothing to do (value.go, table.go).
//   - A local variable is a slot of a frame, and arguments are matched to parameters when a call is compiled.
//   - Parameters and globals are constants. A function is compiled once for each set of constant arguments, so
//     step is compiled once for each action. What depends on constants alone is computed then, and a branch that
//     cannot be taken is left out (function.go, expr.go).
//
// # Limits
//
// Work is counted, and not timed: a unit for each node of the syntax tree that is run, and for each cell that is
// made or read. So the limit on the work of a state also bounds its memory, and is the same on every machine.
//
// Start at [Rule.Offer], and then read stmt.go, expr.go and call.go.
package compiled
