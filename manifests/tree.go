package manifests

import (
	"errors"
	"fmt"
	"regexp"
	"strings"

	"github.com/pelletier/go-toml/v2/unstable"

	"github.com/selfish-mining/selfish/internal/enum"
	"github.com/selfish-mining/selfish/internal/input"
	"github.com/selfish-mining/selfish/internal/param"
)

// A node is a TOML value that remembers its place, and keeps a number as the
// text that the user wrote. A decoder into structs would lose both.
type node struct {
	shape  shape
	offset int
	key    string // as written, if the node is in a table

	text     string
	kind     unstable.Kind // of a scalar
	children []*node
	byKey    map[string]*node
	declared bool // by a [header] of its own
	// exact keeps apart keys that differ only in case, as a rule's parameters may.
	exact bool
}

type shape uint8

const (
	scalar shape = iota
	array
	table
)

func newTable(offset int) *node {
	return &node{shape: table, offset: offset, byKey: map[string]*node{}}
}

// A source is a manifest's text.
type source struct{ file, text string }

func (s source) errorAt(offset int, cause error) error {
	return &input.Error{File: s.file, Line: input.LineAt(s.text, offset), Cause: cause}
}

// loose matches strings and comments, which stay as they are, and the bare words
// and spaces that people write and TOML refuses. A string that is never closed
// matches too, or else each of its quotes would start a new search to its end.
var loose = regexp.MustCompile(`(?s)"""(?:[^\\]|\\.)*?(?:"{3,5}|\\?$)|'''.*?(?:'{3,5}|$)` +
	`|"(?:[^"\\\n]|\\.)*"?|'[^'\n]*'?|#[^\n]*` +
	`|(?i:\b(?:true|false|nan|inf)\b)|[\p{Zs}\x{200b}\x{feff}]`)

func tighten(text string) string {
	return loose.ReplaceAllStringFunc(text, func(token string) string {
		switch {
		case strings.ContainsAny(token[:1], `"'#`):
			return token
		case strings.ContainsAny(token[:1], "tTfFnNiI"):
			return strings.ToLower(token)
		}
		return " "
	})
}

func (s source) parse() (*node, error) {
	root := newTable(0)
	current := root
	var p unstable.Parser
	p.Reset([]byte(s.text))
	for p.NextExpression() {
		var err error
		if e := p.Expression(); e.Kind == unstable.KeyValue {
			err = s.assign(current, e)
		} else {
			current, err = s.open(root, e)
		}
		if err != nil {
			return nil, err
		}
	}
	if syntax, ok := errors.AsType[*unstable.ParserError](p.Error()); ok {
		// The highlight is a slice of the data, so their capacities end together.
		offset := min(max(cap(p.Data())-cap(syntax.Highlight), 0), len(s.text)-1)
		return nil, s.errorAt(offset, s.explain(offset, syntax.Message))
	}
	return root, p.Error()
}

var unquoted = regexp.MustCompile(`\d\s*[%/:]|=\s*(?:[a-zA-Z]|\.\d)`)

// explain adds the offending line, and the likely cause, to a syntax error.
func (s source) explain(offset int, message string) error {
	line, _, _ := strings.Cut(s.text[strings.LastIndexByte(s.text[:offset], '\n')+1:], "\n")
	line, _, _ = strings.Cut(line, " #")
	shown := input.Excerpt(strings.TrimSpace(line))
	switch {
	case strings.ContainsAny(line, "“”‘’") && !strings.Contains(line, `"`):
		message = `it has curly quotes: write straight ones, as in "35%"`
	case unquoted.MatchString(line) && !strings.Contains(line, `"`):
		message += `: put a word, a percentage, a fraction or a range in straight quotes, ` +
			`as in "35%", and write .5 as 0.5`
	case param.HasComma(line) && !strings.Contains(line, "["):
		return fmt.Errorf("%s: %w; a list goes in [brackets]", shown, param.ErrComma)
	}
	return fmt.Errorf("%q is not valid TOML: %s", shown, message)
}

// descend follows all parts of a dotted key but the last. It returns the table
// that it reaches, and a node for the last part.
func (s source) descend(t *node, key unstable.Iterator) (parent, last *node, err error) {
	const deepest = 8
	for depth := 0; key.Next(); depth++ {
		part := newTable(int(key.Node().Raw.Offset))
		if depth == deepest {
			return nil, nil, s.errorAt(part.offset, fmt.Errorf("a key has more than %d parts", deepest))
		}
		part.key = string(key.Node().Data)
		part.exact = enum.Fold(part.key) == "set"
		if key.IsLast() {
			return t, part, nil
		}
		next := t.adopt(part)
		if next.shape == array && next.declared {
			next = next.children[len(next.children)-1]
		}
		if t = next; t.shape != table {
			return nil, nil, s.twice(part, t)
		}
	}
	return nil, nil, s.errorAt(t.offset, errors.New("a key is missing"))
}

// adopt adds a child to a table, unless its key is taken. It returns the holder of the key.
func (t *node) adopt(child *node) *node {
	key := child.key
	if !t.exact {
		key = enum.Fold(key)
	}
	if t.byKey[key] == nil {
		t.byKey[key], t.children = child, append(t.children, child)
	}
	return t.byKey[key]
}

func (s source) twice(second, first *node) error {
	return s.errorAt(second.offset, fmt.Errorf("%s is given twice: it is on line %d too",
		input.Excerpt(second.key), input.LineAt(s.text, first.offset)))
}

// open returns the table that a [header] or a [[header]] begins.
func (s source) open(root *node, header *unstable.Node) (*node, error) {
	parent, n, err := s.descend(root, header.Key())
	if err != nil {
		return nil, err
	}
	if header.Kind == unstable.Table {
		holder := parent.adopt(n)
		if holder.shape != table || holder.declared {
			return nil, fmt.Errorf("%w; blocks that repeat begin with [[%s]]", s.twice(n, holder), input.Excerpt(n.key))
		}
		holder.declared = true
		return holder, nil
	}
	holder := parent.adopt(&node{shape: array, offset: n.offset, key: n.key, declared: true})
	if holder.shape != array || !holder.declared {
		return nil, s.twice(n, holder)
	}
	holder.children = append(holder.children, n)
	return n, nil
}

func (s source) assign(t *node, pair *unstable.Node) error {
	parent, place, err := s.descend(t, pair.Key())
	if err != nil {
		return err
	}
	n, err := s.value(pair.Value(), place)
	if err != nil {
		return err
	}
	n.key, n.offset = place.key, place.offset
	if holder := parent.adopt(n); holder != n {
		return s.twice(n, holder)
	}
	return nil
}

// value converts a value. One that does not know its place takes that of its key.
func (s source) value(v *unstable.Node, place *node) (*node, error) {
	n := &node{offset: max(place.offset, int(v.Raw.Offset)), text: string(v.Data), kind: v.Kind}
	switch v.Kind {
	case unstable.Integer, unstable.Float:
		n.text = strings.ReplaceAll(n.text, "_", "")
	case unstable.Array:
		n.shape = array
		for items := v.Children(); items.Next(); {
			item, err := s.value(items.Node(), n)
			if err != nil {
				return nil, err
			}
			n.children = append(n.children, item)
		}
	case unstable.InlineTable:
		n = newTable(n.offset)
		n.exact = place.exact
		for pairs := v.Children(); pairs.Next(); {
			if err := s.assign(n, pairs.Node()); err != nil {
				return nil, err
			}
		}
	}
	return n, nil
}
