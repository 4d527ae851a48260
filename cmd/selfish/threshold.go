package main

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/selfish-mining/selfish/internal/param"
	"github.com/selfish-mining/selfish/manifests"
	"github.com/selfish-mining/selfish/solver"
	"github.com/selfish-mining/selfish/solver/protocol"
	"github.com/selfish-mining/selfish/stages"
	"github.com/selfish-mining/selfish/stages/render"
)

func addPayments(c *cobra.Command) (confirmations, value *listFlag) {
	confirmations = addList(c, param.Confirmations, fmt.Sprint(manifests.DefaultConfirmations),
		"the blocks that the payee waits for")
	return confirmations, addList(c, param.Value, "0", "what a double spend is worth, in block rewards")
}

func thresholdCommand() *cobra.Command {
	c := &cobra.Command{
		Use:   "threshold --gamma LIST | --protocol P",
		Short: "Find the least hash power at which deviating pays",
		Long: `Find the profit threshold, which lies between lower and upper. paper_method is the
lower bound of the paper's §4.4. With a --value above 0, double spends pay too,
and upper is the threshold of the truncated model.

With --protocol, enclose to 1e-6 the α at which the best attack on that protocol's
truncated model passes honest mining by --margin. One crossing is assumed.`,
		Example: "  selfish threshold --gamma 0:1:0.25\n  selfish threshold --gamma 0 --confirmations 6 --value 100\n" +
			"  selfish threshold --protocol publish-or-perish --truncation 20 --set k=2,3",
		Args: cobra.NoArgs,
	}
	network, truncation, format := addNetworks(c), addTruncation(c), addFormat(c)
	epsilon := addNumber(c, param.Epsilon, solver.DefaultEpsilon, "the precision of paper_method")
	confirmations, value := addPayments(c)
	flags := addCases(c, manifests.ForThresholds)
	margin := addNumber(c, param.Margin, protocol.DefaultMargin,
		"with --protocol, by how much an attack must beat honest mining")

	c.RunE = func(c *cobra.Command, _ []string) error {
		if flags.given() {
			return printAttackThresholds(c, flags, margin.value, format)
		}
		if err := flags.unused("margin"); err != nil {
			return err
		}
		networks, err := network.networks(confirmations, value)
		if err != nil {
			return err
		}
		block := manifests.Threshold{Networks: networks, Truncation: int(truncation.value), Epsilon: epsilon.value}
		if confirmations.given || value.given {
			block.Confirmations, block.Value = confirmations.Integers(), value.Values()
		}
		fields := func(r stages.ThresholdRow) []field {
			row := networkFields(r.Network)
			if r.Value != nil {
				row = append(row, show(r, "confirmations", "value")...)
			}
			return append(row, show(r, "sm1", "paper_method", "lower", "upper")...)
		}
		return printRows(c.OutOrStdout(), format, fields, func(emit func(stages.ThresholdRow) error) error {
			return stages.FindThresholds(c.Context(), block, emit)
		})
	}
	return c
}

func printAttackThresholds(c *cobra.Command, flags *caseFlags, margin float64, format *format) error {
	asked, err := flags.block()
	cases := asked.Cases
	if err = cmp.Or(flags.refuse("has no effect with --protocol: see --margin", "epsilon"), err); err != nil {
		return err
	}
	fields := func(r stages.AttackThresholdRow) []field {
		return append(caseFields(cases, r.Variant, r.Goal), field{"lower", render.Down(r.Lower, decimals)},
			field{"upper", render.Maybe(r.Upper, render.Up, decimals)}, field{"outcome",
				render.Text(r.Outcome.String())})
	}
	notes := []string{"The search assumes one crossing: that an attack which pays at one α pays at every larger one."}
	err = printRows(c.OutOrStdout(), format, fields, func(emit func(stages.AttackThresholdRow) error) error {
		block := manifests.AttackThreshold{Cases: cases, Margin: margin}
		return stages.FindAttackThresholds(c.Context(), block, notesOf(c), func(r stages.AttackThresholdRow) error {
			if note, ok := outcomeNotes[r.Outcome]; ok && !slices.Contains(notes, note) {
				notes = append(notes, note)
			}
			return emit(r)
		})
	})
	if err == nil {
		format.footnote(c, strings.TrimSpace(strings.Join(append(notes, defaultsOf(cases)), "\n")))
	}
	return err
}

var outcomeNotes = map[protocol.Case]string{
	protocol.NoGain:      "no-gain: there is no threshold below 0.5, since no attack beats honest mining by the margin.",
	protocol.AlwaysGains: "always-gains: there is a gain at every α, down to 1e-6.",
}
