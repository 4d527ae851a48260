// Package rulefile makes a protocol of a page of Starlark, a small deterministic
// dialect of Python. docs/protocols.md describes the file.
//
// A rule sees no file, clock or network. Its work is counted in steps, and not
// timed, so a rule that is refused on one machine is refused on all.
package rulefile

import (
	"context"
	"errors"
	"fmt"
	"regexp"
	"strings"

	"go.starlark.net/resolve"
	"go.starlark.net/starlark"
	"go.starlark.net/syntax"

	"github.com/selfish-mining/selfish/internal/input"
	"github.com/selfish-mining/selfish/solver/protocol"
	"github.com/selfish-mining/selfish/solver/protocol/rulefile/internal/states"
)

// Limits of a rule. A step is an instruction of the interpreter, or about 16
// bytes that one reads or builds.
const (
	// MaxBytes is the size of the longest file.
	MaxBytes = 1 << 20
	// MaxStates is the most states of one model.
	MaxStates = 2_000_000
	// MaxCallSteps bounds one call of a function, and the file's top level.
	MaxCallSteps = 20_000_000
	// MaxModelSteps bounds the listing of one model.
	MaxModelSteps = 1_000_000_000
)

// A source is a compiled rule file.
type source struct {
	file    string
	program *starlark.Program
	outline
	parameters []protocol.Parameter
	warnings   []string // about the text, which each model repeats
}

// Parse reads a rule, however an editor saved it, and runs its top level. The
// file's name is only for messages and for the protocol's name. A mistake, now
// or when a model is listed, is a [*protocol.Error].
func Parse(ctx context.Context, file string, data []byte) (*protocol.Protocol, error) {
	src, err := compile(file, data)
	if err != nil {
		return nil, err
	}
	m, err := src.run(ctx, func(string) {})
	if err != nil {
		return nil, err
	}
	description, err := src.describe(m.globals)
	if err != nil {
		return nil, err
	}
	src.parameters = description.Parameters
	return protocol.New(protocol.Definition[states.ID, *action]{Description: description, File: file, Model: src.model}), nil
}

func compile(file string, data []byte) (*source, error) {
	src := &source{file: file}
	if len(data) > MaxBytes {
		return nil, src.faultf(0, "the file is larger than the limit of %d MiB", MaxBytes>>20)
	}
	text, err := input.Decode(file, data)
	if err != nil {
		return nil, err
	}
	dialect := syntax.FileOptions{Set: true, While: true, TopLevelControl: true, GlobalReassign: true, Recursion: true}
	tree, err := dialect.Parse(file, text, syntax.RetainComments)
	if err != nil {
		return nil, src.misspelt(text, err)
	}
	for _, statement := range tree.Stmts {
		if load, ok := statement.(*syntax.LoadStmt); ok {
			return nil, src.faultf(int(load.Load.Line), "a rule cannot load another file: put all of it in this one")
		}
	}
	src.outline = outlineOf(tree)
	instrument(tree)
	if src.program, err = starlark.FileProgram(tree, new(machine).predeclared().Has); err != nil {
		return nil, src.misspelt(text, err)
	}
	return src, nil
}

func (src *source) faultf(line int, format string, args ...any) error {
	return &protocol.Error{File: src.file, Line: line, Cause: fmt.Errorf(format, args...)}
}

// misspelt reports the first error of the parser or the compiler.
func (src *source) misspelt(text string, err error) error {
	var line int
	message := err.Error()
	if e, ok := errors.AsType[syntax.Error](err); ok {
		line, message = int(e.Pos.Line), "syntax error: "+e.Msg
		if e.Pos.Col == 1 && line > 1 && strings.HasPrefix(e.Msg, "got newline") {
			line-- // the parser stands after the line break that it did not expect
		}
	} else if list, ok := errors.AsType[resolve.ErrorList](err); ok {
		line, message = int(list[0].Pos.Line), list[0].Msg
	}
	lines := strings.Split(strings.TrimRight(text, "\n"), "\n")
	if line = min(line, len(lines)); line > 0 {
		code, _, _ := strings.Cut(lines[line-1], "#")
		for _, habit := range habits {
			if habit.pattern.MatchString(code) {
				return src.faultf(line, "%s: %s", shorten(message), habit.advice)
			}
		}
	}
	return src.faultf(line, "%s", shorten(message))
}

// habits are what Python or a word processor has, and Starlark has not.
var habits = []struct {
	pattern *regexp.Regexp
	advice  string
}{
	{regexp.MustCompile(`^\s*(import|from)\s`), "a rule cannot import, and math is there already"},
	{regexp.MustCompile(`[\w)\]]\s*\*\*`), "write pow(x, y) for x ** y"},
	{regexp.MustCompile(`\sis\s`), `write == for "is"`},
	{regexp.MustCompile(`\bf["']`), `there are no f-strings: write "publish %d" % n`},
	{regexp.MustCompile(`[<>]=?\s*[\w.]+\s*[<>]`), "write a < b and b < c for a < b < c"},
	{regexp.MustCompile(`\w\([^\[]*\sfor\s`), "put a generator in brackets: sum([x for x in y])"},
	{regexp.MustCompile(`^\s*(raise|assert)\s`), `stop with fail("why")`},
	{regexp.MustCompile(`\b(true|false)\b`), "write True and False with a capital"},
	{regexp.MustCompile("[“”‘’−–\u00a0]"), "the line has a curly quote, a long dash or a no-break space: type it again in a plain editor"},
}

// shorten keeps a message readable, whatever a rule put in it.
func shorten(text string) string {
	const longest = 300
	if len(text) <= longest {
		return text
	}
	return strings.ToValidUTF8(text[:longest], "") + "…"
}
