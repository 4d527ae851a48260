package results

import (
	"cmp"
	"context"
	"fmt"
	"iter"
	"reflect"
	"time"

	"github.com/selfish-mining/selfish/internal/ordered"
	"github.com/selfish-mining/selfish/internal/seq"
	"github.com/selfish-mining/selfish/manifests"
	"github.com/selfish-mining/selfish/pipeline"
	"github.com/selfish-mining/selfish/solver/protocol"
)

// AttackThresholdPoint is the columns that define a search for a protocol's threshold.
type AttackThresholdPoint struct {
	Block
	Variant
	Goal
	Margin float64 `json:"margin" show:"parameter" doc:"By how much an attack must beat honest mining to count as a gain."`
	ID     PointID `json:"point" added:"1" doc:"A hash of the protocol, its parameters and the objective with its settings. Join on sweep and point."`
}

func (p AttackThresholdPoint) String() string { return fmt.Sprintf("%v, %v", p.Variant, p.Goal) }

// An AttackThresholdRow is a row of the table attack_thresholds.
type AttackThresholdRow struct {
	AttackThresholdPoint
	Lower    float64           `json:"lower" label:"Lower bound" show:"down" doc:"An α at which it is proven that no attack gains, or 0 if none was found below upper."`
	Upper    *float64          `json:"upper" label:"Upper bound" show:"up" doc:"An α at which an attack is proven to gain. Null if none below 0.5 was found."`
	Outcome  protocol.Case     `json:"outcome" label:"Outcome" doc:"crossing; no-gain (at no α that was tried); always-gains (at each one); several-crossings (the bounds are those of the least one found); or fades (the gain shrinks smoothly as α falls, so the margin decides the bounds)."`
	Grid     float64           `json:"grid" added:"1" label:"grid" show:"parameter" doc:"The step of the grid of α that was tried before the search narrowed. Crossings that lie closer together can be missed."`
	Warnings protocol.Warnings `json:"warnings" added:"1" label:"Warnings" doc:"What may be wrong with the model or the question, a line each. It is empty if nothing was noticed."`
}

// The datasets of thresholds for any protocol.
var (
	AttackThresholdGrid = defineGrid("grid_attack_thresholds", "The points of every attack_threshold block.",
		func(m *manifests.Manifest) iter.Seq[AttackThresholdPoint] {
			return seq.Join(m.AttackThresholds, attackThresholdPoints)
		})
	AttackThresholdData = Define[AttackThresholdRow]("attack_thresholds",
		"The α at which the best attack on a protocol passes honest mining.")
)

func attackThresholdPoints(b manifests.AttackThreshold) iter.Seq[AttackThresholdPoint] {
	return func(yield func(AttackThresholdPoint) bool) {
		for variant, goal := range cases(b.Cases) {
			if !yield(AttackThresholdPoint{Block{b.Name}, variant, goal, b.Margin, pointID(variant, nil, goal)}) {
				return
			}
		}
	}
}

type searchTask = protocolTask[AttackThresholdPoint]

var attackThresholds = &question[searchTask, protocol.Threshold]{
	name:    "attack-thresholds",
	points:  withRules(AttackThresholdGrid),
	prepare: withManifest,
	job: pipeline.Job[searchTask, protocol.Threshold]{
		Kind:    "attack-threshold",
		Compute: search,
		Essence: func(t searchTask) searchTask {
			t.Point.Block = Block{}
			return t
		},
		Cost: func(t searchTask) time.Duration { return 48 * t.Point.cost() },
	},
	outputs: []output[searchTask, protocol.Threshold]{
		rowEach(AttackThresholdData, func(_ run, t searchTask, found protocol.Threshold) (AttackThresholdRow, error) {
			return t.Point.row(found), nil
		}, AttackThresholdRow.check),
	},
	audit: auditAttackThresholds,
}

func search(ctx context.Context, t searchTask) (protocol.Threshold, error) {
	model, opts, err := t.model(ctx)
	if err != nil {
		return protocol.Threshold{}, err
	}
	return model.Threshold(ctx, pointOf(t.Point.Variant, 0, t.Point.Goal), t.Point.Margin, opts)
}

// Rough reports the ends of a crossing that only the margin decides, so that people see few digits of them.
func (r AttackThresholdRow) Rough(key string) bool {
	return r.Outcome == protocol.Fades && (key == "lower" || key == "upper")
}

func (p AttackThresholdPoint) row(t protocol.Threshold) AttackThresholdRow {
	row := AttackThresholdRow{p, t.Lower, &t.Upper, t.Case, t.Grid, t.Warnings}
	if t.Case == protocol.NoGain {
		row.Upper = nil
	}
	return row
}

func (r AttackThresholdRow) check() error {
	fits := (r.Upper == nil) == (r.Outcome == protocol.NoGain)
	if r.Outcome != protocol.SeveralCrossings && r.Outcome != protocol.Fades { // under which the least α may gain
		fits = fits && (r.Lower == 0) == (r.Outcome == protocol.AlwaysGains)
	}
	if !fits {
		return fmt.Errorf("lower and upper do not fit the outcome %v", r.Outcome)
	}
	upper := *cmp.Or(r.Upper, new(0.5))
	return cmp.Or(
		rising("0 ≤ lower ≤ upper ≤ 0.5", 0, r.Lower, upper, 0.5),
		same("upper", upper, r.Lower, protocol.ThresholdWidth),
	)
}

// auditAttackThresholds holds the rows to the manifest's points. No policy is stored for them.
func auditAttackThresholds(_ context.Context, a *Audit) error {
	nextPoint, stop := iter.Pull(AttackThresholdGrid.Points(a.Manifest))
	defer stop()
	for r, err := range AttackThresholdData.Rows(a.Files) {
		if err != nil {
			return err
		}
		asked, _ := nextPoint()
		if r.ID == "" { // in a folder from before the column
			asked.ID = ""
		}
		if !reflect.DeepEqual(asked, r.AttackThresholdPoint) {
			return fmt.Errorf("%s: %v is not the next point of %s", AttackThresholdData.Path(), r, ManifestFile)
		}
		a.Unchecked.Thresholds++
	}
	return nil
}

// FindAttackThresholds finds the threshold at each point of a block. note, which may
// be nil, takes progress, advice and what a rule prints.
func FindAttackThresholds(
	ctx context.Context, b manifests.AttackThreshold, note func(line string), emit func(AttackThresholdRow) error,
) error {
	find := func(ctx context.Context, p AttackThresholdPoint) (AttackThresholdRow, error) {
		found, err := search(ctx, searchTask{Point: p, Rule: b.Protocol.Rule})
		return p.row(found), err
	}
	ctx = withBlock(ctx, manifests.Attack{Cases: b.Cases}, note)
	return inParallel(ctx, ordered.Each(attackThresholdPoints(b)), find, emit)
}
