package main

import (
	"cmp"
	"fmt"
	"io"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/selfish-mining/selfish/manifests"
	"github.com/selfish-mining/selfish/solver/mdp"
	"github.com/selfish-mining/selfish/solver/protocol"
	"github.com/selfish-mining/selfish/solver/protocol/rulefile"
	"github.com/selfish-mining/selfish/stages/render"
)

// A protocolRow is a protocol as --json and --csv print it.
type protocolRow struct {
	Name       string         `json:"name"`
	Summary    string         `json:"summary"`
	Rule       string         `json:"rule"`
	Source     string         `json:"source"`
	LeavesOut  string         `json:"leaves_out"`
	Flatters   string         `json:"flatters"`
	Parameters []parameterRow `json:"parameters"`
	Fields     []string       `json:"fields"`
}

type parameterRow struct {
	Name    string         `json:"name"`
	Default protocol.Value `json:"default"`
	Range   string         `json:"range"`
	Doc     string         `json:"doc"`
}

func describeProtocol(p *protocol.Protocol) protocolRow {
	row := protocolRow{p.Name, p.Summary, p.Rule, p.Source, p.LeavesOut, p.Flatters, []parameterRow{}, append([]string{}, p.Fields...)}
	for _, q := range p.Parameters {
		row.Parameters = append(row.Parameters, parameterRow{q.Name, q.Default, q.Range(), q.Doc})
	}
	return row
}

func protocolsCommand() *cobra.Command {
	c := &cobra.Command{
		Use:     "protocols [P]",
		Short:   "List the built-in protocols, or describe one",
		Long:    "List the built-in protocols. With a name, or a rule file that ends in .star, give\nthat protocol's rule, source, parameters and limits.",
		Example: "  selfish protocols\n  selfish protocols fruitchains",
		Args:    cobra.MaximumNArgs(1),
	}
	format := addFormat(c)
	c.RunE = func(c *cobra.Command, arguments []string) error {
		all := protocol.All()
		if len(arguments) > 0 {
			p, err := manifests.LoadProtocol(c.Context(), manifests.ProtocolName(arguments[0]))
			if err != nil {
				return err
			}
			if all = []*protocol.Protocol{p.Model}; format.forPeople() {
				return describeProtocol(p.Model).print(c.OutOrStdout(), p.Name)
			}
		}
		fields := func(r protocolRow) []field {
			return []field{{"name", render.Text(r.Name)}, {"summary", render.Text(r.Summary)}}
		}
		err := printRows(c.OutOrStdout(), format, fields, func(emit func(protocolRow) error) (err error) {
			for _, p := range all {
				err = cmp.Or(err, emit(describeProtocol(p)))
			}
			return err
		})
		if err == nil && format.forPeople() {
			format.footnote(c, "selfish protocols NAME says more of one. selfish init --rule mine.star starts one of your own.")
		}
		return err
	}
	return c
}

func (r protocolRow) print(w io.Writer, name manifests.ProtocolName) error {
	out := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fmt.Fprintln(out, wrap(strings.TrimSuffix(r.Name+": "+r.Summary, ": ")))
	paragraph := func(lead, text string) {
		if text != "" {
			fmt.Fprintf(out, "\n%s\n", wrap(lead+text))
		}
	}
	paragraph("", r.Rule)
	paragraph("Source: ", r.Source)
	fmt.Fprint(out, "\nparameter\tdefault\trange\tmeaning\nalpha\t-\t0 to below 0.5\tthe attacker's share of the hash power\n")
	for _, p := range r.Parameters {
		fmt.Fprintf(out, "%s\t%v\t%s\t%s\n", p.Name, p.Default, p.Range, cmp.Or(p.Doc, "-"))
	}
	paragraph("A state is: ", strings.Join(r.Fields, ", "))
	paragraph("The model leaves out: ", r.LeavesOut)
	paragraph("It may flatter the protocol: ", r.Flatters)
	most := mdp.MaxStates
	if name.IsRule() {
		most = rulefile.MaxStates
	}
	paragraph("", fmt.Sprintf("A model may have up to %d states.", most))
	return out.Flush()
}
