package exhibits

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/selfish-mining/selfish/manifests"
	"github.com/selfish-mining/selfish/pipeline"
	"github.com/selfish-mining/selfish/stages/render"
)

// figureKinds builds each kind of figure that manifests describes.
var figureKinds = map[manifests.FigureKind]func(*figureBuilder) error{
	manifests.RevenueFigure:         (*figureBuilder).revenue,
	manifests.ComparisonFigure:      (*figureBuilder).comparison,
	manifests.GainFigure:            (*figureBuilder).gain,
	manifests.EnclosureFigure:       (*figureBuilder).enclosure,
	manifests.HeatMapFigure:         (*figureBuilder).heatMap,
	manifests.PolicyFigure:          (*figureBuilder).policyMap,
	manifests.ZScoreFigure:          (*figureBuilder).zScores,
	manifests.ThresholdFigure:       (*figureBuilder).threshold,
	manifests.ThresholdGapFigure:    (*figureBuilder).thresholdGap,
	manifests.ValueFigure:           (*figureBuilder).thresholdByValue,
	manifests.DelayFigure:           (*figureBuilder).delay,
	manifests.ReorganisationFigure:  (*figureBuilder).reorganisations,
	manifests.AttackFigure:          (*figureBuilder).attack,
	manifests.AttackDepthFigure:     (*figureBuilder).attackDepths,
	manifests.RankingFigure:         (*figureBuilder).ranking,
	manifests.AttackThresholdFigure: (*figureBuilder).attackThresholds,
}

// A figureBuilder puts a figure together from the data.
type figureBuilder struct {
	study  *manifests.Manifest
	files  pipeline.Files
	spec   manifests.Figure
	notes  []string
	panels []render.Panel
	styles styleBook
	wide   bool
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

func draft(m *manifests.Manifest, files pipeline.Files, f manifests.Figure) (drawing, error) {
	b := &figureBuilder{study: m, files: files, spec: f}
	if f.BeyondPaper {
		b.note(beyondPaper)
	}
	if err := figureKinds[f.Kind](b); err != nil {
		return drawing{}, fmt.Errorf("%s: %w", f.Name, err)
	}
	figure := render.Figure{Title: f.Title, Note: strings.Join(b.notes, " "), Panels: b.panels, Wide: b.wide}
	return drawing{f.Name, figure}, nil
}

// Figures is the stage that draws the figures.
func Figures(m *manifests.Manifest) pipeline.Stage {
	stage := pipeline.Stage{Name: "figures", Points: len(m.Figures)}
	for _, f := range m.Figures {
		stage.Writes = append(stage.Writes, figurePaths(f)...)
	}
	stage.Run = func(ctx context.Context, env *pipeline.Env) error {
		drawings := func(yield func(drawing, error) bool) {
			for _, f := range m.Figures {
				if !yield(draft(m, env, f)) {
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

func (b *figureBuilder) note(sentence string) {
	if !slices.Contains(b.notes, sentence) {
		b.notes = append(b.notes, sentence)
	}
}

// The axes that many figures share.
var (
	alphaAxis   = render.Axis{Label: "α, the attacker's share of the hash power"}
	gammaAxis   = render.Axis{Label: "γ, the attacker's share of the honest power in a race"}
	revenueAxis = render.Axis{Label: "Revenue"}
)
