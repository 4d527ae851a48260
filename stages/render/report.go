package render

import (
	_ "embed"
	"html/template"
	"io"
	"slices"
)

// A Report is the content of report.html.
type Report struct {
	Title string
	// Tally and Verdicts are empty unless the run judges the paper.
	Tally    []Count
	Verdicts []Verdict
	// The verdicts stand after the first section.
	Sections []Section
	// Data lists every Parquet file.
	Data     []Link
	Stages   []Node
	Manifest string

	// Byline stands under the title.
	Byline string
	// Summary and Opening, an exhibit that may be nil, make the first screen.
	Summary []Passage
	Opening *Exhibit
	// Terms explains the words of the page.
	Terms []Entry
	// Unchecked lists what has no verdict, with the reasons.
	Unchecked []Entry

	// Description says what was asked. Warnings stand before any result.
	Description string
	Warnings    []string
}

// A Passage is a part of the summary: a text, a list, or both.
type Passage struct {
	Heading, Text string
	Items         []string
	// Link leads to the details, if it has a Path.
	Link Link
}

// An Entry is a thing and what there is to say of it.
type Entry struct{ Name, Text string }

// A Count is how many claims have one verdict.
type Count struct {
	Verdict string
	Claims  int
}

// A Verdict is one claim and how it fared.
type Verdict struct {
	Claim, Where, Statement        string
	Published, Computed, Tolerance string
	Verdict, Note                  string
	// Prominent ones come first, each in a box of its own.
	Prominent bool
	// Gist heads a prominent one, in place of its statement.
	Gist string
}

// A Section is a run of exhibits under one heading.
type Section struct {
	ID, Title, Lead string
	Exhibits        []Exhibit
	// Entries stand before the exhibits.
	Entries []Entry
}

// An Exhibit is some sheets side by side, or a figure.
type Exhibit struct {
	// Label is its number, as "Table 2", or is empty.
	ID, Label, Title string
	Sheets           []Sheet
	// SVG comes from [Figure.Draw], and so is safe to stand in the page.
	SVG         []byte
	Files, Data []Link
	// Caption says what to see in it.
	Caption string
}

// A Link leads to a file of the output folder, or to a place in the page.
type Link struct{ Path, Text string }

var (
	//go:embed report.html.tmpl
	reportTemplate string
	//go:embed report.css
	reportStyle string
)

// HTML writes the report as one page that needs no other file.
func (r Report) HTML(w io.Writer) error {
	const longestUnfolded = 14
	page, err := template.New("report").Funcs(template.FuncMap{
		"style":   func() template.CSS { return template.CSS(reportStyle) },
		"svg":     func(picture []byte) template.HTML { return template.HTML(picture) },
		"dag":     drawDAG,
		"long":    func(s Sheet) bool { return len(s.Rows) > longestUnfolded },
		"differs": func() bool { return slices.ContainsFunc(r.Verdicts, func(v Verdict) bool { return v.Prominent }) },
	}).Parse(reportTemplate)
	if err != nil {
		return err
	}
	return page.Execute(w, r)
}
