// Package slug turns any text into a name that is safe as a file name, a URL
// fragment and a LaTeX label.
package slug

import (
	"cmp"
	"regexp"
	"runtime"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// looseDot is dots that are no decimal point.
var looseDot = regexp.MustCompile(`(^|\D)\.+|\.+(\D|$)`)

// Of returns the lower-case ASCII words of text, joined by hyphens, or fallback
// if it has none.
func Of(text, fallback string) string {
	const longest = 80
	plain := strings.Map(func(r rune) rune {
		switch r = unicode.ToLower(r); {
		case unicode.Is(unicode.Mn, r):
			return -1
		case 'a' <= r && r <= 'z', '0' <= r && r <= '9', r == '_', r == '.':
			return r
		}
		return ' '
	}, norm.NFKD.String(text))
	words := strings.Join(strings.Fields(looseDot.ReplaceAllString(plain, "$1 $2")), "-")
	return unreserved(cmp.Or(strings.Trim(words[:min(len(words), longest)], "-_."), fallback))
}

// device matches the names that Windows reserves, whatever their extension.
var device = regexp.MustCompile(`(?i)^(con|prn|aux|nul|(?:com|lpt)[\d¹²³]|conin\$|conout\$)( *(?:\.|$))`)

// Reserved reports whether Windows keeps a file name for a device.
func Reserved(name string) bool { return device.MatchString(name) }

// unreserved turns aux into aux_. No other slug ends so, and so none collides with it.
func unreserved(name string) string { return device.ReplaceAllString(name, "${1}_$2") }

// Folder changes a name no more than this system needs to make a folder of it.
// A reserved name changes on every system, so that the folder can be copied.
func Folder(name string) string {
	if runtime.GOOS == "windows" {
		name = regexp.MustCompile(`[<>:"|?*]|[. ]$`).ReplaceAllString(name, "_")
	}
	return unreserved(name)
}
