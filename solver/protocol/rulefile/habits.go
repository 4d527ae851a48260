package rulefile

import (
	"cmp"
	"errors"
	"regexp"
	"slices"
	"strings"

	"go.starlark.net/resolve"
	"go.starlark.net/syntax"
)

// Habits are what Python or a word processor has, and Starlark has not. Each gets a message that says what to write.

// A habit is known by the library's message, the code of the line, and the innermost bracket that is open. In its
// advice, $1 stands for the first group of the message, or else of the code.
type habit struct {
	message, code *regexp.Regexp
	within        string // the brackets that will do, with a space for none; "" for any
	advice        string
}

func newHabit(message, code, within, advice string) habit {
	return habit{regexp.MustCompile(message), regexp.MustCompile(code), within, advice}
}

// reserved matches a word that cannot be a name.
const reserved = `\b(and|as|async|await|break|class|continue|def|del|elif|else|except|finally|for|from|global|if|` +
	`import|in|is|lambda|load|nonlocal|not|or|pass|raise|return|try|while|with|yield)\b`

const (
	isReserved = "$1 is a reserved word: choose another name, such as $1_"
	usePow     = "write pow(x, y) for x ** y"
	useEquals  = `write == for "is", and != for "is not"`
	useFail    = `stop with fail("why")`
)

// sureHabits leave no doubt, so their advice replaces the library's message. That names the token at which the parser
// stopped, whatever the expression around it, so the code is looked at only where two habits stop at one token.
var sureHabits = []habit{
	newHabit(`not an identifier`, `\.`+reserved, "", isReserved),
	newHabit(`not an identifier`, reserved+`\s*[,)]`, "", isReserved),
	newHabit(`^syntax`, reserved+`\s*=[^=]`, "", isReserved),
	newHabit(`^syntax`, `\b(lambda)\s*([-+/,)\]]|\*[^:]*$)`, "", isReserved),
	newHabit(`does not associate with`, ``, "",
		"comparisons do not chain: write a < b and b < c for a < b < c, and a == b and b == c for a == b == c"),
	newHabit(`got (?:','|'}'|for), want ':'`, ``, "{",
		"braces make only a dict: write set([1, 2]) for {1, 2}, and give each key of a dict a value"),
	newHabit(`got for,`, `[^:\s]\s*$`, "(", "put a generator in brackets: sum([x for x in y])"),
	newHabit(`got identifier|invalid`, `(?:^|[^\w])\d[\w.]*_\d`, "",
		"a number has no underscores: write 1000 for 1_000"),
	newHabit(`got ':'`, `:=`, "", "there is no :=, so assign the name on a line of its own"),
	newHabit(`got ':'`, `[\w\]]\s*:\s*[\w"']`, " (",
		"there are no type annotations: write x = 1 for x: int = 1, and def f(x): for def f(x: int):"),
	newHabit(`got '-'`, `\)\s*->`, "",
		"there are no type annotations: write def f(x): for def f(x) -> int:"),
	newHabit(`got '\*', want primary`, `(^|[,(\[{=]|\bfor|\breturn)\s*\*\s*[\w(\[]`, "",
		"a star unpacks only in a call: write a, b = x[0], x[1:] for a, *b = x, and x + (c,) for (*x, c)"),
	newHabit(`got '\*\*', want primary`, `(^|[{,])\s*\*\*`, "", "write a | b for {**a, **b}"),
	newHabit(`got '\*\*', want [^p]`, ``, "", usePow),
	newHabit(`got '=', want newline`, `[^=!<>]=([^=].*)?[^=!<>]=[^=]`, " ",
		"assign one name at a time: write a, b = 0, 0 for a = b = 0"),
	newHabit(`got string literal`, `\b[fF]["']`, "", `there are no f-strings: write "publish %d" % n`),
	newHabit(`got string literal`, `(^|\W)("\s*"|'\s*')\s+["']|^\s*["']`, "",
		"strings side by side are not joined: put + or a comma between them"),
	newHabit(`got del,`, ``, "",
		"there is no del: write x.pop(i) for del x[i], and just leave a name that is no longer needed"),
	newHabit(`got is,`, ``, "", useEquals),
	newHabit(`got (import|from),`, `\bimport\b`, "", "a rule cannot import, and math is there already"),
	newHabit(`got raise,`, ``, "", useFail),
	newHabit(`got (global|nonlocal),`, ``, "",
		"there is no $1, since a function cannot assign an outer name: return the new value"),
	newHabit(`got class,`, ``, "", "there are no classes: use a tuple, and functions of it"),
	newHabit(`got try,`, ``, "", "an error cannot be caught: test for it first, with if"),
	newHabit(`got yield,`, ``, "", "there is no yield: append to a list, and return it"),
}

// likelyHabits have advice that follows the library's message.
var likelyHabits = []habit{
	// Where the parser stops in the condition of x if c else y, it does not name the token.
	newHabit(`without else`, `[\w)\]]\s*\*\*`, "", usePow),
	newHabit(`without else`, `\bis\b`, "", useEquals),
	newHabit(``, `(^|[:;])\s*assert\b`, "", useFail),
	newHabit(``, "[“”‘’−–\u00a0]", "",
		"the line has a curly quote, a long dash or a no-break space: type it again in a plain editor"),
	newHabit(`keyword argument may not follow \*`, ``, "",
		"name it before the star: write f(time = 1, *x) for f(*x, time = 1)"),
	newHabit(`positional argument may not follow \*args|multiple \*args`, ``, "",
		"join them first: write f(*(list(x) + [y])) for f(*x, y)"),
	newHabit(`multiple \*\*kwargs`, ``, "", "write f(**(a | b)) for f(**a, **b)"),
	newHabit(`undefined: (true|false|none)\b`, ``, "", "write True, False and None with a capital"),
	newHabit(`undefined: (map|filter)\b`, ``, "", "write a comprehension, such as [f(x) for x in y if x > 0]"),
	newHabit(`undefined: (next|iter)\b`, `\b(next|iter)\(`, "",
		"there are no iterators: write [x for x in y if x > 0][0] for the first item, if there is one"),
	newHabit(`undefined: isinstance\b`, ``, "", `write type(x) == "int"`),
	newHabit(`undefined: frozenset\b`, ``, "", "in a state, write tuple(sorted(x))"),
	newHabit(`undefined: (`+strings.Join(new(meter).math().AttrNames(), "|")+`)\b`, `\w\w\(|\binf\b`, "",
		"write math.$1"),
}

// misspelt reports the first error of the parser or the resolver.
func (src *source) misspelt(lines []codeLine, err error) *mistake {
	var at syntax.Position
	message := err.Error()
	if e, ok := errors.AsType[syntax.Error](err); ok {
		at, message = e.Pos, "syntax error: "+e.Msg
		if at.Col == 1 && at.Line > 1 && strings.HasPrefix(e.Msg, "got newline") {
			at.Line, at.Col = at.Line-1, MaxBytes // the parser stands after the line break that it did not expect
		}
	} else if list, ok := errors.AsType[resolve.ErrorList](err); ok {
		at, message = list[0].Pos, list[0].Msg
	}
	found := &mistake{line: min(int(at.Line), len(lines)), message: shorten(message)}
	if found.line == 0 {
		return found
	}
	line := lines[found.line-1]
	bracket := line.bracketAt(int(at.Col))
	if advice := adviceOn(sureHabits, message, line.code, bracket); advice != "" {
		found.message = "syntax error: " + advice
	} else if advice := adviceOn(likelyHabits, message, line.code, bracket); advice != "" {
		found.message = withoutGuess(found.message) + ": " + advice
	}
	return found
}

// A mistake is a fault in a file's text.
type mistake struct {
	line    int
	message string
}

// bracketAt returns the innermost bracket around the token that ends before a column, or a space.
func (line codeLine) bracketAt(column int) rune {
	code := []rune(line.code)
	open := openAfter(line.open, string(code[:max(0, min(column-2, len(code)))]))
	if len(open) == 0 {
		return ' '
	}
	return open[len(open)-1]
}

func adviceOn(habits []habit, message, code string, bracket rune) string {
	for _, h := range habits {
		inPlace := h.within == "" || strings.ContainsRune(h.within, bracket)
		if inPlace && h.message.MatchString(message) && h.code.MatchString(code) {
			groups := slices.Concat(h.message.FindStringSubmatch(message)[1:], h.code.FindStringSubmatch(code)[1:])
			return strings.ReplaceAll(h.advice, "$1", cmp.Or(groups...))
		}
	}
	return ""
}

// withoutGuess drops the library's guess at a misspelling, which is wrong if the name is one of Python's.
func withoutGuess(message string) string {
	message, _, _ = strings.Cut(message, " (did you mean ")
	return message
}

const (
	boolIsNoNumber = "a boolean is not a number: write int(x), or 1 if x else 0"
	floatIsNoInt   = "x / y is always a float: write x // y, or int(x)"
)

// runningHabits show only when a line runs, and are known by the message alone.
var runningHabits = []habit{
	newHabit(`^list has no \.sort `, ``, "", "write x = sorted(x) for x.sort()"),
	newHabit(`^list has no \.reverse `, ``, "", "write x = reversed(x) for x.reverse()"),
	newHabit(`^(list|dict|set) has no \.copy `, ``, "", "write list(x), dict(x) or set(x) for x.copy()"),
	newHabit(`^(list|tuple) has no \.count `, ``, "", "write x.count(y) as len([z for z in x if z == y])"),
	newHabit(`^tuple has no \.index `, ``, "", "write list(x).index(y)"),
	newHabit(`^unknown conversion %[-+ #.*\d]|^format spec features`, ``, "",
		`a format has no width or precision: write "%s" % round(x, 2) for "%.2f" % x`),
	newHabit(`^unknown binary op: (bool \S+ (int|float|bool|list|tuple|string)|(int|float) \S+ bool)$`, ``, "",
		boolIsNoNumber),
	newHabit(`^unknown binary op: (list|tuple|string) \* bool$|^unknown unary op: . bool$`, ``, "", boolIsNoNumber),
	newHabit(`^(bool \S+ (int|float)|(int|float) \S+ bool) not implemented$|got bool, want int`, ``, "",
		boolIsNoNumber),
	newHabit(` is (True|False), where it must be a (finite|whole) number`, ``, "", boolIsNoNumber),
	newHabit(`got float, want int|\.0, where it must be a whole number, an int`, ``, "", floatIsNoInt),
	newHabit(`^unknown binary op: ((list|tuple|string) \* float|float \* (list|tuple|string))$`, ``, "", floatIsNoInt),
	newHabit(`^unknown binary op: (float (<<|>>|&) int|int (<<|>>|&) float)$`, ``, "", floatIsNoInt),
	newHabit(`^string value is not iterable|got string, want iterable`, ``, "",
		"write x.elems() for the letters of a string"),
}

// advised adds what to write instead, if a message of the interpreter comes of a habit.
func advised(message string) string {
	if advice := adviceOn(runningHabits, message, "", ' '); advice != "" {
		return withoutGuess(message) + " (" + advice + ")"
	}
	if strings.Contains(message, "frozen") {
		return message + " (a rule cannot change a global: keep what changes in the state)"
	}
	if strings.HasSuffix(message, "during iteration") {
		return message + " (a rule cannot change what a loop is going over, nor a global)"
	}
	return message
}
