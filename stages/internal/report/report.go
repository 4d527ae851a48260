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
	return pipeline.Stage{Name: "report", Writes: []string{File}, Run: func(_ context.Context, env *pipeline.Env) error {
		p := page{study: m, files: env, Report: render.Report{Title: cmp.Or(m.Archive.Title, m.Name), Manifest: m.TOML}}
		p.addGraph(*stages, datasets)
		if err := cmp.Or(p.addSummary(), p.addExhibits()); err != nil {
			return err
		}
		return env.Write(File, p.HTML)
	}}
}

// A page is the report as it is being put together.
type page struct {
	render.Report
	study   *manifests.Manifest
	files   pipeline.Files
	written []string
}

func (p *page) addGraph(stages []pipeline.Stage, datasets []results.AnyDataset) {
	for _, stage := range stages {
		node := render.Node{Name: string(stage.Name)}
		for _, need := range stage.Needs {
			node.Needs = append(node.Needs, slices.IndexFunc(stages, func(s pipeline.Stage) bool { return s.Name == need }))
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

// addExhibits puts figures before tables, and the first figure beside the summary.
func (p *page) addExhibits() error {
	main := render.Section{ID: "results", Title: "Results"}
	beyond := render.Section{ID: "beyond", Title: "Beyond the paper", Lead: "The paper leaves these questions open, or argues them in words."}
	published := render.Section{ID: "published", Title: "Against the published values"}
	limits, err := p.limits()
	if p.study.Comparison != nil && err == nil {
		var summary render.Passage
		summary, published.Entries, err = p.comparison()
		p.Summary = append(p.Summary, summary)
	}
	add := func(spec manifests.Exhibit, compares bool, e render.Exhibit, failed error) {
		e.Data, err = slices.DeleteFunc(e.Data, func(l render.Link) bool { return !slices.Contains(p.written, l.Path) }), cmp.Or(err, failed)
		switch {
		case compares:
			published.Exhibits = append(published.Exhibits, e)
		case spec.BeyondPaper:
			beyond.Exhibits = append(beyond.Exhibits, e)
		case p.Opening == nil && e.SVG != nil:
			p.Opening = &e
		default:
			main.Exhibits = append(main.Exhibits, e)
		}
	}
	for _, f := range p.study.Figures {
		e, err := exhibits.ShowFigure(p.files, f)
		add(f.Exhibit, false, e, err)
	}
	for _, t := range p.study.Tables {
		e, err := exhibits.ShowTable(p.study, p.files, t)
		add(t.Exhibit, t.Kind == manifests.PublishedTable, e, err)
	}
	if p.study.Claims != nil {
		main.Title, main.Lead = "The paper's exhibits", "Each is computed afresh. They stand in the paper's order."
		slices.SortStableFunc(main.Exhibits, func(d, e render.Exhibit) int { return placeInPaper(d) - placeInPaper(e) })
	}
	p.Sections = slices.DeleteFunc([]render.Section{main, beyond, limits, published}, func(s render.Section) bool {
		return len(s.Exhibits)+len(s.Entries) == 0 && (s.ID != published.ID || p.study.Comparison == nil)
	})
	return err
}
