// Package enum names the values of small enumerations, and finds the name that
// a user meant.
package enum

import (
	"fmt"
	"strings"
)

// Names holds the name of each value of T, from 0 up.
type Names[T ~uint8] []string

// Of returns the name of v.
func (n Names[T]) Of(v T) string {
	if int(v) >= len(n) {
		return fmt.Sprintf("invalid(%d)", uint8(v))
	}
	return n[v]
}

// Parse sets *v to the value that text names.
func (n Names[T]) Parse(v *T, text []byte) error {
	for i, name := range n {
		if Fold(name) == Fold(string(text)) {
			*v = T(i)
			return nil
		}
	}
	return fmt.Errorf("%q is not known: %s", text, Suggest(string(text), n))
}

// Fold removes the differences between spellings of one word: letter case,
// outer spaces, and the choice of hyphen, space or underscore.
func Fold(word string) string {
	return strings.Map(func(r rune) rune {
		if r == '-' || r == ' ' {
			return '_'
		}
		return r
	}, strings.ToLower(strings.TrimSpace(word)))
}

// Nearest returns the choice that is nearest to a word, if one is near.
func Nearest[T ~string](word string, choices []T) (nearest T, found bool) {
	const longestWord = 64
	word = word[:min(len(word), longestWord)]
	least := len(word)/3 + 2
	for _, choice := range choices {
		if d := distance(Fold(word), Fold(string(choice))); d < least {
			nearest, least = choice, d
		}
	}
	return nearest, nearest != ""
}

// Suggest returns advice for a word that is not among the choices: the nearest
// choice if one is near, or else all of them.
func Suggest[T ~string](word string, choices []T) string {
	if nearest, found := Nearest(word, choices); found {
		return fmt.Sprintf("did you mean %q?", nearest)
	}
	const mostListed = 50
	var listed []string
	for _, choice := range choices[:min(len(choices), mostListed)] {
		listed = append(listed, string(choice))
	}
	if len(listed) == 1 {
		return "the only one is " + listed[0]
	}
	if len(listed) < len(choices) {
		listed = append(listed, "…")
	}
	return "use one of " + strings.Join(listed, ", ")
}

// distance is Levenshtein's: the fewest single-byte edits that turn a into b.
func distance(a, b string) int {
	row := make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range len(a) {
		diagonal := row[0]
		row[0] = i + 1
		for j := range len(b) {
			if a[i] != b[j] {
				diagonal++
			}
			diagonal, row[j+1] = row[j+1], min(diagonal, row[j]+1, row[j+1]+1)
		}
	}
	return row[len(b)]
}
