package main

import (
	"cmp"
	"slices"

	"github.com/spf13/cobra"

	"github.com/selfish-mining/selfish/internal/param"
	"github.com/selfish-mining/selfish/manifests"
	"github.com/selfish-mining/selfish/stages"
	"github.com/selfish-mining/selfish/stages/render"
)

func addBlockInterval(c *cobra.Command) *numberFlag {
	return addNumber(c, param.BlockInterval, manifests.DefaultBlockInterval, "the mean seconds between blocks")
}

func delayCommand() *cobra.Command {
	c := &cobra.Command{
		Use:   "delay --alpha LIST --delay SECONDS",
		Short: "Measure the gain from deviating when blocks take time to travel (§6)",
		Long: `Simulate a miner who does not give up when it is one block behind in a fork k deep.
min_k is the least k at which the paper shows that this pays. The gain is in blocks
for each visit to such a fork, and a small miner almost never sees one.`,
		Example: "  selfish delay --alpha 0.1,0.3 --delay 60",
		Args:    cobra.NoArgs,
	}
	alpha := addList(c, param.DelayAlpha, "", "the attacker's share of the hash power, in [0.0001, 0.5)")
	out := addList(c, param.Delay, "", "the seconds that a block takes from the attacker to the honest nodes")
	back := addList(c, param.ReturnDelay, "", "the seconds that it takes the other way (default the same)")
	interval, seed, format := addBlockInterval(c), addSeed(c), addFormat(c)
	blocks := addNumber(c, param.Blocks, manifests.DefaultBlocks, "the blocks of honest mining to simulate")
	k := addNumber(c, param.K, 0, "the depth at which to deviate (default twice min_k)")
	trials := addNumber(c, param.Trials, 0, "the number of paired trials (default enough for some 300 successes)")

	c.RunE = func(c *cobra.Command, _ []string) error {
		lists := []*listFlag{alpha, out}
		if back.given {
			lists = append(lists, back)
		}
		if err := checkLists(lists...); err != nil {
			return err
		}
		block := manifests.Delay{
			Alpha: alpha.Values(), Delay: out.Values(), ReturnDelay: back.Values(), BlockInterval: interval.value,
			Blocks: int64(blocks.value), K: int64(k.value), Trials: int64(trials.value),
		}
		err := cmp.Or(out.domain.WithinIntervals(block.Delay, interval.value),
			back.domain.WithinIntervals(block.ReturnDelay, interval.value))
		if err != nil {
			return misuse("%w", err)
		}
		fields := func(r stages.DelayRow) []field {
			row := show(r, "alpha", "delay")
			if back.given {
				row = append(row, show(r, "return_delay")...)
			}
			return slices.Concat(row,
				withError("honest_share", r.HonestShare, r.HonestShareError),
				withError("fork_rate", r.ForkRate, r.ForkRateError),
				show(r, "q", "min_k", "k"),
				withError("success_rate", r.SuccessRate, r.SuccessRateError),
				withError("gain", r.Gain, r.GainError))
		}
		return printRows(c.OutOrStdout(), format, fields, func(emit func(stages.DelayRow) error) error {
			return stages.Deviate(c.Context(), block, int64(seed.value), emit)
		})
	}
	return c
}

// withError shows an estimate and its standard error in one column.
func withError(name string, x, standardError float64) []field {
	return []field{{name, render.Text(render.Rounded(x, 4).Text + " ± " + render.Rounded(standardError, 1).Text)}}
}
