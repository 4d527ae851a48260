// Package sheet reads some named columns of a CSV file, however a spreadsheet, a
// script or an editor has saved it.
package sheet

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"

	"github.com/selfish-mining/selfish/internal/input"
)

// A Layout says what to look for in a file.
type Layout struct {
	// Columns are in lower case. A file may have others too, and any order.
	Columns []string
	// Source is the command that prints such a file.
	Source string
	// IsRow tells a row from a title, by its cells in the order of Columns.
	IsRow func(cells []string) bool
}

// Read calls row with each row's line and its trimmed cells, in the order of the
// layout's Columns. Every error is an [input.Error] that has the line.
func (l Layout) Read(file string, data []byte, row func(line int, cells []string) error) error {
	text, err := input.Decode(file, data)
	if err != nil {
		return err
	}
	b, line, err := l.findHeader(text)
	if err == nil {
		line, err = b.rows(row)
	}
	if err != nil {
		return &input.Error{File: file, Line: line, Cause: err}
	}
	return nil
}

// A body is a file's rows below its header.
type body struct {
	Layout
	records *csv.Reader
	// above is the number of lines before its first row.
	above  int
	header []string
}

// padding is the spaces around a quoted cell, which package csv does not allow.
var padding = regexp.MustCompile(`(?m)(^|[,;\t|]) +"|" +($|[,;\t|])`)

func reader(text string, separator rune) *csv.Reader {
	// In a well-formed text, what looks like padding is inside a cell.
	if (strings.Contains(text, ` "`) || strings.Contains(text, `" `)) && !wellFormed(text, separator) {
		text = padding.ReplaceAllString(padding.ReplaceAllString(text, `$1"$2`), `$1"$2`)
	}
	return strictReader(text, separator)
}

func wellFormed(text string, separator rune) bool {
	for r := strictReader(text, separator); ; {
		if _, err := r.Read(); err != nil {
			return errors.Is(err, io.EOF)
		}
	}
}

func strictReader(text string, separator rune) *csv.Reader {
	r := csv.NewReader(strings.NewReader(text))
	r.Comma, r.FieldsPerRecord, r.TrimLeadingSpace = separator, -1, separator == ' '
	return r
}

func fold(cells []string) []string {
	for i, cell := range cells {
		cells[i] = strings.ToLower(strings.TrimSpace(cell))
	}
	return cells
}

// findHeader looks for the first line that names every column, under any
// separator. One behind a #, as numpy writes it, counts if no plain one comes
// before its rows.
func (l Layout) findHeader(text string) (b body, line int, err error) {
	const mostTitleLines, longestHeader = 1000, 1 << 16
	err = fmt.Errorf("there is no header: the first row must name the columns %s, as %s does", l.names(), l.Source)
	nearest, rest := len(l.Columns)/2-1, text
	for above := 1; rest != "" && above <= mostTitleLines; above++ {
		first, after, _ := strings.Cut(rest, "\n")
		first, rest = first[:min(len(first), longestHeader)], after
		for _, separator := range ",;\t| " {
			header, _ := reader(first, separator).Read() // a title need not be CSV
			header, commented := l.uncomment(fold(header), separator)
			missing := l.missingFrom(header)
			if len(missing) == 0 {
				b, line, err = body{l, reader(after, separator), above, header}, above, l.repeated(header)
				if !commented && separator != ' ' {
					return b, line, err
				}
				break
			}
			if found := len(l.Columns) - len(missing); found > nearest && b.records == nil && separator != ' ' {
				nearest, line = found, above
				err = fmt.Errorf("the header lacks the column %s: it needs %s",
					strings.Join(missing, " and "), l.names())
			}
		}
		if b.records != nil && b.holds(first) {
			break
		}
	}
	return b, max(line, 1), err
}

func (l Layout) names() string {
	last := len(l.Columns) - 1
	return strings.Join(l.Columns[:last], ", ") + " and " + l.Columns[last]
}

func (l Layout) missingFrom(header []string) []string {
	return slices.DeleteFunc(slices.Clone(l.Columns), func(name string) bool { return slices.Contains(header, name) })
}

// uncomment takes the # off a header. Between other separators than spaces, one
// that stands alone is the name of a column.
func (l Layout) uncomment(header []string, separator rune) (names []string, commented bool) {
	switch {
	case len(header) == 0 || !strings.HasPrefix(header[0], "#"):
		return header, false
	case header[0] == "#" && separator == ' ':
		return header[1:], true
	}
	if name := strings.TrimLeft(header[0], "# "); slices.Contains(l.Columns, name) && !slices.Contains(header, name) {
		header[0], commented = name, true
	}
	return header, commented
}

func (l Layout) repeated(header []string) error {
	for i, name := range header {
		if slices.Contains(l.Columns, name) && slices.Index(header, name) < i {
			return fmt.Errorf("the header has the column %s twice", name)
		}
	}
	return nil
}

// holds reports whether a line is one of the rows.
func (b body) holds(line string) bool {
	all, _ := reader(line, b.records.Comma).Read()
	cells, err := b.pick(all)
	return err == nil && b.IsRow(cells)
}

// pick returns the cells of the layout's columns.
func (b body) pick(all []string) ([]string, error) {
	cells := make([]string, len(b.Columns))
	for i, name := range b.Columns {
		at := slices.Index(b.header, name)
		if at >= len(all) {
			return nil, fmt.Errorf("the row has no %s", name)
		}
		cells[i] = strings.TrimSpace(all[at])
	}
	return cells, nil
}

var errStrayQuote = errors.New(`a cell has a stray ": put the whole cell in quotes, and write the mark twice`)

func (b body) rows(row func(line int, cells []string) error) (faultLine int, err error) {
	for {
		all, err := b.records.Read()
		if errors.Is(err, io.EOF) {
			return 0, nil
		}
		// A stray quote is not forgiven, since an open one would swallow the rows after it.
		if syntax, ok := errors.AsType[*csv.ParseError](err); ok {
			return b.above + syntax.StartLine, errStrayQuote
		}
		if b.skips(all) {
			continue
		}
		line, _ := b.records.FieldPos(0)
		cells, err := b.pick(all)
		if err == nil {
			err = row(b.above+line, cells)
		}
		if err != nil {
			return b.above + line, err
		}
	}
}

// skips reports an empty row, the header again, and a comment. A # that begins
// the text of an extra column makes no comment.
func (b body) skips(row []string) bool {
	isName := func(cell, name string) bool { return strings.EqualFold(strings.TrimSpace(cell), name) }
	switch {
	case !slices.ContainsFunc(row, func(cell string) bool { return strings.TrimSpace(cell) != "" }):
		return true
	case strings.HasPrefix(strings.TrimSpace(row[0]), "#"):
		return slices.Contains(b.Columns, b.header[0]) || len(row) < len(b.Columns)
	}
	return slices.EqualFunc(row, b.header, isName)
}
