// Package simulate plays a policy against honest nodes, block by block, as a Monte Carlo check.
//
// It builds real chains of owned blocks. Honest nodes follow the longest-chain
// rule and its tie break, and the revenue is counted in the final chain. It
// never calls the model's transitions, so it can catch a wrong model.
package simulate

import (
	"context"
	"fmt"

	"github.com/selfish-mining/selfish/solver"
)

// MaxRounds is the most blocks that one simulation may create.
const MaxRounds = 1_000_000_000_000

// Options say how long to play, and what to count.
type Options struct {
	// Rounds is the number of blocks to create, from 1 to MaxRounds.
	Rounds int64
	// Seed fixes the result, on every machine.
	Seed uint64
	// Depth is the deepest reorganisation to tell apart, up to
	// solver.MaxTruncation. With 0 none are counted, which is faster.
	Depth int
}

// A Result is what the final chain showed.
type Result struct {
	// Revenue is the attacker's share of the final chain.
	Revenue Measurement
	// Displacements[n−1] is the rate of reorganisations of n blocks or more,
	// for each block of the final chain.
	Displacements []Measurement
	// Cycles counts the attacker's adopts, after each of which the game starts
	// afresh. Blocks after the last one are not yet final, and are left out.
	Cycles int64
}

const (
	batch = 1 << 12
	// maxBlocks bounds the memory of one cycle.
	maxBlocks = 1 << 24
)

// Run plays the policy in the game.
func Run(ctx context.Context, g solver.Game, p solver.Policy, opts Options) (Result, error) {
	if err := check(g, p, opts); err != nil {
		return Result{}, err
	}
	w := &world{sampler: newSampler(g, opts.Seed), network: network{ties: g.TieBreaking}, tally: newTally(opts.Depth)}
	w.policy.fill(p)
	finders := new([batch]finder)
	for left := opts.Rounds; left > 0; left -= batch {
		if err := ctx.Err(); err != nil {
			return Result{}, err
		}
		if w.newest >= maxBlocks {
			return Result{}, fmt.Errorf("simulate: one fork passed %d blocks: alpha = %v is too near ½",
				maxBlocks, g.Alpha)
		}
		w.sampler.draw(finders)
		w.makeRoom()
		w.play(finders[:min(left, batch)])
	}
	return w.tally.result(), nil
}

func check(g solver.Game, p solver.Policy, opts Options) error {
	switch err := g.Validate(); {
	case err != nil:
		return err
	case opts.Rounds < 1 || opts.Rounds > MaxRounds:
		return fmt.Errorf("simulate: rounds = %d is not in [1, %d]", opts.Rounds, int64(MaxRounds))
	case opts.Depth < 0 || opts.Depth > solver.MaxTruncation:
		return fmt.Errorf("simulate: depth = %d is not in [0, %d]", opts.Depth, solver.MaxTruncation)
	}
	return p.Validate(g.TieBreaking)
}
