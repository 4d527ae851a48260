package rulefile_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/selfish-mining/selfish/solver/protocol"
	"github.com/selfish-mining/selfish/solver/protocol/rulefile"
)

func TestHabitsOfPythonGetAdvice(t *testing.T) {
	for code, want := range map[string]string{
		"x = {1, 2}":                     "write set([1, 2])",
		"x = 1 in {1}":                   "write set([1, 2])",
		"x = {k for k in [1]}":           "write set([1, 2])",
		"x = 1_000":                      "write 1000 for 1_000",
		"x = [0.000_1]":                  "write 1000 for 1_000",
		"x = max(1_000_000, 2)":          "write 1000 for 1_000",
		"x: int = 1":                     "no type annotations",
		"def f(x: int): pass":            "no type annotations",
		"def f(x) -> int: pass":          "no type annotations",
		"a, *b = 1, 2":                   "write a, b = x[0], x[1:]",
		"*a, b = 1, 2":                   "write a, b = x[0], x[1:]",
		"x = (*[1], 2)":                  "x + (c,) for (*x, c)",
		"x = {**{}}":                     "write a | b",
		"x = [1]; del x[0]":              "write x.pop(i)",
		"a = b = 0":                      "one name at a time",
		"x = 'a' 'b'":                    "put + or a comma",
		"x = 2 ** 3":                     "write pow(x, y)",
		"x = 1 < 2 < 3":                  "write a < b and b < c",
		"x = 1 is None":                  `write == for "is"`,
		"x = f'{1}'":                     "no f-strings",
		"x = sum(k for k in [1])":        "put a generator in brackets",
		"assert 1":                       "stop with fail",
		"class A: pass":                  "no classes",
		"x = true":                       "with a capital",
		"x = map(str, [1])":              "write a comprehension",
		"[2, 1].sort()":                  "write x = sorted(x)",
		"[2, 1].count(1)":                "len([z for z in x if z == y])",
		"x = '%.2f' % 1":                 "round(x, 2)",
		"x = '%5d' % 1":                  "no width or precision",
		"x = '{:.2f}'.format(1)":         "round(x, 2)",
		"x = True + 1":                   "write int(x)",
		"x = 0.5 * (1 > 0)":              "write int(x)",
		"x = 1; x += True":               "write int(x)",
		"x = -True":                      "write int(x)",
		"x = True < 2":                   "write int(x)",
		"x = [1, 2][True]":               "write int(x)",
		"x = outcome(0, 1, True)":        "write int(x)",
		"x = [c for c in 'ab']":          "write x.elems()",
		"x = 1 == 1 == 1":                "a == b and b == c",
		"x = 0 < s['h'] <= s['a']":       "comparisons do not chain",
		"x = [1 if 0 < f(a) < 2 else 0]": "comparisons do not chain",
		"x = a in b != c":                "comparisons do not chain",
		"x = tuple(d[f] for f in y)":     "put a generator in brackets",
		"x = ([k] for k in y)":           "put a generator in brackets",
		"x = [max(1, s[k] for k in y)]":  "put a generator in brackets",
		"s['a'] = s['h'] = 0":            "one name at a time",
		"x = {s['a']}":                   "write set([1, 2])",
		"x = s['a']**2":                  "write pow(x, y)",
		"x = 1 if s[0] ** 2 else 0":      "write pow(x, y)",
		"x = 1 if s[0] is None else 0":   `write == for "is"`,
		"x = [k for k in y if k is 1]":   `write == for "is"`,
		"'a' + f'{1}'":                   "no f-strings",
		"if x: raise E":                  "stop with fail",
		"if x: assert(x)":                "stop with fail",
		"def f(): nonlocal x":            "there is no nonlocal",
		"def f(): yield 1":               "append to a list",
		"from math import log":           "cannot import",
		"x = (y := 1)":                   "there is no :=",
		"x = next([1])":                  "there are no iterators",
		"x = outcome(next, 1)":           "undefined: next\n",
		"x = max(*[1], key = abs)":       "write f(time = 1, *x)",
		"x = dict(**{}, a = 1)":          "name it before the star",
		"x = max(*[1], 2)":               "write f(*(list(x) + [y]))",
		"x = dict(**{}, **{})":           "write f(**(a | b))",
		"x = [p.lambda, 1]":              "lambda is a reserved word: choose another name, such as lambda_",
		"x = p.from":                     "from is a reserved word",
		"lambda = 0.5":                   "lambda is a reserved word",
		"x = dict(load = 1)":             "load is a reserved word",
		"x = 1 - lambda * 2":             "lambda is a reserved word",
		"def f(a, from): pass":           "from is a reserved word",
		"x = range(4 / 2)":               "write x // y",
		"x = [1][0 / 2]":                 "write x // y",
		"x = [1][:2 / 2]":                "write x // y",
		"x = [1] * (4 / 2)":              "write x // y",
		"x = 1 << 4 / 2":                 "write x // y",
		"x = math.comb(4 / 2, 1)":        "write x // y",
		"log = 1; x = log2(4)":           "undefined: log2: write math.log2\n",
		"x = math.log1p(1)":              "there is no math.log1p: math has only ceil, comb, e, exp,",
		"x = 1 +  # a ** b, 'x is {1}'":  "syntax error: got newline, want primary expression\n",
	} {
		_, err := solve(t.Context(), "\n"+code+"\n"+lead, protocol.Options{})
		wantBlame(t, err, "my.star:2: ")
		if !strings.Contains(fmt.Sprintln(err), want) {
			t.Errorf("%s: got %v, want %q", code, err, want)
		}
	}
}

func TestAGeneratorIsToldFromABracketLeftOpen(t *testing.T) {
	wantFault(t, "x = sum(\n  d[k]\n  for k in y\n)\n"+lead, "my.star:3: syntax error: put a generator in brackets")
	wantFault(t, "x = sum(y\nfor k in y:\n  pass\n"+lead, "my.star:2: syntax error: got for, want ','")
}

func TestAStrategyCalledHonestIsToBeRenamed(t *testing.T) {
	wantFault(t, "def honest(p, state, actions): return 'go'\n"+withStep("pass"),
		"my.star:1: honest(p) is the revenue of honest mining. If this function is a strategy, rename it")
}

func TestAFaultOfTheHonestStrategyHasItsLine(t *testing.T) {
	rule := withStep("return [outcome(0, 1, p.alpha, 1 - p.alpha)]") +
		"strategies = {'honest': lambda p, state, actions: ().index(1)}"
	got := warningsOf(t, rule, "honest mining cannot be played: line 5: tuple has no .index")
	if len(got) != 1 {
		t.Errorf("got %q", warningsOf(t, rule, ""))
	}
}

func TestAFractionForAWholeDefaultSaysWhatToWrite(t *testing.T) {
	own := parsed(t, "parameters = {'bonus': 2, 'truncation': 5}\n"+withStep("pass"))
	for _, c := range []struct {
		of         *protocol.Protocol
		name, want string
	}{
		{own, "bonus", "to allow it, write the default in my.star as 2.0"},
		{own, "truncation", "use 0 or more"},
		{must(rulefile.Lookup("proportional-splitting")), "timeout", "use "},
	} {
		_, errOfText := must(c.of.Parameter(c.name)).Parse("2.5")
		_, errOfValue := c.of.Settle(protocol.Settings{c.name: protocol.Number(2.5)})
		for _, err := range []error{errOfText, errOfValue} {
			wantBlame(t, err, c.name+" = 2.5 is not a whole number: "+c.want)
		}
	}
}
