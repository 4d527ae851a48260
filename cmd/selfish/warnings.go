package main

import (
	"cmp"
	"fmt"
	"regexp"
	"strings"
	"sync"

	"github.com/spf13/cobra"

	"github.com/selfish-mining/selfish/internal/param"
	"github.com/selfish-mining/selfish/manifests"
	"github.com/selfish-mining/selfish/solver/protocol"
)

// notesOf sends progress, advice, and what a rule prints, to standard error.
func notesOf(c *cobra.Command) func(line string) {
	var mutex sync.Mutex
	return func(line string) {
		mutex.Lock()
		defer mutex.Unlock()
		c.PrintErrln(line)
	}
}

// A warningLog gathers the warnings of a command's rows, so that each is said once, below the table.
type warningLog struct {
	protocol manifests.ProtocolName
	entries  []*loggedWarning
	byKind   map[string]*loggedWarning
}

// A loggedWarning has its text and place at the first point that gave it.
type loggedWarning struct {
	text, place string
	points      int
}

func newWarningLog(name manifests.ProtocolName) *warningLog {
	return &warningLog{protocol: name, byKind: make(map[string]*loggedWarning)}
}

// fractions are the figures that differ from point to point in what is one warning.
var fractions = regexp.MustCompile(`-?\d+(\.\d+|e[-+]\d+)+`)

// add takes the fields that tell the row's point from the others.
func (l *warningLog) add(point []field, warnings protocol.Warnings) {
	for _, text := range warnings.Lines() {
		kind := fractions.ReplaceAllString(text, "")
		if l.byKind[kind] == nil {
			place := []string{l.protocol.Label()}
			for _, f := range point {
				place = append(place, param.Equate(cmp.Or(symbols[f.name], f.name), oneLine(f.cell.Text)))
			}
			l.byKind[kind] = &loggedWarning{text: text, place: strings.Join(place, ", ")}
			l.entries = append(l.entries, l.byKind[kind])
		}
		l.byKind[kind].points++
	}
}

var symbols = map[string]string{"alpha": "α"}

func (l *warningLog) print(c *cobra.Command) {
	for _, w := range l.entries {
		others := ""
		switch w.points {
		case 1:
		case 2:
			others = " (and at one more point)"
		default:
			others = fmt.Sprintf(" (and at %d more points)", w.points-1)
		}
		c.PrintErrf("warning: %s%s: %s\n", w.place, others, w.text)
	}
}
