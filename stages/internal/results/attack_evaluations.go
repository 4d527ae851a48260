package results

import (
	"cmp"
	"context"
	"errors"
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

// EvaluationPoint is the columns that define the play of one strategy against a protocol.
type EvaluationPoint struct {
	AttackPoint
	Policy manifests.StrategyName `json:"policy" label:"strategy" show:"parameter" doc:"optimal, one of the protocol's strategies, or the path of a strategy file in the output folder."`
}

func (p EvaluationPoint) String() string {
	return fmt.Sprintf("%s against %v", p.Policy.Label(), p.AttackPoint)
}

// An EvaluationRow is a row of the table evaluations.
type EvaluationRow struct {
	EvaluationPoint
	Ledger
	Lower    *float64 `json:"lower" added:"1" label:"Lower bound" show:"down" doc:"A proven bound: revenue is at least this."`
	Upper    *float64 `json:"upper" added:"1" label:"Upper bound" show:"up" doc:"A proven bound: revenue is at most this."`
	Achieved *float64 `json:"achieved" added:"1" label:"Achieved" show:"digits 6" doc:"The value of the objective under the strategy, to set beside optimum in attacks. Null if its denominator is 0."`
	States   int      `json:"states" added:"1" label:"States" doc:"The number of states that the strategy reaches."`
	Remarks
}

// An EvaluationGridRow is a row of the table grid_evaluations.
type EvaluationGridRow struct {
	EvaluationPoint
	BlockInterval float64 `json:"block_interval" added:"1" doc:"The seconds in a block interval. It only turns a rate into words."`
}

// The datasets of given strategies.
var (
	EvaluationGrid = defineGrid("grid_evaluations", "Each strategy of an attack block, at each of its points.",
		func(m *manifests.Manifest) iter.Seq[EvaluationGridRow] { return seq.Join(m.Attacks, evaluationPoints) })
	EvaluationData = Define[EvaluationRow]("evaluations",
		"What each strategy of an attack block achieves, at each of the block's points.")
)

func evaluationPoints(b manifests.Attack) iter.Seq[EvaluationGridRow] {
	return func(yield func(EvaluationGridRow) bool) {
		if len(b.Strategies) == 0 {
			return
		}
		for p := range attackPoints(b) {
			for _, s := range b.Strategies {
				if !yield(EvaluationGridRow{EvaluationPoint{p.AttackPoint, s.Name}, p.BlockInterval}) {
					return
				}
			}
		}
	}
}

type evaluationTask = protocolTask[EvaluationGridRow]

var evaluations = &question[evaluationTask, protocol.Evaluation]{
	name: "evaluations",
	points: mapSource(withRules(EvaluationGrid), func(m *manifests.Manifest, t evaluationTask) evaluationTask {
		t.Strategy = m.Rules[manifests.ProtocolName(t.Point.Policy)]
		return t
	}),
	prepare: withManifest,
	job: pipeline.Job[evaluationTask, protocol.Evaluation]{
		Kind:    "evaluation",
		Compute: evaluateStrategy,
		Essence: func(t evaluationTask) evaluationTask {
			t.Point.Block, t.Point.BlockInterval = Block{}, 0
			return t
		},
		Cost: func(t evaluationTask) time.Duration { return t.Point.cost() / 2 },
	},
	outputs: []output[evaluationTask, protocol.Evaluation]{
		rowEach(EvaluationData, func(_ run, t evaluationTask, e protocol.Evaluation) (EvaluationRow, error) {
			return t.Point.row(e), nil
		}, EvaluationRow.check),
	},
	audit: auditEvaluations,
}

func evaluateStrategy(ctx context.Context, t evaluationTask) (protocol.Evaluation, error) {
	model, opts, err := t.model(ctx)
	if err != nil {
		return protocol.Evaluation{}, err
	}
	strategy, err := t.strategy(ctx, t.Point.Policy)
	if err != nil {
		return protocol.Evaluation{}, err
	}
	return model.Evaluate(ctx, t.Point.question(), strategy, opts)
}

func (p EvaluationGridRow) row(e protocol.Evaluation) EvaluationRow {
	return EvaluationRow{
		p.EvaluationPoint, Ledger(e.Ledger), e.Lower, e.Upper, e.Achieved, e.States,
		Remarks{p.BlockInterval, e.Warnings},
	}
}

func (r EvaluationRow) check() error {
	switch {
	case r.Revenue == nil && r.Lower == nil && r.Upper == nil:
		return nil
	case r.Revenue == nil || r.Lower == nil || r.Upper == nil:
		return errors.New("only some of revenue, lower and upper are null")
	}
	return cmp.Or(rising("lower ≤ revenue ≤ upper", *r.Lower, *r.Revenue, *r.Upper), narrow(*r.Lower, *r.Upper))
}

// auditEvaluations holds the rows to the manifest's points, and plays each strategy of a built-in
// protocol again. It runs no file of a user's, and solves nothing.
func auditEvaluations(ctx context.Context, a *Audit) error {
	nextPoint, stop := iter.Pull(EvaluationGrid.Points(a.Manifest))
	defer stop()
	for r, err := range EvaluationData.Rows(a.Files) {
		if err = cmp.Or(err, ctx.Err()); err != nil {
			return err
		}
		switch asked, _ := nextPoint(); {
		case !reflect.DeepEqual(asked.EvaluationPoint, r.EvaluationPoint):
			return fmt.Errorf("%s: %v is not the next point of %s", EvaluationData.Path(), r, ManifestFile)
		case r.Protocol.IsRule() || r.Policy.IsFile():
			a.Unchecked.OfUsersFiles++
		case r.Policy == protocol.Optimal:
			a.Unchecked.WithoutPolicy++
		default:
			a.Policies++
			err = r.replay(ctx, asked)
		}
		if err != nil {
			return fmt.Errorf("%s: %v: %w", EvaluationData.Path(), r, err)
		}
	}
	return nil
}

func (r EvaluationRow) replay(ctx context.Context, asked EvaluationGridRow) error {
	played, err := evaluateStrategy(ctx, evaluationTask{Point: asked})
	if err != nil {
		return err
	}
	if r.Lower != nil && r.Upper != nil && played.Ledger.Revenue != nil &&
		!(*r.Lower <= *played.Upper+Rounding && *played.Lower <= *r.Upper+Rounding) {
		return fmt.Errorf("revenue is between %v and %v, but works out as %v",
			*r.Lower, *r.Upper, *played.Ledger.Revenue)
	}
	return cmp.Or(r.matches(played.Ledger), sameRate("achieved", r.Achieved, played.Achieved))
}

// EvaluateStrategies plays each strategy of a block at each of its points. note, which may be nil,
// takes progress, advice and what a file prints.
func EvaluateStrategies(
	ctx context.Context, b manifests.Attack, note func(line string), emit func(EvaluationRow) error,
) error {
	texts := make(map[manifests.StrategyName][]byte)
	for _, s := range b.Strategies {
		texts[s.Name] = s.Text
	}
	evaluate := func(ctx context.Context, p EvaluationGridRow) (EvaluationRow, error) {
		e, err := evaluateStrategy(ctx, evaluationTask{p, b.Protocol.Rule, texts[p.Policy]})
		return p.row(e), err
	}
	return inParallel(withBlock(ctx, b, note), ordered.Each(evaluationPoints(b)), evaluate, emit)
}
