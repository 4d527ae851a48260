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
truncated model passes honest mining by --margin. The outcome is one of:

  crossing           no gain at lower, and a gain at upper
  no-gain            none was found below 0.5
  always-gains       every α that was tried pays
  several-crossings  some α pays and a larger one does not: the least crossing is given
  fades              the gain only shrinks as α falls, so the margin decides the crossing`,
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
	if err = cmp.Or(flags.refuse("has no effect with --protocol: see --margin", "epsilon"), err); err != nil {
		return err
	}
	block := manifests.AttackThreshold{Cases: asked.Cases, Margin: margin}
	warnings := newWarningLog(block.Protocol.Name)
	defer warnings.print(c)
	fields := func(r stages.AttackThresholdRow) []field {
		return append(caseFields(block.Cases, r.Variant, r.Goal), show(r, "lower", "upper", "outcome")...)
	}
	var notes []string
	coarsest := 0.0
	err = printRows(c.OutOrStdout(), format, fields, func(emit func(stages.AttackThresholdRow) error) error {
		return stages.FindAttackThresholds(c.Context(), block, notesOf(c), func(r stages.AttackThresholdRow) error {
			warnings.add(caseFields(block.Cases, r.Variant, r.Goal), r.Warnings)
			if note := outcomeNote(r); note != "" && !slices.Contains(notes, note) {
				notes = append(notes, note)
			}
			coarsest = max(coarsest, r.Grid)
			return emit(r)
		})
	})
	if err != nil {
		return err
	}
	notes = append(notes, fmt.Sprintf("Other crossings were looked for on a grid of α in steps of 1/%g. "+
		"Two that lie within one step can be missed.", 1/coarsest), defaultsOf(block.Cases))
	if format.forPeople() {
		printNotes(c.OutOrStdout(), notes...)
	} else {
		c.PrintErrln(strings.TrimSpace(strings.Join(notes, "\n")))
	}
	return nil
}

// outcomeNote explains any outcome but a plain crossing.
func outcomeNote(r stages.AttackThresholdRow) string {
	switch r.Outcome {
	case protocol.NoGain:
		return "no-gain: at no α below 0.5 that was tried does an attack beat honest mining by the margin."
	case protocol.AlwaysGains:
		return "always-gains: an attack pays at every α that was tried, down to 1e-6."
	case protocol.SeveralCrossings:
		return "several-crossings: an attack pays at some α and not at a larger one, so there is no one threshold. " +
			"lower and upper enclose the least crossing, or 0 if the least α pays. selfish attack shows the rest."
	case protocol.Fades:
		return fmt.Sprintf("fades: the gain shrinks smoothly as α falls, so an attack still pays a little below "+
			"the crossing. It is where the gain is %s, and moves with --margin: it is no threshold of the protocol.",
			param.Short(r.Margin))
	}
	return ""
}
