// Package policyfile writes a policy of the paper's model as CSV, and reads one back.
package policyfile

import (
	"bufio"
	"encoding"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/selfish-mining/selfish/internal/input"
	"github.com/selfish-mining/selfish/internal/param"
	"github.com/selfish-mining/selfish/internal/sheet"
	"github.com/selfish-mining/selfish/solver"
)

// maxMebibytes is enough for every state at the largest truncation.
const maxMebibytes = 128

var columns = []string{"a", "h", "fork", "action"}

var layout = sheet.Layout{
	Columns: columns,
	Source:  "selfish policy --csv",
	IsRow:   func(cells []string) bool { return strings.ContainsAny(cells[1], "0123456789") },
}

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

func parse(file string, data []byte, ties solver.TieBreaking, gammas []float64) (File, error) {
	var rows []row
	err := layout.Read(file, data, func(line int, cells []string) error {
		r, err := readRow(cells)
		r.line = line
		rows = append(rows, r)
		return err
	})
	if err != nil {
		return File{}, err
	}
	f, line, err := play(rows, ties, gammas)
	if err != nil {
		return File{}, &input.Error{File: file, Line: line, Cause: err}
	}
	return f, nil
}

// A row is a move with its place in the file.
type row struct {
	solver.Move
	line int
	// blank says that it gives no action, as a full table may for a state that cannot occur.
	blank bool
}

// blanks are what tools write for no value.
var blanks = []string{"", "-", "*", "na", "n/a", "nan", "none", "null"}

func readRow(cells []string) (r row, err error) {
	for i, name := range columns {
		if cells[i] == "" && name != "action" {
			return r, fmt.Errorf("the row has no %s", name)
		}
		cells[i] = input.Excerpt(strings.ToLower(cells[i]))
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
		return fmt.Errorf("%s = %s is a numeric code, and those differ between tools: "+
			"replace each code by its word, %s", column, cell, words)
	}
	return fmt.Errorf("%s = %w", column, err)
}
