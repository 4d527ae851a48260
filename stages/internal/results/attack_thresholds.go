package results

import (
	"cmp"
	"context"
	"fmt"
	"iter"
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
	Margin float64 `json:"margin" doc:"By how much an attack must beat honest mining to count as a gain."`
}

func (p AttackThresholdPoint) String() string { return fmt.Sprintf("%v, %v", p.Variant, p.Goal) }

// An AttackThresholdRow is a row of the table attack_thresholds.
type AttackThresholdRow struct {
	AttackThresholdPoint
	Lower   float64       `json:"lower" doc:"An α at which it is proven that no attack gains, or 0 if none was found. The search assumes one crossing."`
	Upper   *float64      `json:"upper" doc:"An α at which an attack is proven to gain. Null if none below 0.5 was found."`
	Outcome protocol.Case `json:"outcome" doc:"crossing, no-gain (at no α below 0.5) or always-gains (at every α)."`
}

// The datasets of thresholds for any protocol.
var (
	AttackThresholdGrid = defineGrid("grid_attack_thresholds", "The points of every attack_threshold block.",
		func(m *manifests.Manifest) iter.Seq[AttackThresholdPoint] {
			return seq.Join(m.AttackThresholds, attackThresholdPoints)
		})
	AttackThresholdData = Define[AttackThresholdRow]("attack_thresholds", "The α at which the best attack on a protocol passes honest mining.")
)

func attackThresholdPoints(b manifests.AttackThreshold) iter.Seq[AttackThresholdPoint] {
	return func(yield func(AttackThresholdPoint) bool) {
		for variant, goal := range cases(b.Cases) {
			if !yield(AttackThresholdPoint{Block{b.Name}, variant, goal, b.Margin}) {
				return
			}
		}
	}
}

type searchTask = ruled[AttackThresholdPoint]

var attackThresholds = &question[searchTask, protocol.Threshold]{
	name:    "attack-thresholds",
	points:  withRules(AttackThresholdGrid),
	prepare: openWorkshop,
	job: pipeline.Job[searchTask, protocol.Threshold]{
		Kind:    "attack-threshold",
		Compute: search,
		Essence: func(t searchTask) searchTask {
			t.Point.Block = Block{}
			return t
		},
		Cost: func(t searchTask) time.Duration { return 12 * t.Point.cost() },
	},
	outputs: []output[searchTask, protocol.Threshold]{
		rowEach(AttackThresholdData, func(_ run, t searchTask, found protocol.Threshold) (AttackThresholdRow, error) {
			return t.Point.row(found), nil
		}, AttackThresholdRow.check),
	},
}

func search(ctx context.Context, t searchTask) (protocol.Threshold, error) {
	model, opts, err := t.model(ctx)
	if err != nil {
		return protocol.Threshold{}, err
	}
	return model.Threshold(ctx, t.Point.point(t.Point.Variant, 0), t.Point.Margin, opts)
}

func (p AttackThresholdPoint) row(t protocol.Threshold) AttackThresholdRow {
	if t.Case == protocol.NoGain {
		return AttackThresholdRow{p, t.Lower, nil, t.Case}
	}
	return AttackThresholdRow{p, t.Lower, &t.Upper, t.Case}
}

func (r AttackThresholdRow) check() error {
	if (r.Upper == nil) != (r.Outcome == protocol.NoGain) || (r.Lower == 0) != (r.Outcome == protocol.AlwaysGains) {
		return fmt.Errorf("lower and upper do not fit the outcome %v", r.Outcome)
	}
	upper := *cmp.Or(r.Upper, new(0.5))
	return cmp.Or(rising("0 ≤ lower ≤ upper ≤ 0.5", 0, r.Lower, upper, 0.5), same("upper", upper, r.Lower, protocol.ThresholdWidth))
}

// FindAttackThresholds finds the threshold at each point of a block. note, which may
// be nil, takes progress and what a rule prints.
func FindAttackThresholds(ctx context.Context, b manifests.AttackThreshold, note func(line string), emit func(AttackThresholdRow) error) error {
	ctx = workshopOf([]manifests.Protocol{b.Protocol}, note).into(ctx)
	return inParallel(ctx, ordered.Each(attackThresholdPoints(b)), func(ctx context.Context, p AttackThresholdPoint) (AttackThresholdRow, error) {
		found, err := search(ctx, searchTask{p, b.Protocol.Rule})
		return p.row(found), err
	}, emit)
}
