package results

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"maps"
	"slices"

	"github.com/selfish-mining/selfish/internal/seq"
	"github.com/selfish-mining/selfish/manifests"
	"github.com/selfish-mining/selfish/pipeline"
)

// ManifestFile is the manifest, as it was understood, in an output folder.
const ManifestFile = "manifest.toml"

// A Grid is a dataset that spells some of a manifest's blocks out as points.
type Grid[P fmt.Stringer] struct {
	Dataset[P]
	Points func(*manifests.Manifest) iter.Seq[P]
}

func defineGrid[P fmt.Stringer](name, meaning string, points func(*manifests.Manifest) iter.Seq[P]) Grid[P] {
	return Grid[P]{Define[P](name, meaning), points}
}

// all is the source of all the grid's points.
func (g Grid[P]) all() source[P] { return g.where(func(P) bool { return true }) }

// where is the source of the grid's points that pass a test.
func (g Grid[P]) where(keep func(P) bool) source[P] {
	return source[P]{
		reads:   []AnyDataset{g},
		planned: func(m *manifests.Manifest) iter.Seq[P] { return seq.Only(g.Points(m), keep) },
		stored:  func(r run) iter.Seq2[P, error] { return seq.Where(g.Rows(r), keep) },
	}
}

// mapSource adds to each point what the manifest says of it, and the grid does not.
func mapSource[P, Q any](s source[P], with func(*manifests.Manifest, P) Q) source[Q] {
	return source[Q]{
		reads: s.reads,
		planned: func(m *manifests.Manifest) iter.Seq[Q] {
			return func(yield func(Q) bool) {
				s.planned(m)(func(p P) bool { return yield(with(m, p)) })
			}
		},
		stored: func(r run) iter.Seq2[Q, error] {
			return func(yield func(Q, error) bool) {
				s.stored(r)(func(p P, err error) bool { return yield(with(r.manifest, p), err) })
			}
		},
	}
}

// addTo has a stage write the grid too, if it has any points.
func (g Grid[P]) addTo(stage *pipeline.Stage, m *manifests.Manifest) {
	for range g.Points(m) {
		earlier := stage.Run
		stage.Writes = append(stage.Writes, g.Path())
		stage.Run = func(ctx context.Context, env *pipeline.Env) error {
			return errors.Join(earlier(ctx, env), g.Store(env, g.Points(m)))
		}
		return
	}
}

// GridStage stores the manifest, the user's files that it names, and every grid. The stages that
// compute read these.
func GridStage(m *manifests.Manifest) pipeline.Stage {
	texts := map[string][]byte{ManifestFile: []byte(m.TOML)}
	for name, text := range m.Rules {
		texts[string(name)] = text
	}
	originals := make(map[string]string)
	maps.Copy(originals, m.Originals)
	if m.File != "" {
		originals[ManifestFile] = m.File
	}
	stage := pipeline.Stage{
		Name: "grid", Writes: slices.Sorted(maps.Keys(texts)),
		Copies: pipeline.Copies{Originals: originals, Folder: "rules"},
		Run: func(_ context.Context, env *pipeline.Env) (err error) {
			for path, text := range texts {
				err = errors.Join(err, env.WriteBytes(path, text))
			}
			return err
		},
	}
	for _, d := range Datasets() {
		if grid, ok := d.(interface {
			addTo(*pipeline.Stage, *manifests.Manifest)
		}); ok {
			grid.addTo(&stage, m)
		}
	}
	return stage
}
