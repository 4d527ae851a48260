// Package spreadsheet writes CSV in which a text stays a text, whichever
// separator the spreadsheet that opens it splits at.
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

// formula finds where a spreadsheet could begin a formula. One that splits at
// semicolons or tabs heeds no quote that follows a comma, so quoting is not enough.
var formula = regexp.MustCompile(`(^ *|[;\t\r\n][ "]*)([=+\-@])`)

// Text adds a cell, with ' before whatever could be run as a formula.
func (w *Writer) Text(text string) {
	// The pattern is slow, and most cells are words such as first-seen.
	if strings.IndexAny(text, " =+-@") == 0 || strings.ContainsAny(text, ";\t\r\n") {
		text = formula.ReplaceAllString(text, "$1'$2")
	}
	if strings.ContainsAny(text, ",;\"\t\r\n") {
		text = `"` + strings.ReplaceAll(text, `"`, `""`) + `"`
	}
	w.Number(text)
}

// EndRow begins the next row.
func (w *Writer) EndRow() {
	w.separator = ""
	_ = w.out.WriteByte('\n')
}

// Flush writes what is buffered.
func (w *Writer) Flush() error { return w.out.Flush() }
