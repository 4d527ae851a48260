package rulefile_test

import (
	"context"
	"errors"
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
			gamma := protocol.Number([]float64{0.3, 1, 0}[i])
			at := protocol.Point{Alpha: 0.37, Objective: objective, Confirmations: 3, Value: 7,
				Settings: protocol.Settings{"truncation": protocol.Number(9), "gamma": gamma}}
			got := must(rule.Solve(t.Context(), at, protocol.Options{}))
			want := must(twin.Solve(t.Context(), at, protocol.Options{}))
			if diff := cmp.Diff(want, got, cmpopts.EquateApprox(1e-11, 0)); diff != "" {
				t.Errorf("%s, %v: %s", name, objective, diff)
			}
		}
	}
}

func TestBitcoinEqualsTheKernel(t *testing.T) {
	got := must(example(t, "bitcoin").Solve(t.Context(), protocol.Point{Alpha: 0.4}, protocol.Options{SkipGain: true}))
	game := solver.Game{Alpha: 0.4, Gamma: 0.5}
	want := must(solver.Solve(t.Context(), game, solver.Options{AtEdge: solver.OverrideAtEdge}))
	if want.Revenue+want.Error < got.Lower || want.Revenue-want.Error > got.Upper {
		t.Errorf("[%v, %v] misses the kernel's %v ± %v", got.Lower, got.Upper, want.Revenue, want.Error)
	}
}

func TestCheckpointsBoundTheDepthUndone(t *testing.T) {
	at := func(depth float64) protocol.Point {
		settings := protocol.Settings{"depth": protocol.Number(depth), "truncation": protocol.Number(30)}
		return protocol.Point{Alpha: 0.4, Settings: settings}
	}
	for depth, want := range map[float64]float64{0: 0.4, 1: 0.474, 2: 0.519, 6: 0.570} {
		r := must(example(t, "checkpoints").Solve(t.Context(), at(depth), protocol.Options{SkipGain: true}))
		if math.Abs(r.Optimum-want) > 5e-4 || len(r.Reorgs) != int(depth) {
			t.Errorf("depth %v: got %v and %v, want %v", depth, r.Optimum, r.Reorgs, want)
		}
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
	want := []protocol.Decision{
		{State: `0`, Action: "go"},
		{State: `["a\"\u003cb",[true,-0.5],[]]`, Action: "go"},
		{State: `"word"`, Action: "go"},
	}
	diff := cmp.Diff(want, r.Policy, cmpopts.IgnoreFields(protocol.Decision{}, "Visits"))
	if diff != "" || r.TruncationGain != nil || r.Honest != 0.4 {
		t.Errorf("%s in %+v", diff, r)
	}
}

func wantFault(t *testing.T, text, want string) {
	t.Helper()
	_, err := solve(t.Context(), text, protocol.Options{})
	wantBlame(t, err, want)
}

func wantBlame(t *testing.T, err error, want string) {
	t.Helper()
	_, isFault := errors.AsType[*protocol.Error](err)
	if !isFault || !strings.Contains(err.Error(), want) || len(err.Error()) > 800 {
		t.Errorf("got %.900v, want a fault with %q", err, want)
	}
}

func TestMistakesNameTheirPlace(t *testing.T) {
	for _, c := range []struct{ old, mistake, want string }{
		{"def start(p):", "def start(p)", "my.star:4: syntax error"},
		{"return (0,)", "return (0,", "my.star:7: syntax error"},
		{"return p.alpha", "return p.alpha ** 2", "my.star:16: syntax error: write pow(x, y)"},
		{"fields =", "import math\nfields =", "a rule cannot import"},
		{"fields =", "load('os.star', 'os')\nfields =", "my.star:2: a rule cannot load"},
		{"return (0,)", "return open('/etc/hostname')", "my.star:5: undefined: open"},
		{"return (0,)", "return time.now()", "my.star:5: undefined: time"},
		{"p.bonus", "p.bonsu",
			"my.star:12: p.bonsu is not among the parameters, which are alpha, bonus, truncation, " +
				"for publish in state (10,)"},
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
		{"others = 1", "others = 1, time = -1", "my.star:13: time is -1, where it must be a finite number of 0"},
		{"others = 1", "others = -1", "wait in state (0,), attacker + others can have a mean of"},
		{"[outcome((0,), 1, attacker = state[0] + p.bonus)]", "[((0,), 1)]",
			"my.star:10: step lists ((0,), 1), where it must list outcome("},
		{"(0,), 1, attacker = state[0] + p.bonus", "state, 1", "publish in state (10,) can go on for ever"},
		{"return p.alpha", "fields.append(1)", "a rule cannot change a global"},
		{"return p.alpha", "return 'a lot'", `my.star:15: the result is "a lot"`},
		{"return p.alpha", "fail('x' * 9999)", "my.star:16: fail: xxx"},
		{"def step(p, state, action)", "def stepp(p, state, action)",
			"my.star: the rule does not define step(p, state, action)"},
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

func FuzzParse(f *testing.F) {
	f.Add([]byte(lead))
	f.Add(rulefile.Starter())
	f.Add([]byte("def f(**k):\n\tx = {a: '''\\\n''' for a in k}\n        x[1] <<= {1, 2}.get"))
	f.Fuzz(func(t *testing.T, data []byte) {
		_, asRule := rulefile.Parse(t.Context(), "my.star", data)
		_, asStrategy := rulefile.ParseStrategy(t.Context(), "my.star", data)
		for _, err := range []error{asRule, asStrategy} {
			if _, ok := errors.AsType[*protocol.Error](err); err != nil && !ok {
				t.Errorf("%v is not blamed on the file", err)
			}
		}
	})
}
