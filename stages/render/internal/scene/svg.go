package scene

import (
	"bytes"
	"fmt"
	"html"
	"strconv"
	"strings"
)

// SVG returns the picture with its text as text, fit to be a file or to stand in a page.
func (s *Scene) SVG() []byte {
	var b bytes.Buffer
	fmt.Fprintf(&b, `<svg xmlns="http://www.w3.org/2000/svg" width="%[1]dpt" height="%[2]dpt"`+
		` viewBox="0 0 %[1]d %[2]d" role="img"`+
		` font-family="Liberation Sans, Arial, Helvetica, sans-serif">`+"\n<title>%[3]s</title>\n"+
		`<rect width="%[1]d" height="%[2]d" fill="#ffffff"/>`+"\n", s.Width, s.Height, html.EscapeString(s.Title))
	for _, shape := range s.shapes {
		switch pen := shape.pen; {
		case shape.text != nil:
			shape.text.svg(&b)
		case pen.Width == 0:
			fmt.Fprintf(&b, `<path fill="#%06x" d="%s"/>`+"\n", pen.Colour, pathData(shape.lines))
		default:
			fmt.Fprintf(&b, `<path fill="none" stroke="#%06x" stroke-width="%s" stroke-linejoin="round"`,
				pen.Colour, numbers(pen.Width))
			if len(pen.Dashes) > 0 {
				fmt.Fprintf(&b, ` stroke-dasharray="%s"`, numbers(pen.Dashes...))
			}
			fmt.Fprintf(&b, ` d="%s"/>`+"\n", pathData(shape.lines))
		}
	}
	b.WriteString("</svg>\n")
	return b.Bytes()
}

func (t Text) svg(b *bytes.Buffer) {
	anchor := map[Anchor]string{Start: "start", Middle: "middle", End: "end"}[t.Anchor]
	fmt.Fprintf(b, `<text x="%s" y="%s" font-size="%s" fill="#%06x" text-anchor="%s"`,
		numbers(t.At.X), numbers(t.At.Y), numbers(t.Size), t.Colour, anchor)
	// The length is fixed, so that a reader with a wider font sees the same layout.
	fmt.Fprintf(b, ` textLength="%s" lengthAdjust="spacingAndGlyphs"`, numbers(Width(t.Words, t.Size)))
	if t.Upward {
		fmt.Fprintf(b, ` transform="rotate(-90 %s)"`, numbers(t.At.X, t.At.Y))
	}
	fmt.Fprintf(b, ">%s</text>\n", html.EscapeString(t.Words))
}

func pathData(lines [][]Point) string {
	var b strings.Builder
	for _, line := range lines {
		command := "M"
		for _, p := range line {
			b.WriteString(command + numbers(p.X, p.Y))
			command = "L"
		}
	}
	return b.String()
}

func numbers(values ...float64) string {
	texts := make([]string, len(values))
	for i, x := range values {
		texts[i] = strings.TrimSuffix(strings.TrimRight(strconv.FormatFloat(x, 'f', 2, 64), "0"), ".")
	}
	return strings.Join(texts, " ")
}
