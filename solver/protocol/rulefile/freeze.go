package rulefile

import (
	"iter"
	"slices"

	"go.starlark.net/starlark"
)

// freeze keeps a rule from changing its globals, and all that they hold.
//
// The library's Freeze marks lists and tables as it goes, but not functions or tuples. So it never returns from a
// nested function that calls itself. Where it would not end soon, each list and table is held open instead, as by a
// loop over it, and the library refuses to change it for that reason.
func freeze(globals starlark.StringDict) {
	var all starlark.Tuple
	for _, name := range globals.Keys() {
		all = append(all, globals[name])
	}
	trial := freezeTrial{left: defaultCallSteps, marked: make(map[starlark.Value]bool)}
	if trial.ends(all, 0) {
		globals.Freeze()
		return
	}
	type span struct { // of a tuple, which cannot be a map's key
		first  *starlark.Value
		length int
	}
	seen, seenTuples := make(map[starlark.Value]bool), make(map[span]bool)
	for waiting := all; len(waiting) > 0; {
		v := waiting[len(waiting)-1]
		waiting = waiting[:len(waiting)-1]
		switch v := v.(type) {
		case starlark.Tuple:
			if len(v) == 0 || seenTuples[span{&v[0], len(v)}] {
				continue
			}
			seenTuples[span{&v[0], len(v)}] = true
		case *starlark.List, *starlark.Dict, *starlark.Set, *starlark.Function, *starlark.Builtin:
			if seen[v] {
				continue
			}
			seen[v] = true
			starlark.Iterate(v) // and never Done
		}
		for part := range contents(v) {
			waiting = append(waiting, part)
		}
	}
}

// A freezeTrial goes the way that Freeze would.
type freezeTrial struct {
	left   int // values
	marked map[starlark.Value]bool
}

func (t *freezeTrial) ends(v starlark.Value, depth int) bool {
	const valuesPerFunction = 16
	t.left--
	if t.left < 0 || depth > 2*maxNesting {
		return false
	}
	var parts []starlark.Value
	switch v := v.(type) {
	case starlark.Tuple:
		parts = v
	case starlark.Callable:
		t.left -= valuesPerFunction
		parts = slices.Collect(contents(v))
	case *starlark.List, *starlark.Dict, *starlark.Set:
		if !t.marked[v] {
			t.marked[v], parts = true, slices.Collect(contents(v))
		}
	}
	return !slices.ContainsFunc(parts, func(part starlark.Value) bool { return !t.ends(part, depth+1) })
}

// contents yields the values that v holds: a dict's keys and values, a function's defaults and free variables, and
// a method's receiver.
func contents(v starlark.Value) iter.Seq[starlark.Value] {
	return func(yield func(starlark.Value) bool) {
		more := true
		give := func(part starlark.Value) bool {
			more = more && (part == nil || yield(part))
			return more
		}
		switch v := v.(type) {
		case starlark.Tuple, *starlark.List, *starlark.Set:
			starlark.Elements(v.(starlark.Iterable))(give)
		case *starlark.Dict:
			v.Entries()(func(key, value starlark.Value) bool { return give(key) && give(value) })
		case *starlark.Builtin:
			give(v.Receiver())
		case *starlark.Function:
			for i := range v.NumParams() {
				give(v.ParamDefault(i))
			}
			for i := range v.NumFreeVars() {
				_, free := v.FreeVar(i)
				give(free)
			}
		}
	}
}
