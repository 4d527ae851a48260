package scene

import (
	"strings"
	"sync"

	"codeberg.org/go-fonts/liberation/liberationsansregular"
	"golang.org/x/image/font"
	"golang.org/x/image/font/sfnt"
	"golang.org/x/image/math/fixed"
)

// face is Liberation Sans, which has Greek, and the widths of Arial and
// Helvetica. It is parsed on first use, so that a command with no figure does not pay.
var face = sync.OnceValue(func() *sfnt.Font {
	f, err := sfnt.Parse(liberationsansregular.TTF)
	if err != nil {
		panic(err) // the font is part of the program
	}
	return f
})

// em is the size at which glyphs are read.
const em fixed.Int26_6 = 2048

// glyph returns a character's glyph and its width in ems. A character that the
// font lacks gets glyph 0, an empty box.
func glyph(buffer *sfnt.Buffer, r rune) (sfnt.GlyphIndex, float64) {
	index, _ := face().GlyphIndex(buffer, r)
	advance, _ := face().GlyphAdvance(buffer, index, em, font.HintingNone)
	return index, float64(float64(advance) / float64(em))
}

// Width returns the width of a line of text.
func Width(words string, size float64) float64 {
	var buffer sfnt.Buffer
	ems := 0.0
	for _, r := range words {
		_, advance := glyph(&buffer, r)
		ems += advance
	}
	return float64(ems * size)
}

// Wrap breaks a text into lines no wider than width.
func Wrap(text string, size, width float64) []string {
	var lines []string
	line := ""
	for _, r := range text {
		if line != "" && r != ' ' && Width(line+string(r), size) > width {
			rest := ""
			if space := lastBreak(line, r); space > 0 {
				line, rest = line[:space], line[space+1:]
			}
			lines, line = append(lines, line), rest
		}
		line += string(r)
	}
	if line != "" {
		lines = append(lines, line)
	}
	return lines
}

// lastBreak returns the last space of a line that is not beside an equals sign, or else its last space.
func lastBreak(line string, next rune) int {
	line += string(next)
	if space := strings.LastIndexByte(strings.NewReplacer(" = ", "_=_", " =", "_=").Replace(line), ' '); space > 0 {
		return space
	}
	return strings.LastIndexByte(line, ' ')
}

// outlines returns the text as polygons, which need no font to show.
func (t Text) outlines() [][]Point {
	const piecesOfACurve = 4
	var buffer sfnt.Buffer
	var polygons [][]Point
	pen := -float64(float64(t.Anchor) * Width(t.Words, 1))
	place := func(p fixed.Point26_6) Point {
		x := float64((pen + float64(float64(p.X)/float64(em))) * t.Size)
		y := float64(float64(p.Y) / float64(em) * t.Size)
		if t.Upward {
			return t.At.Add(y, -x)
		}
		return t.At.Add(x, y)
	}
	for _, r := range t.Words {
		index, advance := glyph(&buffer, r)
		segments, _ := face().LoadGlyph(&buffer, index, em, nil) // every glyph of this font loads
		for _, s := range segments {
			if s.Op == sfnt.SegmentOpMoveTo {
				polygons = append(polygons, nil)
			}
			p := &polygons[len(polygons)-1]
			if s.Op == sfnt.SegmentOpQuadTo {
				curve := Curve(piecesOfACurve, (*p)[len(*p)-1], place(s.Args[0]), place(s.Args[1]))
				*p = append(*p, curve[1:]...)
			} else {
				*p = append(*p, place(s.Args[0]))
			}
		}
		pen += advance
	}
	return polygons
}
