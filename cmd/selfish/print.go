package main

import (
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/selfish-mining/selfish/solver"
	"github.com/selfish-mining/selfish/stages"
	"github.com/selfish-mining/selfish/stages/render"
)

// decimals is how much of a revenue the commands print for people.
const decimals = 10

// A field is one cell of a printed row, with its column's name.
type field struct {
	name string
	cell render.Cell
}

func gammaField(n stages.Network) field {
	if n.TieBreaking == solver.Uniform {
		return field{"tie_breaking", render.Text(n.TieBreaking.String())}
	}
	return field{"gamma", render.Exact(n.Gamma)}
}

func gameFields(g stages.Game, others ...field) []field {
	return slices.Concat([]field{{"alpha", render.Exact(g.Alpha)}, gammaField(g.Network)}, others)
}

func observedFields(o stages.Observation) []field {
	return []field{
		{"observed", render.Maybe(o.Observed, render.Rounded, 6)},
		{"standard_error", render.Maybe(o.StandardError, render.Rounded, 2)},
		{"z", render.Maybe(o.Z, render.Fixed, 2)},
	}
}

func addJSON(c *cobra.Command) *bool {
	return c.Flags().Bool("json", false, "print a JSON object a line")
}

// printRows prints what compute emits: as JSON, or as a table of the rows' fields.
func printRows[Row any](w io.Writer, asJSON bool, fields func(Row) []field, compute func(emit func(Row) error) error) error {
	if asJSON {
		encoder := json.NewEncoder(w)
		return compute(func(row Row) error { return encoder.Encode(row) })
	}
	// The table is aligned a page at a time, so that a long one needs no memory.
	const rowsOnAPage = 1000
	out, rows := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0), 0
	err := compute(func(row Row) error {
		var names, texts []string
		for _, f := range fields(row) {
			names, texts = append(names, f.name), append(texts, cmp.Or(f.cell.Text, "-"))
		}
		if rows == 0 {
			fmt.Fprintln(out, strings.Join(names, "\t"))
		}
		fmt.Fprintln(out, strings.Join(texts, "\t"))
		if rows++; rows%rowsOnAPage == 0 {
			return out.Flush()
		}
		return nil
	})
	return cmp.Or(err, out.Flush())
}
