package main

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/selfish-mining/selfish/cmd/selfish/internal/policyfile"
	"github.com/selfish-mining/selfish/internal/param"
	"github.com/selfish-mining/selfish/manifests"
	"github.com/selfish-mining/selfish/solver"
	"github.com/selfish-mining/selfish/stages"
)

func policyCommand() *cobra.Command {
	c := &cobra.Command{
		Use:   "policy --alpha A (--gamma G | --protocol P)",
		Short: "Print the optimal policy",
		Long: `Print the optimal policy in the form of the paper's tables. With --csv or --json it
prints every state that the policy reaches. Edit the CSV, and selfish evaluate
says what your policy earns.

With --protocol, print the best attack on that protocol: its action in the states
that make up 99% of its steps, and then the grid of a and h if its states have
those. --csv and --json print every state that it reaches, nearest the start first.`,
		Example: `  selfish policy --alpha 0.4 --gamma 0.5
  selfish policy --alpha 0.4 --gamma 0.5 --csv > policy.csv
  selfish policy --protocol unpredictable-ties --alpha 0.3`,
		Args: cobra.NoArgs,
	}
	grid, format := addSweep(c), addFormat(c)
	c.Flags().Lookup("csv").Usage = "print CSV: a, h, fork and action, or with --protocol the columns of --json"
	size := addNumber(c, param.Size, 9, "the number of rows and columns of the grid")
	flags := addCases(c, manifests.ForPolicies)

	c.RunE = func(c *cobra.Command, _ []string) error {
		if flags.given() {
			return printAttackPolicy(c, flags, int(size.value), format)
		}
		if err := flags.unused("confirmations", "value"); err != nil {
			return err
		}
		sweep, err := grid.sweep()
		switch {
		case err != nil:
			return err
		case len(sweep.Alpha)*len(sweep.Gamma) > 1:
			return misuse("a policy is for one point: give one number each for --alpha and --gamma")
		}
		network := stages.Network{Gamma: sweep.Gamma[0], TieBreaking: sweep.TieBreaking}
		game := stages.Game{Alpha: sweep.Alpha[0], Network: network}
		point := stages.Point{Game: game, Truncation: sweep.Truncation, AtEdge: sweep.AtEdge}
		rows, revenue, err := stages.OptimalPolicy(c.Context(), point)
		if err != nil {
			return err
		}
		out := c.OutOrStdout()
		if format.json {
			return printRows(out, format, nil, rowsOf(rows...))
		}
		moves := make([]solver.Move, len(rows))
		for i, r := range rows {
			moves[i] = solver.Move{State: solver.State{A: r.A, H: r.H, Fork: r.Fork}, Action: r.Action}
		}
		if format.csv {
			return policyfile.Write(out, moves)
		}
		sheet, err := stages.PolicyGrid(network, moves, int(size.value)).Sheet()
		if err != nil {
			return err
		}
		fmt.Fprintf(out, "%v: revenue %.*f\n%s\n\n", point, decimals, revenue, sheet.Note)
		return sheet.Print(out)
	}
	return c
}

func printAttackPolicy(c *cobra.Command, flags *caseFlags, size int, format *format) error {
	block, err := flags.block()
	if err = cmp.Or(flags.refuse("has no effect with --protocol", "at-edge"), err); err != nil {
		return err
	}
	if _, err := onlyPoint(block, "a policy"); err != nil {
		return err
	}
	best, rows, err := stages.AttackPolicy(c.Context(), block, notesOf(c))
	if err != nil {
		return err
	}
	out, warnings := c.OutOrStdout(), newWarningLog(block.Protocol.Name)
	warnings.add(pointFields(block.Cases, best.AttackPoint), best.Warnings)
	defer warnings.print(c)
	if !format.forPeople() {
		return printRows(out, format, nil, rowsOf(rows...))
	}

	fmt.Fprintf(out, "%v: optimum %s\n", best, show(best, "optimum")[0].cell.Text)
	fmt.Fprintf(out, "This is one best policy. It reaches %d of the %d states.\n", len(rows), best.States)
	slices.SortStableFunc(rows, func(x, y stages.AttackPolicyRow) int { return cmp.Compare(y.Visits, x.Visits) })
	names := fieldNames(block.Protocol.Model.Fields)
	if err := printMostVisited(out, names, rows); err != nil {
		return err
	}
	if grid, cut := newForkGrid(names, rows, size); len(grid) > 0 {
		return grid.print(out, cut)
	}
	return nil
}
