package main

import (
	"cmp"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/selfish-mining/selfish/manifests"
	"github.com/selfish-mining/selfish/solver/protocol"
	"github.com/selfish-mining/selfish/solver/protocol/rulefile"
)

func protocolsCommand() *cobra.Command {
	c := &cobra.Command{
		Use:   "protocols [P]",
		Short: "List the built-in protocols, or describe one",
		Long: `List the built-in protocols. With a name, or a rule file that ends in .star, give
that protocol's rule, source, parameters, states and strategies, what its model
leaves out, and what it cannot answer.`,
		Example: "  selfish protocols\n  selfish protocols fruitchains",
		Args:    cobra.MaximumNArgs(1),
	}
	format := addFormat(c)

	c.RunE = func(c *cobra.Command, arguments []string) error {
		if len(arguments) == 0 {
			return listProtocols(c, format)
		}
		p, err := manifests.LoadProtocol(c.Context(), manifests.ProtocolName(arguments[0]))
		switch {
		case err != nil:
			return err
		case format.forPeople():
			return describeProtocol(p.Model).print(c.OutOrStdout())
		}
		return printRows(c.OutOrStdout(), format, nil, rowsOf(describeProtocol(p.Model)))
	}
	return c
}

func listProtocols(c *cobra.Command, format *format) error {
	var rows []protocolRow
	for _, p := range rulefile.All() {
		rows = append(rows, describeProtocol(p))
	}
	fields := func(r protocolRow) []field { return show(r, "name", "summary") }
	err := printRows(c.OutOrStdout(), format, fields, rowsOf(rows...))
	if err == nil && format.forPeople() {
		format.footnote(c, "selfish protocols NAME says more of one.\n"+
			"selfish init --rule mine.star --from NAME writes it as a file that you can change.")
	}
	return err
}

// A protocolRow is a protocol as --json and --csv print it.
type protocolRow struct {
	Name       string                        `json:"name"`
	Summary    string                        `json:"summary"`
	Rule       string                        `json:"rule"`
	Source     string                        `json:"source"`
	LeavesOut  string                        `json:"leaves_out"`
	Flatters   string                        `json:"flatters"`
	Parameters []parameterRow                `json:"parameters"`
	Fields     []string                      `json:"fields"`
	FieldDocs  map[string]string             `json:"field_docs"`
	Strategies []string                      `json:"strategies"`
	Cannot     map[protocol.Objective]string `json:"cannot"`
}

type parameterRow struct {
	Name    string         `json:"name"`
	Default protocol.Value `json:"default"`
	Range   string         `json:"range"`
	Doc     string         `json:"doc"`
}

// describeProtocol leaves no list or map nil, so that none is a null in JSON.
func describeProtocol(p *protocol.Protocol) protocolRow {
	row := protocolRow{
		Name: p.Name, Summary: p.Summary, Rule: p.Rule, Source: p.Source, LeavesOut: p.LeavesOut, Flatters: p.Flatters,
		Parameters: []parameterRow{},
		Fields:     append([]string{}, p.Fields...),
		FieldDocs:  map[string]string{},
		Strategies: append([]string{}, p.Strategies...),
		Cannot:     map[protocol.Objective]string{},
	}
	for _, q := range p.Parameters {
		row.Parameters = append(row.Parameters, parameterRow{q.Name, q.Default, q.Range(), q.Doc})
	}
	maps.Copy(row.FieldDocs, p.FieldDocs)
	maps.Copy(row.Cannot, p.Cannot)
	return row
}

func (r protocolRow) print(w io.Writer) error {
	out := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	paragraph := func(lead, text string) {
		if text != "" {
			fmt.Fprintf(out, "\n%s\n", wrap(lead+text))
		}
	}
	fmt.Fprintln(out, wrap(strings.TrimSuffix(r.Name+": "+r.Summary, ": ")))
	paragraph("", r.Rule)
	paragraph("Source: ", r.Source)

	fmt.Fprint(out, "\nparameter\tdefault\trange\tmeaning\n")
	fmt.Fprint(out, "alpha\t-\t0 to below 1\tthe attacker's share of the hash power\n")
	for _, p := range r.Parameters {
		fmt.Fprintf(out, "%s\t%s\t%s\t%s\n", p.Name, oneLine(p.Default.String()), p.Range, oneLine(cmp.Or(p.Doc, "-")))
	}
	paragraph("A state is: ", strings.Join(r.Fields, ", "))
	for _, name := range r.Fields {
		if doc := r.FieldDocs[name]; doc != "" {
			fmt.Fprintf(out, "  %s\t%s\n", oneLine(name), oneLine(doc))
		}
	}
	paragraph("Strategies, for selfish evaluate: ", strings.Join(r.Strategies, ", "))
	paragraph("The model leaves out: ", r.LeavesOut)
	paragraph("It may flatter the protocol: ", r.Flatters)

	var reasons []string
	refused := make(map[string][]string)
	for _, objective := range slices.Sorted(maps.Keys(r.Cannot)) {
		reason := r.Cannot[objective]
		if refused[reason] == nil {
			reasons = append(reasons, reason)
		}
		refused[reason] = append(refused[reason], objective.String())
	}
	for _, reason := range reasons {
		paragraph("It cannot answer ", strings.Join(refused[reason], ", ")+": "+sentence(reason))
	}
	return out.Flush()
}
