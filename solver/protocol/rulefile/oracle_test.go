package rulefile

import (
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"

	"go.starlark.net/starlark"

	"github.com/selfish-mining/selfish/solver/mdp"
	"github.com/selfish-mining/selfish/solver/protocol"
	"github.com/selfish-mining/selfish/solver/protocol/rulefile/internal/compiled"
	"github.com/selfish-mining/selfish/solver/protocol/rulefile/internal/states"
)

// A trial runs a rule both ways. The interpreter is the oracle.
type trial struct {
	*compiledRule
	t    *testing.T
	said []string // printed, or warned of

	valid, compiled int // the states that the interpreter did with no error or warning, and that were compiled
}

// parsed returns a rule, and its setup at the defaults.
func parsed(tb testing.TB, text string) (*source, protocol.Setup) {
	tb.Helper()
	p, err := Parse(tb.Context(), "my.star", []byte(text))
	if err != nil {
		tb.Fatalf("%v in\n%s", err, text)
	}
	src, _, _ := read(tb.Context(), "my.star", []byte(text))
	settings, _ := p.Settle(nil)
	return src, quiet(protocol.Setup{Alpha: 0.4, Settings: settings, Parameters: p.Parameters})
}

func newTrial(t *testing.T, text string) *trial {
	t.Helper()
	src, setup := parsed(t, text)
	tr := &trial{t: t}
	say := func(line string) { tr.said = append(tr.said, line) }
	setup.Print, setup.Warn = say, func(line string) { say("warning: " + line) }
	m, err := src.run(t.Context(), setup)
	if err != nil {
		t.Fatal(err)
	}
	tr.compiledRule = m.compile(say)
	return tr
}

func (tr *trial) pair(i, j int) states.ID {
	s, _ := tr.state(starlark.Tuple{starlark.MakeInt(i), starlark.MakeInt(j)})
	return s
}

// compare fails the test if compiled code does a state, and not just as the interpreter does.
func (tr *trial) compare(s states.ID) (why compiled.Reason) {
	tr.t.Helper()
	var got, want mdp.Menu[states.ID, *action]
	tr.said = nil
	clear(tr.warned)
	tr.thread.Steps, tr.overhead = 0, 0
	known := tr.table.Len()
	err := tr.machine.offer(s, &want)
	wanted := fmt.Sprintf("%v %q", want, tr.said) // which shows every bit of a finite number
	if err == nil && !strings.Contains(wanted, "warning: ") {
		tr.valid++
	}
	tr.said = nil
	if _, why = tr.code.Offer(s, &got); why != "" {
		if len(tr.said) > 0 || !reflect.ValueOf(got).IsZero() {
			tr.t.Errorf("a fallback leaves %v and %q behind", got, tr.said)
		}
		return why
	}
	tr.compiled++
	if gotten := fmt.Sprintf("%v %q", got, tr.said); gotten != wanted || err != nil {
		for s := known; s < tr.table.Len(); s++ {
			tr.t.Logf("state %d is %s", s, tr.json(states.ID(s)))
		}
		tr.t.Fatalf("in state %s the compiled rule gives\n%s\nand the interpreter\n%s\n%v\nof\n%s",
			tr.name(s), gotten, wanted, err, tr.text[strings.Index(tr.text, "def actions"):])
	}
	return ""
}

func compareRandomRule(t *testing.T, seed uint64) *trial {
	tr := newTrial(t, randomRule(seed))
	for _, state := range [][2]int{{0, 0}, {1, 3}, {-7, 2}, {5, -4}, {1 << 62, 1}} {
		tr.compare(tr.pair(state[0], state[1]))
	}
	return tr
}

func TestRandomRulesRunAsInTheInterpreter(t *testing.T) {
	const rules = 400
	valid, compiled := 0, 0
	for seed := range uint64(rules) {
		tr := compareRandomRule(t, seed)
		valid, compiled = valid+tr.valid, compiled+tr.compiled
	}
	if valid < 3*rules || compiled < valid*95/100 {
		t.Errorf("%d states were valid, and %d compiled: that is too few to show much", valid, compiled)
	}
}

func FuzzCompiler(f *testing.F) {
	f.Add(uint64(1 << 32))
	f.Fuzz(func(t *testing.T, seed uint64) { compareRandomRule(t, seed) })
}

// corners are values at which operations tend to go wrong.
var corners = split(`0; 1; -1; 3; -7; 64; 9223372036854775807; -9223372036854775808; 9007199254740993; 1 << 64
	0.0; -0.0; 1.0; -2.5; 9007199254740992.0; 18446744073709551616.0; NAN; math.inf; True; False; None; ""; "a"
	"%s é"; "12"; b"a"; (); (1, 2); (1.0, 2, 0); (True, 2); ("a", [1]); []; [2, 1, 2]; [(1, 2), "ab"]; FROZEN; {}
	{1: 2, "a": 0}; TABLE; set([2, 1]); set(range(12)); range(0); range(7, -3, -2); "ab".elems(); abs; p`)

func split(list string) []string { return regexp.MustCompile(`; |\n\t`).Split(list, -1) }

// operations are tried on every corner as x, and every one as y.
var operations = `x + y; x - y; x * y; x / y; x // y; x % y; x & y; x | y; x ^ y; x << y; x >> y; -x; +x; ~x; not x
	x == y; x != y; x < y; x <= y; x > y; x >= y; x in y; x not in y; x and y; x or y; x[y]; x[y:]; x[:y]; x[::y]
	x[y::-1]; x[:y:-2]; {x: 1, y: 2}; [a for a, b in x]; len(x); bool(x); tuple(x); list(x); set(x); dict(x); dict(**x)
	dict(x, a = y); range(x)[:3]; range(1, x, y)[:3]; min(x); max(x); min(x, y); max(x, y); max(x, key = y)
	any(x); all(x)
	sum(x); sum(x, y); sorted(x); sorted([x, y]); sorted(x, y); sorted(x, reverse = y); reversed(x); enumerate(x, y)
	zip(x, y); zip(*x); type(x); print(x, "a", sep = y); abs(x); int(x); int(x, y); round(x); round(x, y); float(x)
	pow(x, y); divmod(x, y); str(x); repr(x); chr(x); ord(x); hash(x); math.floor(x); math.ceil(x); math.sqrt(x)
	math.exp(x); math.log(x); math.pow(x, y); math.comb(x, y); math.factorial(x); x.append(y); x.extend(y); x.extend(x)
	x.insert(y, 5); x.index(y); x.remove(y); x.pop(); x.pop(y); x.pop(y, 5); x.clear(); x.update(y); x.update(x)
	x.update(a = y); x.update(**y); x.popitem(); x.setdefault(y); x.add(y); x.discard(y); x.get(y); x.get(y, 5)
	x.keys(); x.values(); x.items(); x.union(y); x.intersection(y); x.difference(y); x.issubset(y); x.issuperset(y)
	x.alpha; math.log(x, y); math.log2(x); math.log10(x); math.prod(x); math.prod(x, start = y); math.prod([x, y])
	x.symmetric_difference(y); x.startswith(y); x.join(y); x.split(y); x.format(y); list(x.elems()); x(y); bool(x.pop)
	plus(x, y); union(x, y); put(x, y); [x.pop() for _ in x]; [x.clear() for _ in x]; spread(last = 1, *x)
	spread(1, last = 2, **x); spread(x, first = y, last = 1); triple(m = x); triple(x, y); triple(); len(x = x)
	getattr(x, "alpha", y); getattr(x, y); bool(getattr(x, "clear")); hasattr(x, "pop"); hasattr(x, y); "%(a)d" % x
	x.endswith(y); x.count(y); x.find(y); x.replace(y, "ab"); x.replace("", y); "%d %s." % (x, y); "%d%%" % x; "%" % x`

func TestEveryBuiltInFunctionIsTried(t *testing.T) {
	all := new(machine).predeclared()
	for _, name := range all["math"].(starlark.HasAttrs).AttrNames() {
		all["math."+name], _ = all["math"].(starlark.HasAttrs).Attr(name)
	}
	for name, v := range all {
		_, isFunction := v.(*starlark.Builtin)
		exempt := slices.Contains([]string{"bytes", "dir", "fail", "outcome"}, name) || strings.Contains(name, " ")
		if isFunction && !exempt && !strings.Contains(operations, name+"(") {
			t.Errorf("%s is not among the operations, so a rule that calls it may fall back", name)
		}
	}
}

func TestOperationsOnCornersRunAsInTheInterpreter(t *testing.T) {
	var makers strings.Builder
	for _, corner := range corners {
		fmt.Fprintf(&makers, "lambda p: %s, ", corner)
	}
	common := strings.Replace(prelude, "range(2)]", "range(1)]", 1) + "MAKE = [" + makers.String() + `]
MUTABLE = [type(make(0)) in ("list", "dict", "set") for make in MAKE]
def plus(x, y):
    x += y
    return x
def union(x, y):
    x |= y
    return x
def put(x, y):
    x[y] = 5
def step(p, state, action):
    x, y = MAKE[state[0]](p), MAKE[state[1]](p)
`
	bodies := []string{"return [outcome(x, 1)]", "return [outcome(0, x, y)]", "return [outcome(0, 1, 0, x, y)]",
		"return [outcome(0, 1, time = x)]", "return x"}
	for _, operation := range split(operations) {
		bodies = append(bodies, fmt.Sprintf("return [outcome((digest(%s), MUTABLE[state[0]] and digest(x)), 1)]",
			operation))
	}
	for _, body := range bodies {
		tr, others := newTrial(t, common+"    "+body), len(corners)
		if !regexp.MustCompile(`\by\b`).MatchString(body) {
			others = 1
		}
		for i := range len(corners) * others {
			tr.compare(tr.pair(i/others, i%others))
		}
		if tr.valid > 0 && tr.compiled == 0 {
			t.Errorf("%s is never compiled", body)
		}
	}
}

// exploreBothWays compares the first states of a rule, none of which may fall back.
func exploreBothWays(t *testing.T, text string) {
	t.Helper()
	const most = 400
	tr := newTrial(t, text)
	first, _ := tr.call("start")
	if _, err := tr.state(first); err != nil {
		t.Fatal(err)
	}
	for s := range states.ID(most) {
		if int(s) == tr.table.Len() {
			break
		}
		if why := tr.compare(s); why != "" {
			t.Fatalf("state %s falls back at line %d, for %s", tr.name(s), tr.code.Line(s), why)
		}
	}
}

func TestOrdinaryRulesNeverFallBack(t *testing.T) {
	own, _ := filepath.Glob("examples/*.star")
	others, _ := filepath.Glob("testdata/styles/*.star")
	if len(own) == 0 || len(others) == 0 {
		t.Fatal("the rules are missing")
	}
	for _, file := range slices.Concat(own, others) {
		t.Run(filepath.Base(file), func(t *testing.T) {
			text, err := os.ReadFile(file)
			if err != nil {
				t.Fatal(err)
			}
			exploreBothWays(t, string(text))
		})
	}
}
