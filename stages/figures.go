package stages

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/selfish-mining/selfish/manifests"
	"github.com/selfish-mining/selfish/pipeline"
	"github.com/selfish-mining/selfish/stages/render"
)

// A figureKind builds a figure from the datasets that it names.
type figureKind struct {
	build func(*sketch) error
	data  []anyDataset
}

var figureKinds = map[manifests.FigureKind]figureKind{
	manifests.RevenueFigure:        {(*sketch).revenue, []anyDataset{revenueData, enclosureData}},
	manifests.ComparisonFigure:     {(*sketch).comparison, []anyDataset{revenueData}},
	manifests.GainFigure:           {(*sketch).gain, []anyDataset{revenueData, enclosureData}},
	manifests.EnclosureFigure:      {(*sketch).enclosure, []anyDataset{enclosureData}},
	manifests.HeatMapFigure:        {(*sketch).heatMap, []anyDataset{revenueData, thresholdData}},
	manifests.PolicyFigure:         {(*sketch).policyMap, []anyDataset{policyData}},
	manifests.ZScoreFigure:         {(*sketch).zScores, []anyDataset{simulationData}},
	manifests.ThresholdFigure:      {(*sketch).threshold, []anyDataset{thresholdData}},
	manifests.ThresholdGapFigure:   {(*sketch).thresholdGap, []anyDataset{thresholdData}},
	manifests.ValueFigure:          {(*sketch).thresholdByValue, []anyDataset{thresholdData}},
	manifests.DelayFigure:          {(*sketch).delay, []anyDataset{delayData}},
	manifests.ReorganisationFigure: {(*sketch).reorganisations, []anyDataset{doubleSpendData}},
}

// A sketch is a figure that is being put together from the data.
type sketch struct {
	study  study
	files  pipeline.Files
	spec   manifests.Figure
	notes  []string
	panels []render.Panel
}

// A drawing is all that a figure's files depend on, and so is their key in the cache.
type drawing struct {
	Name string
	render.Figure
}

func (d drawing) String() string { return d.Name }

var drawingJob = pipeline.Job[drawing, render.Pictures]{
	Kind:    "figure",
	Compute: func(_ context.Context, d drawing) (render.Pictures, error) { return d.Draw() },
	Essence: func(d drawing) drawing { return drawing{Figure: d.Figure} },
}

func figurePath(name, extension string) string { return "figures/" + name + "." + extension }

func figurePaths(f manifests.Figure) []string {
	return []string{figurePath(f.Name, "pdf"), figurePath(f.Name, "svg"), figurePath(f.Name, "png")}
}

func (s study) draft(files pipeline.Files, f manifests.Figure) (drawing, error) {
	k := &sketch{study: s, files: files, spec: f}
	if f.BeyondPaper {
		k.note(beyondPaper)
	}
	if err := figureKinds[f.Kind].build(k); err != nil {
		return drawing{}, fmt.Errorf("%s: %w", f.Name, err)
	}
	return drawing{f.Name, render.Figure{Title: f.Title, Note: strings.Join(k.notes, " "), Panels: k.panels}}, nil
}

func (s study) figures() pipeline.Stage {
	stage := pipeline.Stage{Name: "figures", Points: len(s.Figures)}
	for _, f := range s.Figures {
		stage.Writes = append(stage.Writes, figurePaths(f)...)
	}
	stage.Run = func(ctx context.Context, env *pipeline.Env) error {
		drawings := func(yield func(drawing, error) bool) {
			for _, f := range s.Figures {
				if !yield(s.draft(env, f)) {
					return
				}
			}
		}
		return pipeline.Map(ctx, env, drawingJob, drawings, func(d drawing, p render.Pictures) error {
			return errors.Join(env.WriteBytes(figurePath(d.Name, "pdf"), p.PDF),
				env.WriteBytes(figurePath(d.Name, "svg"), p.SVG), env.WriteBytes(figurePath(d.Name, "png"), p.PNG))
		})
	}
	return stage
}

func (k *sketch) note(sentence string) {
	if !slices.Contains(k.notes, sentence) {
		k.notes = append(k.notes, sentence)
	}
}

// The axes that many figures share.
var (
	alphaAxis   = render.Axis{Label: "α, the attacker's share of the hash power"}
	gammaAxis   = render.Axis{Label: "γ, the attacker's share of the honest power in a race"}
	revenueAxis = render.Axis{Label: "Revenue"}
)

// mostPoints is as many as a curve at one column's width can show.
const mostPoints = 500

// A curve is the rows that share a label, in order of x.
type curve[Row any] struct {
	label string
	rows  []Row
	x     func(Row) float64
}

// curves groups rows by a label. A figure has only so many styles, so if there
// are more curves it keeps an even sample, and says so.
func curves[Row any](k *sketch, rows []Row, label func(Row) string, x func(Row) float64) []curve[Row] {
	var all []curve[Row]
	index := make(map[string]int)
	for _, row := range rows {
		name := label(row)
		if _, seen := index[name]; !seen {
			index[name], all = len(all), append(all, curve[Row]{label: name, x: x})
		}
		all[index[name]].rows = append(all[index[name]].rows, row)
	}
	kept := sample(all, render.Styles)
	if len(kept) < len(all) {
		k.note(fmt.Sprintf("This shows %d of the %d cases in the data.", len(kept), len(all)))
	}
	for i, c := range kept {
		slices.SortStableFunc(c.rows, func(p, q Row) int { return cmp.Compare(x(p), x(q)) })
		kept[i].rows = sample(slices.CompactFunc(c.rows, func(p, q Row) bool { return x(p) == x(q) }), mostPoints)
	}
	return kept
}

// sample returns at most n items, evenly spread, with the first and the last.
func sample[T any](items []T, n int) []T {
	if len(items) <= n {
		return items
	}
	kept := make([]T, n)
	for i := range kept {
		kept[i] = items[i*(len(items)-1)/(n-1)]
	}
	return kept
}

func (c curve[Row]) points(y func(Row) float64) []render.XY {
	points := make([]render.XY, len(c.rows))
	for i, row := range c.rows {
		points[i] = render.XY{X: c.x(row), Y: y(row)}
	}
	return points
}

// line draws a curve, with marks if it has only a few points.
func (c curve[Row]) line(label string, style render.Style, y func(Row) float64) render.Series {
	const fewPoints = 12
	s := render.Series{Label: label, Style: style, Points: c.points(y)}
	if len(s.Points) <= fewPoints && style != render.Guide {
		s.Form = render.MarkedLine
	}
	return s
}

// lines draws each curve in a style of its own.
func lines[Row any](curves []curve[Row], y func(Row) float64) []render.Series {
	series := make([]render.Series, len(curves))
	for i, c := range curves {
		series[i] = c.line(c.label, render.Style(i), y)
	}
	return series
}

// A trait is one part of a curve's label.
type trait[Row any] func(Row) string

// labelBy returns labels made of the traits that tell the rows apart, or of the
// first if none does. Those that all rows share go into the figure's note.
func labelBy[Row any](k *sketch, rows []Row, traits ...trait[Row]) func(Row) string {
	var telling []trait[Row]
	var shared []string
	for _, t := range traits {
		if slices.ContainsFunc(rows, func(r Row) bool { return t(r) != t(rows[0]) }) {
			telling = append(telling, t)
		} else if len(rows) > 0 {
			shared = append(shared, t(rows[0]))
		}
	}
	if len(telling) == 0 && len(shared) > 0 {
		telling, shared = traits[:1], shared[1:]
	}
	if text := joinTraits(shared); text != "" {
		k.note(text + ".")
	}
	return func(row Row) string {
		texts := make([]string, len(telling))
		for i, t := range telling {
			texts[i] = t(row)
		}
		return joinTraits(texts)
	}
}

func joinTraits(texts []string) string {
	return strings.Join(slices.DeleteFunc(texts, func(text string) bool { return text == "" }), ", ")
}
