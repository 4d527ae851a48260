package main

import (
	"github.com/spf13/cobra"

	"github.com/selfish-mining/selfish/internal/param"
	"github.com/selfish-mining/selfish/solver"
	"github.com/selfish-mining/selfish/stages"
)

func solveCommand() *cobra.Command {
	c := &cobra.Command{
		Use:   "solve --alpha LIST --gamma LIST",
		Short: "Find the optimal revenue and its bounds, by the paper's Algorithm 1",
		Long: `Find the optimal revenue of the model truncated at T, and Algorithm 1's bounds on
the optimum with no truncation. Bounds are rounded outward.`,
		Example: "  selfish solve --alpha 1/3,0.35:0.45:0.05 --gamma 0 --truncation 95",
		Args:    cobra.NoArgs,
	}
	grid, format := addSweep(c), addFormat(c)
	epsilon := addNumber(c, param.Epsilon, solver.DefaultEpsilon, "the precision of the bounds")
	var method solver.Method
	c.Flags().Var(choiceFlag{&method, "fast|rvi"}, "method",
		"rvi is the paper's relative value iteration, good to ε and far slower")

	c.RunE = func(c *cobra.Command, _ []string) error {
		sweep, err := grid.sweep()
		if err != nil {
			return err
		}
		sweep.Epsilon = epsilon.value
		fields := func(r stages.RevenueRow) []field {
			return gameFields(r.Game, show(r, "sm1", "revenue", "revenue_error", "lower_bound", "upper_bound")...)
		}
		return printRows(c.OutOrStdout(), format, fields, func(emit func(stages.RevenueRow) error) error {
			return stages.Solve(c.Context(), sweep, method, emit)
		})
	}
	return c
}
