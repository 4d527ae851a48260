package main

import (
	"bufio"
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"iter"
	"os"
	"unicode"

	"github.com/spf13/cobra"
	textunicode "golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/selfish-mining/selfish/internal/input"
	"github.com/selfish-mining/selfish/solver/certificate"
)

// A checkedLine is the verdict on one certificate.
type checkedLine struct {
	Line   int    `json:"line"`
	Holds  bool   `json:"holds"`
	Claim  string `json:"claim"`
	Reason string `json:"reason,omitempty"`
}

// A checkedRow is a checkedLine for CSV, where every row has every column.
type checkedRow struct {
	Line   int    `json:"line"`
	Holds  bool   `json:"holds"`
	Claim  string `json:"claim"`
	Reason string `json:"reason"`
}

func (l checkedLine) String() string {
	if l.Holds {
		return fmt.Sprintf("line %d holds: %s", l.Line, l.Claim)
	}
	return fmt.Sprintf("line %d FAILS to prove: %s (%s)", l.Line, l.Claim, l.Reason)
}

func checkCommand() *cobra.Command {
	c := &cobra.Command{
		Use:   "check FILE",
		Short: "Check certificates in integers, and say what each proves",
		Long: fmt.Sprintf(`Check the certificates in a file, one JSON object a line, and say what each proves.
The file - is standard input. The exit code is 1 if one does not hold, and 2 if
one is malformed, or has more than %d MiB or %d states.`, certificate.MaxBytes>>20, certificate.MaxStates),
		Example: "  selfish check bounds.jsonl\n  selfish certify --alpha 0.45 --gamma 0 | selfish check -",
		Args:    cobra.ExactArgs(1),
	}
	format := addFormat(c)

	c.RunE = func(c *cobra.Command, arguments []string) error {
		name, text := "standard input", c.InOrStdin()
		if arguments[0] != "-" {
			f, err := os.Open(arguments[0])
			if err != nil {
				return input.Unreadable(arguments[0], err)
			}
			defer f.Close()
			name, text = arguments[0], f
		}
		verdicts := func(emit func(checkedLine) error) error { return checkLines(c.Context(), name, text, emit) }
		switch {
		case format.json:
			return printRows(c.OutOrStdout(), format, nil, verdicts)
		case format.csv:
			return printCSV(c.OutOrStdout(), func(emit func(checkedRow) error) error {
				return verdicts(func(l checkedLine) error { return emit(checkedRow(l)) })
			})
		}
		return verdicts(func(l checkedLine) error {
			_, err := fmt.Fprintln(c.OutOrStdout(), l)
			return err
		})
	}
	return c
}

// checkLines emits a verdict on each certificate of a file, and fails unless all hold.
func checkLines(ctx context.Context, name string, text io.Reader, emit func(checkedLine) error) error {
	checked, failed := 0, 0
	for line, err := range certificateLines(name, text) {
		if err != nil {
			return err
		}
		verdict := checkedLine{Line: line.number, Holds: true, Claim: line.Claim()}
		if err := line.Check(ctx); errors.Is(err, certificate.ErrDoesNotHold) {
			verdict.Holds, verdict.Reason, failed = false, err.Error(), failed+1
		} else if err != nil {
			return err
		}
		checked++
		if err := emit(verdict); err != nil {
			return err
		}
	}
	switch {
	case checked == 0:
		return &input.Error{File: name, Cause: errors.New("there is no certificate to check")}
	case failed > 0:
		return fmt.Errorf("%s: %d of %d certificates failed", name, failed, checked)
	}
	return nil
}

type certificateLine struct {
	certificate.Certificate
	number int
}

// certificateLines parses a file a line at a time, so it may be of any length.
// check_certificates.py must take and refuse the same lines.
func certificateLines(name string, text io.Reader) iter.Seq2[certificateLine, error] {
	return func(yield func(certificateLine, error) bool) {
		// PowerShell redirects output as UTF-16, with a byte-order mark.
		lines := bufio.NewScanner(transform.NewReader(text, textunicode.BOMOverride(transform.Nop)))
		lines.Buffer(nil, certificate.MaxBytes+len("\r\n"))
		number := 1
		for ; lines.Scan(); number++ {
			if len(lines.Bytes()) > certificate.MaxBytes {
				yield(certificateLine{}, &input.Error{File: name, Line: number, Cause: certificate.ErrTooLong})
				return
			}
			// Files that were joined have a byte-order mark on later lines too.
			line := bytes.TrimFunc(lines.Bytes(), func(r rune) bool { return unicode.IsSpace(r) || r == '\ufeff' })
			if len(line) == 0 {
				continue
			}
			c, err := certificate.Parse(line)
			if err != nil {
				err = &input.Error{File: name, Line: number, Cause: adviseOnLayout(line, err)}
			}
			if !yield(certificateLine{c, number}, err) {
				return
			}
		}
		if err := lines.Err(); errors.Is(err, bufio.ErrTooLong) {
			yield(certificateLine{}, &input.Error{File: name, Line: number, Cause: certificate.ErrTooLong})
		} else if err != nil {
			yield(certificateLine{}, input.Unreadable(name, err))
		}
	}
}

// adviseOnLayout adds to the error for a line that is not a JSON object.
func adviseOnLayout(line []byte, err error) error {
	switch {
	case bytes.IndexByte(line, 0) >= 0, bytes.HasPrefix(line, []byte("PAR1")):
		return errors.New("this is not UTF-8 text: give certificates as JSON lines, " +
			"or check a run's folder with selfish verify")
	case bytes.Contains(line, []byte("}\r{")):
		return errors.New("the lines end in a bare carriage return: save the file with LF or CRLF")
	case line[0] == '[', !json.Valid(line):
		return fmt.Errorf("%w: write each certificate on a line of its own, as jq -c does", err)
	}
	return err
}
