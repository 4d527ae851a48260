// Package report makes the page of a run, from its verdicts and exhibits.
package report

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/selfish-mining/selfish/manifests"
	"github.com/selfish-mining/selfish/pipeline"
	"github.com/selfish-mining/selfish/stages/internal/exhibits"
	"github.com/selfish-mining/selfish/stages/internal/results"
	"github.com/selfish-mining/selfish/stages/render"
)

// File is the page's name in an output folder.
const File = "report.html"

// Stage writes the page. It shows the graph that it is part of, so it looks at the stages only when it runs.
func Stage(m *manifests.Manifest, datasets []results.AnyDataset, stages *[]pipeline.Stage) pipeline.Stage {
	run := func(_ context.Context, env *pipeline.Env) error {
		p := newPage(m, env)
		p.addGraph(*stages, datasets)
		if err := cmp.Or(p.addSummary(), p.addSections()); err != nil {
			return err
		}
		return env.Write(File, p.HTML)
	}
	return pipeline.Stage{Name: "report", Writes: []string{File}, Run: run}
}

// A page is the report as it is being put together.
type page struct {
	render.Report
	study   *manifests.Manifest
	files   pipeline.Files
	written []string
}

func newPage(m *manifests.Manifest, files pipeline.Files) *page {
	title := cmp.Or(m.Archive.Title, m.Name)
	return &page{study: m, files: files, Report: render.Report{Title: title, Manifest: m.TOML}}
}

func (p *page) addGraph(stages []pipeline.Stage, datasets []results.AnyDataset) {
	for _, stage := range stages {
		node := render.Node{Name: string(stage.Name)}
		for _, need := range stage.Needs {
			i := slices.IndexFunc(stages, func(s pipeline.Stage) bool { return s.Name == need })
			node.Needs = append(node.Needs, i)
		}
		p.Stages, p.written = append(p.Stages, node), append(p.written, stage.Writes...)
	}
	for _, d := range datasets {
		if slices.Contains(p.written, d.Path()) {
			p.Data = append(p.Data, render.Link{Path: d.Path(), Text: d.Description().Meaning})
		}
	}
}

// paperOrder is the order in which the paper shows its exhibits.
var paperOrder = []string{"Figure 1", "Figure 2", "Table 1", "Table 2", "Table 3", "Table 4", "Figure 3", "Table 5"}

func placeInPaper(e render.Exhibit) int {
	number, _, _ := strings.Cut(e.Label, ",")
	if i := slices.Index(paperOrder, number); i >= 0 {
		return i
	}
	return len(paperOrder)
}

// scoreboard returns the first table of that kind, which opens the page.
func (p *page) scoreboard() (manifests.Table, bool) {
	for _, t := range p.study.Tables {
		if t.Kind == manifests.ScoreboardTable {
			return t, true
		}
	}
	return manifests.Table{}, false
}

// addSections puts figures before tables. The first screen gets a scoreboard, or else the first figure.
func (p *page) addSections() error {
	main := render.Section{ID: "results", Title: "Results"}
	beyond := render.Section{
		ID: "beyond", Title: "Beyond the paper",
		Lead: "The paper leaves these questions open, or argues them in words.",
	}
	limits, limitsErr := p.limits()
	published, publishedErr := p.addPublished()
	if err := cmp.Or(limitsErr, publishedErr); err != nil {
		return err
	}
	board, hasBoard := p.scoreboard()
	for _, f := range p.study.Figures {
		e, err := p.linked(exhibits.ShowFigure(p.files, f))
		switch {
		case err != nil:
			return err
		case f.BeyondPaper:
			beyond.Exhibits = append(beyond.Exhibits, e)
		case p.Opening == nil && !hasBoard:
			p.Opening = &e
		default:
			main.Exhibits = append(main.Exhibits, e)
		}
	}
	for _, t := range p.study.Tables {
		e, err := p.linked(exhibits.ShowTable(p.study, p.files, t))
		switch {
		case err != nil:
			return err
		case hasBoard && t.Name == board.Name:
			p.Opening = p.withoutLimits(e)
		case t.Kind == manifests.PublishedTable:
			published.Exhibits = append(published.Exhibits, e)
		case t.BeyondPaper:
			beyond.Exhibits = append(beyond.Exhibits, e)
		default:
			main.Exhibits = append(main.Exhibits, e)
		}
	}
	if p.study.Claims != nil {
		main.Title, main.Lead = "The paper's exhibits", "Each is computed afresh. They stand in the paper's order."
		slices.SortStableFunc(main.Exhibits, func(d, e render.Exhibit) int { return placeInPaper(d) - placeInPaper(e) })
	}
	p.Sections = slices.DeleteFunc([]render.Section{main, beyond, limits, published}, func(s render.Section) bool {
		linkedTo := s.ID == published.ID && p.study.Comparison != nil
		return len(s.Exhibits)+len(s.Entries) == 0 && !linkedTo
	})
	return nil
}

// linked keeps an exhibit's links to the data that the run wrote.
func (p *page) linked(e render.Exhibit, err error) (render.Exhibit, error) {
	e.Data = slices.DeleteFunc(e.Data, func(l render.Link) bool { return !slices.Contains(p.written, l.Path) })
	return e, err
}
