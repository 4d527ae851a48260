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
var figureKinds = map[manifests.FigureKind]func(*sketch) error{
	manifests.RevenueFigure:        (*sketch).revenue,
	manifests.ComparisonFigure:     (*sketch).comparison,
	manifests.GainFigure:           (*sketch).gain,
	manifests.EnclosureFigure:      (*sketch).enclosure,
	manifests.HeatMapFigure:        (*sketch).heatMap,
	manifests.PolicyFigure:         (*sketch).policyMap,
	manifests.ZScoreFigure:         (*sketch).zScores,
	manifests.ThresholdFigure:      (*sketch).threshold,
	manifests.ThresholdGapFigure:   (*sketch).thresholdGap,
	manifests.ValueFigure:          (*sketch).thresholdByValue,
	manifests.DelayFigure:          (*sketch).delay,
	manifests.ReorganisationFigure: (*sketch).reorganisations,
	manifests.AttackFigure:         (*sketch).attack,
	manifests.AttackDepthFigure:    (*sketch).attackDepths,
	manifests.RankingFigure:        (*sketch).ranking,
}

// A sketch is a figure that is being put together from the data.
type sketch struct {
	study  *manifests.Manifest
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

func draft(m *manifests.Manifest, files pipeline.Files, f manifests.Figure) (drawing, error) {
	k := &sketch{study: m, files: files, spec: f}
	if f.BeyondPaper {
		k.note(beyondPaper)
	}
	if err := figureKinds[f.Kind](k); err != nil {
		return drawing{}, fmt.Errorf("%s: %w", f.Name, err)
	}
	return drawing{f.Name, render.Figure{Title: f.Title, Note: strings.Join(k.notes, " "), Panels: k.panels}}, nil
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
