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

// A format is how a command prints its rows: for people, unless a flag is set.
type format struct{ json, csv bool }

func addFormat(c *cobra.Command) *format {
	f := new(format)
	c.Flags().BoolVar(&f.json, "json", false, "print a JSON object a line")
	c.Flags().BoolVar(&f.csv, "csv", false, "print CSV, with the columns and the precision of --json")
	c.PreRunE = func(*cobra.Command, []string) error {
		if f.json && f.csv {
			return misuse("give --csv or --json, not both")
		}
		return nil
	}
	return f
}

func (f *format) forPeople() bool { return !f.json && !f.csv }

// footnote prints what belongs with the rows, where no program will take it for one.
func (f *format) footnote(c *cobra.Command, text string) {
	if f.forPeople() {
		fmt.Fprintf(c.OutOrStdout(), "\n%s\n", text)
	} else {
		c.PrintErrln(text)
	}
}

// printRows prints what compute emits: as JSON, as CSV, or as a table of the rows' fields.
func printRows[Row any](w io.Writer, f *format, fields func(Row) []field, compute func(emit func(Row) error) error) error {
	switch {
	case f.json:
		encoder := json.NewEncoder(w)
		return compute(func(row Row) error { return encoder.Encode(row) })
	case f.csv:
		return printCSV(w, compute)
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
