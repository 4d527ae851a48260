package manifests

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/selfish-mining/selfish/internal/enum"
	"github.com/selfish-mining/selfish/internal/input"
	"github.com/selfish-mining/selfish/internal/param"
	"github.com/selfish-mining/selfish/solver/protocol"
)

// A Use is a kind of question about a protocol. Each takes some of the options.
type Use uint8

// The uses. An [[attack]] has the options of ForAttacks, and an [[attack_threshold]] those of ForThresholds.
const (
	ForAttacks Use = 1 << iota
	ForThresholds
	ForPolicies
	ForEvaluations
	ForModels

	// withGoal is the uses in which the attacker maximises something.
	withGoal = ForAttacks | ForThresholds | ForPolicies | ForEvaluations
)

// An Option is both a key of a block and a flag of a command.
type Option struct {
	// Name is the key, and the column. The flag has - for _.
	Name string
	// Label is its symbol in tables and figures. It is empty unless the option is part of a point.
	Label string
	// Help is its line in --help.
	Help string
	// Default is as a user would write it.
	Default string
	// It takes one of Words, or else a number of its domain, or a List of them.
	Words  []string
	List   bool
	domain param.Domain

	uses Use
	// objectives are those that it has an effect on. None means all. Under any
	// other it is refused, unless it says otherwise: the value that it has there.
	objectives []protocol.Objective
	otherwise  string
	// onRequest has the uses in which it has an effect on revenue too, but no default. It asksFor more there.
	onRequest Use
	asksFor   string
	// A quiet option is not written down if it is left out, so that a manifest which has
	// no need of it stays one that earlier releases can read.
	quiet bool

	keep func(*Attack, optionValue)
	// cell is nil unless the option is part of what the attacker maximises.
	cell func(protocol.Point) protocol.Value
}

// An optionValue is an index into an option's words, or else its numbers.
type optionValue struct {
	word    uint8
	numbers param.List
}

func words[T any](values ...T) []string {
	names := make([]string, len(values))
	for i, v := range values {
		names[i] = fmt.Sprint(v)
	}
	return names
}

// Options returns those of a use.
func (u Use) Options() []Option {
	return slices.DeleteFunc(slices.Clone(options), func(o Option) bool { return o.uses&u == 0 })
}

// Flag returns the name of the option's flag.
func (o Option) Flag() string { return strings.ReplaceAll(o.Name, "_", "-") }

// IsSwitch reports whether the option is either true or false.
func (o Option) IsSwitch() bool { return slices.Equal(o.Words, words(false, true)) }

// Terms says, to follow [Option.Help], where the option has an effect in a use, and its default.
func (o Option) Terms(use Use) string {
	switch {
	case o.IsSwitch():
		return ""
	case len(o.objectives) == 0 || o.otherwise != "":
		return " (default " + o.Default + ")"
	}
	terms := fmt.Sprintf("\nunder %s (default %s)", strings.Join(words(o.objectives...), " or "), o.Default)
	if o.onRequest&use != 0 {
		terms += "; under revenue, it asks for " + o.asksFor
	}
	return terms
}

// IsWhole reports whether the option's numbers are whole ones.
func (o Option) IsWhole() bool { return o.domain.IsWhole() }

// DefaultUnder returns the value that the option has under an objective if it is left out, or "" for none.
func (o Option) DefaultUnder(objective protocol.Objective) string {
	if o.affects(objective) {
		return o.Default
	}
	return o.otherwise
}

// At returns the option's value at a point. It reports false if the option has no
// effect there, or is no part of a point.
func (o Option) At(p protocol.Point) (protocol.Value, bool) {
	if o.cell == nil {
		return protocol.Value{}, false
	}
	value := o.cell(p)
	requested := o.onRequest != 0 && p.Objective == protocol.Revenue && value != protocol.Value{}
	return value, o.affects(p.Objective) || o.otherwise != "" || requested
}

func (o Option) affects(objective protocol.Objective) bool {
	return len(o.objectives) == 0 || slices.Contains(o.objectives, objective)
}

// parse reads a value as a flag gives it.
func (o Option) parse(text string) (v optionValue, err error) {
	switch {
	case o.List:
		v.numbers, err = o.domain.ParseList(text)
	case o.Words != nil:
		if err = enum.Names[uint8](o.Words).Parse(&v.word, []byte(input.Excerpt(text))); err != nil {
			err = fmt.Errorf("%s = %w", o.Name, err)
		}
	default:
		if _, err = o.domain.Parse(text); err == nil { // which refuses a range
			err = v.numbers.Add(o.domain, text)
		}
	}
	return v, err
}

// An optionSource is where a user gives options: in a block, or on a command line.
type optionSource interface {
	given(Option) bool
	// read returns what was given, or else the fallback.
	read(o Option, fallback string) optionValue
	refuse(Option, error)
	// spell writes an option as it is given there, with some values to choose from.
	spell(o Option, values ...string) string
}

// readOptions returns the number of points that the options make.
func (b *Attack) readOptions(use Use, from optionSource) (points int) {
	var lists []param.List
	for _, o := range use.Options() {
		fallback, given := o.Default, from.given(o)
		switch {
		case o.affects(b.Objective), given && b.Objective == protocol.Revenue && o.onRequest&use != 0:
		case o.otherwise != "":
			fallback = o.otherwise
		case given:
			from.refuse(o, fmt.Errorf("%s has no effect on %v: it needs %s",
				from.spell(o), b.Objective, from.spell(options[0], words(o.objectives...)...)))
			continue
		default:
			continue
		}
		v := from.read(o, fallback)
		if fallback == o.otherwise && o.Words[v.word] != o.otherwise {
			from.refuse(o, fmt.Errorf("%v implies %s", b.Objective, from.spell(o, o.otherwise)))
		}
		if o.Words != nil || v.numbers.Len() > 0 {
			o.keep(b, v)
		}
		lists = append(lists, v.numbers)
	}
	return param.Points(lists...)
}

// SetOptions reads the options of a use from the texts of their flags, which are given by
// [Option.Name]. The others get their defaults. It returns the number of points that they make.
func (b *Attack) SetOptions(use Use, texts map[string]string) (points int, err error) {
	flags := flagOptions{texts: texts}
	points = b.readOptions(use, &flags)
	return points, flags.err
}

// flagOptions is the optionSource of a command. It keeps the first fault.
type flagOptions struct {
	texts map[string]string
	err   error
}

func (f *flagOptions) given(o Option) bool {
	_, given := f.texts[o.Name]
	return given
}

func (f *flagOptions) read(o Option, text string) optionValue {
	if f.given(o) {
		text = f.texts[o.Name]
	}
	v, err := o.parse(text)
	if err != nil {
		f.refuse(o, fmt.Errorf("%s: %w", f.spell(o), err))
	}
	return v
}

func (f *flagOptions) refuse(_ Option, cause error) {
	f.err = cmp.Or[error](f.err, &input.Error{Cause: cause})
}

func (f *flagOptions) spell(o Option, values ...string) string {
	return strings.TrimSpace("--" + o.Flag() + " " + strings.Join(values, " or "))
}

// keyOptions is the optionSource of a block.
type keyOptions struct{ section }

func (s keyOptions) given(o Option) bool { return s.has(o.Name) }

func (s keyOptions) read(o Option, fallback string) optionValue {
	if o.List {
		l := s.list(o.domain, fallback)
		s.values(l)
		return optionValue{numbers: l.List}
	}
	v, err := o.parse(s.get(o.Name, fallback))
	switch {
	case err != nil:
		s.refuse(o, err)
	case o.quiet && !s.given(o):
	case o.IsSwitch():
		s.echo(o.Name, o.Words[v.word])
	case o.Words != nil:
		s.echo(o.Name, quote(o.Words[v.word]))
	default:
		s.echo(o.Name, v.numbers.Literal())
	}
	return v
}

func (s keyOptions) refuse(o Option, cause error) { s.fail(s.at(o.Name), cause) }

func (keyOptions) spell(o Option, values ...string) string {
	if len(values) == 0 {
		return o.Name
	}
	return o.Name + ` = "` + strings.Join(values, `" or "`) + `"`
}
