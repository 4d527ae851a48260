package rulefile_test

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/selfish-mining/selfish/solver/protocol"
)

const tooManySteps = "one call passes the limit of 20000000 steps"

// shared defines a function whose result has 2^n leaves, and takes n tuples.
const shared = "def shared(n): return () if n == 0 else (shared(n - 1),) * 2\n"

func TestRunawayRulesAreStopped(t *testing.T) {
	const bits, nesting, hash = "passes the limit of 2048 bits", "contains itself", "too many keys with one hash"
	for code, want := range map[string]string{
		"while True: pass":                              tooManySteps,
		"x = [0] * 1000000000":                          tooManySteps,
		"x = 1000000000 * 'abc'":                        tooManySteps,
		"x = list(range(1 << 40))":                      tooManySteps,
		"x = max(*range(1 << 40))":                      tooManySteps,
		"x = sum(range(1 << 40))":                       tooManySteps,
		"x = []; x += range(1 << 40)":                   tooManySteps,
		"x = [({}, {}, {}) for i in range(1 << 40)]":    tooManySteps,
		"f = lambda **k: k\nwhile True: f()":            tooManySteps,
		"x = 'ab'\nwhile True: x += x":                  tooManySteps,
		"x = 'ab'\nwhile True: x += 'c'":                tooManySteps,
		"x = [0] * 100000\nwhile True: y = 'a' in x":    tooManySteps,
		"x = [0] * 100000\ny = [x[1:] for i in x]":      tooManySteps,
		"x = ('a' * 100000).join([''] * 1000000)":       tooManySteps,
		"x = ('a' * 100000).replace('a', 'b' * 100000)": tooManySteps,
		"x = ('é' * 1000000).strip('ü' * 1000000)":      tooManySteps,

		"x = [1]\nwhile True: x.extend(x)":                            tooManySteps,
		"x = [1]; f = x.extend\nwhile True: f(x)":                     tooManySteps,
		"x = [1]; f = getattr(x, 'extend')\nwhile True: f(x)":         tooManySteps,
		"x = str([[0] * 100000] * 100000)":                            tooManySteps,
		"x = ('{0}' * 100000).format('x' * 100000)":                   tooManySteps,
		"x = ('%(a)s' * 100000) % {'a': 'x' * 100000}":                tooManySteps,
		"x = 'x' * 1000000 + '%d'\nwhile True: y = x % 1":             tooManySteps,
		"print(sep = 'x' * 1000000, *([''] * 100000))":                tooManySteps,
		"f = lambda: f() or [" + strings.Repeat("0,", 1e5) + "]\nf()": tooManySteps,

		"x = 3\nwhile True: x *= x":        bits,
		"x = 3\nwhile True: x <<= 1":       bits,
		"x = [3]\nwhile True: x[0] <<= 1":  bits,
		"x = pow(10, 1 << 40)":             bits,
		"x = " + strings.Repeat("9", 9999): bits,

		"x = []; x.append(x)":                               nesting,
		shared + "x = {shared(60): 1}":                      nesting,
		shared + "x = {}; x[shared(60)] = 1":                nesting,
		shared + "x = {}.get(shared(60))":                   nesting,
		shared + "set().add(shared(60))":                    nesting,
		shared + "x = shared(60) in [shared(60)]":           nesting,
		shared + "max([1, 2], key = lambda i: shared(60))":  nesting,
		"x = set([i / 100000 for i in range(100000)])":      hash,
		"x = {(1, i / 100000): i for i in range(100000)}":   hash,
		"x = dict([(i << 32, 0) for i in range(100000)])":   hash,
		"set().update([i / 100000 for i in range(100000)])": hash,

		"def f(): f()\nf()":                                "stack overflow",
		"set([1]).difference()":                            "the interpreter cannot do this",
		"x = " + strings.Repeat("(", 500_000):              "syntax error",
		"x = 1" + strings.Repeat("+1", 100_000) + "+[1]*x": "my.star:1",
	} {
		_, err := solve(t.Context(), code+"\n"+lead, protocol.Options{})
		wantBlame(t, err, want)
		if fault, ok := errors.AsType[*protocol.Error](err); !ok || fault.Line == 0 {
			t.Errorf("%.80s: %v has no line", code, err)
		}
	}
	wantFault(t, strings.Replace(lead, "(state[0] + 1,)", "(0, state, state)", 1),
		"my.star:13: a state is longer than the limit of 64 KiB")
}

func TestGlobalsThatShareAHugeValueAreBlamed(t *testing.T) {
	rule := "big = 'x' * (1 << 24)\n"
	for i := range 1000 {
		rule += fmt.Sprintf("a%03d = big\n", i)
	}
	wantFault(t, rule+lead, "my.star:954: the globals pass the limit of 1000000000 steps")
}

func TestKeysAreChargedOneByOne(t *testing.T) {
	// Each key is long, so that a chain costs more than it takes.
	const keys = "x, s, pad = {}, set(), 'a' * 5000\nfor i in range(100000):\n    k = (i / 100000, pad)\n    "
	for _, insert := range []string{"x[k] = 1", "x.setdefault(k)", "x.update([(k, 1)])", "x |= {k: 1}", "s.add(k)"} {
		wantFault(t, keys+insert+"\n"+lead, "my.star:4: a dict or set has too many keys with one hash")
	}
}

func TestLargeTablesOfOrdinaryKeysAreAllowed(t *testing.T) {
	got, err := valueOfX(t, `
def tables():
    counts, queue = {}, {}
    for i in range(30000):
        counts[i % 500] = counts.get(i % 500, 0) + 1
        queue["a long enough name %d" % i] = i
        queue.pop("a long enough name %d" % (i - 200), None)
    grid = set([(a, h, "relevant") for a in range(150) for h in range(150)])
    return len(counts), len(queue), len(grid), len(set([0.5] * 100000)), len(set([i / 1000 for i in range(1000)]))
x = tables()`)
	if want := "(500, 200, 22500, 1, 1000)"; err != nil || got != want {
		t.Errorf("got %s, %v, want %s", got, err, want)
	}
}

func TestAClosureMayCallItself(t *testing.T) {
	const closure = `
def make():
    seen = []
    def factorial(n):
        if n < 0: seen.append(n)
        return 1 if n == 0 else n * factorial(n - 1)
    return factorial
table = {"f": [make()]}
`
	for _, code := range []string{closure, closure + shared + "def g(t = shared(60)): pass\n"} {
		rule := code + strings.Replace(lead, "return p.alpha", "return 1 / table['f'][0](3)", 1)
		if r, err := solve(t.Context(), rule, protocol.Options{SkipGain: true}); err != nil || r.Honest != 1.0/6 {
			t.Errorf("got %v, %v", r.Honest, err)
		}
	}
	for _, change := range []string{"table['f'][0](-1)", "table['f'].pop()", "table.clear()"} {
		wantFault(t, closure+strings.Replace(lead, "return p.alpha", change, 1), "a global")
	}
}

func TestTheBudgetGrowsWithTheMemory(t *testing.T) {
	// A copy of a megabyte is 65,536 steps, and takes no time.
	busy := func(copies int) string {
		return "BIG = 'x' * (1 << 20)\n" + withStep(
			fmt.Sprintf("for i in range(%d): BIG[1:]", copies),
			"return [outcome((s + 1) % 100, 1, p.alpha, 1 - p.alpha)]")
	}
	for copies, want := range map[int][]string{
		400: {"my.star:5: " + tooManySteps, "grows with --max-memory"},
		200: {"passes the limit of 1000000000 steps, at 77 states", "raise --max-memory"},
	} {
		for _, part := range want {
			wantFault(t, busy(copies), part)
		}
		r, err := solve(t.Context(), busy(copies), protocol.Options{MaxMemory: 4 * protocol.DefaultMaxMemory})
		if err != nil || r.States != 100 {
			t.Errorf("with more memory: got %d states, %v", r.States, err)
		}
	}
}

func TestEndlessStatesAreRefused(t *testing.T) {
	endless := strings.Replace(lead, "state[0] < p.truncation", "True", 1)
	long := strings.Replace(endless, "(state[0] + 1,)", "(state[0] + 1, 'x' * 60000 + str(state[0]))", 1)
	for _, rule := range []string{endless, long} {
		_, err := solve(t.Context(), rule, protocol.Options{MaxMemory: 8 << 20})
		for _, want := range []string{"limit of memory", " states", "lower truncation (now 10)", "--max-memory"} {
			wantBlame(t, err, want)
		}
	}
}

func TestCancellationEndsALoopAndAnExploration(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	loop := strings.Replace(lead, "return (0,)", "print(1)\n    while True: pass", 1)
	_, err := solve(ctx, loop, protocol.Options{Print: func(string) { cancel() }})
	if !errors.Is(err, context.Canceled) {
		t.Errorf("a loop: got %v", err)
	}
	ctx, cancel = context.WithCancel(t.Context())
	defer cancel()
	seen := 0
	opts := protocol.Options{Progress: func(states int) {
		seen = states
		if states > 10_000 {
			cancel()
		}
	}}
	_, err = solve(ctx, strings.Replace(lead, "state[0] < p.truncation", "True", 1), opts)
	if !errors.Is(err, context.Canceled) || seen > 15_000 {
		t.Errorf("an exploration: got %v after %d states", err, seen)
	}
}
