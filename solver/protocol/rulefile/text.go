package rulefile

import (
	"cmp"
	"strings"
)

// A codeLine is a line of a file without its comment, and with spaces for what its strings hold.
type codeLine struct {
	code      string
	open      []rune // the brackets that are open where it starts
	continued bool   // it goes on with the statement of the line before
}

// deepestBracket is the parser's own limit.
const deepestBracket = 1000

// codeLines splits a text, which need not be well formed.
func codeLines(text string) (lines []codeLine) {
	var (
		open      []rune
		quote     string // that will end the string which is being read
		continued bool
	)
	for line := range strings.SplitSeq(text, "\n") {
		var code string
		inString := quote != ""
		code, quote = blankStrings(line, quote)
		lines = append(lines, codeLine{code, open, continued || inString || len(open) > 0})
		open = openAfter(open, code)
		continued = strings.HasSuffix(code, `\`)
	}
	return lines
}

// blankStrings returns the code of a line. quote ends the string in which it starts, and next that in which it ends.
func blankStrings(line, quote string) (code, next string) {
	var kept strings.Builder
	skip, escaped := 0, false
	for i, r := range line {
		switch {
		case skip > 0:
			skip--
		case quote == "" && r == '#':
			return kept.String(), ""
		case quote == "" && (r == '"' || r == '\''):
			quote = string(r)
			if triple := strings.Repeat(quote, 3); strings.HasPrefix(line[i:], triple) {
				quote, skip = triple, 2
			}
		case quote != "" && !escaped && strings.HasPrefix(line[i:], quote):
			quote, skip = "", len(quote)-1
		case quote != "":
			escaped, r = !escaped && r == '\\', ' '
		}
		kept.WriteRune(r)
	}
	if len(quote) == 1 && !escaped {
		quote = "" // the parser will object
	}
	return kept.String(), quote
}

// openAfter returns the brackets that are open after some more code. It leaves open as it is.
func openAfter(open []rune, code string) []rune {
	shared := true
	for _, r := range code {
		switch {
		case strings.ContainsRune("([{", r) && len(open) < deepestBracket:
			if shared {
				open, shared = open[:len(open):len(open)], false
			}
			open = append(open, r)
		case strings.ContainsRune(")]}", r) && len(open) > 0:
			open = open[:len(open)-1]
		}
	}
	return open
}

// An indent is the width of a line's leading blanks, by each way to count a tab.
type indent struct{ narrow, wide, starlark int }

func indentOf(blanks string) (width indent) {
	const tab = 8
	for i, r := range blanks {
		if r == '\t' {
			width.wide += tab - 1 - width.wide%tab
			width.starlark += tab - 1 - i%tab
		}
		width.narrow, width.wide, width.starlark = width.narrow+1, width.wide+1, width.starlark+1
	}
	return width
}

// ambiguousIndent returns the first line whose block depends on the width of a tab, or 0. This is Python's TabError.
func ambiguousIndent(lines []codeLine) int {
	blocks := []indent{{}}
	for i, line := range lines {
		statement := strings.TrimLeft(line.code, " \t")
		if line.continued || statement == "" {
			continue
		}
		own := indentOf(line.code[:len(line.code)-len(statement)])
		for {
			block := blocks[len(blocks)-1]
			side := cmp.Compare(own.wide, block.wide)
			if side != cmp.Compare(own.narrow, block.narrow) || side != cmp.Compare(own.starlark, block.starlark) {
				return i + 1
			}
			if side > 0 {
				blocks = append(blocks, own)
			}
			if side >= 0 {
				break
			}
			blocks = blocks[:len(blocks)-1]
		}
	}
	return 0
}
