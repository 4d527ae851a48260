package rulefile

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"go.starlark.net/starlark"

	"github.com/selfish-mining/selfish/internal/enum"
	"github.com/selfish-mining/selfish/internal/input"
	"github.com/selfish-mining/selfish/solver/protocol"
)

// A rule may use the names about and strategies for things of its own. So neither is ever a reason to refuse it:
// a value of another shape is left alone, and one that only just misses the shape is left alone with a warning.

var (
	aboutKeys = []string{"source", "leaves_out", "flatters", "parameters", "fields", "cannot"}
	rangeKeys = []string{"min", "max", "below", "words", "enlarges", "doc"}
)

// readAbout returns d with what the global about adds to it.
func (src *source) readAbout(value starlark.Value, d protocol.Description) protocol.Description {
	if !resemblesAbout(value) {
		return d
	}
	read := d
	read.Parameters = slices.Clone(d.Parameters)
	err := eachEntry(value, aboutKeys, func(key string, v starlark.Value) (err error) {
		switch key {
		case "source":
			read.Source, err = prose(v)
		case "leaves_out":
			read.LeavesOut, err = prose(v)
		case "flatters":
			read.Flatters, err = prose(v)
		case "parameters":
			err = readRanges(v, read.Parameters)
		case "fields":
			read.FieldDocs, err = readFieldDocs(v, d.Fields)
		case "cannot":
			read.Cannot, err = readCannot(v)
		}
		return err
	})
	if err != nil {
		src.noteIgnored("about", err)
		return d
	}
	return read
}

// resemblesAbout reports whether value is a dict, of which half the keys or more are nearly those of about.
func resemblesAbout(value starlark.Value) bool {
	dict, ok := value.(*starlark.Dict)
	if !ok {
		return false
	}
	near := 0
	for _, key := range dict.Keys() {
		name, _ := starlark.AsString(key)
		if _, found := enum.Nearest(name, aboutKeys); found {
			near++
		}
	}
	return 2*near >= dict.Len()
}

// noteIgnored keeps a warning for each model to give. The error continues the global's name.
func (src *source) noteIgnored(global string, err error) {
	warning := fmt.Sprintf("line %d: %s is ignored: %[2]s%v", src.lines[global], global, err)
	src.warnings = append(src.warnings, warning)
}

// eachEntry calls read for each entry of a dict, whose keys must be known. Its errors, and those of read, are
// written to follow an expression: they start with an index or a space.
func eachEntry(value starlark.Value, known []string, read func(key string, v starlark.Value) error) error {
	dict, ok := value.(*starlark.Dict)
	if !ok {
		return fmt.Errorf(" is %s, where it must be a dict", show(value))
	}
	for key, v := range dict.Entries() {
		name, _ := starlark.AsString(key)
		switch {
		case len(known) == 0:
			return fmt.Errorf(" has the key %s, and the rule declares none", show(key))
		case !slices.Contains(known, name):
			return fmt.Errorf(" has the key %s: %s", show(key), enum.Suggest(name, known))
		}
		if err := read(name, v); err != nil {
			return fmt.Errorf("[%q]%w", input.Excerpt(name), err)
		}
	}
	return nil
}

func prose(v starlark.Value) (string, error) {
	text, ok := v.(starlark.String)
	if !ok {
		return "", fmt.Errorf(" is %s, where it must be a string", show(v))
	}
	return oneLine(strings.ToValidUTF8(string(text), "")), nil
}

func readRanges(value starlark.Value, parameters []protocol.Parameter) error {
	names := make([]string, len(parameters))
	for i, p := range parameters {
		names[i] = p.Name
	}
	return eachEntry(value, names, func(name string, v starlark.Value) error {
		return readRange(v, &parameters[slices.Index(names, name)])
	})
}

func readRange(value starlark.Value, p *protocol.Parameter) error {
	var hasMin, hasMax bool
	err := eachEntry(value, rangeKeys, func(key string, v starlark.Value) (err error) {
		switch key {
		case "min":
			hasMin = true
			p.Min, err = readBound(v, *p)
		case "max", "below":
			if hasMax {
				return fmt.Errorf(" is a second upper bound: give %q or %q", "max", "below")
			}
			hasMax, p.BelowMax = true, key == "below"
			p.Max, err = readBound(v, *p)
		case "words":
			p.Words, err = readWords(v, *p)
		case "doc":
			p.Doc, err = prose(v)
		case "enlarges":
			enlarges, ok := v.(starlark.Bool)
			if !ok {
				return fmt.Errorf(" is %s, where it must be True or False", show(v))
			}
			p.Enlarges = bool(enlarges)
		}
		return err
	})
	if err != nil {
		return err
	}
	if hasMin && !hasMax {
		p.Max = math.MaxInt32 // which a Parameter shows as "or more"
	}
	if (hasMin || hasMax) && p.Min >= p.Max {
		return fmt.Errorf(" has the minimum %v, which is not below its maximum", p.Min)
	}
	if err := checkDefault(*p); err != nil {
		return fmt.Errorf(" does not allow the default: %w", err)
	}
	return nil
}

func readBound(v starlark.Value, p protocol.Parameter) (float64, error) {
	if kind := p.Kind(); kind != protocol.Float && kind != protocol.Whole {
		return 0, fmt.Errorf(" bounds a number, and %s is a %v", p.Name, kind)
	}
	return number("", v)
}

func readWords(value starlark.Value, p protocol.Parameter) (words []string, err error) {
	if p.Kind() != protocol.Word {
		return nil, fmt.Errorf(" lists words, and %s is a %v", p.Name, p.Kind())
	}
	items, ok := sequence(value)
	if !ok {
		return nil, fmt.Errorf(" is %s, where it must be a list of strings", show(value))
	}
	seen := make(map[string]bool)
	for i := range items.Len() {
		word, _ := starlark.AsString(items.Index(i))
		if !isName(word) || seen[enum.Fold(word)] {
			return nil, fmt.Errorf(" has %s: each must be a different short string", show(items.Index(i)))
		}
		words, seen[enum.Fold(word)] = append(words, word), true
	}
	return words, nil
}

func readFieldDocs(value starlark.Value, fields []string) (map[string]string, error) {
	docs := make(map[string]string)
	return docs, eachEntry(value, fields, func(field string, v starlark.Value) (err error) {
		docs[field], err = prose(v)
		return err
	})
}

func readCannot(value starlark.Value) (map[protocol.Objective]string, error) {
	var names []string
	for objective := protocol.Revenue; objective <= protocol.Censorship; objective++ {
		names = append(names, objective.String())
	}
	reasons := make(map[protocol.Objective]string)
	return reasons, eachEntry(value, names, func(name string, v starlark.Value) error {
		reason, err := prose(v)
		if err == nil && reason == "" {
			err = fmt.Errorf(" is empty: say why the model cannot answer %s", name)
		}
		reasons[protocol.Objective(slices.Index(names, name))] = reason
		return err
	})
}

// readStrategies returns the keys of the global strategies, if it is a dict of functions (p, state, actions).
func (src *source) readStrategies(value starlark.Value, fields []string) (names []string) {
	dict, ok := value.(*starlark.Dict)
	if !ok {
		return nil
	}
	var mistake error
	intended := false
	for key, v := range dict.Entries() {
		name, _ := starlark.AsString(key)
		f, isFunction := v.(*starlark.Function)
		if isFunction && takesOtherThings(f, fields) {
			return nil
		}
		fits := isFunction && accepts(f, 3)
		intended = intended || fits
		switch {
		case mistake != nil:
		case !fits:
			mistake = fmt.Errorf("[%s] is not a function of (p, state, actions)", show(key))
		case !isName(name):
			mistake = fmt.Errorf(" has the key %s, where a name must be a short string", show(key))
		case enum.Fold(name) == "optimal":
			mistake = fmt.Errorf(" has the key %s, which names the solver's own policy", show(key))
		}
		names = append(names, name)
	}
	if mistake == nil {
		return names
	}
	if intended {
		src.noteIgnored("strategies", mistake)
	}
	return nil
}

// takesOtherThings reports whether the names of f's arguments show that it is no strategy, as do (p, state, action),
// (a, h, p), and (a, h, fork) where those are fields.
func takesOtherThings(f *starlark.Function, fields []string) bool {
	if f.NumParams() < 3 {
		return false
	}
	first, _ := f.Param(0)
	second, _ := f.Param(1)
	third, _ := f.Param(2)
	return third == "action" || second == "p" || third == "p" ||
		first != "p" && slices.Contains(fields, first) || third != "actions" && slices.Contains(fields, third)
}
