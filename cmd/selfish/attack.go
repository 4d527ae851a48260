package main

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/selfish-mining/selfish/manifests"
	"github.com/selfish-mining/selfish/solver/protocol"
	"github.com/selfish-mining/selfish/stages"
)

func attackCommand() *cobra.Command {
	c := &cobra.Command{
		Use:   "attack --protocol P --alpha LIST",
		Short: "Find the best attack on any protocol, with proven bounds",
		Long: `Find the best attack on a built-in protocol, or on one in a rule file. Each objective
is a long-run ratio. Its denominator is everyone's rewards, or with --per time the
block intervals that pass. The numerators are:

  revenue       the attacker's rewards
  double-spend  those, and --value whenever it undoes --confirmations blocks or more
  disruption    the number of such reorganisations, whatever they cost
  censorship    the share of their rewards that the others lose, always per time

The optimum of the truncated model is proven to lie between lower and upper. If
truncation_gain is not small, raise --truncation. The ledger says where the blocks
go under one best policy. Under revenue, --confirmations asks how rare and how
common deep reorganisations can be, over all the policies that earn the optimum.`,
		Example: `  selfish attack --protocol publish-or-perish --alpha 0.3,0.4 --set k=2,3
  selfish attack --protocol bitcoin --alpha 0.33 --confirmations 11
  selfish attack --protocol bitcoin --alpha 0.3 --objective disruption --per time --confirmations 6,10`,
		Args: cobra.NoArgs,
	}
	flags, format := addCases(c, manifests.ForAttacks), addFormat(c)

	c.RunE = func(c *cobra.Command, _ []string) error {
		block, err := flags.block()
		if err != nil {
			return err
		}
		warnings := newWarningLog(block.Protocol.Name)
		defer warnings.print(c)
		fields := func(r stages.AttackRow) []field {
			return append(pointFields(block.Cases, r.AttackPoint),
				show(r, "optimum", "lower", "upper", "honest", "states", "truncation_gain")...)
		}
		var ledgers []ledgerRow
		err = printRows(c.OutOrStdout(), format, fields, func(emit func(stages.AttackRow) error) error {
			return stages.FindAttacks(c.Context(), block, notesOf(c), func(r stages.AttackRow) error {
				point := pointFields(block.Cases, r.AttackPoint)
				warnings.add(point, r.Warnings)
				if format.forPeople() {
					ledgers = append(ledgers, ledgerRow{point, r.Ledger, r.ReorgRateLeast, r.ReorgRateMost})
				}
				return emit(r)
			})
		})
		if err != nil || !format.forPeople() {
			return err
		}
		return printLedgers(c, block, ledgers)
	}
	return c
}

// printLedgers follows the table of the optima.
func printLedgers(c *cobra.Command, block manifests.Attack, rows []ledgerRow) error {
	out := c.OutOrStdout()
	fmt.Fprint(out, "\nThe ledger of one best policy. Rates are for each block interval.\n")
	err := printTable(out, func(r ledgerRow) []field {
		return slices.Concat(r.point, show(r.Ledger, "revenue", "attacker_rate", "others_rate", "undone_rate"))
	}, rowsOf(rows...))
	whose := onePolicys
	switch {
	case block.Objective == protocol.Revenue:
		whose = "reorg_rate is one policy's. Equally good ones range from the least to the most."
	case block.Objective == protocol.Disruption && block.Per == protocol.PerTime:
		whose = "No policy of the model causes more."
	}
	err = cmp.Or(err, printReorgs(out, block, rows, whose))
	printNotes(out, append(ledgerNotes(block.Protocol.Model, rows), defaultsOf(block.Cases))...)
	return err
}
