package render

import (
	"fmt"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// LaTeX returns the sheet as table floats of a page or less. They need no
// package, and shrink to the column if graphicx is loaded.
func (s Sheet) LaTeX() []byte {
	const rowsOnAPage = 44
	align, headings := "", make([]Cell, len(s.Headings))
	for i, heading := range s.Headings {
		align += map[bool]string{false: "l", true: "r"}[s.Numeric[i]]
		headings[i].Text = heading
	}
	sentences := strings.TrimSpace(strings.TrimSuffix(s.Title, ".") + ". " + s.Note)
	caption := fmt.Sprintf(`\caption{%s}\label{tab:%s}`, latex(sentences), s.Name)
	float, footnotes := "table", ""
	for _, note := range s.Footnotes {
		footnotes += latex(note) + "\\par\n"
	}
	if footnotes != "" {
		float = "table*" // in one column of two, they could run off the page
		footnotes = "\\par\\smallskip\\footnotesize\\raggedright\n" + footnotes
	}
	var b []byte
	for rows := range slices.Chunk(s.Rows, rowsOnAPage) {
		b = fmt.Appendf(b, "\\begin{%s}[htbp]\n\\centering\n%s\n", float, caption)
		b = append(b, "\\smallskip\\small\\setlength{\\tabcolsep}{4pt}\n"...)
		b = fmt.Appendf(b, "\\sbox0{\\begin{tabular}{%s}\n\\hline\n%s\\hline\n", align, latexRow(headings))
		for _, row := range rows {
			b = append(b, latexRow(row)...)
		}
		b = append(b, "\\hline\n\\end{tabular}}\n"+
			"\\ifdefined\\resizebox\\ifdim\\wd0>\\linewidth\\sbox0{\\resizebox{\\linewidth}{!}{\\usebox0}}\\fi\\fi\n"+
			"\\usebox0\n"+footnotes+"\\end{"+float+"}\n"...)
		caption = fmt.Sprintf("\\addtocounter{table}{-1}\\caption[]{%s (continued).}", latex(s.Title))
	}
	return b
}

func latexRow(cells []Cell) string {
	texts := make([]string, len(cells))
	for i, c := range cells {
		texts[i] = latex(c.Text)
		if c.Number != "" {
			texts[i] = latex(strings.ReplaceAll(c.Text, "-", "−"))
		}
	}
	return strings.Join(texts, " & ") + " \\\\\n"
}

var latexText = map[rune]string{
	'\\': `\textbackslash{}`, '{': `\{`, '}': `\}`, '&': `\&`, '%': `\%`, '$': `\$`, '#': `\#`, '_': `\_`,
	'~': `\textasciitilde{}`, '^': `\textasciicircum{}`, '<': `\textless{}`,
	'>': `\textgreater{}`, '|': `\textbar{}`,
	// At the start of a row, these would be taken as part of the \\ before them.
	'[': `{[}`, ']': `{]}`, '*': `{*}`,
	'`': "{`}", '"': `''`, '“': "``", '”': `''`, '‘': "`", '’': `'`, '–': `{--}`, '—': `{---}`, '…': `\dots{}`,
	'§': `\S{}`, '£': `\pounds{}`, '€': `\texteuro{}`, '½': `1/2`, '⅓': `1/3`, '†': `\dag{}`, '‡': `\ddag{}`,
	'ß': `\ss{}`, 'æ': `\ae{}`, 'Æ': `\AE{}`, 'ø': `\o{}`, 'Ø': `\O{}`, 'œ': `\oe{}`, 'Œ': `\OE{}`,
	'ł': `\l{}`, 'Ł': `\L{}`, 'ı': `\i{}`,
}

var latexMath = map[rune]string{
	'α': `\alpha`, 'β': `\beta`, 'γ': `\gamma`, 'δ': `\delta`, 'ε': `\varepsilon`, 'θ': `\theta`,
	'λ': `\lambda`, 'μ': `\mu`, 'π': `\pi`, 'ρ': `\rho`, 'σ': `\sigma`, 'τ': `\tau`, 'φ': `\varphi`,
	'ω': `\omega`, 'Δ': `\Delta`, 'Σ': `\Sigma`,
	'−': `-`, '±': `\pm`, '×': `\times`, '·': `\cdot`, '≤': `\le`, '≥': `\ge`, '≈': `\approx`, '≠': `\ne`,
	'→': `\to`, '∞': `\infty`, '°': `^\circ`, '²': `^2`, '³': `^3`, '⌊': `\lfloor`, '⌋': `\rfloor`,
}

var latexAccents = map[rune]string{
	0x300: "`", 0x301: `'`, 0x302: `^`, 0x303: `~`, 0x304: `=`, 0x306: `u`, 0x307: `.`,
	0x308: `"`, 0x30a: `r`, 0x30b: `H`, 0x30c: `v`, 0x327: `c`,
}

// latex returns ASCII that pdflatex sets as the given text. A character that
// its standard fonts lack is shown by its code.
func latex(text string) string {
	var b strings.Builder
	previous := ' '
	for _, r := range norm.NFC.String(text) {
		parts := []rune(norm.NFD.String(string(r)))
		switch {
		case latexText[r] != "":
			b.WriteString(latexText[r])
		case latexMath[r] != "":
			fmt.Fprintf(&b, `\ensuremath{%s}`, latexMath[r])
		case r == '-' && previous == '-':
			b.WriteString("{}-")
		case r < unicode.MaxASCII:
			b.WriteRune(r)
		case len(parts) == 2 && parts[0] < unicode.MaxASCII && latexAccents[parts[1]] != "":
			fmt.Fprintf(&b, `\%s{%c}`, latexAccents[parts[1]], parts[0])
		default:
			fmt.Fprintf(&b, "{[}%U{]}", r)
		}
		previous = r
	}
	return b.String()
}
