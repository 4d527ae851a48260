package main

import (
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/selfish-mining/selfish/internal/param"
	"github.com/selfish-mining/selfish/manifests"
	"github.com/selfish-mining/selfish/stages"
)

func doubleSpendCommand() *cobra.Command {
	c := &cobra.Command{
		Use:   "double-spend --alpha LIST --gamma LIST",
		Short: "Find how often an attacker reverses a payment (§7)",
		Long: `Find how often a policy undoes as many blocks as the payee waits for, the mean
wait for that, and the confirmations that keep it within --rate. cost is α less the
attacker's share of the chain: the attack is free if that is not above 0.

The optimal policy is that of the truncated model. At --value 0 it is the optimal
policy that double spends most. A safe_confirmations of "> n" means that only the
truncation makes n safe: raise --truncation.`,
		Example: "  selfish double-spend --alpha 0.3,0.4 --gamma 0.5 --confirmations 6 --value 10",
		Args:    cobra.NoArgs,
	}
	alpha, network, truncation, format := addAlpha(c), addNetworks(c), addTruncation(c), addFormat(c)
	confirmations, value := addPayments(c)
	rate := addNumber(c, param.Rate, 1e-6, "the double spends a block that the payee can bear")
	interval, rounds, seed := addBlockInterval(c), addRounds(c), addSeed(c)
	policy := c.Flags().String("policy", string(manifests.Optimal), policyUsage)

	c.RunE = func(c *cobra.Command, _ []string) error {
		networks, err := network.networks(alpha, confirmations, value)
		if err != nil {
			return err
		}
		strategy, err := strategyOf(c, *policy, networks)
		if err != nil {
			return err
		}
		block := manifests.DoubleSpend{
			Alpha: alpha.Values(), Networks: networks, Truncation: int(truncation.value),
			Confirmations: confirmations.Integers(), Value: value.Values(),
			Rate: rate.value, BlockInterval: interval.value, Rounds: int64(rounds.value),
		}
		truncated := ""
		fields := func(r stages.DoubleSpendRow) []field {
			row := gameFields(r.Game, slices.Concat(
				show(r, "confirmations", "value", "revenue", "cost"),
				[]field{{"double_spends_per_block", r.RateCell()}},
				show(r, "days_to_double_spend"),
				[]field{{"safe_confirmations", r.SafeCell()}},
			)...)
			if r.TruncationBinds {
				truncated = "\nA > marks a depth that only the truncation makes safe. " +
					"The true one may be far larger: raise --truncation."
			}
			if r.Rounds > 0 {
				row = append(row, observedFields(r.Observation)...)
			}
			return row
		}
		err = printRows(c.OutOrStdout(), format, fields, func(emit func(stages.DoubleSpendRow) error) error {
			return stages.DoubleSpend(c.Context(), block, strategy, int64(seed.value), emit)
		})
		if err == nil {
			format.footnote(c, assumptions(block, strategy)+truncated)
		}
		return err
	}
	return c
}

// assumptions says whom the safe confirmations are safe against.
func assumptions(b manifests.DoubleSpend, s stages.Strategy) string {
	safe := fmt.Sprintf("safe_confirmations assumes a tolerated rate of %s double spends a block (--rate),\n",
		param.Short(b.Rate))
	switch {
	case s.Own != nil || s.Name != manifests.Optimal:
		return safe + fmt.Sprintf("and an attacker who keeps to the policy %s. "+
			"One who adapts to the payee may need more.", s.Name)
	case slices.Contains(b.Value, 0):
		return safe + "and the optimal attacker for the row's value. " +
			"At value 0 it gains nothing from a double spend,\n" +
			"and only mines for revenue. A payee needs more against one who gains: give the payment as --value."
	}
	return safe + "and the optimal attacker for the row's value. " +
		"One who gains more from a double spend may need more."
}
