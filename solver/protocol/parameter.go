package protocol

import (
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/selfish-mining/selfish/internal/enum"
	"github.com/selfish-mining/selfish/internal/input"
	"github.com/selfish-mining/selfish/internal/param"
)

// A Parameter is one setting of a protocol.
type Parameter struct {
	Name, Doc string
	// Default also fixes whether it is a number, a boolean or a word.
	Default Value
	// Integer restricts a number to whole ones.
	Integer bool
	// Min and Max bound a number, unless both are 0. BelowMax leaves Max out.
	Min, Max float64
	BelowMax bool
	// Words lists the words allowed. If there are none, any will do.
	Words []string
	// Enlarges says that the number of states grows with it.
	Enlarges bool
	// File names the user's rule file, if it is a whole number only because its default there is one.
	File string
}

// Kind returns the parameter's type.
func (p Parameter) Kind() Kind {
	if p.Integer && p.Default.kind == Float {
		return Whole
	}
	return p.Default.kind
}

// Range describes the values allowed.
func (p Parameter) Range() string {
	least, most := param.Label(p.Min), param.Label(p.Max)
	switch kind := p.Kind(); {
	case kind == Boolean:
		return "true or false"
	case len(p.Words) > 0:
		return strings.Join(p.Words, " or ")
	case p.Min == 0 && p.Max == 0:
		return "any " + kind.String()
	case p.Max == math.MaxInt32:
		return least + " or more"
	case p.BelowMax:
		return least + " to below " + most
	case kind == Whole && p.Max == p.Min+1:
		return least + " or " + most
	}
	return least + " to " + most
}

// Parse reads a value as people write it, such as 1, 35% or 1/3, and checks it.
func (p Parameter) Parse(text string) (Value, error) {
	switch p.Kind() {
	case Word:
		return p.check(Text(strings.TrimSpace(text)))
	case Boolean:
		if word := enum.Fold(text); word == "true" || word == "false" {
			return Bool(word == "true"), nil
		}
		return p.check(Text(text))
	}
	n, err := param.ParseNumber(text)
	if err != nil {
		return Value{}, faultf("%s = %w", p.Name, err)
	}
	return p.check(Number(n.Float()))
}

// check returns v, with a word in its listed spelling, if the parameter allows it.
func (p Parameter) check(v Value) (Value, error) {
	shown := v.String()
	if v.kind == Word {
		shown = strconv.Quote(input.Excerpt(shown))
	}
	var err error
	switch {
	case v.kind != p.Default.kind && p.Kind() == Boolean:
		err = errors.New("is neither true nor false")
	case v.kind != p.Default.kind:
		err = fmt.Errorf("is not a %v", p.Kind())
	case v.kind == Word:
		v.word, err = p.checkWord(v.word)
	case v.kind == Float:
		err = p.checkNumber(v.number)
	}
	if err != nil {
		return Value{}, faultf("%s = %s %w", p.Name, shown, err)
	}
	return v, nil
}

func (p Parameter) checkWord(word string) (string, error) {
	const longest = 200
	switch i := slices.IndexFunc(p.Words, func(known string) bool { return enum.Fold(known) == enum.Fold(word) }); {
	case i >= 0:
		return p.Words[i], nil
	case len(p.Words) > 0:
		return "", fmt.Errorf("is not known: %s", enum.Suggest(word, p.Words))
	case len(word) > longest || !utf8.ValidString(word) || strings.ContainsFunc(word, unicode.IsControl):
		return "", fmt.Errorf("is not a line of text of at most %d bytes", longest)
	}
	return word, nil
}

func (p Parameter) checkNumber(x float64) error {
	inRange := func(x float64) bool {
		return p.Min == 0 && p.Max == 0 || x >= p.Min && (x < p.Max || x == p.Max && !p.BelowMax)
	}
	switch {
	case !(math.Abs(x) <= math.MaxFloat64):
		return errors.New("is not a finite number")
	case !inRange(x) && !p.Integer && p.Max <= 1 && x > 1 && inRange(x/100):
		return fmt.Errorf(`is out of range, which is %s: for a percentage write "%s%%"`, p.Range(), param.Label(x))
	case !inRange(x):
		return fmt.Errorf("is out of range, which is %s", p.Range())
	case p.Integer && x != math.Trunc(x) && p.File != "":
		return fmt.Errorf("is not a whole number: to allow it, write the default in %s as %.1f",
			p.File, p.Default.number)
	case p.Integer && x != math.Trunc(x):
		return fmt.Errorf("is not a whole number: use %s", p.Range())
	case p.Integer && math.Abs(x) >= 1<<53:
		return errors.New("is too large to be kept exactly")
	}
	return nil
}

// truncation is the name of the parameter that bounds a fork.
const truncation = "truncation"

// Settings holds values of parameters, by name. Its JSON has sorted keys, and
// reads back equal.
type Settings map[string]Value

// Truncation returns the parameter of that name, if there is one.
func (s Settings) Truncation() (int, bool) {
	v, ok := s[truncation]
	return v.Int(), ok
}

// Parameters returns the settings but the truncation, as a JSON object. They
// must have been through [Protocol.Settle].
func (s Settings) Parameters() string {
	rest := Settings{}
	maps.Copy(rest, s)
	delete(rest, truncation)
	text, _ := json.Marshal(rest) // only a number that is not finite can fail
	return string(text)
}

// Settle checks the settings, and returns a copy with the defaults filled in.
func (p *Protocol) Settle(given Settings) (Settings, error) {
	settled := make(Settings, len(p.Parameters))
	for _, name := range slices.Sorted(maps.Keys(given)) {
		q, err := p.Parameter(name)
		if err != nil {
			return nil, err
		}
		if _, twice := settled[q.Name]; twice {
			return nil, faultf("%s is set twice", q.Name)
		}
		if settled[q.Name], err = q.check(given[name]); err != nil {
			return nil, err
		}
	}
	for _, q := range p.Parameters {
		if _, ok := settled[q.Name]; !ok {
			v, err := q.check(q.Default)
			if err != nil {
				return nil, err
			}
			settled[q.Name] = v
		}
	}
	return settled, nil
}
