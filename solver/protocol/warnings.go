package protocol

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/selfish-mining/selfish/solver/mdp"
)

// Warnings are signs that a model is not what its author meant, one to a line. They
// name no file, so they can be stored with a result.
type Warnings string

// Lines returns each warning.
func (w Warnings) Lines() []string {
	if w == "" {
		return nil
	}
	return strings.Split(string(w), "\n")
}

// A warning has a topic, so that a search over α says each thing once.
type warning struct {
	topic topic
	text  string
}

// A topic is a kind of warning whose text depends on α.
type topic uint8

const (
	anyAlpha topic = iota
	belowHonest
	honestStrategy
	residue
	gapInGrid
)

type warnings []warning

// add leaves out what has been said.
func (w *warnings) add(about topic, text string) {
	added := warning{about, strings.ReplaceAll(text, "\n", " ")}
	said := func(old warning) bool { return old == added || about != anyAlpha && old.topic == about }
	if !slices.ContainsFunc(*w, said) {
		*w = append(*w, added)
	}
}

func (w *warnings) addOnce(text string) { w.add(anyAlpha, text) }

func (w warnings) joined() Warnings {
	lines := make([]string, len(w))
	for i, one := range w {
		lines[i] = one.text
	}
	return Warnings(strings.Join(lines, "\n"))
}

// causeOf returns the text of an error, with its line but without the name of its file.
func causeOf(err error) string {
	if e, ok := errors.AsType[*Error](err); ok {
		if e.Line > 0 {
			return fmt.Sprintf("line %d: %v", e.Line, e.Cause)
		}
		return e.Cause.Error()
	}
	if fault, ok := errors.AsType[*mdp.Fault](err); ok {
		return fault.Cause.Error()
	}
	return err.Error()
}
