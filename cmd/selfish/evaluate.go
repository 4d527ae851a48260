package main

import (
	"github.com/spf13/cobra"

	"github.com/selfish-mining/selfish/internal/param"
	"github.com/selfish-mining/selfish/stages"
)

func addRounds(c *cobra.Command) *numberFlag {
	return addNumber(c, param.Rounds, 0, "also simulate this many blocks, and fail if the result is too far off")
}

func evaluateCommand() *cobra.Command {
	c := &cobra.Command{
		Use:   "evaluate --alpha LIST --gamma LIST --policy honest|sm1|optimal|FILE",
		Short: "Find what a policy earns, exactly and by simulation",
		Long: `Find the exact revenue of a policy. A policy file has the columns a, h, fork and
action, and the states that it omits play honestly. --truncation and --at-edge
apply to the optimal policy only.`,
		Example: "  selfish evaluate --alpha 0.4 --gamma 0.5 --policy sm1 --rounds 1e6",
		Args:    cobra.NoArgs,
	}
	grid, rounds, seed, format := addSweep(c), addRounds(c), addSeed(c), addFormat(c)
	policy := c.Flags().String("policy", "", policyUsage)

	c.RunE = func(c *cobra.Command, _ []string) error {
		sweep, err := grid.sweep()
		if err != nil {
			return err
		}
		if *policy == "" {
			return misuse("--policy is required: give honest, sm1, optimal or a file")
		}
		strategy, err := strategyOf(c, *policy, sweep.Networks)
		if err != nil {
			return err
		}
		sweep.Rounds = int64(rounds.value)
		fields := func(e stages.Evaluation) []field {
			row := gameFields(e.Game, show(e, "revenue", "revenue_error")...)
			if e.Rounds > 0 {
				row = append(row, observedFields(e.Observation)...)
			}
			return row
		}
		return printRows(c.OutOrStdout(), format, fields, func(emit func(stages.Evaluation) error) error {
			return stages.Evaluate(c.Context(), sweep, strategy, int64(seed.value), emit)
		})
	}
	return c
}
