package stages

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"path"
	"regexp"
	"slices"
	"strings"

	"github.com/selfish-mining/selfish/internal/ordered"
	"github.com/selfish-mining/selfish/internal/param"
	"github.com/selfish-mining/selfish/manifests"
	"github.com/selfish-mining/selfish/pipeline"
	"github.com/selfish-mining/selfish/stages/render"
)

// report shows the graph that it is part of, so it looks at the builder only when it runs.
func (s study) report(g *builder) pipeline.Stage {
	return pipeline.Stage{Name: "report", Writes: []string{ReportFile}, Run: func(_ context.Context, env *pipeline.Env) error {
		p := page{study: s, files: env, Report: render.Report{Title: cmp.Or(s.Archive.Title, s.Name), Manifest: s.TOML}}
		p.addGraph(g.stages)
		if err := p.addVerdicts(); err != nil {
			return err
		}
		if err := p.addExhibits(); err != nil {
			return err
		}
		return env.Write(ReportFile, p.HTML)
	}}
}

// A page is the report as it is being put together.
type page struct {
	render.Report
	study   study
	files   pipeline.Files
	written []string
}

func (p *page) addGraph(stages []pipeline.Stage) {
	for _, stage := range stages {
		node := render.Node{Name: string(stage.Name)}
		for _, need := range stage.Needs {
			node.Needs = append(node.Needs, slices.IndexFunc(stages, func(s pipeline.Stage) bool { return s.Name == need }))
		}
		p.Stages, p.written = append(p.Stages, node), append(p.written, stage.Writes...)
	}
	for _, d := range datasets {
		if slices.Contains(p.written, d.path()) {
			p.Data = append(p.Data, render.Link{Path: d.path(), Text: d.schema().Meaning})
		}
	}
}

// verdictOrder puts the differences first.
var verdictOrder = []manifests.Verdict{manifests.Differs, manifests.Tightened, manifests.Reproduced}

func (p *page) addVerdicts() error {
	rows, err := collect(claimData.rows(p.files))
	for _, verdict := range verdictOrder {
		p.Tally = append(p.Tally, render.Count{Verdict: string(verdict), Claims: count(rows, func(r claimRow) bool { return r.Verdict == verdict })})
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
	for _, t := range p.study.Tables {
		e := p.exhibit("Table", t.Exhibit, tablePaths(t), tableKinds[t.Kind].data)
		var err error
		if e.Sheets, err = sheetsOf(p.files, t); err != nil {
			return err
		}
		sections[t.BeyondPaper].Exhibits = append(sections[t.BeyondPaper].Exhibits, e)
	}
	for _, f := range p.study.Figures {
		e := p.exhibit("Figure", f.Exhibit, figurePaths(f), figureKinds[f.Kind].data)
		var err error
		if e.SVG, err = readFile(p.files, figurePath(f.Name, "svg")); err != nil {
			return err
		}
		sections[f.BeyondPaper].Exhibits = append(sections[f.BeyondPaper].Exhibits, e)
	}
	for _, beyond := range []bool{false, true} {
		if len(sections[beyond].Exhibits) > 0 {
			p.Sections = append(p.Sections, *sections[beyond])
		}
	}
	return nil
}

func readFile(files pipeline.Files, name string) ([]byte, error) {
	f, err := files.Open(name)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	// Nothing that is read whole is larger than a manifest, unless it is damaged.
	data, err := io.ReadAll(io.LimitReader(f, manifests.MaxMebibytes<<20+1))
	if len(data) > manifests.MaxMebibytes<<20 {
		return nil, fmt.Errorf("%s is larger than the limit of %d MiB", name, manifests.MaxMebibytes)
	}
	return data, err
}

var numbered = regexp.MustCompile(`^(?:table|figure)-(\d+)(-.*)?$`)

func (p *page) exhibit(class string, e manifests.Exhibit, files []string, data []anyDataset) render.Exhibit {
	shown := render.Exhibit{ID: strings.ToLower(class) + "." + e.Name, Label: class + " “" + e.Name + "”", Title: e.Title}
	if m := numbered.FindStringSubmatch(e.Name); m != nil {
		shown.Label = class + " " + m[1] + strings.ReplaceAll(strings.Replace(m[2], "-", ", ", 1), "-", " ")
	}
	for _, file := range files {
		shown.Files = append(shown.Files, render.Link{Path: file, Text: path.Ext(file)})
	}
	for _, d := range data {
		if slices.Contains(p.written, d.path()) {
			shown.Data = append(shown.Data, render.Link{Path: d.path(), Text: d.schema().Name})
		}
	}
	return shown
}

// sheetsOf returns a table, after the paper's own if the manifest names one.
func sheetsOf(files pipeline.Files, t manifests.Table) ([]render.Sheet, error) {
	_, ours, err := buildTable(files, t)
	if err != nil || t.Published == "" || t.Kind == manifests.EnclosureTable {
		return []render.Sheet{ours}, err
	}
	paper, err := manifests.Published()
	if err != nil {
		return nil, err
	}
	printed := printedRevenues(paper)
	if t.Kind == manifests.PolicyTable {
		if printed, err = printedActions(paper, files, t); err != nil {
			return nil, err
		}
	}
	theirs, err := printed.Sheet()
	theirs.Title, ours.Title = "The paper's "+string(t.Published), "Computed"
	return []render.Sheet{theirs, ours}, err
}

func printedRevenues(paper *manifests.Paper) render.Table {
	return render.Table{
		Columns: []render.Column{column("alpha", "α"), column("sm1", "SM1"), column("revenue", "ε-OPT"), column("upper_bound", "Upper bound")},
		Rows: cells(ordered.Each(slices.Values(paper.Table2.Rows)), func(r manifests.RevenueRow) []render.Cell {
			return []render.Cell{printedCell(r.Alpha), printedCell(r.SM1), printedCell(r.Optimal), printedCell(r.UpperBound)}
		}),
	}
}

func printedActions(paper *manifests.Paper, files pipeline.Files, t manifests.Table) (render.Table, error) {
	values, err := collect(rowsFrom(valueData, files, t.From))
	if err != nil {
		return render.Table{}, err
	}
	claim := paper.Claims[slices.IndexFunc(paper.Claims, func(c manifests.Claim) bool { return c.Table == t.Published })]
	moves := paper.Policies[t.Published]
	faulty, _ := faults(moves, values, claim.Tolerance)
	grid := policyGrid(gameOf(claim).Network, moves, t.Size, faulty)
	grid.Note = "Every action is optimal at these parameters."
	if len(faulty) > 0 {
		grid.Note = "A marked cell has an action that is not optimal at these parameters."
	}
	grid.Note += " Letters can differ from ours at no loss: actions tie, and the paper lists the states with h > a under the first label."
	return grid, nil
}
