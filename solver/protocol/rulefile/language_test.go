package rulefile_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"go.starlark.net/starlark"
	"go.starlark.net/syntax"

	"github.com/selfish-mining/selfish/solver/protocol"
)

// valueOfX runs some lines at the top of a rule, and returns what it prints for x.
func valueOfX(t *testing.T, code string) (printed string, err error) {
	opts := protocol.Options{SkipGain: true, Print: func(line string) { printed += line }}
	_, err = solve(t.Context(), code+"\nprint(x)\n"+lead, opts)
	return printed, err
}

// The meter rewrites operators and wraps functions, which must change neither their values nor their messages.
func TestTheLanguageIsTheLibrarys(t *testing.T) {
	cases := []string{
		"a = [1]; b = a; a += (2,); a += range(1); x = b",
		"a = {1: 2}; b = a; a |= {3: 4}; x = b",
		"x = 7; x *= 2; x -= 1; x //= 2; x <<= 2; x %= 5; x ^= 1; x |= 8; x &= 13; x >>= 1; x /= 2; x += 0.5",
		"x = {1: [1]}; k = 1; x[k] += [2]; x[k][k] <<= 3; x[k + 1], x[(k, k)] = 3, 4",
		`x = 2 * "ab" + "c" * (1 + 1) + "%d%s" % (1, [2]) + "%(a)s" % {"a": 1} + "{}{k}".format(1, k = 2)`,
		"x = (1 << 70) - (1 << 69) * 2 + [3, 4, 5][1:][0]",
		"x = sorted(set([3, 1]) | set([2]), key = lambda v: -v), sorted([1, 2], lambda v: -v, False)",
		`x = max(*[1, 2]), dict(**{"a": 1}), 2 in range(1 << 40), "-".join(["a"])`,
		"d = {1: 5, 2: 3}; x = min(d, key = d.get), d.get, getattr(d, 'keys')(), getattr(d, 'no', 1), len",
		"x = {k % 3: {j: {} for j in range(k)} for k in range(5) if k != 1}",
		"x = len({(a, b / 2): 0 for a in range(40) for b in range(40)})",
		"def f(a = {}, *b, **c):\n  'doc'\n  return a, b, c\nx = f(k = {1: 2}), (lambda **c: c)(a = 1)",
		"x = {1: 1, 1.0: 2}", "x = {[k]: 1 for k in [1]}", "k = 2; x = {1: 1}[k]", "x = [].apend", "x = (1).get",
		"x = sorted([1], key = 2)",
	}
	values := []string{"0", "-3", "2.5", "3.0", "float('nan')", "(1 << 53) + 1", "float(1 << 53)", "1 << 70", "True",
		"None", "'a'", "(1, 2.5)", "[1]", "{3: 1}", "set([3])"}
	for _, op := range strings.Split("+,-,*,/,//,%,&,|,^,<<,==,!=,<,<=,>,>=,in,not in", ",") {
		for i, left := range values {
			for _, right := range []string{"3", left, values[(i+1)%len(values)], values[(i+7)%len(values)]} {
				if op != "*" || !strings.Contains(left+right, "<<") { // a repeat past the limits
					cases = append(cases, fmt.Sprintf("a, b = %s, %s; x = a %s b", left, right, op))
				}
			}
			cases = append(cases, fmt.Sprintf("a = %s; x = a %s 3", left, op))
		}
	}
	for _, code := range cases {
		var want string
		thread := &starlark.Thread{Print: func(_ *starlark.Thread, line string) { want = line }}
		options := &syntax.FileOptions{Set: true, GlobalReassign: true}
		_, wantErr := starlark.ExecFileOptions(options, thread, "", code+"\nprint(x)", nil)
		got, err := valueOfX(t, code)
		if got != want || (err == nil) != (wantErr == nil) ||
			err != nil && !strings.Contains(err.Error(), wantErr.Error()) {
			t.Errorf("%s: got %s, %v, want %s, %v", code, got, err, want, wantErr)
		}
	}
}

// The values are Python's.
func TestBuiltInFunctions(t *testing.T) {
	for code, want := range map[string]string{
		"x = sum([1, 2.5]), sum([[1]], []), sum([True, False, True])":        "(3.5, [1], 2)",
		"x = pow(3, 40), pow(2, -2), pow(0.5, 3)":                            "(12157665459056928801, 0.25, 0.125)",
		"x = math.pow(2, 3), abs(pow(9, 0.5) - 3) < 1e-14, math.inf > 1e308": "(8.0, True, True)",
		"x = math.floor(-0.5), math.ceil(0.5), math.sqrt(4), math.exp(0)":    "(-1, 1, 2.0, 1.0)",
		"x = [round(v) for v in (0.5, 1.5, 2.5, -0.5, -2.5, 2.6, 7)]":        "[0, 2, 2, 0, -2, 3, 7]",
		"x = round(2.675, 2), round(0.125, ndigits = 2), round(25, -1)":      "(2.67, 0.12, 20)",
		"x = round(35.0, -1), round(3, 2)":                                   "(40.0, 3)",
		"x = divmod(7, 2), divmod(-7, 2), divmod(7, -2)":                     "((3, 1), (-4, 1), (-4, -1))",
		"x = divmod(-7.5, 2), divmod(1, 0.1)[0]":                             "((-4.0, 0.5), 9.0)",
		"x = math.comb(5, 2), math.comb(2, 5), math.comb(70, 35)":            "(10, 0, 112186277816662845432)",
		"x = math.factorial(0), math.factorial(21)":                          "(1, 51090942171709440000)",
		"x = math.prod([]), math.prod(range(1, 22)) // math.factorial(20)":   "(1, 21)",
		"x = math.prod([0.5, True, 3], start = 2), math.e":                   "(3.0, 2.718281828459045)",
		"def round(v): return 'mine'\ndivmod = 3\nx = round(1), divmod":      `("mine", 3)`,
	} {
		if got, err := valueOfX(t, code); err != nil || got != want {
			t.Errorf("%s: got %s, %v, want %s", code, got, err, want)
		}
	}
	for code, want := range map[string]string{
		"x = divmod(1, 0)":             "my.star:1: divmod: division of 1 by zero",
		"x = round(math.inf)":          "my.star:1: the argument of round is +inf",
		"x = math.comb(-1, 2)":         "my.star:1: the first argument of comb is -1",
		"x = math.factorial(2.5)":      "my.star:1: the argument of factorial is 2.5",
		"x = math.factorial(1 << 40)":  "my.star:1: a whole number passes the limit",
		"x = math.comb(1 << 40, 999)":  "my.star:1: a whole number passes the limit",
		"x = math.log2(0)":             "my.star:1: log2 is not a finite number at 0",
		"x = math.log(-1, 2)":          "my.star:1: log is not a finite number at -1",
		"x = math.log(2, 1)":           "my.star:1: the base of log is 1, where",
		"x = math.log(2, 0)":           "my.star:1: the base of log is 0, where",
		"x = math.prod(range(1, 999))": "my.star:1: a whole number passes the limit",
		"x = math.log(0)":              "my.star:1: log is not a finite number at 0",
	} {
		wantFault(t, code+"\n"+lead, want)
	}
}

func TestLogarithms(t *testing.T) {
	for code, want := range map[string]string{
		// Whole powers have whole logarithms.
		"x = [n for n in range(-1000, 1000) if math.log2(math.pow(2, n)) != n]":           "[]",
		"x = [n for n in range(-300, 300) if math.log10(float('1e%d' % n)) != n]":         "[]",
		"x = [b for b in range(2, 40) for n in range(12) if math.log(pow(b, n), b) != n]": "[]",
		"x = [n for n in range(2, 40) if int(math.log2((1 << n) - 1)) != n - 1]":          "[]",

		"x = math.log(0.125, 0.5), math.log(math.e), math.log2(1 + 1e-15) > 0": "(3.0, 1.0, True)",
		// These bits are the same on every processor, and within one unit of Python's.
		"x = math.log2(3), math.log10(2)": "(1.5849625007211563, 0.30102999566398114)",
		"x = math.log(10, 3)":             "2.095903274289385",
	} {
		if got, err := valueOfX(t, code); err != nil || got != want {
			t.Errorf("%s: got %s, %v, want %s", code, got, err, want)
		}
	}
}

// Python refuses the same lines.
func TestTabsMustNotDecideABlock(t *testing.T) {
	for code, line := range map[string]int{
		"def f():\n    if 1:\n        x = 1\n\tx = 2":    4,
		"def f():\n\tx = 1\n        x = 2":               3,
		"def f():\n    if 1:\n\tx = 1":                   3,
		"def f():\n\tif 1:\n\t\tx = 1\n        x = 2":    4,
		"def f():\n\tif 1:\n\t\tx = 1\n\tx = 2":          0,
		"def f():\n\tif 1:\n\t    x = 1\n\tx = 2":        0,
		"def f():\n    x = [\n\t1]\n\t# note\n\t\n    x": 0,
		"def f():\n    x = '''\n\ta'''\n    x = \\\n\t1": 0,
	} {
		_, err := solve(t.Context(), code+"\n"+lead, protocol.Options{})
		if line > 0 {
			wantBlame(t, err, fmt.Sprintf("my.star:%d: tabs and spaces are mixed", line))
		} else if err != nil {
			t.Errorf("%q: %v", code, err)
		}
	}
}

// withStep returns a rule with one action, whose step runs some lines from line 4 on.
func withStep(lines ...string) string {
	return "def start(p): return 0\ndef actions(p, s): return ['go']\ndef step(p, s, action):\n    " +
		strings.Join(lines, "\n    ") + "\n"
}

func warningsOf(t *testing.T, text, about string) []string {
	t.Helper()
	r, err := solve(t.Context(), text, protocol.Options{})
	if err != nil {
		t.Fatalf("%s: %v", text, err)
	}
	return slices.DeleteFunc(r.Warnings.Lines(), func(line string) bool { return !strings.Contains(line, about) })
}

func TestABooleanComparedWithANumberWarnsOnce(t *testing.T) {
	for test, warns := range map[string]bool{
		"tie == 1": true, "0 != tie": true, "tie == 1.0": true, "s == True": true, "tie in (0, 1)": true,
		"s not in [False]": true, "(s, tie) == (0, 1)": true, "tie in {1: 2}": true, "{1: 2}.get(tie)": true,
		"s in set([False])": true, "[(1, 0)] == [(tie, s)]": true,
		"tie == True": false, "s == 0.0": false, "tie == None": false, "tie == 'a'": false, "int(tie) == 1": false,
		"(s, tie) == (5, True)": false, "s in (0, False)": false, "{0: 1, False: 2}.get(s)": false,
	} {
		rule := withStep("tie = s == 0", "x = "+test, "return [outcome(1 - s, 1, p.alpha, 1 - p.alpha)]")
		got := warningsOf(t, rule, "boolean")
		if warns && (len(got) != 1 || !strings.HasPrefix(got[0], "line 5: ")) || !warns && len(got) > 0 {
			t.Errorf("%s: got %q", test, got)
		}
	}
}

func TestResidueIsToldFromATail(t *testing.T) {
	for _, c := range []struct {
		top, probability string
		line             int
	}{
		{"", "1 - 0.7 - 0.3", 4},
		{"", "p.alpha * max(0, 1 - 0.7 - 0.3) / 3", 4},
		{"", "pow(1 - 0.7 - 0.3, 2)", 4},
		{"", "abs(1 - 0.999999 - 0.000001)", 4},
		{"", "1 - sum([0.1] * 10)", 4},
		{"REST = {'q': 0.1 + 0.2 - 0.3}", "REST['q']", 7},
		{"def rest(x):\n    x -= 0.7\n    x -= 0.3\n    return x", "rest(1)", 9},
		{"", "pow(0.1, 30)", 0},
		{"", "1e-17", 0},
		{"", "math.exp(-60) * (1 - p.alpha)", 0},
		{"", "1e-20 - 1e-21", 0},
		{"", "1 - (1 - 1e-13)", 0},
		{"UNUSED = 1 - 0.7 - 0.3", "pow(0.1, 17)", 0},
	} {
		rule := withStep("q = "+c.probability,
			"if s == 1: return [outcome(1, 1, attacker = 1)]",
			"return [outcome(0, 1, p.alpha, 1 - p.alpha), outcome(1, q)]") + c.top
		got := warningsOf(t, rule, "rounding")
		if c.line == 0 && len(got) > 0 ||
			c.line > 0 && (len(got) != 1 || !strings.HasPrefix(got[0], fmt.Sprintf("line %d: ", c.line))) {
			t.Errorf("%s: got %q, want line %d", c.probability, got, c.line)
		}
	}
}

func TestNestedTuplesCompare(t *testing.T) {
	const chain = `
def chain(n, end = ()): return end if n == 0 else ("a", chain(n - 1, end))
def length(c): return 0 if c == () else 1 + length(c[1])
`
	r := must(solve(t.Context(), chain+`
def start(p): return ()
def actions(p, c): return ["publish"] if c == chain(12) else ["wait"]
def step(p, c, action):
    if action == "publish":
        return [outcome((), 1, attacker = length(c))]
    return [outcome(("a", c), p.alpha), outcome((), 1 - p.alpha, others = 1)]
`, protocol.Options{}))
	if a := math.Pow(0.4, 12); math.Abs(r.Optimum/(12*a/(12*a+1-a))-1) > 1e-9 {
		t.Errorf("the optimum is %v", r.Optimum)
	}
	got, err := valueOfX(t, chain+`a, b = chain(500), chain(501)
x = a < b, a in [b, chain(500)], {a: 1}.get(chain(500)), length(max(b, a)), [b, a].index(a), len(set([a, chain(500)]))`)
	if want := "(True, True, 1, 501, 1, 1)"; err != nil || got != want {
		t.Errorf("got %s, %v, want %s", got, err, want)
	}
}
