package main

import (
	"cmp"
	"context"
	"encoding/json"
	"runtime"

	"github.com/spf13/cobra"

	"github.com/selfish-mining/selfish/internal/ordered"
	"github.com/selfish-mining/selfish/internal/param"
	"github.com/selfish-mining/selfish/solver"
	"github.com/selfish-mining/selfish/stages"
)

func certifyCommand() *cobra.Command {
	c := &cobra.Command{
		Use:   "certify --alpha LIST --gamma LIST [--truncation T | --width W]",
		Short: "Print certificates for the optimal revenue, which anyone can check",
		Long: `Print a lower and an upper certificate for each point, one JSON object a line.
They are of the optimum with no truncation, or of the truncated one if
--truncation is given. selfish check reads them.`,
		Example: "  selfish certify --alpha 0.45 --gamma 0 > bounds.jsonl\n" +
			"  selfish certify --alpha 0.4 --gamma 0.5 --truncation 75 | selfish check -",
		Args: cobra.NoArgs,
	}
	grid := addSweep(c)
	truncation := c.Flags().Lookup("truncation")
	truncation.DefValue = "none"
	width := addNumber(c, param.Width, solver.DefaultWidth,
		"the distance wanted between the bounds, with no truncation")
	budget := addNumber(c, param.Budget, solver.DefaultBudget, "the most states in one certificate, with no truncation")
	c.Flags().Bool("json", false, "has no effect: certificates are always JSON")

	c.RunE = func(c *cobra.Command, _ []string) error {
		sweep, err := grid.sweep()
		switch given := c.Flags().Changed; {
		case err != nil:
			return err
		case truncation.Changed && (given("width") || given("budget")):
			return misuse("--width and --budget are for the optimum with no truncation: " +
				"drop them, or drop --truncation")
		case !truncation.Changed && given("at-edge"):
			return misuse("--at-edge needs --truncation")
		}
		type proven struct {
			solver.Proof
			shortfall string
		}
		prove := func(ctx context.Context, g stages.Game) (p proven, err error) {
			rules := solver.Game{Alpha: g.Alpha, Gamma: g.Gamma, TieBreaking: g.TieBreaking}
			if truncation.Changed {
				opts := solver.Options{Truncation: sweep.Truncation, AtEdge: sweep.AtEdge}
				p.Proof, err = solver.Certify(ctx, rules, opts)
				return p, err
			}
			var e solver.Enclosure
			opts := solver.EncloseOptions{Width: width.value, Budget: int(budget.value)}
			e, p.Proof, err = solver.CertifyEnclosure(ctx, rules, opts)
			point := stages.EnclosurePoint{Game: g, Width: width.value, Budget: int(budget.value)}
			p.shortfall = stages.EnclosureRow{EnclosurePoint: point, Enclosure: stages.Enclosure(e)}.Shortfall()
			return p, err
		}
		games := func(yield func(stages.Game, error) bool) {
			for _, gamma := range sweep.Gamma {
				network := stages.Network{Gamma: gamma, TieBreaking: sweep.TieBreaking}
				for _, alpha := range sweep.Alpha {
					if !yield(stages.Game{Alpha: alpha, Network: network}, nil) {
						return
					}
				}
			}
		}
		out, slots := json.NewEncoder(c.OutOrStdout()), ordered.NewSlots(runtime.GOMAXPROCS(0))
		return ordered.Map(c.Context(), slots, games, prove, func(_ stages.Game, p proven) error {
			if p.shortfall != "" {
				c.PrintErrln(p.shortfall)
			}
			return cmp.Or(out.Encode(p.Lower), out.Encode(p.Upper))
		})
	}
	return c
}
