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
	"github.com/selfish-mining/selfish/solver/delay"
)

// DelayPoint is the columns that define a simulation of §6.
type DelayPoint struct {
	Block
	Alpha         float64 `json:"alpha" label:"α" doc:"α, the attacker's share of the hash power."`
	Delay         float64 `json:"delay" label:"Delay" show:"parameter" doc:"The seconds that a block takes from the attacker to the honest nodes."`
	ReturnDelay   float64 `json:"return_delay" label:"Delay back" show:"parameter" doc:"The seconds that a block takes the other way."`
	BlockInterval float64 `json:"block_interval" label:"block interval" show:"parameter" doc:"The mean seconds between blocks."`
	Blocks        int64   `json:"blocks" doc:"The length of the simulation of honest mining."`
	K             int64   `json:"k" doc:"The depth at which the attacker deviates. In the grid, 0 stands for twice min_k."`
	Trials        int64   `json:"trials" doc:"The number of paired trials. In the grid, 0 stands for enough to see some 300 successes."`
	Seed          int64   `json:"seed" doc:"The seed, derived from the manifest's and from the point."`
}

// A DelayRow is a row of the table delays.
type DelayRow struct {
	DelayPoint
	Q                float64 `json:"q" show:"digits 3" doc:"The paper's lower bound on success_rate."`
	MinK             int64   `json:"min_k" label:"Least k" doc:"The least k with (k+1)·q > honest_share, which is enough for a gain."`
	HonestShare      float64 `json:"honest_share" label:"Honest share" show:"fixed 4" doc:"The attacker's share of the main chain under honest mining."`
	HonestShareError float64 `json:"honest_share_standard_error" doc:"The standard error of honest_share."`
	ForkRate         float64 `json:"fork_rate" doc:"Natural forks for each block of the main chain."`
	ForkRateError    float64 `json:"fork_rate_standard_error" doc:"The standard error of fork_rate."`
	SuccessRate      float64 `json:"success_rate" label:"Success" show:"digits 3" doc:"The chance that the attacker's branch wins from (k−1,k)."`
	SuccessRateError float64 `json:"success_rate_standard_error" doc:"The standard error of success_rate."`
	Gain             float64 `json:"gain" label:"Gain" show:"fixed 4" doc:"The gain over honest mining for each visit to (k−1,k), in blocks weighted (1−ρ) for the attacker's and −ρ for the others'."`
	GainError        float64 `json:"gain_standard_error" label:"Std. error" show:"fixed 4" doc:"The standard error of gain, at ρ = honest_share."`
}

// The datasets of delays.
var (
	DelayGrid = defineGrid("grid_delays", "The points of every delay block.", allDelayPoints)
	DelayData = Define[DelayRow]("delays",
		"What a miner gains by not giving up at (k−1,k), when blocks take time to travel.")
)

func (p DelayPoint) String() string {
	return fmt.Sprintf("%s, %s", param.Equation("α", p.Alpha), Link(p))
}

// Link describes the delays of a point.
func Link(p DelayPoint) string {
	if p.ReturnDelay != p.Delay {
		return fmt.Sprintf("delay %s s, %s s back", param.Short(p.Delay), param.Short(p.ReturnDelay))
	}
	return fmt.Sprintf("delay %s s", param.Short(p.Delay))
}

func (p DelayPoint) network() delay.Network {
	return delay.Network{Alpha: p.Alpha, BlockInterval: p.BlockInterval, ToHonest: p.Delay, ToAttacker: p.ReturnDelay}
}

// successes is what the trials aim at. It puts the gain at twice min_k some nine
// standard errors above 0.
const successes = 300

func (p DelayPoint) trials() int64 {
	const fewest, most = 2e5, 1e9
	return cmp.Or(p.Trials, int64(min(max(successes/p.network().Q(), fewest), most)))
}

func delayPoints(b manifests.Delay, seed func(DelayPoint) int64) iter.Seq[DelayPoint] {
	return func(yield func(DelayPoint) bool) {
		for _, out := range b.Delay {
			backs := b.ReturnDelay
			if len(backs) == 0 {
				backs = []float64{out}
			}
			for _, back := range backs {
				for _, alpha := range b.Alpha {
					p := DelayPoint{Block{b.Name}, alpha, out, back, b.BlockInterval, b.Blocks, b.K, b.Trials, 0}
					p.Seed = seed(p)
					if !yield(p) {
						return
					}
				}
			}
		}
	}
}

func allDelayPoints(m *manifests.Manifest) iter.Seq[DelayPoint] {
	return seq.Join(m.Delays, func(b manifests.Delay) iter.Seq[DelayPoint] {
		return delayPoints(b, func(p DelayPoint) int64 {
			return seedOf(m.Seed, "delay", p.Alpha, p.Delay, p.ReturnDelay, p.BlockInterval)
		})
	})
}

var delays = &question[DelayPoint, DelayRow]{
	name:   "delays",
	points: DelayGrid.all(),
	job: pipeline.Job[DelayPoint, DelayRow]{
		Kind:    "delay",
		Compute: deviate,
		Essence: func(p DelayPoint) DelayPoint {
			p.Block = Block{}
			return p
		},
		Cost: func(p DelayPoint) time.Duration { return time.Duration(2*p.Blocks+8*p.trials()) * costOfARound },
	},
	outputs: []output[DelayPoint, DelayRow]{
		rowEach(DelayData, func(_ run, p DelayPoint, row DelayRow) (DelayRow, error) {
			row.Block = p.Block
			return row, nil
		}, DelayRow.check),
	},
}

func deviate(ctx context.Context, p DelayPoint) (DelayRow, error) {
	const fewestSuccesses = 40
	n := p.network()
	if p.Trials == 0 && float64(p.trials())*n.Q() < fewestSuccesses {
		return DelayRow{}, fmt.Errorf("q = %.1e is too small for the usual number of trials: ask for about %.0e trials",
			n.Q(), successes/n.Q())
	}
	honest, err := n.MineHonestly(ctx, p.Blocks, uint64(p.Seed))
	if err != nil {
		return DelayRow{}, err
	}
	minK, err := n.MinK(honest.Share.Value)
	if err != nil {
		return DelayRow{}, err
	}
	p.K, p.Trials = cmp.Or(p.K, 2*minK), p.trials()
	d, err := n.Deviate(ctx, p.K, honest.Share.Value, p.Trials, ^uint64(p.Seed))
	return DelayRow{
		DelayPoint: p, Q: n.Q(), MinK: minK,
		HonestShare: honest.Share.Value, HonestShareError: honest.Share.StandardError,
		ForkRate: honest.ForkRate.Value, ForkRateError: honest.ForkRate.StandardError,
		SuccessRate: d.SuccessRate.Value, SuccessRateError: d.SuccessRate.StandardError,
		Gain: d.Gain.Value, GainError: d.Gain.StandardError,
	}, err
}

func (r DelayRow) check() error {
	minK, err := r.network().MinK(r.HonestShare)
	return cmp.Or(err, same("q", r.Q, r.network().Q(), Rounding), same("min_k", float64(r.MinK), float64(minK), 0))
}

// Deviate simulates each point of a block with the given seed.
func Deviate(ctx context.Context, b manifests.Delay, seed int64, emit func(DelayRow) error) error {
	return inParallel(ctx, ordered.Each(delayPoints(b, func(DelayPoint) int64 { return seed })), deviate, emit)
}
