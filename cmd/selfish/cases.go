package main

import (
	"cmp"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/selfish-mining/selfish/internal/enum"
	"github.com/selfish-mining/selfish/internal/param"
	"github.com/selfish-mining/selfish/manifests"
	"github.com/selfish-mining/selfish/solver/protocol"
)

// A textFlag keeps what was typed, since what that means depends on the protocol.
type textFlag struct {
	// Value is the flag that the command reads with no --protocol, or else a plain one.
	pflag.Value
	name  string
	texts []string
	err   error
}

func (f *textFlag) Set(text string) error {
	f.texts = append(f.texts, text)
	if err := f.Value.Set(text); err != nil && f.err == nil {
		f.err = f.invalid(text, err)
	}
	return nil
}

// invalid uses the words of package pflag.
func (f *textFlag) invalid(text string, cause error) error {
	return misuse(`invalid argument %q for "--%s" flag: %w`, text, f.name, cause)
}

// addText adds a flag, or takes over the one of that name.
func addText(c *cobra.Command, name, usage string) *textFlag {
	if c.Flags().Lookup(name) == nil {
		c.Flags().String(name, "", usage)
	}
	flag := c.Flags().Lookup(name)
	f := &textFlag{Value: flag.Value, name: name}
	flag.Value = f
	return f
}

// text returns what was typed, as an option takes it: a LIST that is given again grows, and
// any other value is replaced.
func (f *textFlag) text(o manifests.Option) string {
	if o.List {
		return strings.Join(f.texts, ",")
	}
	return f.texts[len(f.texts)-1]
}

// checkOnce refuses two values of a flag that a user could expect an answer for each of.
func (f *textFlag) checkOnce(same func(a, b string) bool) error {
	for _, text := range f.texts {
		if !same(text, f.texts[0]) {
			return misuse("--%s is given as both %q and %q: run the command once for each, or write a manifest",
				f.name, f.texts[0], text)
		}
	}
	return nil
}

// caseFlags describe a protocol, its settings, α and the options of a use.
type caseFlags struct {
	command    *cobra.Command
	use        manifests.Use
	protocol   *textFlag
	alpha      *textFlag // nil for a threshold
	set        *[]string
	shorthands []*textFlag
	options    map[string]*textFlag
	// own names the flags that the command has only for a protocol.
	own []string
}

// addCases comes after any flags of the same names that the command has for Bitcoin alone.
func addCases(c *cobra.Command, use manifests.Use) *caseFlags {
	var shared []string
	c.Flags().VisitAll(func(flag *pflag.Flag) { shared = append(shared, flag.Name) })
	f := &caseFlags{
		command: c, use: use, options: make(map[string]*textFlag),
		protocol: addText(c, "protocol",
			"the protocol `P`: a name that selfish protocols lists, or a rule file that ends in .star"),
		set: c.Flags().StringArray("set", nil, "the values of one of the protocol's parameters, as `NAME=LIST`"),
	}
	if use != manifests.ForThresholds {
		f.alpha = addText(c, "alpha", "a `LIST` of the attacker's share of the hash power, in [0, 1)")
		if slices.Contains(shared, "alpha") {
			c.Flags().Lookup("alpha").Usage += ", or with --protocol in [0, 1)"
		}
	}
	for _, name := range param.Shorthands {
		flag := strings.ReplaceAll(name, "_", "-")
		f.shorthands = append(f.shorthands, addText(c, flag, "short for --set "+name+"=`LIST`"))
	}
	for _, o := range use.Options() {
		f.options[o.Name] = addOption(c, o, use)
	}
	addMaxMemory(c)
	c.Flags().VisitAll(func(flag *pflag.Flag) {
		if !slices.Contains(shared, flag.Name) {
			f.own = append(f.own, flag.Name)
		}
	})
	return f
}

func addOption(c *cobra.Command, o manifests.Option, use manifests.Use) *textFlag {
	usage := o.Help
	switch {
	case o.IsSwitch():
		c.Flags().Bool(o.Flag(), false, usage)
	case o.List:
		usage = "a `LIST` of " + usage
	case o.Words != nil:
		usage += ", as a `WORD`: " + strings.Join(o.Words, ", ")
	}
	return addText(c, o.Flag(), usage+o.Terms(use))
}

func (f *caseFlags) given() bool { return f.command.Flags().Changed("protocol") }

// refuse reports the first of some flags that was given.
func (f *caseFlags) refuse(reason string, names ...string) error {
	if i := slices.IndexFunc(names, f.command.Flags().Changed); i >= 0 {
		return misuse("--%s %s", names[i], reason)
	}
	return nil
}

// unused checks a command that has no --protocol, and so answers for the paper's model.
func (f *caseFlags) unused(needProtocol ...string) error {
	err := f.refuse("needs --protocol, as in --protocol bitcoin", append(needProtocol, f.own...)...)
	f.command.Flags().Visit(func(flag *pflag.Flag) {
		if t, ok := flag.Value.(*textFlag); ok {
			err = cmp.Or(err, t.err)
		}
	})
	return err
}

// block reads the protocol, and checks every setting and option.
func (f *caseFlags) block() (b manifests.Attack, err error) {
	if b.Protocol, err = f.loadProtocol(); err != nil {
		return b, err
	}
	points, err := f.readOptions(&b)
	if err != nil {
		return b, err
	}
	alpha, err := f.alphas()
	if err != nil {
		return b, err
	}
	if b.Settings, err = f.settings(b.Protocol.Model, points*max(alpha.Len(), 1)); err != nil {
		return b, err
	}
	b.Alpha = alpha.Values()
	if f.use == manifests.ForModels || f.use == manifests.ForEvaluations && b.Objective == protocol.Revenue {
		return b, nil // a model can be played and shown though it cannot answer the default objective
	}
	return b, b.Validate()
}

func (f *caseFlags) loadProtocol() (manifests.Protocol, error) {
	if err := f.protocol.checkOnce(func(a, b string) bool { return a == b }); err != nil {
		return manifests.Protocol{}, err
	}
	if f.protocol.String() == "" {
		return manifests.Protocol{}, misuse("--protocol is required: selfish protocols lists them")
	}
	return manifests.LoadProtocol(f.command.Context(), manifests.ProtocolName(f.protocol.String()))
}

func (f *caseFlags) readOptions(b *manifests.Attack) (points int, err error) {
	if objective := f.options["objective"]; objective != nil {
		if err := objective.checkOnce(func(a, b string) bool { return enum.Fold(a) == enum.Fold(b) }); err != nil {
			return 0, err
		}
	}
	texts := make(map[string]string)
	for _, o := range f.use.Options() {
		if flag := f.options[o.Name]; len(flag.texts) > 0 {
			texts[o.Name] = flag.text(o)
		}
	}
	return b.SetOptions(f.use, texts)
}

func (f *caseFlags) alphas() (param.List, error) {
	if f.alpha == nil {
		return param.List{}, nil
	}
	alpha := listFlag{domain: param.AttackAlpha, stderr: f.command.ErrOrStderr}
	for _, text := range f.alpha.texts {
		if err := alpha.Set(text); err != nil {
			return param.List{}, f.alpha.invalid(text, err)
		}
	}
	return alpha.List, checkLists(&alpha)
}

// settings reads --set and its shorthands. Each combination will have so many points.
func (f *caseFlags) settings(model *protocol.Protocol, points int) (settings []manifests.Setting, err error) {
	assigned, err := f.assignments(model)
	if err != nil {
		return nil, err
	}
	for _, p := range model.Parameters {
		if texts, ok := assigned[p.Name]; ok && points <= param.MaxPoints {
			values, err := valuesOf(p, strings.Join(texts, ","))
			if err != nil {
				return nil, err
			}
			settings, points = append(settings, manifests.Setting{Name: p.Name, Values: values}), points*len(values)
		}
	}
	if points > param.MaxPoints {
		return nil, misuse("the lists make %w", param.ErrTooMany)
	}
	return settings, nil
}

// assignments returns the items that were given for each parameter. One --set may
// name several, as in gamma=0,0.5,timeout=3.
func (f *caseFlags) assignments(model *protocol.Protocol) (map[string][]string, error) {
	texts := slices.Clone(*f.set)
	for _, short := range f.shorthands {
		for _, text := range short.texts {
			texts = append(texts, short.name+"="+text)
		}
	}
	assigned := make(map[string][]string)
	for _, text := range texts {
		var p protocol.Parameter
		for item := range strings.SplitSeq(text, ",") {
			name, value, named := strings.Cut(item, "=")
			var err error
			name = strings.TrimSpace(name)
			switch {
			case named && enum.Fold(name) == "alpha":
				err = misuse("alpha does not go in --set: it has the flag --alpha, and threshold searches for it")
			case named:
				p, err = model.Parameter(name)
			case p.Name == "":
				err = misuse("--set %q is not NAME=LIST, as in --set gamma=0,0.5", text)
			default:
				value = item
			}
			if err != nil {
				return nil, err
			}
			assigned[p.Name] = append(assigned[p.Name], value)
		}
	}
	return assigned, nil
}

// valuesOf reads a LIST of a parameter, and leaves out repeats.
func valuesOf(p protocol.Parameter, text string) (values []protocol.Value, err error) {
	items := strings.Split(text, ",")
	if kind := p.Kind(); kind == protocol.Float || kind == protocol.Whole {
		list, err := param.Any(p.Name).ParseList(text)
		if err != nil {
			return nil, misuse("%w", err)
		}
		items = nil
		for _, x := range list.Values() {
			items = append(items, protocol.Number(x).String())
		}
	}
	seen := make(map[protocol.Value]bool)
	for _, item := range items {
		value, err := p.Parse(item)
		if err != nil {
			return nil, err
		}
		if !seen[value] {
			seen[value], values = true, append(values, value)
		}
	}
	return values, nil
}
