// Package policyfile writes a policy as CSV, and reads one back however a
// spreadsheet or an editor has saved it.
package policyfile

import (
	"bufio"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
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

// Read reads a policy file. The states that it omits play honestly.
func Read(path string, ties solver.TieBreaking) (solver.Policy, error) {
	data, err := input.ReadFile(path, maxMebibytes)
	if err != nil {
		return solver.Policy{}, err
	}
	return parse(path, data, ties)
}

// A sheet is a file's rows below its header.
type sheet struct {
	*csv.Reader
	// above is the number of lines before the header.
	above  int
	header []string
}

func parse(file string, data []byte, ties solver.TieBreaking) (solver.Policy, error) {
	text, err := input.Decode(file, data)
	if err != nil {
		return solver.Policy{}, err
	}
	s, line, err := findHeader(text)
	if err != nil {
		return solver.Policy{}, &input.Error{File: file, Line: line, Cause: err}
	}
	moves, lines, line, err := s.moves()
	if err != nil {
		return solver.Policy{}, &input.Error{File: file, Line: s.above + line, Cause: err}
	}
	policy, err := solver.NewPolicy(ties, moves)
	if bad, ok := errors.AsType[*solver.MoveError](err); ok {
		cause := fmt.Errorf("cannot %v in %v: %w", bad.Move.Action, bad.Move.State, bad.Reason)
		if first := slices.IndexFunc(moves, func(m solver.Move) bool { return m.State == bad.Move.State }); first < bad.Index {
			cause = fmt.Errorf("%w (see line %d)", cause, s.above+lines[first])
		}
		err = &input.Error{File: file, Line: s.above + lines[bad.Index], Cause: cause}
	}
	return policy, err
}

// padding is the spaces around a quoted cell, which package csv does not allow.
var padding = regexp.MustCompile(`(?m)(^|[,;\t|]) +"|" +($|[,;\t|])`)

func reader(text string, separator rune) *csv.Reader {
	if strings.Contains(text, `"`) {
		text = padding.ReplaceAllString(padding.ReplaceAllString(text, `$1"$2`), `$1"$2`)
	}
	r := csv.NewReader(strings.NewReader(text))
	r.Comma, r.FieldsPerRecord = separator, -1
	return r
}

func fold(cells []string) []string {
	for i, cell := range cells {
		cells[i] = strings.ToLower(strings.TrimSpace(cell))
	}
	return cells
}

// findHeader looks for the first line that names every column, under any separator.
func findHeader(text string) (s sheet, line int, err error) {
	const mostTitleLines, longestHeader = 1000, 1 << 16
	err = errors.New("there is no header: the first row must name the columns a, h, fork and action, as selfish policy --csv does")
	nearest, rest := 1, text
	for above := 0; rest != "" && above < mostTitleLines; above++ {
		first, after, _ := strings.Cut(rest, "\n")
		for _, separator := range ",;\t|" {
			header, _ := reader(first[:min(len(first), longestHeader)], separator).Read() // a title need not be CSV
			header = fold(header)
			missing := slices.DeleteFunc(slices.Clone(columns), func(name string) bool { return slices.Contains(header, name) })
			if len(missing) == 0 {
				return sheet{reader(after, separator), above + 1, header}, above + 1, repeated(header)
			}
			if found := len(columns) - len(missing); found > nearest {
				nearest, line, err = found, above+1, fmt.Errorf("the header lacks the column %s: it needs a, h, fork and action", strings.Join(missing, " and "))
			}
		}
		rest = after
	}
	return sheet{}, max(line, 1), err
}

func repeated(header []string) error {
	for i, name := range header {
		if slices.Contains(columns, name) && slices.Index(header, name) < i {
			return fmt.Errorf("the header has the column %s twice", name)
		}
	}
	return nil
}

// moves returns each row's move and line, or else the line of the first fault.
func (s sheet) moves() (moves []solver.Move, lines []int, faultLine int, err error) {
	for {
		row, err := s.Read()
		if errors.Is(err, io.EOF) {
			return moves, lines, 0, nil
		}
		// A stray quote is not forgiven, since an open one would swallow the rows after it.
		if syntax, ok := errors.AsType[*csv.ParseError](err); ok {
			return nil, nil, syntax.StartLine, errors.New(`a cell has a stray ": put the whole cell in quotes, and write the mark twice`)
		}
		line, _ := s.FieldPos(0)
		if row = fold(row); strings.Join(row, "") == "" || slices.Equal(row, s.header) || s.isComment(row) {
			continue
		}
		m, err := s.move(row)
		if err != nil {
			return nil, nil, line, err
		}
		moves, lines = append(moves, m), append(lines, line)
	}
}

// isComment reports a row that begins with #, unless that is the text of an extra column.
func (s sheet) isComment(row []string) bool {
	return strings.HasPrefix(row[0], "#") && (slices.Contains(columns, s.header[0]) || len(row) < len(columns))
}

func (s sheet) move(row []string) (m solver.Move, err error) {
	cells := make([]string, len(columns))
	for i, name := range columns {
		at := slices.Index(s.header, name)
		if at >= len(row) || row[at] == "" {
			return m, fmt.Errorf("the row has no %s", name)
		}
		cells[i] = input.Excerpt(row[at])
	}
	for i, index := range []*int{&m.A, &m.H} {
		n, err := param.Index(columns[i]).Parse(cells[i])
		if err != nil {
			return m, err
		}
		*index = int(n.Float())
	}
	if err := m.Fork.UnmarshalText([]byte(cells[2])); err != nil {
		return m, fmt.Errorf("fork = %w", err)
	}
	if err := m.Action.UnmarshalText([]byte(cells[3])); err != nil {
		return m, fmt.Errorf("action = %w", err)
	}
	return m, nil
}
