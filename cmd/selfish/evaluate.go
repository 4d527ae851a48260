package main

import (
	"cmp"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/selfish-mining/selfish/internal/param"
	"github.com/selfish-mining/selfish/manifests"
	"github.com/selfish-mining/selfish/solver/protocol"
	"github.com/selfish-mining/selfish/stages"
	"github.com/selfish-mining/selfish/stages/render"
)

func addRounds(c *cobra.Command) *numberFlag {
	return addNumber(c, param.Rounds, 0, "also simulate this many blocks, and fail if the result is too far off")
}

func evaluateCommand() *cobra.Command {
	c := &cobra.Command{
		Use:   "evaluate --alpha LIST (--gamma LIST | --protocol P) --policy NAME|FILE",
		Short: "Find what a given strategy earns, or watch it play",
		Long: `Find the exact revenue of a policy in the paper's model: honest, sm1, optimal, or a
file with the columns a, h, fork and action, whose omitted states play honestly.
--truncation and --at-edge apply to the optimal policy only.

With --protocol, find the exact ledger of a strategy in that protocol's truncated
model, and bounds on its revenue. The strategy is one of:

  NAME       optimal, or one that selfish protocols P lists, such as honest or sm1
  FILE.star  a function policy(p, state, actions), which returns one of the actions
  FILE.csv   the columns state and action, as selfish policy --protocol --csv prints

--trace plays the strategy from --seed instead, and prints each step.`,
		Example: `  selfish evaluate --alpha 0.4 --gamma 0.5 --policy sm1 --rounds 1e6
  selfish evaluate --protocol ethereum --alpha 0.3,0.4 --policy sm1 --confirmations 3
  selfish evaluate --protocol bitcoin --alpha 0.4 --policy optimal --trace 30 --seed 2`,
		Args: cobra.NoArgs,
	}
	grid, rounds, seed, format := addSweep(c), addRounds(c), addSeed(c), addFormat(c)
	policy := c.Flags().String("policy", "", "the strategy: a `NAME|FILE`")
	flags := addCases(c, manifests.ForEvaluations)
	steps := addNumber(c, param.Trace, 0, "with --protocol, play this many steps and print each")

	c.RunE = func(c *cobra.Command, _ []string) error {
		if flags.given() {
			block, err := strategyBlock(c, flags, manifests.StrategyName(*policy))
			switch {
			case err != nil:
				return err
			case c.Flags().Changed("trace"):
				return printTrace(c, block, int(steps.value), uint64(seed.value), format)
			}
			return printEvaluations(c, block, format)
		}
		if err := flags.unused("trace"); err != nil {
			return err
		}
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

// strategyBlock returns the points of evaluate --protocol, with their one strategy.
func strategyBlock(c *cobra.Command, flags *caseFlags, name manifests.StrategyName) (manifests.Attack, error) {
	err := cmp.Or(
		flags.refuse("has no effect with --protocol", "at-edge"),
		flags.refuse("has no effect with --protocol: to play the strategy, give --trace STEPS", "rounds"),
	)
	if !c.Flags().Changed("trace") {
		err = cmp.Or(err, flags.refuse("has no effect without --trace: the ledger is exact", "seed"))
	}
	if err != nil {
		return manifests.Attack{}, err
	}
	block, err := flags.block()
	if err != nil {
		return block, err
	}
	if name == "" {
		return block, misuse("--policy is required: give %s, a file that ends in .star, or one that ends in .csv",
			strings.Join(append(slices.Clone(block.Protocol.Model.Strategies), protocol.Optimal), ", "))
	}
	strategy, err := manifests.LoadStrategy(c.Context(), block.Protocol, name)
	block.Strategies = []manifests.Strategy{strategy}
	return block, err
}

func printEvaluations(c *cobra.Command, block manifests.Attack, format *format) error {
	out, warnings := c.OutOrStdout(), newWarningLog(block.Protocol.Name)
	defer warnings.print(c)
	fields := func(r stages.EvaluationRow) []field {
		row := append(pointFields(block.Cases, r.AttackPoint),
			field{"revenue", render.Maybe(r.Revenue, render.Digits, decimals)}) // as many as its bounds have
		row = append(row, show(r, "lower", "upper", "attacker_rate", "others_rate", "undone_rate", "states")...)
		if block.Objective != protocol.Revenue || block.Per != protocol.PerRewards {
			row = append(row, show(r, "achieved")...)
		}
		return row
	}
	var ledgers []ledgerRow
	err := printRows(out, format, fields, func(emit func(stages.EvaluationRow) error) error {
		return stages.EvaluateStrategies(c.Context(), block, notesOf(c), func(r stages.EvaluationRow) error {
			point := pointFields(block.Cases, r.AttackPoint)
			warnings.add(point, r.Warnings)
			if format.forPeople() {
				ledgers = append(ledgers, ledgerRow{point: point, Ledger: r.Ledger})
			}
			return emit(r)
		})
	})
	if err != nil || !format.forPeople() {
		return err
	}
	whose := "They are this strategy's."
	if block.Strategies[0].Name == protocol.Optimal {
		whose = onePolicys
	}
	err = printReorgs(out, block, ledgers, whose)
	printNotes(out, slices.Concat(
		[]string{"Rates are for each block interval, and states counts those that the strategy reaches."},
		ledgerNotes(block.Protocol.Model, ledgers), []string{defaultsOf(block.Cases)})...)
	return err
}
