package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/selfish-mining/selfish/internal/param"
	"github.com/selfish-mining/selfish/manifests"
	"github.com/selfish-mining/selfish/solver"
	"github.com/selfish-mining/selfish/stages"
	"github.com/selfish-mining/selfish/stages/render"
)

func addPayments(c *cobra.Command) (confirmations, value *listFlag) {
	return addList(c, param.Confirmations, fmt.Sprint(manifests.DefaultConfirmations), "the blocks that the payee waits for"),
		addList(c, param.Value, "0", "what a double spend is worth, in block rewards")
}

func thresholdCommand() *cobra.Command {
	c := &cobra.Command{
		Use:   "threshold --gamma LIST",
		Short: "Find the least hash power at which deviating pays",
		Long: `Find the profit threshold, which lies between lower and upper. paper_method is the
lower bound of the paper's §4.4. With a --value above 0, double spends pay too,
and upper is the threshold of the truncated model.`,
		Example: "  selfish threshold --gamma 0:1:0.25\n  selfish threshold --gamma 0 --confirmations 6 --value 100",
		Args:    cobra.NoArgs,
	}
	network, truncation, format := addNetworks(c), addTruncation(c), addFormat(c)
	epsilon := addNumber(c, param.Epsilon, solver.DefaultEpsilon, "the precision of paper_method")
	confirmations, value := addPayments(c)

	c.RunE = func(c *cobra.Command, _ []string) error {
		networks, err := network.networks(confirmations, value)
		if err != nil {
			return err
		}
		block := manifests.Threshold{Networks: networks, Truncation: int(truncation.value), Epsilon: epsilon.value}
		if confirmations.given || value.given {
			block.Confirmations, block.Value = confirmations.Integers(), value.Values()
		}
		fields := func(r stages.ThresholdRow) []field {
			row := []field{gammaField(r.Network)}
			if r.Value != nil {
				row = append(row, field{"confirmations", render.Exact(*r.Confirmations)}, field{"value", render.Exact(*r.Value)})
			}
			return append(row, field{"sm1", render.Fixed(r.SM1, decimals)}, field{"paper_method", render.Maybe(r.PaperMethod, render.Down, decimals)},
				field{"lower", render.Maybe(r.Lower, render.Down, decimals)}, field{"upper", render.Up(r.Upper, decimals)})
		}
		return printRows(c.OutOrStdout(), format, fields, func(emit func(stages.ThresholdRow) error) error {
			return stages.FindThresholds(c.Context(), block, emit)
		})
	}
	return c
}
