// Package policyfile writes a policy as CSV, and reads one back however a
// spreadsheet or an editor has saved it.
package policyfile

import (
	"bufio"
	"encoding"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/selfish-mining/selfish/internal/input"
	"github.com/selfish-mining/selfish/internal/param"
	"github.com/selfish-mining/selfish/solver"
)

// maxMebibytes is enough for every state at the largest truncation.
const maxMebibytes = 128

var columns = []string{"a", "h", "fork", "action"}

// Write writes a row for each move.
func Write(w io.Writer, moves []solver.Move) error {
	out := bufio.NewWriter(w)
	fmt.Fprintln(out, strings.Join(columns, ","))
	for _, m := range moves {
		fmt.Fprintf(out, "%d,%d,%v,%v\n", m.A, m.H, m.Fork, m.Action)
	}
	return out.Flush()
}

// A File is the policy in a file.
type File struct {
	solver.Policy
	// Unreached counts the rows for states that cannot occur, or that the policy never reaches.
	Unreached int
}

// Read reads a policy file that will be played under a tie rule, at some values
// of γ. The states that it omits play honestly.
func Read(path string, ties solver.TieBreaking, gammas []float64) (File, error) {
	data, err := input.ReadFile(path, maxMebibytes)
	if err != nil {
		return File{}, err
	}
	return parse(path, data, ties, gammas)
}

// A sheet is a file's rows below its header.
type sheet struct {
	*csv.Reader
	// above is the number of lines before its first row.
	above  int
	header []string
}

func parse(file string, data []byte, ties solver.TieBreaking, gammas []float64) (File, error) {
	text, err := input.Decode(file, data)
	if err != nil {
		return File{}, err
	}
	s, line, err := findHeader(text)
	if err != nil {
		return File{}, &input.Error{File: file, Line: line, Cause: err}
	}
	rows, line, err := s.rows()
	if err != nil {
		return File{}, &input.Error{File: file, Line: line, Cause: err}
	}
	f, line, err := play(rows, ties, gammas)
	if err != nil {
		return File{}, &input.Error{File: file, Line: line, Cause: err}
	}
	return f, nil
}

// padding is the spaces around a quoted cell, which package csv does not allow.
var padding = regexp.MustCompile(`(?m)(^|[,;\t|]) +"|" +($|[,;\t|])`)

func reader(text string, separator rune) *csv.Reader {
	if strings.Contains(text, `"`) {
		text = padding.ReplaceAllString(padding.ReplaceAllString(text, `$1"$2`), `$1"$2`)
	}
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
func findHeader(text string) (s sheet, line int, err error) {
	const mostTitleLines, longestHeader = 1000, 1 << 16
	err = errors.New("there is no header: the first row must name the columns a, h, fork and action, as selfish policy --csv does")
	nearest, rest := 1, text
	for above := 1; rest != "" && above <= mostTitleLines; above++ {
		first, after, _ := strings.Cut(rest, "\n")
		first, rest = first[:min(len(first), longestHeader)], after
		for _, separator := range ",;\t| " {
			header, _ := reader(first, separator).Read() // a title need not be CSV
			header, commented := uncomment(fold(header), separator)
			missing := slices.DeleteFunc(slices.Clone(columns), func(name string) bool { return slices.Contains(header, name) })
			if len(missing) == 0 {
				if s, line, err = (sheet{reader(after, separator), above, header}), above, repeated(header); !commented && separator != ' ' {
					return s, line, err
				}
				break
			}
			if found := len(columns) - len(missing); found > nearest && s.Reader == nil && separator != ' ' {
				nearest, line, err = found, above, fmt.Errorf("the header lacks the column %s: it needs a, h, fork and action", strings.Join(missing, " and "))
			}
		}
		if s.Reader != nil && s.holds(first) {
			break
		}
	}
	return s, max(line, 1), err
}

// uncomment takes the # off a header. Between other separators than spaces, one
// that stands alone is the name of a column.
func uncomment(header []string, separator rune) (names []string, commented bool) {
	switch {
	case len(header) == 0 || !strings.HasPrefix(header[0], "#"):
		return header, false
	case header[0] == "#" && separator == ' ':
		return header[1:], true
	}
	if name := strings.TrimLeft(header[0], "# "); slices.Contains(columns, name) && !slices.Contains(header, name) {
		header[0], commented = name, true
	}
	return header, commented
}

// holds reports whether a line is one of the sheet's rows.
func (s sheet) holds(line string) bool {
	cells, _ := reader(line, s.Comma).Read()
	at := slices.Index(s.header, "h")
	return len(cells) >= len(columns) && at < len(cells) && strings.ContainsAny(cells[at], "0123456789")
}

func repeated(header []string) error {
	for i, name := range header {
		if slices.Contains(columns, name) && slices.Index(header, name) < i {
			return fmt.Errorf("the header has the column %s twice", name)
		}
	}
	return nil
}

// A row is a move with its place in the file.
type row struct {
	solver.Move
	line int
	// blank says that it gives no action, as a full table may for a state that cannot occur.
	blank bool
}

// rows returns the rows, or else the line of the first fault.
func (s sheet) rows() (rows []row, faultLine int, err error) {
	for {
		cells, err := s.Read()
		if errors.Is(err, io.EOF) {
			return rows, 0, nil
		}
		// A stray quote is not forgiven, since an open one would swallow the rows after it.
		if syntax, ok := errors.AsType[*csv.ParseError](err); ok {
			return nil, s.above + syntax.StartLine, errors.New(`a cell has a stray ": put the whole cell in quotes, and write the mark twice`)
		}
		line, _ := s.FieldPos(0)
		if cells = fold(cells); strings.Join(cells, "") == "" || slices.Equal(cells, s.header) || s.isComment(cells) {
			continue
		}
		r, err := s.row(cells)
		if r.line = s.above + line; err != nil {
			return nil, r.line, err
		}
		rows = append(rows, r)
	}
}

// isComment reports a row that begins with #, unless that is the text of an extra column.
func (s sheet) isComment(row []string) bool {
	return strings.HasPrefix(row[0], "#") && (slices.Contains(columns, s.header[0]) || len(row) < len(columns))
}

// blanks are what tools write for no value.
var blanks = []string{"", "-", "*", "na", "n/a", "nan", "none", "null"}

func (s sheet) row(all []string) (r row, err error) {
	cells := make([]string, len(columns))
	for i, name := range columns {
		at := slices.Index(s.header, name)
		if at >= len(all) || all[at] == "" && name != "action" {
			return r, fmt.Errorf("the row has no %s", name)
		}
		cells[i] = input.Excerpt(all[at])
	}
	for i, index := range []*int{&r.A, &r.H} {
		n, err := param.Index(columns[i]).Parse(cells[i])
		if err != nil {
			return r, err
		}
		*index = int(n.Float())
	}
	if err := readWord("fork", cells[2], &r.Fork, "irrelevant, relevant or active"); err != nil {
		return r, err
	}
	if r.blank = slices.Contains(blanks, cells[3]); r.blank {
		return r, nil
	}
	return r, readWord("action", cells[3], &r.Action, "adopt, override, match or wait")
}

func readWord(column, cell string, word encoding.TextUnmarshaler, words string) error {
	err := word.UnmarshalText([]byte(cell))
	if err == nil {
		return nil
	}
	if _, notANumber := strconv.ParseFloat(cell, 64); notANumber == nil {
		return fmt.Errorf("%s = %s is a numeric code, and those differ between tools: replace each code by its word, %s", column, cell, words)
	}
	return fmt.Errorf("%s = %w", column, err)
}
