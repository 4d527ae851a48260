package main

import (
	"cmp"
	"fmt"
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
		f.err = misuse("invalid argument %q for \"--%s\" flag: %w", text, f.name, err)
	}
	return nil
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

func (f *textFlag) list(d param.Domain, fallback string) (param.List, error) {
	list, err := d.ParseList(cmp.Or(strings.Join(f.texts, ","), fallback))
	if err != nil {
		return list, misuse("--%s: %w", f.name, err)
	}
	return list, nil
}

// caseFlags describe a protocol, its settings and the attacker's objective.
type caseFlags struct {
	command              *cobra.Command
	protocol             *string
	set                  *[]string
	objective            protocol.Objective
	shorthands           []*textFlag
	confirmations, value *textFlag
}

// addCases comes after any flags of the same names that the command has for Bitcoin alone.
func addCases(c *cobra.Command) *caseFlags {
	f := &caseFlags{
		command:  c,
		protocol: c.Flags().String("protocol", "", "the protocol `P`: a name that selfish protocols lists, or a rule file that ends in .star"),
		set:      c.Flags().StringArray("set", nil, "the values of one of the protocol's parameters, as `NAME=LIST`"),
		shorthands: []*textFlag{
			addText(c, "gamma", "short for --set gamma=`LIST`"),
			addText(c, "truncation", "the longest fork in the model: short for --set truncation=`T`"),
			addText(c, "tie-breaking", "short for --set tie_breaking=`RULE`"),
		},
		confirmations: addText(c, "confirmations", "a `LIST` of n: to undo n blocks or more is a double spend, or a disruption (default 6)"),
		value:         addText(c, "value", "a `LIST` of what a double spend is worth, in the unit of the rewards (default 0)"),
	}
	c.Flags().Var(choiceFlag{&f.objective, "revenue|double-spend|disruption"}, "objective", "what the attacker maximises")
	return f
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
	err := f.refuse("needs --protocol, as in --protocol bitcoin", append(needProtocol, "set", "objective")...)
	for _, t := range append(f.shorthands, f.confirmations, f.value) {
		err = cmp.Or(err, t.err)
	}
	return err
}

// cases reads the protocol, and checks every setting. alphas is the number of α for each case.
func (f *caseFlags) cases(alphas int) (c manifests.Cases, err error) {
	if *f.protocol == "" {
		return c, misuse("--protocol is required: selfish protocols lists them")
	}
	if c.Protocol, err = manifests.LoadProtocol(f.command.Context(), manifests.ProtocolName(*f.protocol)); err != nil {
		return c, err
	}
	if err := f.payments(&c); err != nil {
		return c, err
	}
	assigned, err := f.assignments(c.Protocol.Model)
	if err != nil {
		return c, err
	}
	points := alphas * max(len(c.Confirmations), 1) * max(len(c.Value), 1)
	for _, p := range c.Protocol.Model.Parameters {
		if texts, ok := assigned[p.Name]; ok && points <= param.MaxPoints {
			values, err := valuesOf(p, strings.Join(texts, ","))
			if err != nil {
				return c, err
			}
			c.Settings, points = append(c.Settings, manifests.Setting{Name: p.Name, Values: values}), points*len(values)
		}
	}
	if points > param.MaxPoints {
		return c, misuse("the lists make %w", param.ErrTooMany)
	}
	return c, nil
}

func (f *caseFlags) payments(c *manifests.Cases) error {
	confirmations, err := f.confirmations.list(param.Confirmations, fmt.Sprint(manifests.DefaultConfirmations))
	value, valueErr := f.value.list(param.Prize, "0")
	if err = cmp.Or(err, valueErr); err != nil {
		return err
	}
	switch c.Objective = f.objective; c.Objective {
	case protocol.DoubleSpend:
		c.Confirmations, c.Value = confirmations.Integers(), value.Values()
		return nil
	case protocol.Disruption:
		c.Confirmations = confirmations.Integers()
	default:
		err = f.refuse("has no effect on revenue: add --objective double-spend or disruption", "confirmations")
	}
	return cmp.Or(f.refuse(fmt.Sprintf("has no effect on %v: give --objective double-spend", c.Objective), "value"), err)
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
			switch name = strings.TrimSpace(name); {
			case named && enum.Fold(name) == "alpha":
				err = misuse("alpha does not go in --set: attack and policy have --alpha, and threshold searches for it")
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
