package manifests

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/selfish-mining/selfish/internal/enum"
	"github.com/selfish-mining/selfish/internal/input"
	"github.com/selfish-mining/selfish/internal/param"
)

// A decoder reads a manifest's keys. As it goes it writes each one down again,
// with its default if it was left out, and that is Manifest.TOML. It keeps the
// first fault that it finds, so the code that calls it reads straight through.
type decoder struct {
	source
	understood strings.Builder
	points     int
	err        error

	// files is nil if the user's files are to be left unread.
	files *userFiles

	// blocksOf has the blocks that give each kind of rows.
	blocksOf map[rowKind][]BlockName

	// implied has the blocks that a scoreboard's protocols stand for, and auxiliary those of them that only it shows.
	implied, auxiliary map[BlockName]bool

	certified Certified

	notes []string
	// mentions has every number of a list, by its key.
	mentions map[string][]mention
}

func (d *decoder) fail(at *node, cause error) {
	if d.err == nil && cause != nil {
		d.err = d.errorAt(at.offset, cause)
	}
}

// gives offers a block's rows to the exhibits that show their kind.
func (d *decoder) gives(name BlockName, kinds ...rowKind) {
	for _, s := range kinds {
		d.blocksOf[s] = append(d.blocksOf[s], name)
	}
}

// A section is one table of the manifest, as it is being read.
type section struct {
	*decoder
	*node
	header string
}

// section checks a table's keys. A misspelt key is the first thing to report,
// since it also causes a missing one.
func (d *decoder) section(n *node, header string, keys ...string) section {
	if n.shape != table {
		d.fail(n, fmt.Errorf("%s must be a block of keys", header))
		n = newTable(n.offset)
	}
	for _, child := range n.children {
		if d.err == nil && !slices.Contains(keys, enum.Fold(child.key)) {
			d.fail(child, fmt.Errorf("%q is not a key of %s: %s",
				input.Excerpt(child.key), header, enum.Suggest(child.key, keys)))
		}
	}
	return section{d, n, header}
}

// block begins a section that has a header of its own.
func (d *decoder) block(n *node, header string, keys ...string) section {
	fmt.Fprintf(&d.understood, "\n%s\n", header)
	return d.section(n, header, keys...)
}

func (s section) has(key string) bool { return s.byKey[key] != nil }

// at returns the place to blame for a key.
func (s section) at(key string) *node { return cmp.Or(s.byKey[key], s.node) }

func (s section) echo(key, literal string) { fmt.Fprintf(&s.understood, "%s = %s\n", key, literal) }

func (s section) items(key string) []*node { return membersOf(s.byKey[key]) }

// membersOf returns the members of an array, or else the one value.
func membersOf(n *node) []*node {
	switch {
	case n == nil:
		return nil
	case n.shape == array:
		return n.children
	}
	return []*node{n}
}

// members is membersOf for a key that needs at least one.
func (s section) members(key string, n *node) []*node {
	if len(membersOf(n)) == 0 {
		s.fail(n, fmt.Errorf("%s is an empty list", key))
	}
	return membersOf(n)
}

func (s section) scalar(key string, n *node) string {
	if n.shape != scalar {
		s.fail(n, fmt.Errorf("%s takes a single value here", key))
	}
	return strings.TrimSpace(n.text)
}

// get returns the text of a key, or fallback if it is left out.
func (s section) get(key, fallback string) string {
	if !s.has(key) {
		return fallback
	}
	return s.scalar(key, s.at(key))
}

func (s section) require(key string) {
	if !s.has(key) {
		s.fail(s.node, fmt.Errorf("%s needs %s", s.header, key))
	}
}

func (s section) number(domain param.Domain, fallback float64) float64 {
	n, err := domain.Parse(s.get(domain.Name, param.Label(fallback)))
	s.fail(s.at(domain.Name), err)
	if err != nil {
		return fallback
	}
	s.echo(domain.Name, param.Literal(n.Float()))
	return n.Float()
}

// required, as the fallback of a list, means that it may not be left out.
const required = ""

// A list is the numbers of a key.
type list struct {
	param.List
	key string
}

func (s section) list(domain param.Domain, fallback string) list {
	l := s.readList(domain, fallback)
	s.echo(domain.Name, l.Literal())
	for _, note := range l.Notes() {
		s.note(s.at(domain.Name).offset, note)
	}
	return list{l, domain.Name}
}

func (s section) readList(domain param.Domain, fallback string) param.List {
	if fallback == required {
		s.require(domain.Name)
	}
	return s.numbers(domain, cmp.Or(s.byKey[domain.Name], &node{offset: s.offset, text: fallback}))
}

// numbers reads a number, a range, or an array of either.
func (s section) numbers(domain param.Domain, n *node) (l param.List) {
	key := domain.Name
	for _, item := range s.members(key, n) {
		if s.err != nil {
			break
		}
		if item.shape != table {
			err := l.Add(domain, s.scalar(key, item))
			if errors.Is(err, param.ErrComma) {
				err = fmt.Errorf("%w; a list goes in [brackets]", err)
			}
			s.fail(item, err)
			continue
		}
		r := s.section(item, "the range of "+key, "from", "to", "step")
		r.require("from")
		r.require("to")
		r.require("step")
		s.fail(item, l.AddRange(domain, r.get("from", ""), r.get("to", ""), r.get("step", "")))
	}
	return l
}

// fits adds a grid to the manifest's points, before any of it is spelt out.
func (s section) fits(lists ...list) bool {
	grid := make([]param.List, len(lists))
	for i, l := range lists {
		grid[i] = l.List
	}
	return s.adds(param.Points(grid...))
}

func (s section) adds(points int) bool {
	s.points += points
	if s.points > param.MaxPoints {
		s.fail(s.node, fmt.Errorf("with this %s the manifest has %w", s.header, param.ErrTooMany))
	}
	return s.err == nil
}

// choice returns the index of a key's value among the names.
func (s section) choice(key string, names ...string) int {
	var i uint8
	if err := enum.Names[uint8](names).Parse(&i, []byte(input.Excerpt(s.get(key, names[0])))); err != nil {
		s.fail(s.at(key), fmt.Errorf("%s = %w", key, err))
	}
	return int(i)
}

// oneOf reads a key that names one of the values. The first is the default.
func oneOf[T comparable](s section, key string, values ...T) T {
	names := make([]string, len(values))
	for i, v := range values {
		names[i] = fmt.Sprint(v)
	}
	i := s.choice(key, names...)
	s.echo(key, quote(names[i]))
	return values[i]
}

func (s section) flag(key string, fallback bool) bool {
	value := fallback != (s.choice(key, fmt.Sprint(fallback), fmt.Sprint(!fallback)) == 1)
	s.echo(key, fmt.Sprint(value))
	return value
}

// line reads a line of text for people. It is not written down if it is empty.
func (s section) line(key, fallback string) string {
	text := s.plain(key, s.at(key), s.get(key, fallback))
	if text != "" {
		s.echo(key, quote(text))
	}
	return text
}

func (s section) lines(key string) []string {
	var lines []string
	for _, item := range s.items(key) {
		lines = append(lines, s.plain(key, item, s.scalar(key, item)))
	}
	return lines
}

func echoAll[T ~string](s section, key string, values []T) {
	quoted := make([]string, len(values))
	for i, v := range values {
		quoted[i] = quote(string(v))
	}
	if len(values) > 0 {
		s.echo(key, "["+strings.Join(quoted, ", ")+"]")
	}
}

// plain joins the lines of a text, and refuses what no page can show.
func (s section) plain(key string, at *node, text string) string {
	const longest = 2000
	text = strings.Join(strings.Fields(text), " ")
	if strings.ContainsFunc(text, func(r rune) bool { return unicode.IsControl(r) || r == 0xfffe || r == 0xffff }) {
		s.fail(at, fmt.Errorf("%s has a control character: write a backslash twice, or use 'single quotes'", key))
	}
	if utf8.RuneCountInString(text) > longest {
		s.fail(at, fmt.Errorf("%s is longer than %d characters", key, longest))
	}
	return text
}

func quote(text string) string {
	return `"` + strings.NewReplacer(`\`, `\\`, `"`, `\"`).Replace(text) + `"`
}
