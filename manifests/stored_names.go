package manifests

import (
	"fmt"
	"path"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"github.com/selfish-mining/selfish/internal/slug"
)

// An output folder keeps a user's file under its author's name for it. What some file system,
// shell or checksum list would not take is written as ~ and two hex digits for each byte. The
// mark is not %, which BagIt would escape again.

// ruleFolder is where an output folder keeps rule files and strategy files.
const ruleFolder = "rules/"

// storedNames returns where an output folder keeps each of some files, which are given by
// different clean paths with slashes. The names differ in more than letter case, and are their
// own stored names, so that a stored manifest gives the same folder again.
func storedNames(files []string) map[string]string {
	names := make(map[string]string)
	if areStored(files) {
		for _, file := range files {
			names[file] = file
		}
		return names
	}
	endings := make(map[string]int)
	for _, file := range files {
		for _, ending := range endingsOf(strings.ToLower(file)) {
			endings[ending]++
		}
	}
	taken := make(map[string]bool)
	for _, file := range files {
		label := file
		for _, ending := range endingsOf(file) {
			if endings[strings.ToLower(ending)] == 1 {
				label = ending
				break
			}
		}
		name := escapePath(label, isPlain)
		if endings[strings.ToLower(label)] > 1 && (taken[strings.ToLower(name)] || label != strings.ToLower(label)) {
			name = escapePath(label, func(r rune) bool { return isPlain(r) && unicode.ToLower(r) == r })
		}
		names[file], taken[strings.ToLower(name)] = ruleFolder+name, true
	}
	return names
}

// endingsOf returns c.star, b/c.star and a/b/c.star for the last of those.
func endingsOf(file string) (endings []string) {
	for i := len(file) - 1; i >= 0; i-- {
		if file[i] == '/' {
			endings = append(endings, file[i+1:])
		}
	}
	return append(endings, file)
}

// areStored reports whether some files could be those of an output folder.
func areStored(files []string) bool {
	seen := make(map[string]bool)
	for _, file := range files {
		name, inFolder := strings.CutPrefix(file, ruleFolder)
		plain := escapePath(escaped.ReplaceAllString(name, "_"), isPlain)
		if !inFolder || strings.Contains(plain, "~") || seen[strings.ToLower(name)] {
			return false
		}
		seen[strings.ToLower(name)] = true
	}
	return true
}

// isPlain leaves out what Unicode can write in two ways, since file systems differ on those.
func isPlain(r rune) bool {
	if r < utf8.RuneSelf {
		return unicode.IsLetter(r) || unicode.IsDigit(r) || strings.ContainsRune(" +-_.,=@()", r)
	}
	return (unicode.IsLetter(r) || unicode.IsDigit(r)) && norm.NFC.IsNormalString(string(r))
}

func escapePath(file string, plain func(rune) bool) string {
	parts := strings.Split(file, "/")
	if path.IsAbs(file) {
		parts = slices.Replace(parts, 0, 2, "/"+parts[1])
	}
	for i, part := range parts {
		parts[i] = escapePart(part, plain)
	}
	return strings.Join(parts, "/")
}

func escapePart(part string, plain func(rune) bool) string {
	var b strings.Builder
	for i := 0; i < len(part); {
		r, size := utf8.DecodeRuneInString(part[i:])
		first, last := i == 0, i+size == len(part)
		misplaced := first && slug.Reserved(part) || (first || last) && (r == '.' || r == ' ')
		if plain(r) && !misplaced {
			b.WriteRune(r)
		} else {
			for _, c := range []byte(part[i : i+size]) {
				fmt.Fprintf(&b, "~%02X", c)
			}
		}
		i += size
	}
	return b.String()
}

var escaped = regexp.MustCompile(`~[\dA-F]{2}`)

// labelOf undoes storedNames. It leaves any other name as it is.
func labelOf(name string) string {
	stored, inFolder := strings.CutPrefix(name, ruleFolder)
	if !inFolder {
		return name
	}
	label := escaped.ReplaceAllStringFunc(stored, func(escape string) string {
		c, _ := strconv.ParseUint(escape[1:], 16, 8) // the pattern has checked it
		return string([]byte{byte(c)})
	})
	if !utf8.ValidString(label) || strings.ContainsFunc(label, func(r rune) bool { return !unicode.IsGraphic(r) }) {
		return stored
	}
	return label
}
