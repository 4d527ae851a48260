package rulefile

import (
	"context"
	"fmt"
	"math/big"
	"strings"
	"sync/atomic"

	"go.starlark.net/resolve"
	"go.starlark.net/starlark"
	"go.starlark.net/syntax"

	"github.com/selfish-mining/selfish/internal/input"
	"github.com/selfish-mining/selfish/solver/protocol"
)

// A source is a rule file or a strategy file, parsed.
type source struct {
	file, text string
	program    *starlark.Program // for the interpreter, with the gates that count its work
	plain      *syntax.File      // resolved, and as it was written; nil if it is deeper than deepestTree
	toldSlow   atomic.Bool       // whether a model has said that the rule is slow
	outline
	strategyNames []string // the keys of the global of that name, if it holds strategies
	warnings      []string // about the text, which each model repeats
}

// deepestTree bounds the syntax trees that are compiled, or searched for comments. A chain such as 1 + 1 + … can be
// far deeper, and the library places comments in a time that grows with the square of the depth.
const deepestTree = 2000

var dialect = syntax.FileOptions{Set: true, While: true, TopLevelControl: true, GlobalReassign: true, Recursion: true}

// read parses a file, and runs its top level.
func read(ctx context.Context, file string, data []byte) (*source, starlark.StringDict, error) {
	src, err := parseSource(file, data)
	if err != nil {
		return nil, nil, err
	}
	m, err := src.run(ctx, quiet(protocol.Setup{}))
	return src, m.globals, err
}

func parseSource(file string, data []byte) (src *source, err error) {
	src = &source{file: file}
	if len(data) > MaxBytes {
		return nil, src.faultf(0, "the file is larger than the limit of %d MiB", MaxBytes>>20)
	}
	if src.text, err = input.Decode(file, data); err != nil {
		return nil, err
	}
	lines := codeLines(strings.TrimRight(src.text, "\n"))
	var first *mistake
	if err := src.parse(); err != nil {
		first = src.misspelt(lines, err)
	}
	if line := ambiguousIndent(lines); line > 0 && (first == nil || line <= first.line) {
		first = &mistake{line, "tabs and spaces are mixed, so that this line's block depends on the width of a tab: " +
			"indent with spaces alone"}
	}
	if first != nil {
		return nil, src.faultf(first.line, "%s", first.message)
	}
	return src, nil
}

func (src *source) parse() (err error) {
	defer recoverAs(&err)
	tree, err := dialect.Parse(src.file, src.text, 0)
	if err != nil {
		return err
	}
	depth, err := survey(tree)
	if err != nil {
		return err
	}
	src.outline = outlineOf(tree)
	if src.program, err = programOf(tree, false); err != nil || depth > deepestTree {
		return err
	}
	if src.plain, err = dialect.Parse(src.file, src.text, syntax.RetainComments); err != nil {
		return err
	}
	src.outline = outlineOf(src.plain)
	return resolve.File(src.plain, new(machine).predeclared().Has, starlark.Universe.Has)
}

// programOf instruments a tree, and makes of it what the interpreter runs.
func programOf(tree *syntax.File, traced bool) (*starlark.Program, error) {
	instrument(tree, traced)
	return starlark.FileProgram(tree, new(machine).predeclared().Has)
}

// survey returns the depth of a tree, and refuses what the parser allows but a rule may not have.
func survey(tree *syntax.File) (deepest int, err error) {
	refuse := func(at syntax.Position, why string) {
		if err == nil {
			err = resolve.ErrorList{{Pos: at, Msg: why}}
		}
	}
	depth := 0
	syntax.Walk(tree, func(n syntax.Node) bool {
		switch n := n.(type) {
		case nil:
			depth--
			return true
		case *syntax.LoadStmt:
			refuse(n.Load, "a rule cannot load another file: put all of it in this one")
		case *syntax.Literal:
			if long, ok := n.Value.(*big.Int); ok && long.BitLen() > maxLiteralBits {
				refuse(n.TokenPos, errLongInt.Error())
			}
		}
		depth++
		deepest = max(deepest, depth)
		return true
	})
	return deepest, err
}

func (src *source) faultf(line int, format string, args ...any) error {
	return &protocol.Error{File: src.file, Line: line, Cause: fmt.Errorf(format, args...)}
}

// recoverAs, if deferred, turns a panic of the library into an error. It has some, as in set().difference().
func recoverAs(err *error) {
	if cause := recover(); cause != nil {
		*err = fmt.Errorf("the interpreter cannot do this (%v): write it another way", cause)
	}
}

// shorten keeps a message readable, whatever a rule put in it.
func shorten(text string) string {
	const longest = 300
	if len(text) <= longest {
		return text
	}
	return strings.ToValidUTF8(text[:longest], "") + "…"
}
