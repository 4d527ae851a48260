package stages

import (
	"context"

	"github.com/selfish-mining/selfish/manifests"
	"github.com/selfish-mining/selfish/solver"
	"github.com/selfish-mining/selfish/solver/protocol"
	"github.com/selfish-mining/selfish/stages/internal/exhibits"
	"github.com/selfish-mining/selfish/stages/internal/results"
	"github.com/selfish-mining/selfish/stages/render"
)

// Solve runs Algorithm 1 at each point of a sweep.
func Solve(ctx context.Context, b manifests.Sweep, method solver.Method, emit func(RevenueRow) error) error {
	return results.Solve(ctx, b, method, emit)
}

// Enclose bounds the untruncated optimum at each point of a block.
func Enclose(ctx context.Context, b manifests.Enclosure, emit func(EnclosureRow) error) error {
	return results.Enclose(ctx, b, emit)
}

// FindThresholds finds the profit threshold at each point of a block.
func FindThresholds(ctx context.Context, b manifests.Threshold, emit func(ThresholdRow) error) error {
	return results.FindThresholds(ctx, b, emit)
}

// Deviate simulates each point of a block with the given seed.
func Deviate(ctx context.Context, b manifests.Delay, seed int64, emit func(DelayRow) error) error {
	return results.Deviate(ctx, b, seed, emit)
}

// DoubleSpend plays a strategy, in place of the block's own policy, at each point
// of a block. Simulations use the given seed.
func DoubleSpend(
	ctx context.Context, b manifests.DoubleSpend, s Strategy, seed int64, emit func(DoubleSpendRow) error,
) error {
	return results.DoubleSpend(ctx, b, s, seed, emit)
}

// Evaluate finds what a strategy earns at each point of a sweep. If the sweep has
// rounds, it simulates each point with the given seed, and fails if one is too far off.
func Evaluate(ctx context.Context, b manifests.Sweep, s Strategy, seed int64, emit func(Evaluation) error) error {
	return results.Evaluate(ctx, b, s, seed, emit)
}

// OptimalPolicy returns the rows that the table policies has for a point, and their revenue.
func OptimalPolicy(ctx context.Context, p Point) (rows []PolicyRow, revenue float64, err error) {
	return results.OptimalPolicy(ctx, p)
}

// PolicyGrid lays moves out in the paper's form, with a row for each a and a column for each h.
func PolicyGrid(n Network, moves []solver.Move, size int) render.Table {
	return exhibits.PolicyGrid(n, moves, size)
}

// FindAttacks finds the best attack at each point of a block. note, which may be nil,
// takes progress, advice and what a rule prints. Warnings are in the rows.
func FindAttacks(ctx context.Context, b manifests.Attack, note func(line string), emit func(AttackRow) error) error {
	return results.FindAttacks(ctx, b, note, emit)
}

// AttackPolicy returns the best attack at a block's first point, and the rows that attack_policies has for it.
func AttackPolicy(
	ctx context.Context, b manifests.Attack, note func(line string),
) (best AttackRow, rows []AttackPolicyRow, err error) {
	return results.AttackPolicy(ctx, b, note)
}

// EvaluateStrategies plays each strategy of a block at each of its points. note is as for [FindAttacks].
func EvaluateStrategies(
	ctx context.Context, b manifests.Attack, note func(line string), emit func(EvaluationRow) error,
) error {
	return results.EvaluateStrategies(ctx, b, note, emit)
}

// FindAttackThresholds finds the threshold at each point of a block. note is as for [FindAttacks].
func FindAttackThresholds(
	ctx context.Context, b manifests.AttackThreshold, note func(line string), emit func(AttackThresholdRow) error,
) error {
	return results.FindAttackThresholds(ctx, b, note, emit)
}

// WithMaxMemory sets the limit on the memory of one model of a protocol, in bytes, for all that this
// package does under the context. The default is [protocol.DefaultMaxMemory]. It changes no result.
func WithMaxMemory(ctx context.Context, bytes int64) context.Context {
	return results.WithMaxMemory(ctx, bytes)
}

// ProtocolOptions returns the options that this package solves a protocol with, for one call of
// package protocol. note is as for [FindAttacks].
func ProtocolOptions(ctx context.Context, name manifests.ProtocolName, note func(line string)) protocol.Options {
	return results.ProtocolOptions(ctx, name, note)
}
