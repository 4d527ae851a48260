package results

import (
	"cmp"
	"context"
	"fmt"
	"iter"
	"time"

	"github.com/selfish-mining/selfish/internal/ordered"
	"github.com/selfish-mining/selfish/internal/portable"
	"github.com/selfish-mining/selfish/internal/seq"
	"github.com/selfish-mining/selfish/manifests"
	"github.com/selfish-mining/selfish/pipeline"
	"github.com/selfish-mining/selfish/solver"
)

// EnclosurePoint is the columns that define an enclosure.
type EnclosurePoint struct {
	Block
	Game
	Width  float64 `json:"width" doc:"The distance wanted between lower and upper."`
	Budget int     `json:"budget" doc:"The most states (a,h) that one finite model may have."`
}

// An EnclosureRow is a row of the table enclosures.
type EnclosureRow struct {
	EnclosurePoint
	Enclosure
}

// Enclosure is the columns of a [solver.Enclosure].
type Enclosure struct {
	Lower   float64 `json:"lower" label:"Lower bound" show:"down 10" doc:"A proven lower bound on the untruncated optimum."`
	Upper   float64 `json:"upper" label:"Upper bound" show:"up 10" doc:"A proven upper bound on the untruncated optimum."`
	Reached bool    `json:"reached" doc:"False if the budget, or the precision of a double, ended before the width was met. The bounds are true either way."`
	States  int     `json:"states" doc:"The number of states (a,h) in the largest model solved."`
}

// The datasets of enclosures.
var (
	EnclosureGrid = defineGrid("grid_enclosures", "The points of every enclosure block.",
		func(m *manifests.Manifest) iter.Seq[EnclosurePoint] { return seq.Join(m.Enclosures, enclosurePoints) })
	EnclosureData = Define[EnclosureRow]("enclosures", "Bounds on the optimal revenue with no truncation.")
)

// Shortfall says why the enclosure is wider than was asked, or is empty if it is not.
func (r EnclosureRow) Shortfall() string {
	if r.Reached {
		return ""
	}
	return fmt.Sprintf("%v: the enclosure is true, but %.1e wide and not %g: "+
		"the budget of %d states, or the precision of a double, ended first",
		r.Game, r.Upper-r.Lower, r.Width, r.Budget)
}

func enclosurePoints(b manifests.Enclosure) iter.Seq[EnclosurePoint] {
	return func(yield func(EnclosurePoint) bool) {
		for g := range games(b.Alpha, b.Networks) {
			if !yield(EnclosurePoint{Block{b.Name}, g, b.Width, b.Budget}) {
				return
			}
		}
	}
}

// An enclosureTask is a point, and whether its block has certificates.
type enclosureTask struct {
	EnclosurePoint
	Certify bool `json:"certify"`
}

// enclosed has certificates if they were asked for. They come from the same
// solve as the bounds, and wait in the cache for their own stage.
type enclosed struct {
	Enclosure
	Proof []Proven
}

func enclosureTaskOf(m *manifests.Manifest, p EnclosurePoint) enclosureTask {
	return enclosureTask{p, m.Certified.Enclosures[p.Sweep]}
}

var enclosures = &question[enclosureTask, enclosed]{
	name:   "enclosures",
	points: mapSource(EnclosureGrid.all(), enclosureTaskOf),
	job: pipeline.Job[enclosureTask, enclosed]{
		Kind: "enclosure",
		Compute: func(ctx context.Context, p enclosureTask) (enclosed, error) {
			if p.Certify {
				return certifyEnclosure(ctx, p.EnclosurePoint)
			}
			e, err := enclose(ctx, p.EnclosurePoint)
			return enclosed{Enclosure: e}, err
		},
		Essence: func(p enclosureTask) enclosureTask {
			p.Block = Block{}
			return p
		},
		// The band is about digits/(1−2α)² high and digits/(2−4α) wide.
		Cost: func(p enclosureTask) time.Duration {
			digits, drift := portable.Log(p.Width), 1-float64(2*p.Alpha)
			states := min(digits*digits/(2*drift*drift*drift), float64(p.Budget))
			return time.Millisecond + time.Duration(states)*costOfAState/5
		},
	},
	outputs: []output[enclosureTask, enclosed]{
		rowEach(EnclosureData, func(r run, p enclosureTask, e enclosed) (EnclosureRow, error) {
			row := EnclosureRow{p.EnclosurePoint, e.Enclosure}
			if !e.Reached {
				r.Note(row.Shortfall())
			}
			return row, nil
		}, EnclosureRow.check),
	},
}

func (p EnclosurePoint) options() solver.EncloseOptions {
	return solver.EncloseOptions{Width: p.Width, Budget: p.Budget}
}

func enclose(ctx context.Context, p EnclosurePoint) (Enclosure, error) {
	e, err := solver.Enclose(ctx, p.Rules(), p.options())
	return Enclosure(e), err
}

func (r EnclosureRow) check() error {
	g := r.Rules()
	err := rising(
		"max(α, SM1) ≤ lower ≤ upper ≤ α/(1−α)", max(g.HonestRevenue(), g.SM1Revenue()), r.Lower, r.Upper, g.Ceiling(),
	)
	if r.Reached {
		return cmp.Or(err, rising("upper − lower ≤ width", r.Upper-r.Lower, r.Width))
	}
	return err
}

// Enclose bounds the untruncated optimum at each point of a block.
func Enclose(ctx context.Context, b manifests.Enclosure, emit func(EnclosureRow) error) error {
	find := func(ctx context.Context, p EnclosurePoint) (EnclosureRow, error) {
		e, err := enclose(ctx, p)
		return EnclosureRow{p, e}, err
	}
	return inParallel(ctx, ordered.Each(enclosurePoints(b)), find, emit)
}
