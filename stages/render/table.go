package render

import (
	"fmt"
	"io"
	"iter"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/selfish-mining/selfish/internal/param"
	"github.com/selfish-mining/selfish/internal/spreadsheet"
)

// A Table is rows that may be too many to hold. Only its CSV has them all.
type Table struct {
	// Name is plain ASCII, and serves as a label.
	Name, Title, Note string
	Columns           []Column
	Rows              iter.Seq2[[]Cell, error]
	// Shown has the keys of the columns that people see, in order. If it is nil they see all.
	Shown []string
	// Footnotes explain the marks and the blanks among the cells. With none, people are spared a blank column.
	Footnotes []string
}

// A Column has a Key for programs and a Heading for people.
type Column struct {
	Key, Heading string
	// Parameter moves the column to the note if all its cells are the same.
	Parameter bool
}

// A Cell is a text or a number.
type Cell struct {
	Text string
	// Number is the cell as a spreadsheet reads it. It is empty for a text.
	Number string
	// Marked draws the eye to it in the report.
	Marked bool
	// Null leaves it empty in CSV, whatever its Text.
	Null bool
	// Mark refers people to a footnote. It follows the text everywhere but in CSV.
	Mark string
}

// CSV writes every row.
func (t Table) CSV(w io.Writer) error {
	out := spreadsheet.NewWriter(w)
	for _, c := range t.Columns {
		out.Text(c.Key)
	}
	out.EndRow()
	for row, err := range t.Rows {
		if err != nil {
			return err
		}
		for _, c := range row {
			if c.Number != "" || c.Null {
				out.Number(c.Number)
			} else {
				out.Text(c.Text)
			}
		}
		out.EndRow()
	}
	return out.Flush()
}

// A Sheet is a table as people see it: a few hundred rows at most.
type Sheet struct {
	Name, Title, Note string
	Headings          []string
	// Numeric says which columns hold numbers.
	Numeric []bool
	Rows    [][]Cell
	// Footnotes stand under the note, each on a line of its own.
	Footnotes []string
}

// mostRows is the longest that a sheet gets.
const mostRows = 400

// Sheet reads the rows. If there are too many, it keeps an even sample and says so.
func (t Table) Sheet() (Sheet, error) {
	var kept [][]Cell
	varies, numeric := make([]bool, len(t.Columns)), make([]bool, len(t.Columns))
	count, stride := 0, 1
	for row, err := range t.Rows {
		if err != nil {
			return Sheet{}, err
		}
		if count%stride == 0 {
			kept = append(kept, row)
		}
		count++
		if len(kept) > mostRows {
			for i := range len(kept)/2 + 1 {
				kept[i] = kept[2*i]
			}
			kept, stride = kept[:len(kept)/2+1], 2*stride
		}
		for i, c := range row {
			varies[i] = varies[i] || c.Text != kept[0][i].Text || c.Number != kept[0][i].Number
			numeric[i] = numeric[i] || c.Number != ""
		}
	}

	s := Sheet{Name: t.Name, Title: t.Title, Note: t.Note, Footnotes: t.Footnotes, Rows: make([][]Cell, len(kept))}
	var shared []string
	for _, i := range t.shown() {
		c := t.Columns[i]
		switch same := !varies[i] && len(kept) > 0; {
		case same && kept[0][i].Text == "" && len(t.Footnotes) == 0:
			continue
		case same && c.Parameter:
			shared = append(shared, param.Equate(c.Heading, kept[0][i].Text))
			continue
		}
		s.Headings, s.Numeric = append(s.Headings, c.Heading), append(s.Numeric, numeric[i])
		for r, row := range kept {
			cell := row[i]
			if cell.Mark != "" {
				cell.Text += " " + cell.Mark
			}
			s.Rows[r] = append(s.Rows[r], cell)
		}
	}
	if len(shared) > 0 {
		s.Note = strings.TrimSpace(s.Note + " In every row, " + strings.Join(shared, ", ") + ".")
	}
	if stride > 1 {
		s.Note += fmt.Sprintf(" This shows one row in %d: the CSV file has all %d.", stride, count)
	}
	return s, nil
}

// shown returns the indices of the columns that people see.
func (t Table) shown() (indices []int) {
	if t.Shown == nil {
		for i := range t.Columns {
			indices = append(indices, i)
		}
	}
	for _, key := range t.Shown {
		if i := slices.IndexFunc(t.Columns, func(c Column) bool { return c.Key == key }); i >= 0 {
			indices = append(indices, i)
		}
	}
	return indices
}

var markdownEscapes = strings.NewReplacer(
	"&", "&amp;", "<", "&lt;", ">", "&gt;", `\`, `\\`, "`", "\\`", "*", `\*`, "_", `\_`,
	"[", `\[`, "]", `\]`, "|", `\|`, "#", `\#`, "$", `\$`, "~", `\~`,
)

// Markdown returns text that any Markdown reader shows as it is, within a line.
func Markdown(text string) string { return markdownEscapes.Replace(text) }

// Markdown returns the sheet as a pipe table under its title.
func (s Sheet) Markdown() []byte {
	b := fmt.Appendf(nil, "**%s**\n\n|", Markdown(s.Title))
	rule := "|"
	for i, heading := range s.Headings {
		b = fmt.Appendf(b, " %s |", Markdown(heading))
		rule += map[bool]string{false: " :-- |", true: " --: |"}[s.Numeric[i]]
	}
	b = fmt.Appendf(b, "\n%s\n", rule)
	for _, row := range s.Rows {
		for _, c := range row {
			b = fmt.Appendf(b, "| %s ", Markdown(c.Text))
		}
		b = append(b, "|\n"...)
	}
	for _, note := range append([]string{s.Note}, s.Footnotes...) {
		if note != "" {
			b = fmt.Appendf(b, "\n%s\n", Markdown(note))
		}
	}
	return b
}

// Print writes the sheet's headings and rows for a terminal.
func (s Sheet) Print(w io.Writer) error {
	out := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fmt.Fprintln(out, strings.Join(s.Headings, "\t"))
	for _, row := range s.Rows {
		texts := make([]string, len(row))
		for i, c := range row {
			texts[i] = c.Text
		}
		fmt.Fprintln(out, strings.Join(texts, "\t"))
	}
	return out.Flush()
}
