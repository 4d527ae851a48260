package main

import (
	"github.com/spf13/cobra"

	"github.com/selfish-mining/selfish/internal/param"
	"github.com/selfish-mining/selfish/manifests"
	"github.com/selfish-mining/selfish/solver"
	"github.com/selfish-mining/selfish/stages"
	"github.com/selfish-mining/selfish/stages/render"
)

func encloseCommand() *cobra.Command {
	c := &cobra.Command{
		Use:   "enclose --alpha LIST --gamma LIST",
		Short: "Bound the optimal revenue with no truncation",
		Long: `Find lower ≤ the optimal revenue ≤ upper, with no truncation. If the budget ends
before the width is met, the wider enclosure is printed, and is still true.`,
		Example: "  selfish enclose --alpha 0.475 --gamma 0 --width 1e-9",
		Args:    cobra.NoArgs,
	}
	alpha, network, format := addAlpha(c), addNetworks(c), addFormat(c)
	width := addNumber(c, param.Width, solver.DefaultWidth, "the distance wanted between the bounds")
	budget := addNumber(c, param.Budget, solver.DefaultBudget, "the most states in one finite model")

	c.RunE = func(c *cobra.Command, _ []string) error {
		networks, err := network.networks(alpha)
		if err != nil {
			return err
		}
		block := manifests.Enclosure{
			Alpha: alpha.Values(), Networks: networks, Width: width.value, Budget: int(budget.value),
		}
		fields := func(r stages.EnclosureRow) []field {
			const decimals = 13 // more than a table has, since --width may ask for them
			return gameFields(r.Game,
				field{"lower", render.Down(r.Lower, decimals)}, field{"upper", render.Up(r.Upper, decimals)},
				field{"upper-lower", render.Rounded(r.Upper-r.Lower, 2)}, field{"states", render.Exact(r.States)})
		}
		return printRows(c.OutOrStdout(), format, fields, func(emit func(stages.EnclosureRow) error) error {
			return stages.Enclose(c.Context(), block, func(r stages.EnclosureRow) error {
				if !r.Reached {
					c.PrintErrln(r.Shortfall())
				}
				return emit(r)
			})
		})
	}
	return c
}
