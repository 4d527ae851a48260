package rulefile

import (
	"fmt"
	"math/rand/v2"
	"regexp"
	"strings"
)

// grammar has the ways to write each kind of expression or statement, separated by " ¦ " or a line break. Those of the
// first line end the recursion. The kinds are mostly respected, so that most rules run without an error.
var grammar = map[string]string{
	"int": `i ¦ j ¦ k ¦ i ¦ j ¦ 0 ¦ 1 ¦ 2 ¦ 3 ¦ 7 ¦ (-1) ¦ (-5) ¦ p.depth ¦ state[0]
		(<int> + <int>) ¦ (<int> - <int>) ¦ (<int> * <int>) ¦ (<int> // <divisor>) ¦ (<int> % <divisor>)
		(<int> & <int>) ¦ (<int> | <int>) ¦ (<int> ^ <int>) ¦ (<int> << <small>) ¦ (<int> >> <small>)
		(-<int>) ¦ (~<int>) ¦ abs(<int>) ¦ min(<int>, <int>) ¦ max(<int>, <int>, <int>) ¦ int(<bool>)
		((<huge> + <int>) % 11) ¦ ((<huge> * <int> - <huge>) // <huge>) ¦ pow(<int>, <small>)
		len(<sequence>) ¦ len(<text>) ¦ len(<dict>) ¦ sum(<sequence>) ¦ sum([<bool>, <bool>], <int>)
		(<list> + [<int>])[<end>] ¦ (<tuple> + (<int>,))[<end>] ¦ max(<list> + [0], key = <function>)
		(<int> if <bool> else <int>) ¦ (<int> or <int>) ¦ (<int> and <int>) ¦ <dict>.get(<key>, <int>)
		<function>(<int>) ¦ helper(p, <int>) ¦ helper(p, <int>, <int>, y = <float>) ¦ helper(p, j = <int>, i = <int>)
		helper(p, *[<int>, <int>], **{"y": <float>}) ¦ spread(<int>, <int>, last = <int>, other = <int>, *<list>)
		divmod(<int>, <divisor>)[<end>] ¦ round(<finite>) ¦ math.floor(<finite>) ¦ math.ceil(<finite>) ¦ int(<finite>)
		math.comb(<small> + 60, <small> * 9) % 13 ¦ math.factorial(<small> * 7) % 23 ¦ fibonacci(<small>)
		<text>.count("a") ¦ <text>.find("b") ¦ int(action.split()[1]) ¦ d.setdefault(<key>, <int>) ¦ d.pop(<key>, 4)
		(a.append(<int>) or a.pop(<end>)) ¦ TABLE[<int> % 20 * 3] ¦ counter(<int>)`,
	"divisor": `2 ¦ 3 ¦ (-3) ¦ (-1)
		(<int> or 5)`,
	"small": `0 ¦ 1 ¦ 2 ¦ 3
		(<int> % 4)`,
	"end":  `0 ¦ -1`,
	"huge": `9223372036854775807 ¦ (-9223372036854775808) ¦ 4294967296 ¦ 9007199254740993 ¦ (1 << 70)`,
	"finite": `0.5 ¦ (-2.5) ¦ 1.5 ¦ (-0.0) ¦ p.alpha ¦ 2.675
		(<int> % 100 / <divisor>) ¦ (<finite> * <finite> + <finite>)`,
	"float": `x ¦ y ¦ x ¦ y ¦ 0.1 ¦ 1.0 ¦ 0.0 ¦ (-0.0) ¦ p.alpha ¦ NAN ¦ math.inf ¦ 1e308 ¦ 9007199254740992.0
		(<float> + <number>) ¦ (<number> - <float>) ¦ (<float> * <number>) ¦ (<number> / <divisor>) ¦ (-<float>)
		(<float> // <divisor>) ¦ (<float> % <divisor>) ¦ (<number> % -1.5) ¦ (<float> * <float> + <float>)
		abs(<float>) ¦ min(<number>, <number>) ¦ max([<number>, <number>]) ¦ float(<int>) ¦ sum([<float>, <number>])
		pow(<finite>, <small>) ¦ math.pow(p.alpha, <finite>) ¦ math.exp(<finite> % 9) ¦ math.sqrt(abs(<finite>))
		math.log(1 + abs(<finite>)) ¦ round(<finite>, <small>) ¦ divmod(<finite>, <divisor>)[<end>]`,
	"number": `i ¦ x ¦ 1 ¦ 1.0
		<int> ¦ <float> ¦ <int> ¦ <float> ¦ <huge>`,
	"order": `== ¦ != ¦ < ¦ <= ¦ > ¦ >=`,
	"in":    `in ¦ not in`,
	"bool": `c ¦ True ¦ False ¦ p.eager ¦ (i < j) ¦ (action == "publish 1")
		(<int> <order> <int>) ¦ (<number> <order> <number>) ¦ (<text> <order> <text>) ¦ (<tuple> <order> <tuple>)
		(<list> <order> <list>) ¦ (<set> <order> <set>) ¦ (<dict> == <dict>) ¦ (<bool> <order> <bool>)
		(<key> != <key>) ¦ (not <any>) ¦ bool(<any>) ¦ (<bool> and <bool>) ¦ (<bool> or <bool>)
		(<int> <in> <sequence>) ¦ (<key> <in> <dict>) ¦ (<text> <in> <text>) ¦ (<number> <in> <list>)
		any(<sequence>) ¦ all([<bool> for k in <list>]) ¦ <text>.startswith(<text>) ¦ <set>.issubset(<list>)`,
	"text": `s ¦ action ¦ "" ¦ "a" ¦ "ab c" ¦ "é" ¦ p.mode
		(<text> + <text>) ¦ (<text> * <small>) ¦ <text><slice> ¦ ("%d %s" % (<int>, <number>)) ¦ str(<tuple>)
		"{} {n}".format(<text>, n = <int>) ¦ "-".join([str(k) for k in <sequence>]) ¦ <text>.upper() ¦ type(<any>)
		<text>.replace("a", <text>) ¦ <text>.split(" ")[<end>] ¦ "".join(sorted(<text>.elems())) ¦ repr(<list>)`,
	"slice": `[1:] ¦ [:-1] ¦ [::-1] ¦ [:]
		[<small>:<int> % 9 - 4] ¦ [<int> % 9 - 4::<stride>] ¦ [<int> % 9 - 4:<int> % 9 - 4:<stride>]`,
	"stride": `1 ¦ 2 ¦ -1 ¦ -2 ¦ None`,
	"tuple": `t ¦ () ¦ (1, 2) ¦ state ¦ (i, j)
		(<int>,) ¦ (<int>, <int>, <int>) ¦ (<tuple> + <tuple>) ¦ (<tuple> * <small>) ¦ <tuple><slice>
		tuple(<sequence>)`,
	"list": `a ¦ b ¦ a ¦ b ¦ [] ¦ [3, 1, 2] ¦ list(FROZEN)
		[<int>, <int>] ¦ (<list> + <list>) ¦ (<small> * <list>) ¦ <list><slice> ¦ list(<sequence>)
		[<int> for k in <sequence> if <bool>] ¦ [i + k for i in <short> for k in <short>] ¦ reversed(<sequence>)
		sorted(<sequence>) ¦ sorted(<sequence>, key = <function>, reverse = <bool>) ¦ <dict>.values()
		[i * k for i, k in zip(<sequence>, <sequence>)] ¦ [i - k for i, k in enumerate(<sequence>, <small>)]
		[f(1) for f in [lambda n: n + k for k in <short>]] ¦ (<list> or <list>)`,
	"sequence": `a ¦ t ¦ e ¦ FROZEN ¦ range(3)
		<list> ¦ <tuple> ¦ <set> ¦ range(<small>, <int> % 12) ¦ range(<small>, -<small>, -2) ¦ range(9)<slice>`,
	"short": `t[:2] ¦ a[:3] ¦ range(2) ¦ (5, 6)
		list(<sequence>)[:3]`,
	"key": `i ¦ 1 ¦ 1.0 ¦ 0 ¦ (-0.0) ¦ "a" ¦ None ¦ (1, 2) ¦ (1.0, 2)
		(<int> % 50) ¦ <text> ¦ <finite> ¦ (<small>, <text>)`,
	"dict": `d ¦ d ¦ {} ¦ {1: 2, "a": 3} ¦ dict(TABLE)
		{<key>: <int>} ¦ {k % 50: <int> for k in <sequence>} ¦ (<dict> | <dict>) ¦ dict(<dict>.items(), b = <int>)`,
	"set": `e ¦ e ¦ set() ¦ set(range(12))
		set([k % 50 for k in <sequence>]) ¦ (<set> | <set>) ¦ (<set> & <set>) ¦ (<set> - <set>) ¦ (<set> ^ <set>)
		<set>.union(<short>) ¦ <set>.intersection(<short>) ¦ <set>.difference(<short>)`,
	"function": `abs ¦ (lambda n: -n) ¦ (lambda n: n % 2) ¦ triple ¦ (lambda n, m = i: n * m) ¦ (lambda n: n + j)
		(lambda k: <int>)`,
	"any": `i ¦ x ¦ s ¦ a ¦ None
		<int> ¦ <float> ¦ <text> ¦ <tuple> ¦ <list> ¦ <dict> ¦ <set> ¦ <bool> ¦ <sequence>`,
	"simple": `i = <int> ¦ j = <int> ¦ x = <float> ¦ y = <number> ¦ c = <bool> ¦ s = <text> ¦ t = <tuple> ¦ pass
		a = <list> ¦ b = <list> ¦ a = b ¦ d = <dict> ¦ e = <set> ¦ i, j = j, <int>
		(i, [x, s]) = (j, (<float>, <text>))
		i += <int> ¦ j -= <int> ¦ i //= <divisor> ¦ j %= <divisor> ¦ i ^= <int> ¦ x *= <number> ¦ y /= <divisor>
		a += <short> ¦ b = b + <list>[:3] ¦ t += (<int>,) ¦ s += <text>[:3] ¦ d |= <dict> ¦ e |= <set>
		a.append(<int>) ¦ b.extend(<short>) ¦ a.insert(<int> % 9 - 4, <int>) ¦ b.clear() ¦ b.append(i); b.remove(i)
		a.append(0); a[<end>] += <int> ¦ b.append(0); b[<end>], i = <int>, <int> ¦ d[<key>] = <int> ¦ d.clear()
		d.update(<dict>) ¦ d.update(a = <int>) ¦ d[7] = 1; seen.append(d.popitem()) ¦ e.add(<int> % 50)
		e.discard(<small>) ¦ e.update(<short>) ¦ e.add(9); i = e.pop() ¦ seen.append(<any>) ¦ seen.append(<any>)
		print(<text>, <number>, <list>) ¦ once = <int> ¦ once = 4 ¦ <seldom>`,
	"seldom": `seen.append(<any>) ¦ i = once ¦ i = <any> ¦ c = <bool> == <int> ¦ FROZEN.append(1) ¦ j = <huge>`,
	"block": `if <bool>: ¦ if <any>: ¦ for k in <short>: ¦ for i, k in enumerate(<short>): ¦ for k in range(<small>):
		while len(seen) < 9 and not seen.append(i): ¦ for k in e & set(range(3)):
		for k in t[:2] if len(b) > 4 else b:`,
}

const prelude = `parameters = {"depth": 2, "eager": True, "mode": "ab"}
NAN = float("nan")
FROZEN = [4, -2, 4]
TABLE = {3 * n: n * n for n in range(20)}

def digest(v):
    """Returns a state that tells v from all other values: 1 from 1.0, 0.0 from -0.0, and one order from another."""
    if type(v) == "dict":
        return ("dict", digest(v.items()))
    if type(v) in ("list", "tuple", "set", "range"):
        return (type(v),) + tuple([digest(item) for item in v])
    return repr(v)

def multiplier(n):
    return lambda m: n * m

triple = multiplier(3)

def fibonacci(n):
    return n if n < 2 else fibonacci(n - 1) + fibonacci(n - 2)

def spread(first, second = 1, *rest, last, **named):
    return first - second + len(rest) * last + sum(named.values())

def counter(n):
    total = [n]
    def add(by = 2):
        total[0] += by * n
    add()
    n += 1
    add(by = 5)
    return total[0]

def start(p):
    return 0

def actions(p, state):
    return ["publish %d" % n for n in range(2)]
`

const variables = `    k, x, c, s, t, a, d, e, seen = 2, 0.25, False, "ba", (4, 5, 6), [1, 2], {1: 5}, set([2, 1]), []
    b = a
`

// A generator writes random rules.
type generator struct {
	*rand.Rand
	strings.Builder
	inHelper bool
}

var (
	placeholder = regexp.MustCompile(`<[a-z]+>`)
	separator   = regexp.MustCompile(` ¦ |\n\s*`)
)

// randomRule returns a rule whose states are pairs of ints. Its outcomes show all that step has computed.
func randomRule(seed uint64) string {
	g := generator{Rand: rand.New(rand.NewPCG(seed, 0)), inHelper: true}
	g.WriteString(prelude + "\ndef helper(p, i, j = 3, y = 0.5):\n    state, action = (j, 1), 'publish 2'\n")
	g.WriteString(variables)
	g.block(1, false, "return <int>")
	g.WriteString("    once = 1\n    return i\n\ndef step(p, state, action):\n    i, j = state\n    y = p.alpha\n")
	g.WriteString(variables)
	g.inHelper = false
	const result = "return [outcome(digest([i, j, k, x, y, c, s, t, a, b, d, e, seen]), <finite>, <int> % 9, " +
		"time = <small>, others = <finite>)]"
	for range 3 {
		g.block(1, false, result)
	}
	g.line(1, result)
	g.line(1, "once = 1")
	return g.String()
}

func (g *generator) block(indent int, inLoop bool, exit string) {
	for range 1 + g.IntN(3) {
		if indent > 3 || g.IntN(3) > 0 {
			g.line(indent, g.pick("simple", 1))
			continue
		}
		head := g.pick("block", 1)
		isIf := strings.HasPrefix(head, "if")
		g.line(indent, head)
		g.block(indent+1, inLoop || !isIf, exit)
		for _, other := range []string{"elif <bool>:", "else:"} {
			if isIf && g.IntN(3) == 0 {
				g.line(indent, other)
				g.block(indent+1, inLoop, exit)
			}
		}
	}
	switch n := g.IntN(8); {
	case inLoop && n < 2:
		g.line(indent, []string{"break", "continue"}[n])
	case indent > 1 && n == 2:
		g.line(indent, exit)
	}
}

func (g *generator) line(indent int, text string) {
	fmt.Fprintf(g, "%s%s\n", strings.Repeat("    ", indent), g.expand(text, 1+g.IntN(3)))
}

func (g *generator) expand(text string, depth int) string {
	return placeholder.ReplaceAllStringFunc(text, func(name string) string {
		return g.expand(g.pick(name[1:len(name)-1], depth), depth-1)
	})
}

func (g *generator) pick(kind string, depth int) string {
	ways := grammar[kind]
	if depth <= 0 {
		ways, _, _ = strings.Cut(ways, "\n")
	}
	for choices := separator.Split(ways, -1); ; {
		if choice := choices[g.IntN(len(choices))]; !g.inHelper || !strings.HasPrefix(choice, "helper") {
			return choice
		}
	}
}
