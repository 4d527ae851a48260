package main

import (
	"cmp"
	"encoding/json"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/selfish-mining/selfish/cmd/selfish/internal/policyfile"
	"github.com/selfish-mining/selfish/internal/param"
	"github.com/selfish-mining/selfish/internal/seq"
	"github.com/selfish-mining/selfish/manifests"
	"github.com/selfish-mining/selfish/solver"
	"github.com/selfish-mining/selfish/stages"
	"github.com/selfish-mining/selfish/stages/render"
)

func policyCommand() *cobra.Command {
	c := &cobra.Command{
		Use:   "policy --alpha A (--gamma G | --protocol P)",
		Short: "Print the optimal policy",
		Long: `Print the optimal policy in the form of the paper's tables. With --csv or --json it
prints every state that the policy reaches. Edit the CSV, and selfish evaluate
says what your policy earns.

With --protocol, print the action in each state that the best attack on that
protocol reaches, nearest the start first.`,
		Example: "  selfish policy --alpha 0.4 --gamma 0.5\n  selfish policy --alpha 0.4 --gamma 0.5 --csv > policy.csv\n" +
			"  selfish policy --protocol unpredictable-ties --alpha 0.3 --truncation 4",
		Args: cobra.NoArgs,
	}
	grid, format := addSweep(c), addFormat(c)
	c.Flags().Lookup("csv").Usage = "print CSV: a, h, fork and action, or with --protocol the columns of --json"
	size := addNumber(c, param.Size, 9, "the number of rows and columns to show")
	flags := addCases(c, manifests.ForPolicies)

	c.RunE = func(c *cobra.Command, _ []string) error {
		if flags.given() {
			return printAttackPolicy(c, flags, format)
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

func printAttackPolicy(c *cobra.Command, flags *caseFlags, format *format) error {
	block, err := flags.block()
	cases := block.Cases
	if err = cmp.Or(flags.refuse("has no effect with --protocol", "at-edge", "size"), err); err != nil {
		return err
	}
	if len(block.Alpha)*seq.Len(cases.Points()) > 1 {
		return misuse("a policy is for one point: give one value each for --alpha and every other parameter")
	}
	best, rows, err := stages.AttackPolicy(c.Context(), block, notesOf(c))
	if err != nil {
		return err
	}
	if format.forPeople() {
		fmt.Fprintf(c.OutOrStdout(), "%v: optimum %.*f\nThe policy reaches %d of the %d states.\n\n", best, best.Decimals(), best.Optimum, len(rows), best.States)
	}
	heading := "state"
	if names := cases.Protocol.Model.Fields; len(names) > 0 {
		heading += " [" + strings.Join(names, ",") + "]"
	}
	fields := func(r stages.AttackPolicyRow) []field {
		return []field{{heading, render.Text(r.State)}, {"action", render.Text(r.Action)}}
	}
	return printRows(c.OutOrStdout(), format, fields, func(emit func(stages.AttackPolicyRow) error) error {
		for _, r := range rows {
			if err := emit(r); err != nil {
				return err
			}
		}
		return nil
	})
}
