package main

import (
	"slices"
	"strings"
	"sync"

	"github.com/spf13/cobra"

	"github.com/selfish-mining/selfish/manifests"
	"github.com/selfish-mining/selfish/solver/protocol"
	"github.com/selfish-mining/selfish/stages"
	"github.com/selfish-mining/selfish/stages/render"
)

func attackCommand() *cobra.Command {
	c := &cobra.Command{
		Use:   "attack --protocol P --alpha LIST",
		Short: "Find the best attack on any protocol, with proven bounds",
		Long: `Find the best attack on a built-in protocol, or on one in a rule file. Each objective
is a long-run ratio, with everyone's rewards on the bottom. On top are:

  revenue       the attacker's rewards
  double-spend  those, and --value whenever it undoes --confirmations blocks or more
  disruption    the number of such events, whatever they cost

The optimum of the truncated model is proven to lie between lower and upper.
truncation_gain is the optimum less that at 0.8 T: if it is not small, raise T.`,
		Example: `  selfish attack --protocol publish-or-perish --alpha 0.3,0.4 --set k=2,3
  selfish attack --protocol bitcoin --alpha 0.3 --objective disruption --confirmations 6,10`,
		Args: cobra.NoArgs,
	}
	flags, format := addCases(c, manifests.ForAttacks), addFormat(c)

	c.RunE = func(c *cobra.Command, _ []string) error {
		block, err := flags.block()
		if err != nil {
			return err
		}
		cases := block.Cases
		fields := func(r stages.AttackRow) []field {
			return slices.Concat([]field{{"alpha", render.Exact(r.Alpha)}}, caseFields(cases, r.Variant, r.Goal), []field{
				{"optimum", render.Fixed(r.Optimum, r.Decimals())},
				{"lower", render.Down(r.Lower, r.Decimals())},
				{"upper", render.Up(r.Upper, r.Decimals())},
				{"honest", render.Rounded(r.Honest, decimals)},
				{"states", render.Exact(r.States)},
				{"truncation_gain", render.Maybe(r.TruncationGain, render.Rounded, 2)},
			})
		}
		belowHonest := false
		err = printRows(c.OutOrStdout(), format, fields, func(emit func(stages.AttackRow) error) error {
			return stages.FindAttacks(c.Context(), block, notesOf(c), func(r stages.AttackRow) error {
				const rounding = 1e-9
				belowHonest = belowHonest || r.Upper < r.Honest-rounding
				return emit(r)
			})
		})
		if belowHonest {
			format.footnote(c, "The best attack earns less than honest mining. So the model gives no way to mine honestly, or its honest(p) is wrong.")
		}
		if left := defaultsOf(cases); err == nil && left != "" && format.forPeople() {
			format.footnote(c, left)
		}
		return err
	}
	return c
}

// notesOf sends progress, and what a rule prints, to standard error.
func notesOf(c *cobra.Command) func(line string) {
	var mutex sync.Mutex
	return func(line string) {
		mutex.Lock()
		defer mutex.Unlock()
		c.PrintErrln(line)
	}
}

// caseFields has the parameters that the user gave, and the payments.
func caseFields(c manifests.Cases, v stages.Variant, g stages.Goal) (fields []field) {
	settings := v.Settings()
	for _, s := range c.Settings {
		fields = append(fields, field{s.Name, render.Text(settings[s.Name].String())})
	}
	if g.Confirmations != nil {
		fields = append(fields, field{"confirmations", render.Exact(*g.Confirmations)})
	}
	if g.Objective == protocol.DoubleSpend {
		fields = append(fields, field{"value", render.Exact(*g.Value)})
	}
	return fields
}

// defaultsOf names the parameters that the user left alone, if there are any.
func defaultsOf(c manifests.Cases) string {
	var left []string
	for _, p := range c.Protocol.Model.Parameters {
		if !slices.ContainsFunc(c.Settings, func(s manifests.Setting) bool { return s.Name == p.Name }) {
			left = append(left, p.Name+" = "+p.Default.String())
		}
	}
	if len(left) == 0 {
		return ""
	}
	return "By default, " + strings.Join(left, ", ") + "."
}
