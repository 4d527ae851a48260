package main

import (
	"encoding/json"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/selfish-mining/selfish/internal/param"
	"github.com/selfish-mining/selfish/internal/policyfile"
	"github.com/selfish-mining/selfish/solver"
	"github.com/selfish-mining/selfish/stages"
)

func policyCommand() *cobra.Command {
	c := &cobra.Command{
		Use:   "policy --alpha A --gamma G",
		Short: "Print the optimal policy",
		Long: `Print the optimal policy in the form of the paper's tables. With --csv or --json it
prints every state that the policy reaches. Edit the CSV, and selfish evaluate
says what your policy earns.`,
		Example: "  selfish policy --alpha 0.4 --gamma 0.5\n  selfish policy --alpha 0.4 --gamma 0.5 --csv > policy.csv",
		Args:    cobra.NoArgs,
	}
	grid, format := addSweep(c), addFormat(c)
	c.Flags().Lookup("csv").Usage = "print a, h, fork and action as CSV"
	size := addNumber(c, param.Size, 9, "the number of rows and columns to show")

	c.RunE = func(c *cobra.Command, _ []string) error {
		sweep, err := grid.sweep()
		switch {
		case err != nil:
			return err
		case len(sweep.Alpha)*len(sweep.Gamma) > 1:
			return misuse("a policy is for one point: give one number each for --alpha and --gamma")
		}
		game := stages.Game{Alpha: sweep.Alpha[0], Network: stages.Network{Gamma: sweep.Gamma[0], TieBreaking: sweep.TieBreaking}}
		point := stages.Point{Game: game, Truncation: sweep.Truncation, AtEdge: sweep.AtEdge}
		rows, revenue, err := stages.OptimalPolicy(c.Context(), point)
		if err != nil {
			return err
		}
		out := c.OutOrStdout()
		if format.json {
			encoder := json.NewEncoder(out)
			for _, r := range rows {
				if err := encoder.Encode(r); err != nil {
					return err
				}
			}
			return nil
		}
		moves := make([]solver.Move, len(rows))
		for i, r := range rows {
			moves[i] = solver.Move{State: solver.State{A: r.A, H: r.H, Fork: r.Fork}, Action: r.Action}
		}
		if format.csv {
			return policyfile.Write(out, moves)
		}
		sheet, err := stages.PolicyGrid(game.Network, moves, int(size.value)).Sheet()
		if err != nil {
			return err
		}
		fmt.Fprintf(out, "%v: revenue %.*f\n%s\n\n", point, decimals, revenue, sheet.Note)
		return sheet.Print(out)
	}
	return c
}
