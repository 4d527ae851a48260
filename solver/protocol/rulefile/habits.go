package rulefile

import (
	"errors"
	"regexp"
	"strings"

	"go.starlark.net/resolve"
	"go.starlark.net/syntax"
)

// Habits are what Python or a word processor has, and Starlark has not. Each gets a message that says what to write.

// A habit is known by the library's message, the code of the line, and the innermost bracket that is open.
type habit struct {
	message, code *regexp.Regexp
	within        string // the brackets that will do, with a space for none; "" for any
	advice        string
}

func newHabit(message, code, within, advice string) habit {
	return habit{regexp.MustCompile(message), regexp.MustCompile(code), within, advice}
}

// sureHabits leave no doubt, so their advice replaces the parser's message.
var sureHabits = []habit{
	newHabit(`got (','|'}'|for), want ':'`, ``, "{",
		"braces make only a dict: write set([1, 2]) for {1, 2}, and give each key of a dict a value"),
	newHabit(`got identifier|invalid`, `(^|[^\w])\d[\w.]*_\d`, "",
		"a number has no underscores: write 1000 for 1_000"),
	newHabit(`got ':'`, `\w\s*:\s*[\w"']`, " (",
		"there are no type annotations: write x = 1 for x: int = 1, and def f(x): for def f(x: int):"),
	newHabit(`got '-'`, `\)\s*->`, "",
		"there are no type annotations: write def f(x): for def f(x) -> int:"),
	newHabit(`got '\*', want primary`, `(^\s*|[,(\[]\s*|\b(for|return)\s+|[^*]=\s*)\*\s*[\w(\[]`, "",
		"a star unpacks only in a call: write a, b = x[0], x[1:] for a, *b = x, and x + (c,) for (*x, c)"),
	newHabit(`got '\*\*', want primary`, `(^|[{,])\s*\*\*`, "",
		"write a | b for {**a, **b}"),
	newHabit(`\bdel\b|illegal token`, `(^|[:;])\s*del\b`, "",
		"there is no del: write x.pop(i) for del x[i], and just leave a name that is no longer needed"),
	newHabit(`got '='`, `^\s*([\w.]+\s*=\s*){2}[^=]`, " ",
		"assign one name at a time: write a, b = 0, 0 for a = b = 0"),
	newHabit(`got string literal`, `(^|\W)("\s*"|'\s*')\s+["']|^\s*["']`, "",
		"strings side by side are not joined: put + or a comma between them"),
}

// likelyHabits go by the line alone, so their advice follows the library's message.
var likelyHabits = []habit{
	newHabit(``, `^\s*(import|from)\s`, "", "a rule cannot import, and math is there already"),
	newHabit(``, `[\w)\]]\s*\*\*`, "", "write pow(x, y) for x ** y"),
	newHabit(``, `\sis\s`, "", `write == for "is"`),
	newHabit(``, `\bf["']`, "", `there are no f-strings: write "publish %d" % n`),
	newHabit(``, `[<>]=?\s*[\w.]+\s*[<>]`, "", "write a < b and b < c for a < b < c"),
	newHabit(``, `\w\([^\[]*\sfor\s`, "", "put a generator in brackets: sum([x for x in y])"),
	newHabit(``, `^\s*(raise|assert)\s`, "", `stop with fail("why")`),
	newHabit(``, `^\s*(global|nonlocal)\s`, "", "a function cannot assign an outer name: return the new value"),
	newHabit(``, `^\s*class\s`, "", "there are no classes: use a tuple, and functions of it"),
	newHabit(``, `^\s*try\s*:`, "", "an error cannot be caught: test for it first, with if"),
	newHabit(``, `\b(true|false)\b`, "", "write True and False with a capital"),
	newHabit(``, "[“”‘’−–\u00a0]", "",
		"the line has a curly quote, a long dash or a no-break space: type it again in a plain editor"),
	newHabit(`undefined: (map|filter)\b`, ``, "", "write a comprehension, such as [f(x) for x in y if x > 0]"),
	newHabit(`undefined: isinstance\b`, ``, "", `write type(x) == "int"`),
	newHabit(`undefined: frozenset\b`, ``, "", "in a state, write tuple(sorted(x))"),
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
		found.message += ": " + advice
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
			return h.advice
		}
	}
	return ""
}

const boolIsNoNumber = "a boolean is not a number: write int(x), or 1 if x else 0"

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
	newHabit(`^string value is not iterable|got string, want iterable`, ``, "",
		"write x.elems() for the letters of a string"),
}

// advised adds what to write instead, if a message of the interpreter comes of a habit.
func advised(message string) string {
	if advice := adviceOn(runningHabits, message, "", ' '); advice != "" {
		return message + " (" + advice + ")"
	}
	if strings.Contains(message, "frozen") {
		return message + " (a rule cannot change a global: keep what changes in the state)"
	}
	if strings.HasSuffix(message, "during iteration") {
		return message + " (a rule cannot change what a loop is going over, nor a global)"
	}
	return message
}
