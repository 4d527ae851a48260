package rulefile

import (
	"go.starlark.net/starlark"
)

// huge is past every limit, and so far from overflow that such sizes can be added.
const huge = 1 << 40

// product multiplies two sizes, without overflow.
func product(a, b int) int { return int(min(float64(a)*float64(b), huge)) }

// size returns the steps that it takes to copy a value.
func size(v starlark.Value) int {
	const perTable, perEntry, perItem = 32, 6, 2
	switch v := v.(type) {
	case starlark.Int, starlark.Float, starlark.Bool:
		return 0
	case starlark.Tuple:
		return perItem * len(v)
	case starlark.String, starlark.Bytes:
		return starlark.Len(v) / bytesPerStep
	case *starlark.Dict, *starlark.Set:
		return perTable + perEntry*starlark.Len(v)
	}
	return perItem * lengthOf(v)
}

// lengthOf returns the number of items that a loop over v would get, or huge if they are too many to count.
func lengthOf(v starlark.Value) (items int) {
	iterable, ok := v.(starlark.Iterable)
	if known := starlark.Len(v); known >= 0 || !ok {
		return min(max(known, 0), huge)
	}
	letters := iterable.Iterate() // of a string
	defer letters.Done()
	for letter := new(starlark.Value); letters.Next(letter); items++ {
		if items > defaultCallSteps {
			return huge
		}
	}
	return items
}

// longBits returns the length of a whole number that is no int64, and else 0.
func longBits(n starlark.Int) int {
	if _, small := n.Int64(); small {
		return 0
	}
	return n.BigInt().BitLen()
}

// An extent is the size of a value with all that it holds. A part that is held twice counts twice.
type extent struct {
	steps int
	depth int
	text  int // the bytes that it prints beyond what its steps stand for, or their equal in time
}

// extentOf stops as soon as the steps pass most.
func extentOf(v starlark.Value, most int) (e extent) {
	e.add(v, most, 0, 0)
	return e
}

// add reports whether to go on. v lies inside of depth values, of which so many are mutable.
func (e *extent) add(v starlark.Value, most, depth, mutable int) bool {
	const bitsPerDigit, longestOutcome = 3, 400
	e.steps, e.depth = e.steps+size(v), max(e.depth, depth)
	if depth > maxNesting {
		e.steps = max(e.steps, most+1)
	}
	if e.steps > most {
		return false
	}
	switch v := v.(type) {
	case starlark.Int:
		e.text += longBits(v) / bitsPerDigit
	case starlark.Tuple:
		for _, part := range v {
			if !e.add(part, most, depth+1, mutable) {
				return false
			}
		}
	case *starlark.List:
		e.text += mutable // to print it, the library looks for it among those around it
		for i := range v.Len() {
			if !e.add(v.Index(i), most, depth+1, mutable+1) {
				return false
			}
		}
	case *starlark.Set, *starlark.Dict:
		e.text += mutable
		*e = e.withEntries(v, most, depth+1, mutable+1)
	case starlark.Callable:
		e.text += 2*bytesPerStep + len(v.Name())
	case *outcome:
		e.text += longestOutcome
	}
	return e.steps <= most
}

// withEntries is apart from add, and takes a copy, so that its loop puts no other extent on the heap.
func (e extent) withEntries(t starlark.Value, most, depth, mutable int) extent {
	for part := range contents(t) {
		if !e.add(part, most, depth, mutable) {
			break
		}
	}
	return e
}

// printing returns the overhead of printing the value.
func (e extent) printing() int { return (product(e.steps, bytesPerStep) + e.text) / bytesPerOverhead }

// ordering returns the overhead of comparing the value by <, which tests for equality again at each depth.
func (e extent) ordering() int {
	const shallow, stepsPerLevel = 10, 4
	if e.depth <= shallow {
		return 0
	}
	return product(e.steps, e.depth) / stepsPerLevel
}

// show prints a value for a message, unless it is too large for that.
func show(v starlark.Value) string {
	const largest = 1000
	if extentOf(v, largest).steps > largest {
		return "a large " + v.Type()
	}
	return shorten(v.String())
}
