package main

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"
	"unicode"
	"unicode/utf8"

	"github.com/spf13/cobra"

	"github.com/selfish-mining/selfish/pipeline/table"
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

// show returns some columns of a row, each in the format that its tag gives.
func show[Row any](row Row, keys ...string) []field {
	fields := make([]field, len(keys))
	for i, cell := range render.ViewOf[Row](keys...).Cells(row) {
		fields[i] = field{keys[i], cell}
	}
	return fields
}

func networkFields(n stages.Network) []field {
	if n.TieBreaking == solver.Uniform {
		return show(n, "tie_breaking")
	}
	return show(n, "gamma")
}

func gameFields(g stages.Game, others ...field) []field {
	return slices.Concat(show(g, "alpha"), networkFields(g.Network), others)
}

func observedFields(o stages.Observation) []field { return show(o, "observed", "standard_error", "z") }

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

// printNotes ends a table for people with each note that is not empty.
func printNotes(w io.Writer, notes ...string) {
	gap := "\n"
	for _, note := range notes {
		if note != "" {
			fmt.Fprint(w, gap, wrap(note), "\n")
			gap = ""
		}
	}
}

// sentence ends a user's text with a full stop.
func sentence(text string) string { return strings.TrimSuffix(strings.TrimSpace(text), ".") + "." }

// A source computes rows, and emits each in order.
type source[Row any] func(emit func(Row) error) error

// rowsOf is the source of rows that are at hand.
func rowsOf[Row any](rows ...Row) source[Row] {
	return func(emit func(Row) error) error {
		for _, row := range rows {
			if err := emit(row); err != nil {
				return err
			}
		}
		return nil
	}
}

// printRows prints rows as JSON, as CSV, or as a table of their fields.
func printRows[Row any](w io.Writer, f *format, fields func(Row) []field, rows source[Row]) error {
	switch {
	case f.json:
		return rows(func(row Row) error {
			object, err := table.JSON(row)
			if err == nil {
				_, err = w.Write(append(object, '\n'))
			}
			return err
		})
	case f.csv:
		return printCSV(w, rows)
	}
	return printTable(w, fields, rows)
}

// printTable aligns a page at a time, so that a long table needs no memory.
func printTable[Row any](w io.Writer, fields func(Row) []field, rows source[Row]) error {
	const rowsOnAPage = 1000
	out, printed := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0), 0
	err := rows(func(row Row) error {
		var names, texts []string
		for _, f := range fields(row) {
			names, texts = append(names, oneLine(f.name)), append(texts, oneLine(cmp.Or(f.cell.Text, "-")))
		}
		if printed == 0 {
			fmt.Fprintln(out, strings.Join(names, "\t"))
		}
		fmt.Fprintln(out, strings.Join(texts, "\t"))
		printed++
		if printed%rowsOnAPage == 0 {
			return out.Flush()
		}
		return nil
	})
	return cmp.Or(err, out.Flush())
}

// oneLine quotes a user's text that would break a table, or steer a terminal.
func oneLine(text string) string {
	if strings.ContainsFunc(text, unicode.IsControl) {
		return strconv.Quote(text)
	}
	return text
}

// wrap breaks a paragraph into lines that fit a terminal.
func wrap(text string) string {
	const width = 88
	var lines []string
	for word := range strings.FieldsSeq(text) {
		last := len(lines) - 1
		inEquation := last >= 0 && (word == "=" || strings.HasSuffix(lines[last], " ="))
		if inEquation || last >= 0 && utf8.RuneCountInString(lines[last]+word) < width {
			lines[last] += " " + word
		} else {
			lines = append(lines, word)
		}
	}
	return strings.Join(lines, "\n")
}
