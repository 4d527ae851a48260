package results

import (
	"cmp"
	"context"
	"fmt"
	"iter"
	"math"
	"sort"
	"time"

	"github.com/selfish-mining/selfish/internal/ordered"
	"github.com/selfish-mining/selfish/internal/param"
	"github.com/selfish-mining/selfish/internal/seq"
	"github.com/selfish-mining/selfish/manifests"
	"github.com/selfish-mining/selfish/pipeline"
	"github.com/selfish-mining/selfish/solver"
	"github.com/selfish-mining/selfish/solver/simulate"
	"github.com/selfish-mining/selfish/stages/render"
)

// DoubleSpendPoint is the columns that define an attack of §7.
type DoubleSpendPoint struct {
	Block
	Game
	Truncation    int                  `json:"truncation" label:"T" show:"parameter" doc:"T, for the optimal policy."`
	Policy        manifests.PolicyName `json:"policy" show:"parameter" doc:"optimal, sm1 or honest."`
	Confirmations int                  `json:"confirmations" label:"n" show:"parameter" doc:"n: to displace this many public blocks, or more, is a double spend."`
	Value         float64              `json:"value" label:"V" show:"parameter" doc:"V, what a double spend is worth, in block rewards."`
	ToleratedRate *float64             `json:"tolerated_rate" label:"tolerated rate" show:"parameter" doc:"The double spends a block that the payee can bear. Null if none was named."`
	BlockInterval float64              `json:"block_interval" doc:"The mean seconds between blocks of the main chain."`
	Rounds        int64                `json:"rounds" doc:"The length of the simulation, or 0 for none."`
	Seed          *int64               `json:"seed" doc:"Its seed, derived from the manifest's and from the point. Null if there was none."`
}

// A DoubleSpendRow is a row of the table double_spends. What it observes is
// double_spends_per_block.
type DoubleSpendRow struct {
	DoubleSpendPoint
	Attack
	Observation
}

// An Attack is what a policy does to a payee, exactly.
type Attack struct {
	Revenue           float64  `json:"revenue" label:"Revenue" show:"fixed" doc:"The attacker's blocks + V × double spends, for each block of the main chain. It can exceed 1."`
	Share             float64  `json:"share" doc:"The attacker's share of the main chain: revenue without the double spends."`
	Cost              float64  `json:"cost" label:"Cost" show:"fixed" doc:"α − share. The attack is free if this is not above 0."`
	Rate              float64  `json:"double_spends_per_block" label:"Rate a block" show:"digits 6" doc:"Double spends for each block of the main chain. At V = 0, the most of any optimal policy."`
	RateError         float64  `json:"double_spends_error" doc:"A proven bound on the error of double_spends_per_block."`
	Blocks            *float64 `json:"blocks_to_double_spend" doc:"The mean wait for a double spend, in blocks. Null unless the rate is proven to three digits."`
	Days              *float64 `json:"days_to_double_spend" label:"Days" show:"digits 3" doc:"The same wait in days."`
	SafeConfirmations *int     `json:"safe_confirmations" label:"Safe n" doc:"The confirmations that keep the rate within tolerated_rate, against this row's attacker alone: its α, policy and value. The optimal attacker adapts to them."`
	TruncationBinds   bool     `json:"truncation_binds" doc:"True if an optimal attacker with twice the truncation beats safe_confirmations, so that a payee needs more."`
}

// The datasets of double spends.
var (
	DoubleSpendGrid = defineGrid("grid_double_spends", "The points of every double_spend block.", allDoubleSpendPoints)
	DoubleSpendData = Define[DoubleSpendRow]("double_spends",
		"How often a policy reverses a payment. The simulated value is double_spends_per_block.")
)

func (p DoubleSpendPoint) String() string {
	return fmt.Sprintf("%v, n = %d, %s", p.Game, p.Confirmations, param.Equation("V", p.Value))
}

func doubleSpendPoints(b manifests.DoubleSpend, seed func(DoubleSpendPoint) int64) iter.Seq[DoubleSpendPoint] {
	return func(yield func(DoubleSpendPoint) bool) {
		p := DoubleSpendPoint{
			Block: Block{b.Name}, Truncation: b.Truncation, Policy: b.Policy, BlockInterval: b.BlockInterval,
			Rounds: b.Rounds,
		}
		if b.Rate > 0 {
			p.ToleratedRate = &b.Rate
		}
		for p.Game = range games(b.Alpha, b.Networks) {
			for _, p.Confirmations = range b.Confirmations {
				for _, p.Value = range b.Value {
					if p.Rounds > 0 {
						p.Seed = new(seed(p))
					}
					if !yield(p) {
						return
					}
				}
			}
		}
	}
}

func allDoubleSpendPoints(m *manifests.Manifest) iter.Seq[DoubleSpendPoint] {
	return seq.Join(m.DoubleSpends, func(b manifests.DoubleSpend) iter.Seq[DoubleSpendPoint] {
		return doubleSpendPoints(b, func(p DoubleSpendPoint) int64 {
			return p.seed(m.Seed, p.Policy, float64(p.Confirmations), p.Value)
		})
	})
}

type attacked struct {
	Attack
	Simulated simulate.Measurement
	Cycles    int64
}

var doubleSpends = &question[DoubleSpendPoint, attacked]{
	name:   "double-spends",
	points: DoubleSpendGrid.all(),
	job: pipeline.Job[DoubleSpendPoint, attacked]{
		Kind: "double-spend",
		Compute: func(ctx context.Context, p DoubleSpendPoint) (attacked, error) {
			return p.attack(ctx, Strategy{Name: p.Policy})
		},
		Essence: func(p DoubleSpendPoint) DoubleSpendPoint {
			p.Block = Block{}
			return p
		},
		Cost: func(p DoubleSpendPoint) time.Duration {
			cost := 2 * costOfASolve(p.Truncation)
			if p.ToleratedRate != nil {
				cost *= 12
			}
			return cost + time.Duration(p.Rounds)*costOfARound
		},
	},
	outputs: []output[DoubleSpendPoint, attacked]{
		rowEach(DoubleSpendData, func(r run, p DoubleSpendPoint, a attacked) (DoubleSpendRow, error) {
			return a.row(p, r.zLimit())
		}, DoubleSpendRow.check),
	},
}

func (p DoubleSpendPoint) attack(ctx context.Context, s Strategy) (attacked, error) {
	const provenDigits, secondsInADay = 1e3, 24 * 60 * 60
	best, err := p.against(ctx, s, p.Confirmations)
	if err != nil {
		return attacked{}, err
	}
	a := attacked{Attack: Attack{
		Revenue: best.Revenue, Share: best.Share, Cost: p.Alpha - best.Share, Rate: best.Rate,
		RateError: best.RateError,
	}}
	if a.Rate > provenDigits*a.RateError {
		a.Blocks, a.Days = new(1/a.Rate), new(p.BlockInterval/a.Rate/secondsInADay)
	}
	if p.ToleratedRate != nil {
		a.SafeConfirmations = new(int)
		if *a.SafeConfirmations, a.TruncationBinds, err = p.safeConfirmations(ctx, s); err != nil {
			return attacked{}, err
		}
	}
	if p.Rounds > 0 {
		r, err := simulate.Run(
			ctx, p.Rules(), best.Policy,
			simulate.Options{Rounds: p.Rounds, Seed: uint64(*p.Seed), Depth: p.Confirmations},
		)
		if err != nil {
			return attacked{}, err
		}
		a.Simulated, a.Cycles = r.Displacements[p.Confirmations-1], r.Cycles
	}
	return a, nil
}

// against plays the strategy against a payee who waits for some confirmations.
func (p DoubleSpendPoint) against(ctx context.Context, s Strategy, confirmations int) (solver.Attack, error) {
	policy, fixed := s.fixed()
	if !fixed {
		payment := solver.DoubleSpend{Confirmations: confirmations, Value: p.Value}
		return solver.SolveDoubleSpend(ctx, p.Rules(), payment, solver.Options{Truncation: p.Truncation})
	}
	share, err := solver.Evaluate(ctx, p.Rules(), policy)
	if err != nil {
		return solver.Attack{}, err
	}
	rate, err := solver.Displacements(ctx, p.Rules(), policy, confirmations)
	solution := solver.Solution{Revenue: share.Value + float64(p.Value*rate.Value), Policy: policy}
	return solver.Attack{Solution: solution, Share: share.Value, Rate: rate.Value, RateError: rate.Error}, err
}

// safeConfirmations solves anew for each depth that it tries, since the optimal
// attacker knows how long the payee waits. No policy of the model undoes T
// blocks, so it also asks whether the depth is safe only for that reason.
func (p DoubleSpendPoint) safeConfirmations(ctx context.Context, s Strategy) (
	depth int, truncationBinds bool, err error,
) {
	if policy, fixed := s.fixed(); fixed {
		depth, err = solver.SafeConfirmations(ctx, p.Rules(), policy, *p.ToleratedRate)
		return depth, false, err
	}
	safe := func(p DoubleSpendPoint, depth int) bool {
		var a solver.Attack
		if err == nil {
			a, err = p.against(ctx, s, depth)
		}
		return a.Rate+a.RateError <= *p.ToleratedRate
	}
	depth = 1 + sort.Search(p.Truncation-1, func(i int) bool { return safe(p, i+1) })
	wider := p
	wider.Truncation = min(2*p.Truncation, solver.MaxTruncation)
	truncationBinds = 2*depth > wider.Truncation || !safe(wider, depth)
	return depth, truncationBinds, err
}

func (a attacked) row(p DoubleSpendPoint, limit float64) (DoubleSpendRow, error) {
	o, err := observe(a.Simulated, a.Cycles, a.Rate, limit)
	return DoubleSpendRow{p, a.Attack, o}, err
}

func (r DoubleSpendRow) check() error {
	return cmp.Or(
		same("revenue", r.Revenue, r.Share+float64(r.Value*r.Rate), 1e-9*(1+r.Value)),
		same("cost", r.Cost, r.Alpha-r.Share, Rounding),
		r.Observation.check(r.Rate),
	)
}

// DoubleSpend plays a strategy, in place of the block's own policy, at each point
// of a block. Simulations use the given seed.
func DoubleSpend(
	ctx context.Context, b manifests.DoubleSpend, s Strategy, seed int64, emit func(DoubleSpendRow) error,
) error {
	b.Policy = s.Name
	limit := simulate.Limit(len(b.Alpha) * len(b.Gamma) * len(b.Confirmations) * len(b.Value))
	points := doubleSpendPoints(b, func(DoubleSpendPoint) int64 { return seed })
	return inParallel(ctx, ordered.Each(points), func(ctx context.Context, p DoubleSpendPoint) (DoubleSpendRow, error) {
		a, err := p.attack(ctx, s)
		if err != nil {
			return DoubleSpendRow{}, err
		}
		return a.row(p, limit)
	}, emit)
}

// SafeCell shows the safe confirmations, as too few if only the truncation makes them safe.
func (a Attack) SafeCell() render.Cell {
	switch {
	case a.SafeConfirmations == nil:
		return render.Cell{}
	case a.TruncationBinds:
		return render.Remark(fmt.Sprintf("> %d", *a.SafeConfirmations))
	}
	return render.Exact(*a.SafeConfirmations)
}

// RateCell shows the rate to three digits, or a bound on it if those are not proven.
func (a Attack) RateCell() render.Cell {
	if a.Blocks == nil && a.RateError > 0 {
		bound := math.Pow10(-300)
		for power := -299; bound < a.Rate+a.RateError; power++ {
			bound = math.Pow10(power)
		}
		return render.Remark("< " + render.Rounded(bound, 1).Text)
	}
	return render.Rounded(a.Rate, 3)
}
