// Package spreadsheet writes CSV that keeps its types. A text stays a text, whichever
// separator the spreadsheet that opens it splits at, and a float looks like a float.
package spreadsheet

import (
	"bufio"
	"io"
	"regexp"
	"strings"
)

// A Writer writes rows cell by cell. Flush reports the first error.
type Writer struct {
	out       *bufio.Writer
	separator string
}

// NewWriter returns a Writer of comma-separated rows.
func NewWriter(w io.Writer) *Writer { return &Writer{out: bufio.NewWriter(w)} }

// Number adds a cell as it is. An empty one is a null.
func (w *Writer) Number(number string) {
	_, _ = w.out.WriteString(w.separator) // the buffer keeps its first error
	_, _ = w.out.WriteString(number)
	w.separator = ","
}

// Float gives a decimal point to a number that has only digits. Readers such as polars
// take a column's type from its first rows, and refuse a 0.5 that follows a hundred of 0.
func Float(number string) string {
	if number != "" && strings.Trim(number, "-0123456789") == "" {
		return number + ".0"
	}
	return number
}

// formulaStart finds where a spreadsheet could begin a formula. One that splits at
// semicolons or tabs heeds no quote that follows a comma, so quoting is not enough.
const formulaStart = `(^ *|[;\t\r\n][ "]*)`

// A text's own apostrophes get one more, so that Restore can tell them from ours.
var (
	formula = regexp.MustCompile(formulaStart + `('*[=+\-@])`)
	guarded = regexp.MustCompile(formulaStart + `'('*[=+\-@])`)
)

// negative is a number, and no formula. A state of -1 must stay JSON.
var negative = regexp.MustCompile(`^-\d+(\.\d+)?(e[-+]?\d+)?$`)

// Text adds a cell, with ' before whatever could be run as a formula.
func (w *Writer) Text(text string) { w.Number(Text(text)) }

// Text returns the cell that [Writer.Text] writes, for a text that is written many times.
func Text(text string) string {
	// The pattern is slow, and most cells are words such as first-seen.
	mayHoldFormula := strings.IndexAny(text, " '=+-@") == 0 || strings.ContainsAny(text, ";\t\r\n")
	if mayHoldFormula && !negative.MatchString(text) {
		text = formula.ReplaceAllString(text, "$1'$2")
	}
	if strings.ContainsAny(text, ",;\"\t\r\n") {
		text = `"` + strings.ReplaceAll(text, `"`, `""`) + `"`
	}
	return text
}

// Restore returns the text that was written, from the cell that a CSV reader gives.
func Restore(cell string) string {
	if !strings.Contains(cell, "'") {
		return cell
	}
	return guarded.ReplaceAllString(cell, "$1$2")
}

// EndRow begins the next row.
func (w *Writer) EndRow() {
	w.separator = ""
	_ = w.out.WriteByte('\n')
}

// Flush writes what is buffered.
func (w *Writer) Flush() error { return w.out.Flush() }

// Err returns the first error so far, without a Flush.
func (w *Writer) Err() error {
	_, err := w.out.Write(nil)
	return err
}
