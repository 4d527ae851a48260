package manifests

import (
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/pelletier/go-toml/v2/unstable"

	"github.com/selfish-mining/selfish/internal/enum"
	"github.com/selfish-mining/selfish/internal/input"
	"github.com/selfish-mining/selfish/internal/param"
	"github.com/selfish-mining/selfish/solver/protocol"
)

// A draft is the values of a protocol's parameter, counted but not yet spelt out.
type draft struct {
	name    string
	at      *node
	numbers param.List
	words   []protocol.Value // or booleans
}

// settings reads set, and the keys that are short for it. It writes every
// parameter down, so that a stored manifest can be read without its rule.
func (s section) settings(p Protocol) []draft {
	given := s.assignments()
	if s.err != nil {
		return nil
	}
	drafts := make(map[string]draft)
	for _, n := range given {
		parameter, err := parameterFor(p, n)
		if first, twice := drafts[parameter.Name]; twice && err == nil {
			err = fmt.Errorf("%s is given twice: it is on line %d too",
				parameter.Name, input.LineAt(s.source.text, first.at.offset))
		}
		s.fail(n, err)
		if err != nil {
			return nil
		}
		drafts[parameter.Name] = s.draft(parameter, n)
	}
	if p.Model != nil {
		for _, parameter := range p.Model.Parameters {
			if _, ok := drafts[parameter.Name]; !ok {
				drafts[parameter.Name] = s.draft(parameter, &node{offset: s.offset, text: parameter.Default.String()})
			}
		}
	}
	all := slices.SortedFunc(maps.Values(drafts), func(d, e draft) int { return strings.Compare(d.name, e.name) })
	var set []string
	for _, d := range all {
		switch {
		case d.name == "truncation":
			s.echo(d.name, d.literal())
		case bareKey.MatchString(d.name):
			set = append(set, d.name+" = "+d.literal())
		default:
			set = append(set, quote(d.name)+" = "+d.literal())
		}
	}
	if len(set) > 0 {
		s.echo("set", "{ "+strings.Join(set, ", ")+" }")
	}
	return all
}

var bareKey = regexp.MustCompile(`^[a-z_][a-z\d_]*$`)

// assignments returns the nodes that set a parameter.
func (s section) assignments() (given []*node) {
	for _, key := range param.Shorthands {
		if s.has(key) {
			given = append(given, s.at(key))
		}
	}
	if !s.has("set") {
		return given
	}
	if s.at("set").shape != table {
		s.fail(s.at("set"), errors.New("set must name its parameters, as in set = { gamma = [0, 0.5] }"))
	}
	return append(given, s.at("set").children...)
}

// parameterFor returns the parameter that a node sets. If the rule is unread, it
// goes by the type of the first value, which a stored manifest writes strictly.
func parameterFor(p Protocol, n *node) (protocol.Parameter, error) {
	if p.Model != nil {
		if enum.Fold(n.key) == "alpha" {
			return protocol.Parameter{}, errors.New("alpha does not go in set: " +
				"an [[attack]] has it as a key, and a threshold searches for it")
		}
		return p.Model.Parameter(n.key)
	}
	parameter := protocol.Parameter{Name: n.key}
	switch first := append(slices.Clip(membersOf(n)), n)[0]; first.kind {
	case unstable.String:
		parameter.Default = protocol.Text("")
	case unstable.Bool:
		parameter.Default = protocol.Bool(false)
	}
	return parameter, nil
}

func (s section) draft(p protocol.Parameter, n *node) draft {
	d := draft{name: p.Name, at: n}
	if kind := p.Kind(); kind == protocol.Float || kind == protocol.Whole {
		d.numbers = s.numbers(param.Any(p.Name), n)
		return d
	}
	seen := make(map[protocol.Value]bool)
	for _, item := range s.members(p.Name, n) {
		word, err := p.Parse(s.scalar(p.Name, item))
		s.fail(item, err)
		if !seen[word] {
			seen[word], d.words = true, append(d.words, word)
		}
	}
	return d
}

// literal quotes words and no number, so that the two can be told apart.
func (d draft) literal() string {
	if len(d.words) == 0 {
		return d.numbers.Strict()
	}
	items := make([]string, len(d.words))
	for i, word := range d.words {
		if items[i] = word.String(); word == protocol.Text(items[i]) {
			items[i] = quote(items[i])
		}
	}
	if len(items) == 1 {
		return items[0]
	}
	return "[" + strings.Join(items, ", ") + "]"
}

// setting spells a draft out, and holds its numbers to their range.
func (s section) setting(p Protocol, d draft) Setting {
	setting := Setting{d.name, d.words}
	numbers := d.numbers.Values()
	s.mention(d.name, d.at, numbers)
	for _, x := range numbers {
		setting.Values = append(setting.Values, protocol.Number(x))
		if p.Model != nil && s.err == nil {
			_, err := p.Model.Settle(protocol.Settings{d.name: protocol.Number(x)})
			s.fail(d.at, err)
		}
	}
	return setting
}
