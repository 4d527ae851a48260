package render

import (
	_ "embed"
	"html/template"
	"io"
)

// A Report is the content of report.html.
type Report struct {
	Title string
	// Tally and Verdicts are empty unless the run judges the paper.
	Tally    []Count
	Verdicts []Verdict
	Sections []Section
	// Data lists every Parquet file.
	Data     []Link
	Stages   []Node
	Manifest string
}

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
}

// A Section is a run of exhibits under one heading.
type Section struct {
	ID, Title, Lead string
	Exhibits        []Exhibit
}

// An Exhibit is some sheets side by side, or a figure.
type Exhibit struct {
	ID, Label, Title string
	Sheets           []Sheet
	// SVG comes from [Figure.Draw], and so is safe to stand in the page.
	SVG         []byte
	Files, Data []Link
}

// A Link leads to a file of the output folder.
type Link struct{ Path, Text string }

//go:embed report.html.tmpl
var reportTemplate string

// HTML writes the report as one page that needs no other file.
func (r Report) HTML(w io.Writer) error {
	page, err := template.New("report").Funcs(template.FuncMap{
		"svg": func(picture []byte) template.HTML { return template.HTML(picture) },
		"dag": drawDAG,
	}).Parse(reportTemplate)
	if err != nil {
		return err
	}
	return page.Execute(w, r)
}
