package rulefile_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"golang.org/x/text/encoding/unicode"

	"github.com/selfish-mining/selfish/solver"
	"github.com/selfish-mining/selfish/solver/protocol"
	"github.com/selfish-mining/selfish/solver/protocol/rulefile"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func example(t *testing.T, name string) *protocol.Protocol {
	return must(rulefile.Parse(t.Context(), name+".star", must(rulefile.Example(name))))
}

// lead is the smallest rule with every part.
const lead = `parameters = {"bonus": 0.0, "truncation": 10}
fields = ["lead"]

def start(p):
    return (0,)

def actions(p, state):
    return ["wait"] if state[0] < p.truncation else ["publish"]

def step(p, state, action):
    if action == "publish":
        return [outcome((0,), 1, attacker = state[0] + p.bonus)]
    return [outcome((state[0] + 1,), p.alpha), outcome((0,), 1 - p.alpha, others = 1)]

def honest(p):
    return p.alpha
`

func solve(ctx context.Context, text string, opts protocol.Options) (protocol.Result, error) {
	p, err := rulefile.Parse(ctx, "my.star", []byte(text))
	if err != nil {
		return protocol.Result{}, err
	}
	return p.Solve(ctx, protocol.Point{Alpha: 0.4}, opts)
}

func TestExamplesEqualTheirTwins(t *testing.T) {
	for _, name := range []string{"bitcoin", "reward-splitting"} {
		rule, twin := example(t, name), must(protocol.Lookup(name))
		for i, objective := range []protocol.Objective{protocol.Revenue, protocol.DoubleSpend, protocol.Disruption} {
			at := protocol.Point{Alpha: 0.37, Objective: objective, Confirmations: 3, Value: 7,
				Settings: protocol.Settings{"truncation": protocol.Number(9), "gamma": protocol.Number([]float64{0.3, 1, 0}[i])}}
			got, want := must(rule.Solve(t.Context(), at, protocol.Options{})), must(twin.Solve(t.Context(), at, protocol.Options{}))
			if diff := cmp.Diff(want, got, cmpopts.EquateApprox(1e-11, 0)); diff != "" {
				t.Errorf("%s, %v: %s", name, objective, diff)
			}
		}
	}
}

func TestBitcoinEqualsTheKernel(t *testing.T) {
	got := must(example(t, "bitcoin").Solve(t.Context(), protocol.Point{Alpha: 0.4}, protocol.Options{SkipGain: true}))
	want := must(solver.Solve(t.Context(), solver.Game{Alpha: 0.4, Gamma: 0.5}, solver.Options{AtEdge: solver.OverrideAtEdge}))
	if want.Revenue+want.Error < got.Lower || want.Revenue-want.Error > got.Upper {
		t.Errorf("[%v, %v] misses the kernel's %v ± %v", got.Lower, got.Upper, want.Revenue, want.Error)
	}
}

func TestCheckpointsBoundTheDepthUndone(t *testing.T) {
	at := func(depth float64) protocol.Point {
		return protocol.Point{Alpha: 0.4, Settings: protocol.Settings{"depth": protocol.Number(depth), "truncation": protocol.Number(30)}}
	}
	for depth, want := range map[float64]float64{0: 0.4, 1: 0.474, 2: 0.519, 6: 0.570} {
		r := must(example(t, "checkpoints").Solve(t.Context(), at(depth), protocol.Options{SkipGain: true}))
		if math.Abs(r.Optimum-want) > 5e-4 || len(r.Reorgs) != int(depth) {
			t.Errorf("depth %v: got %v and %v, want %v", depth, r.Optimum, r.Reorgs, want)
		}
	}
}

func TestDescribesARule(t *testing.T) {
	p := example(t, "checkpoints")
	depth := protocol.Parameter{Name: "depth", Doc: "the most blocks that a node will undo", Default: protocol.Number(6), Integer: true}
	if p.Summary != "Checkpoints: nodes never undo more than a given depth." || !strings.HasPrefix(p.Rule, "This is Bitcoin") ||
		fmt.Sprint(p.Fields) != "[a h fork]" || fmt.Sprint(p.Parameters[0]) != fmt.Sprint(depth) || p.Parameters[1].Kind() != protocol.Float {
		t.Errorf("got %+v", p.Description)
	}
	if p := must(rulefile.Parse(t.Context(), "my.star", []byte("# One line.\n# Two\n# more.\n"+lead))); p.Summary != "One line." || p.Rule != "Two more." {
		t.Errorf("got %+v", p.Description)
	}
}

func TestReadsWhatEditorsSave(t *testing.T) {
	text := "# α is p.alpha\n" + lead
	want := must(solve(t.Context(), text, protocol.Options{}))
	if a := math.Pow(0.4, 10); math.Abs(want.Optimum/(10*a/(10*a+1-a))-1) > 1e-12 {
		t.Errorf("the optimum is %v", want.Optimum)
	}
	for name, variant := range map[string]string{
		"BOM and CRLF":  "\ufeff" + strings.ReplaceAll(text, "\n", "\r\n"),
		"CR":            strings.ReplaceAll(text, "\n", "\r"),
		"tabs":          strings.ReplaceAll(text, "    ", "\t"),
		"no last break": strings.TrimSpace(text),
		"UTF-16":        must(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(text)),
	} {
		if got, err := solve(t.Context(), variant, protocol.Options{}); err != nil || !cmp.Equal(got, want) {
			t.Errorf("%s: got %v, %v", name, got, err)
		}
	}
}

func TestStatesAreJSON(t *testing.T) {
	r := must(solve(t.Context(), `
NEXT = {0: ("a\"<b", (True, -0.5), ()), ("a\"<b", (True, -0.5), ()): "word", "word": 0.0}
def start(p): return 0
def actions(p, s): return ("go",)
def step(p, s, a): return [outcome(NEXT[s], 1, 1, 2)]
`, protocol.Options{Policy: true}))
	want := []protocol.Decision{{State: `0`, Action: "go"}, {State: `["a\"\u003cb",[true,-0.5],[]]`, Action: "go"}, {State: `"word"`, Action: "go"}}
	if diff := cmp.Diff(want, r.Policy); diff != "" || r.TruncationGain != nil || r.Honest != 0.4 {
		t.Errorf("%s in %+v", diff, r)
	}
}

// The meter rewrites operators and wraps functions, which must not change their meaning.
func TestTheLanguageIsIntact(t *testing.T) {
	for code, want := range map[string]string{
		"a = [1]; b = a; a += (2,); a += range(1); x = b":                           "[1, 2, 0]",
		"a = {1: 2}; b = a; a |= {3: 4}; x = b":                                     "{1: 2, 3: 4}",
		"x = 7; x *= 2; x -= 1; x //= 2; x <<= 2; x %= 5; x ^= 1; x += 0.5":         "5.5",
		`x = 2 * "ab" + "c" * (1 + 1) + "%d%s" % (1, [2])`:                          "ababcc1[2]",
		"x = (1 << 70) - (1 << 69) * 2 + [3, 4, 5][1:][0]":                          "4",
		"x = sorted(set([3, 1]) | set([2]), key = lambda v: -v)":                    "[3, 2, 1]",
		`x = max(*[1, 2]), dict(**{"a": 1}), 2 in range(1 << 40), "-".join(["a"])`:  `(2, {"a": 1}, True, "a")`,
		"x = sum([1, 2.5]), sum([[1]], []), pow(3, 40), pow(2, -2), pow(0.5, 3)":    "(3.5, [1], 12157665459056928801, 0.25, 0.125)",
		"x = math.floor(-0.5), math.ceil(0.5), math.sqrt(4), math.exp(math.log(1))": "(-1, 1, 2.0, 1.0)",
		"x = abs(pow(9, 0.5) - 3) < 1e-14, (1, 2) < (1, 3), 1 not in [2]":           "(True, True, True)",
	} {
		var printed string
		_, err := solve(t.Context(), code+"\nprint(x)\n"+lead, protocol.Options{Print: func(line string) { printed += line }})
		if err != nil || printed != want {
			t.Errorf("%s: got %s, %v, want %s", code, printed, err, want)
		}
	}
}

func wantFault(t *testing.T, text, want string) {
	t.Helper()
	_, err := solve(t.Context(), text, protocol.Options{})
	if _, ok := errors.AsType[*protocol.Error](err); !ok || !strings.Contains(err.Error(), want) || len(err.Error()) > 800 {
		t.Errorf("got %.900v, want a fault with %q", err, want)
	}
}

func TestMistakesNameTheirPlace(t *testing.T) {
	for _, c := range []struct{ old, mistake, want string }{
		{"def start(p):", "def start(p)", "my.star:4: syntax error"},
		{"return (0,)", "return (0,", "my.star:7: syntax error"},
		{"return p.alpha", "return p.alpha ** 2", "my.star:16: syntax error: got '**', want newline: write pow(x, y)"},
		{"fields =", "import math\nfields =", "a rule cannot import"},
		{"fields =", "load('os.star', 'os')\nfields =", "my.star:2: a rule cannot load"},
		{"return (0,)", "return open('/etc/hostname')", "my.star:5: undefined: open"},
		{"return (0,)", "return time.now()", "my.star:5: undefined: time"},
		{"p.bonus", "p.bonsu", "my.star:12: p.bonsu is not among the parameters, which are alpha, bonus, truncation, for publish in state (10,)"},
		{"1 - p.alpha", "0.5", "my.star: wait in state (0,): the probabilities add up to 0.9, not 1"},
		{`["publish"]`, "[]", "my.star: state (10,) has no action"},
		{`["publish"]`, `"publish"`, `my.star:7: actions returns "publish", where it must return a list`},
		{`["publish"]`, "[3]", "my.star:7: actions lists 3, where an action must be a short string, in state (10,)"},
		{"return (0,)", "return [0]", "my.star:4: the list [0] cannot be a state"},
		{"return (0,)", "pass", "my.star:4: None cannot be a state"},
		{"(state[0] + 1,)", "(1, [2])", "my.star:13: the list [2] cannot be a state, or part of one"},
		{"(state[0] + 1,)", "float('nan')", "my.star:13: a state has the number nan"},
		{"others = 1", "other = 1", `my.star:13: outcome: unexpected keyword argument "other"`},
		{"others = 1", "others = '1'", `my.star:13: others is "1", where it must be a finite number`},
		{"others = 1", "others = 1, undone = 0.5", "my.star:13: undone is 0.5"},
		{"others = 1", "others = 1 / state[0]", "my.star:13: floating-point division by zero, for wait in state (0,)"},
		{"others = 1", "others = 'a' + state", "my.star:13: unknown binary op: string + tuple"},
		{"others = 1", "others = -1", "wait in state (0,), attacker + others can have a mean of"},
		{"[outcome((0,), 1, attacker = state[0] + p.bonus)]", "[((0,), 1)]", "my.star:10: step lists ((0,), 1), where it must list outcome("},
		{"(0,), 1, attacker = state[0] + p.bonus", "state, 1", "publish in state (10,) can go on for ever"},
		{"return p.alpha", "fields.append(1)", "a rule cannot change a global"},
		{"return p.alpha", "return 'a lot'", `my.star:15: the result is "a lot"`},
		{"return p.alpha", "fail('x' * 9999)", "my.star:16: fail: xxx"},
		{"def step(p, state, action)", "def stepp(p, state, action)", "my.star: the rule does not define step(p, state, action)"},
		{"def start(p)", "def start()", "my.star:4: start has the wrong number of arguments"},
		{`"bonus": 0.0`, `"alpha": 0.3`, "my.star:1: every rule has p.alpha"},
		{`"bonus": 0.0`, "\n\"bonus\": [1]", `my.star:2: the default of "bonus" is of type list`},
		{`"bonus": 0.0`, `"bonus": float("inf")`, "my.star:1: bonus = +Inf is not a finite number"},
		{`"bonus": 0.0`, `"a b": 1`, `my.star:1: "a b" cannot name a parameter`},
		{"10}", "10.0}", "my.star:1: the default of truncation is not a whole number"},
		{`["lead"]`, `["a", "a"]`, `my.star:2: fields has "a"`},
	} {
		if !strings.Contains(lead, c.old) {
			t.Fatalf("the rule has no %q", c.old)
		}
		wantFault(t, strings.Replace(lead, c.old, c.mistake, 1), c.want)
	}
}

func TestRunawayRulesAreStopped(t *testing.T) {
	const steps = "one call passes the limit of 20000000 steps"
	for code, want := range map[string]string{
		"while True: pass":                                 steps,
		"x = [0] * 1000000000":                             steps,
		"x = 1000000000 * 'abc'":                           steps,
		"x = list(range(1 << 40))":                         steps,
		"x = max(*range(1 << 40))":                         steps,
		"x = sum(range(1 << 40))":                          steps,
		"x = []; x += range(1 << 40)":                      steps,
		"x = [{} for i in range(1 << 40)]":                 steps,
		"x = 'ab'\nwhile True: x += x":                     steps,
		"x = 'ab'\nwhile True: x += 'c'":                   steps,
		"x = [1]\nwhile True: x.extend(x)":                 steps,
		"x = [0] * 100000\nwhile True: y = 1 in x":         steps,
		"x = ('a' * 100000).join([''] * 1000000)":          steps,
		"x = ('a' * 100000).replace('a', 'b' * 100000)":    steps,
		"x = str([[0] * 100000] * 100000)":                 steps,
		"x = 3\nwhile True: x *= x":                        "passes the limit of 2048 bits",
		"x = 3\nwhile True: x <<= 1":                       "passes the limit of 2048 bits",
		"x = [0] * 100000\ny = [x[1:] for i in x]":         steps,
		"x = pow(10, 1 << 40)":                             "passes the limit of 2048 bits",
		"x = []; x.append(x)":                              "contains itself",
		"def f(): f()\nf()":                                "stack overflow",
		"x = " + strings.Repeat("(", 500_000):              "syntax error",
		"x = 1" + strings.Repeat("+1", 100_000) + "+[1]*x": "my.star:1",
	} {
		wantFault(t, code+"\n"+lead, want)
	}
	wantFault(t, strings.Replace(lead, "(state[0] + 1,)", "(0, state, state)", 1), "my.star:13: a state is longer than the limit of 64 KiB")
}

func TestCancellationEndsALoopAndAListing(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	if _, err := solve(ctx, strings.Replace(lead, "return (0,)", "print(1)\n    while True: pass", 1),
		protocol.Options{Print: func(string) { cancel() }}); !errors.Is(err, context.Canceled) {
		t.Errorf("a loop: got %v", err)
	}
	ctx, cancel = context.WithCancel(t.Context())
	seen := 0
	_, err := solve(ctx, strings.Replace(lead, "state[0] < p.truncation", "True", 1), protocol.Options{Progress: func(states int) {
		if seen = states; states > 10_000 {
			cancel()
		}
	}})
	if !errors.Is(err, context.Canceled) || seen > 15_000 {
		t.Errorf("a listing: got %v after %d states", err, seen)
	}
}

func TestEndlessStatesAreRefused(t *testing.T) {
	wantFault(t, strings.Replace(strings.Replace(lead, "state[0] < p.truncation", "True", 1), "(state[0] + 1,)", "(state[0] + 1, 'x' * 60000)", 1),
		"lower truncation (now 10)")
}

func FuzzParse(f *testing.F) {
	f.Add([]byte(lead))
	f.Add(rulefile.Starter())
	f.Fuzz(func(t *testing.T, data []byte) {
		_, err := rulefile.Parse(t.Context(), "my.star", data)
		if _, ok := errors.AsType[*protocol.Error](err); err != nil && !ok {
			t.Errorf("%v is not blamed on the file", err)
		}
	})
}
