package rulefile

import (
	"math"
	"regexp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"go.starlark.net/starlark"
	"go.starlark.net/syntax"

	"github.com/selfish-mining/selfish/solver/protocol"
)

// An outline is what a file's text says beyond its values.
type outline struct {
	doc   string           // the opening string, or else the opening comments
	lines map[string]int   // where each global is assigned
	keys  map[string]entry // of the parameters
}

type entry struct {
	line    int
	comment string
}

func outlineOf(tree *syntax.File) outline {
	o := outline{lines: make(map[string]int), keys: make(map[string]entry)}
	for i, statement := range tree.Stmts {
		if c := statement.Comments(); i == 0 && c != nil {
			var lines []string
			for _, comment := range c.Before {
				lines = append(lines, uncomment(comment))
			}
			o.doc = strings.Join(lines, "\n")
		}
		switch s := statement.(type) {
		case *syntax.ExprStmt:
			if text, ok := stringLiteral(s.X); ok && i == 0 {
				o.doc = text
			}
		case *syntax.AssignStmt:
			if name, ok := s.LHS.(*syntax.Ident); ok {
				o.lines[name.Name] = int(s.OpPos.Line)
				if name.Name == "parameters" {
					o.noteKeys(s.RHS)
				}
			}
		}
	}
	return o
}

// noteKeys takes the comment after an entry of a dict as that parameter's doc.
func (o outline) noteKeys(dict syntax.Expr) {
	syntax.Walk(dict, func(n syntax.Node) bool {
		if e, ok := n.(*syntax.DictEntry); ok {
			key, _ := stringLiteral(e.Key)
			found := entry{line: int(e.Colon.Line)}
			if c := e.Comments(); c != nil && len(c.Suffix) > 0 {
				found.comment = uncomment(c.Suffix[0])
			}
			o.keys[key] = found
			return false
		}
		return true
	})
}

func stringLiteral(e syntax.Expr) (string, bool) {
	if literal, ok := e.(*syntax.Literal); ok && literal.Token == syntax.STRING {
		return literal.Value.(string), true
	}
	return "", false
}

func uncomment(c syntax.Comment) string { return strings.TrimSpace(strings.TrimLeft(c.Text, "#")) }

// oneLine joins lines, and drops what a terminal would not print.
func oneLine(text string) string {
	blank := func(r rune) bool { return unicode.IsSpace(r) || unicode.IsControl(r) }
	return strings.Join(strings.FieldsFunc(text, blank), " ")
}

// isName reports whether text can name an action or a field.
func isName(text string) bool {
	const longest = 200
	return text != "" && len(text) <= longest && utf8.ValidString(text) &&
		!strings.ContainsFunc(text, unicode.IsControl)
}

// describe checks the names that a rule defines.
func (src *source) describe(globals starlark.StringDict) (d protocol.Description, err error) {
	summary, rule, _ := strings.Cut(strings.TrimSpace(src.doc), "\n")
	d = protocol.Description{Name: src.file, Summary: oneLine(summary), Rule: oneLine(rule)}
	for _, signature := range []string{"start(p)", "actions(p, state)", "step(p, state, action)", "honest(p)"} {
		if err := src.checkFunction(globals, signature); err != nil {
			return d, err
		}
	}
	if d.Parameters, err = src.readParameters(globals["parameters"]); err != nil {
		return d, err
	}
	if d.Fields, err = src.readFields(globals["fields"]); err != nil {
		return d, err
	}
	src.strategyNames = src.readStrategies(globals["strategies"], d.Fields)
	d.Strategies = slices.Clone(src.strategyNames)
	return src.readAbout(globals["about"], d), nil
}

func (src *source) checkFunction(globals starlark.StringDict, signature string) error {
	name, _, _ := strings.Cut(signature, "(")
	f, isFunction := globals[name].(*starlark.Function)
	switch {
	case globals[name] == nil && name == "honest":
		return nil
	case globals[name] == nil:
		return src.faultf(0, "the rule does not define %s", signature)
	case !isFunction:
		return src.faultf(src.lines[name], "%s is of type %s: define a function, %s",
			name, globals[name].Type(), signature)
	case accepts(f, 1+strings.Count(signature, ",")):
		return nil
	case name == "honest" && f.NumParams() > 1:
		return src.faultf(lineOf(f), "honest(p) is the revenue of honest mining. If this function is a strategy, "+
			`rename it, as in strategies = {"honest": mine_honestly}`)
	}
	return src.faultf(lineOf(f), "%s has the wrong number of arguments: define %s", name, signature)
}

// accepts reports whether f may be called with so many arguments.
func accepts(f *starlark.Function, given int) bool {
	return f.HasVarargs() || f.HasKwargs() || f.NumParams() == given ||
		f.NumParams() > given && f.ParamDefault(given) != nil
}

var identifier = regexp.MustCompile(`^[\pL_][\pL\d_]{0,63}$`)

func (src *source) readParameters(value starlark.Value) (parameters []protocol.Parameter, err error) {
	if value == nil {
		return nil, nil
	}
	dict, ok := value.(*starlark.Dict)
	if !ok {
		return nil, src.faultf(src.lines["parameters"],
			`parameters is of type %s: write a dict, such as {"truncation": 10}`, value.Type())
	}
	for key, byDefault := range dict.Entries() {
		name, _ := starlark.AsString(key)
		e, ok := src.keys[name]
		if !ok {
			e.line = src.lines["parameters"]
		}
		p := protocol.Parameter{Name: name, Doc: oneLine(e.comment)}
		switch v := byDefault.(type) {
		case starlark.Int:
			p.Default, p.Integer = protocol.Number(float64(v.Float())), true
		case starlark.Float:
			p.Default = protocol.Number(float64(v))
		case starlark.Bool:
			p.Default = protocol.Bool(bool(v))
		case starlark.String:
			p.Default = protocol.Text(string(v))
		default:
			return nil, src.faultf(e.line, "the default of %s is of type %s: use a number, a boolean or a string",
				shorten(key.String()), v.Type())
		}
		switch {
		case !identifier.MatchString(name):
			return nil, src.faultf(e.line, "%s cannot name a parameter: use letters, digits and underscores",
				shorten(key.String()))
		case name == "alpha":
			return nil, src.faultf(e.line, "every rule has p.alpha: take it out of parameters")
		case name == "truncation" && !p.Integer:
			return nil, src.faultf(e.line, "the default of truncation is not a whole number")
		case name == "truncation":
			p.Max, p.Enlarges = math.MaxInt32, true
		case p.Integer && strings.HasSuffix(src.file, ".star"): // a built-in protocol's name does not
			p.File = src.file
		}
		if err := checkDefault(p); err != nil {
			return nil, src.faultf(e.line, "%v", err)
		}
		parameters = append(parameters, p)
	}
	return parameters, nil
}

func checkDefault(p protocol.Parameter) error {
	alone := protocol.Protocol{Description: protocol.Description{Parameters: []protocol.Parameter{p}}}
	_, err := alone.Settle(nil)
	return err
}

func (src *source) readFields(value starlark.Value) (fields []string, err error) {
	if value == nil {
		return nil, nil
	}
	items, ok := sequence(value)
	if !ok {
		return nil, src.faultf(src.lines["fields"],
			`fields is of type %s: write a list of names, such as ["a", "h"]`, value.Type())
	}
	for i := range items.Len() {
		name, _ := starlark.AsString(items.Index(i))
		if !isName(name) || slices.Contains(fields, name) {
			return nil, src.faultf(src.lines["fields"],
				"fields has %s: each must be a different short string", show(items.Index(i)))
		}
		fields = append(fields, name)
	}
	return fields, nil
}

// sequence returns a list or a tuple.
func sequence(v starlark.Value) (starlark.Indexable, bool) {
	switch v := v.(type) {
	case *starlark.List:
		return v, true
	case starlark.Tuple:
		return v, true
	}
	return nil, false
}
