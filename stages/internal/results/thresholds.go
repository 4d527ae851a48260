package results

import (
	"cmp"
	"context"
	"fmt"
	"iter"
	"time"

	"github.com/selfish-mining/selfish/internal/ordered"
	"github.com/selfish-mining/selfish/internal/param"
	"github.com/selfish-mining/selfish/internal/seq"
	"github.com/selfish-mining/selfish/manifests"
	"github.com/selfish-mining/selfish/pipeline"
	"github.com/selfish-mining/selfish/solver"
)

// ThresholdPoint is the columns that define a search for a profit threshold.
type ThresholdPoint struct {
	Block
	Network
	Truncation    int      `json:"truncation" label:"T" show:"parameter" doc:"T, for paper_method and for a threshold with double spends."`
	Epsilon       float64  `json:"epsilon" doc:"ε, for paper_method."`
	Confirmations *int     `json:"confirmations" label:"Confirmations" doc:"The depth that makes a double spend. Null if the block has no double spends."`
	Value         *float64 `json:"value" label:"Value" doc:"What a double spend is worth, in block rewards. Null if the block has no double spends."`
}

// A ThresholdRow is a row of the table thresholds.
type ThresholdRow struct {
	ThresholdPoint
	Thresholds
}

// Thresholds is what the search finds.
type Thresholds struct {
	SM1         float64  `json:"sm1" label:"SM1" show:"fixed" doc:"The threshold of SM1 with no double spends, (1−γ)/(3−2γ)."`
	PaperMethod *float64 `json:"paper_method" label:"By §4.4" show:"down" doc:"The lower bound that §4.4 finds. Null if value is above 0."`
	Lower       *float64 `json:"lower" label:"Lower bound" show:"down 10" doc:"An α at which honest mining is proven optimal. Null if value is above 0."`
	Upper       float64  `json:"upper" label:"Upper bound" show:"up 10" doc:"An α at which a policy is proven to beat honest mining. If value is above 0, the threshold of the truncated model."`
}

// The datasets of thresholds.
var (
	ThresholdGrid = defineGrid("grid_thresholds", "The points of every threshold block.",
		func(m *manifests.Manifest) iter.Seq[ThresholdPoint] { return seq.Join(m.Thresholds, thresholdPoints) })
	ThresholdData = Define[ThresholdRow]("thresholds", "The least α at which some policy beats honest mining.")
)

func (p ThresholdPoint) String() string {
	if !p.Paid() {
		return p.Network.String()
	}
	return fmt.Sprintf("%v, n = %d, %s", p.Network, *p.Confirmations, param.Equation("V", *p.Value))
}

// Paid reports whether double spends are worth anything.
func (p ThresholdPoint) Paid() bool { return p.Value != nil && *p.Value > 0 }

func thresholdPoints(b manifests.Threshold) iter.Seq[ThresholdPoint] {
	return func(yield func(ThresholdPoint) bool) {
		for _, gamma := range b.Gamma {
			p := ThresholdPoint{
				Block: Block{b.Name}, Network: Network{gamma, b.TieBreaking}, Truncation: b.Truncation,
				Epsilon: b.Epsilon,
			}
			if len(b.Value) == 0 && !yield(p) {
				return
			}
			for _, n := range b.Confirmations {
				for _, value := range b.Value {
					p.Confirmations, p.Value = &n, &value
					if !yield(p) {
						return
					}
				}
			}
		}
	}
}

var thresholds = &question[ThresholdPoint, Thresholds]{
	name:   "thresholds",
	points: ThresholdGrid.all(),
	job: pipeline.Job[ThresholdPoint, Thresholds]{
		Kind:    "threshold",
		Compute: findThreshold,
		Essence: func(p ThresholdPoint) ThresholdPoint {
			p.Block = (Block{})
			if p.Paid() {
				p.Epsilon = 0
			} else {
				p.Confirmations, p.Value = nil, nil
			}
			return p
		},
		Cost: func(p ThresholdPoint) time.Duration { return 40*time.Millisecond + 5*costOfASolve(p.Truncation) },
	},
	outputs: []output[ThresholdPoint, Thresholds]{
		rowEach(ThresholdData, func(_ run, p ThresholdPoint, t Thresholds) (ThresholdRow, error) {
			return ThresholdRow{p, t}, nil
		}, ThresholdRow.check),
	},
}

func findThreshold(ctx context.Context, p ThresholdPoint) (Thresholds, error) {
	g, opts := Game{Network: p.Network}.Rules(), solver.Options{Truncation: p.Truncation, Epsilon: p.Epsilon}
	if p.Paid() {
		upper, err := solver.DoubleSpendThreshold(
			ctx, g, solver.DoubleSpend{Confirmations: *p.Confirmations, Value: *p.Value}, opts,
		)
		return Thresholds{SM1: g.SM1Threshold(), Upper: upper}, err
	}
	t, err := solver.FindThreshold(ctx, g, opts)
	return Thresholds{g.SM1Threshold(), &t.PaperMethod, &t.Lower, t.Upper}, err
}

func (r ThresholdRow) check() error {
	err := same("sm1", r.SM1, Game{Network: r.Network}.Rules().SM1Threshold(), Rounding)
	if r.Lower == nil || r.PaperMethod == nil {
		return err
	}
	return cmp.Or(
		err, same("upper", r.Upper, *r.Lower, 1e-9), rising("paper_method ≤ upper", *r.PaperMethod, r.Upper),
		rising("lower ≤ sm1", *r.Lower, r.SM1),
	)
}

// FindThresholds finds the profit threshold at each point of a block.
func FindThresholds(ctx context.Context, b manifests.Threshold, emit func(ThresholdRow) error) error {
	find := func(ctx context.Context, p ThresholdPoint) (ThresholdRow, error) {
		t, err := findThreshold(ctx, p)
		return ThresholdRow{p, t}, err
	}
	return inParallel(ctx, ordered.Each(thresholdPoints(b)), find, emit)
}
