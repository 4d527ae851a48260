// Package report makes the page of a run, from its verdicts and exhibits.
package report

import (
	"cmp"
	"context"
	"slices"

	"github.com/selfish-mining/selfish/internal/param"
	"github.com/selfish-mining/selfish/internal/seq"
	"github.com/selfish-mining/selfish/manifests"
	"github.com/selfish-mining/selfish/pipeline"
	"github.com/selfish-mining/selfish/stages/internal/claims"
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
		if err := cmp.Or(p.addVerdicts(), p.addExhibits()); err != nil {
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

func (p *page) addVerdicts() error {
	rows, err := seq.Collect(claims.Data.Rows(p.files))
	for _, verdict := range claims.Order {
		p.Tally = append(p.Tally, render.Count{Verdict: string(verdict), Claims: seq.Count(rows, func(r claims.Row) bool { return r.Verdict == verdict })})
		for _, r := range rows {
			if r.Verdict == verdict {
				p.Verdicts = append(p.Verdicts, render.Verdict{
					Claim: string(r.Claim), Where: r.Where, Statement: r.Statement, Published: r.Published, Computed: r.Computed,
					Tolerance: param.Short(r.Tolerance), Verdict: string(verdict), Note: r.Note, Prominent: verdict == manifests.Differs,
				})
			}
		}
	}
	return err
}

func (p *page) addExhibits() error {
	sections := map[bool]*render.Section{
		false: {ID: "results", Title: "Results"},
		true:  {ID: "beyond", Title: "Beyond the paper", Lead: "The paper leaves these questions open, or argues them in words."},
	}
	if p.study.Claims != nil {
		sections[false].Title = "The paper's exhibits"
	}
	var err error
	add := func(beyond bool, e render.Exhibit, failed error) {
		e.Data = slices.DeleteFunc(e.Data, func(l render.Link) bool { return !slices.Contains(p.written, l.Path) })
		sections[beyond].Exhibits, err = append(sections[beyond].Exhibits, e), cmp.Or(err, failed)
	}
	for _, t := range p.study.Tables {
		e, err := exhibits.ShowTable(p.files, t)
		add(t.BeyondPaper, e, err)
	}
	for _, f := range p.study.Figures {
		e, err := exhibits.ShowFigure(p.files, f)
		add(f.BeyondPaper, e, err)
	}
	for _, beyond := range []bool{false, true} {
		if len(sections[beyond].Exhibits) > 0 {
			p.Sections = append(p.Sections, *sections[beyond])
		}
	}
	return err
}
