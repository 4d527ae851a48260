// Package slug turns any text into a name that is safe as a file name, a URL
// fragment and a LaTeX label.
package slug

import (
	"cmp"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// Of returns the lower-case ASCII words of text, joined by hyphens, or fallback
// if it has none.
func Of(text, fallback string) string {
	const longest = 80
	plain := strings.Map(func(r rune) rune {
		switch r = unicode.ToLower(r); {
		case unicode.Is(unicode.Mn, r):
			return -1
		case 'a' <= r && r <= 'z', '0' <= r && r <= '9', r == '_':
			return r
		}
		return ' '
	}, norm.NFKD.String(text))
	words := strings.Join(strings.Fields(plain), "-")
	return cmp.Or(strings.Trim(words[:min(len(words), longest)], "-_"), fallback)
}
