package delay

import (
	"context"
	"fmt"

	"github.com/selfish-mining/selfish/internal/cycles"
)

// MaxRuns is the most blocks, or trials, in one simulation.
const MaxRuns = 1_000_000_000_000

const runsBetweenChecks = 1 << 12

// Honest is what happens when both sides follow the protocol.
type Honest struct {
	// Share is the attacker's share of the main chain: the paper's ρ.
	Share Estimate
	// ForkRate is the number of natural forks for each block of the main chain.
	// A fork is counted when a node drops blocks of its own.
	ForkRate Estimate
}

// MineHonestly simulates the given number of blocks in continuous time.
func (n Network) MineHonestly(ctx context.Context, blocks int64, seed uint64) (Honest, error) {
	honest, _, err := n.mineHonestly(ctx, 0, blocks, seed)
	return honest, err
}

// Visits simulates honest mining, and returns how often the attacker sees
// (k−1,k) for each block of the main chain. Only a small k is seen often enough.
func (n Network) Visits(ctx context.Context, k, blocks int64, seed uint64) (Estimate, error) {
	if k < 2 {
		return Estimate{}, fmt.Errorf("delay: k = %d is no fork: it must be at least 2", k)
	}
	_, visits, err := n.mineHonestly(ctx, k, blocks, seed)
	if err == nil && visits.Value*visits.Value <= enoughEvents*visits.StandardError*visits.StandardError {
		err = fmt.Errorf("%w: forks %d deep are too rare for %d blocks", ErrTooFew, k, blocks)
	}
	return visits, err
}

func (n Network) mineHonestly(ctx context.Context, k, blocks int64, seed uint64) (Honest, Estimate, error) {
	if err := n.validateRuns("blocks", blocks); err != nil {
		return Honest{}, Estimate{}, err
	}
	w, arrivals := n.newWorld(), n.newSource(seed)
	w.k = k
	var lengths cycles.Lengths
	var owned, forks, visits cycles.Tally
	now := 0.0
	for i := range blocks {
		if i%runsBetweenChecks == 0 && ctx.Err() != nil {
			return Honest{}, Estimate{}, ctx.Err()
		}
		wait, by := arrivals.next()
		now += wait
		w.deliver(now)
		if w.inConsensus() {
			length := float64(w.tip[honest].height())
			lengths.Add(length)
			owned.Add(float64(w.tip[honest].blocks[attacker]), length)
			forks.Add(float64(w.forks), length)
			if w.visits > 0 {
				visits.Add(float64(w.visits), length)
			}
			w.reset(chain{}, chain{})
			now = 0
		}
		w.mine(by, now)
	}
	if owned.Sum < enoughEvents || lengths.Count < enoughEvents {
		return Honest{}, Estimate{},
			fmt.Errorf("%w: of %d blocks the attacker kept %v: simulate more blocks", ErrTooFew, blocks, owned.Sum)
	}
	return Honest{Share: estimate(owned, lengths), ForkRate: estimate(forks, lengths)}, estimate(visits, lengths), nil
}

// Deviation is what π_k achieves in one visit to state (k−1,k).
type Deviation struct {
	// SuccessRate is the chance that the attacker's branch ends in the main chain.
	SuccessRate Estimate
	// Gain is its (1−ρ)·attacker's − ρ·others' blocks, less that of honest mining.
	Gain Estimate
}

// Deviate runs paired trials from the moment at which the attacker sees
// (k−1,k). Each plays π_k and honest mining on the same random numbers, until both have
// reached consensus. rho is the attacker's share under honest mining.
func (n Network) Deviate(ctx context.Context, k int64, rho float64, trials int64, seed uint64) (Deviation, error) {
	if err := n.validateRuns("trials", trials); err != nil {
		return Deviation{}, err
	}
	if k < 1 || !(rho >= 0 && rho <= 1) {
		return Deviation{}, fmt.Errorf("delay: k = %d must be at least 1, and rho = %v in [0, 1]", k, rho)
	}
	pair, arrivals := pair{n.newWorld(), n.newWorld()}, n.newSource(seed)
	var lengths cycles.Lengths
	var successes, gains cycles.Tally
	for i := range trials {
		if i%runsBetweenChecks == 0 && ctx.Err() != nil {
			return Deviation{}, ctx.Err()
		}
		plain, defiant := pair.play(k, &arrivals)
		lengths.Add(1)
		if defiant.secret {
			successes.Add(1, 1)
		}
		owned := float64(defiant.blocks[attacker] - plain.blocks[attacker])
		gains.Add(owned-float64(rho*float64(defiant.height()-plain.height())), 1)
	}
	if successes.Sum < enoughEvents {
		return Deviation{}, fmt.Errorf("%w: %v of %d trials succeeded: run about %.0g trials",
			ErrTooFew, successes.Sum, trials, 400/n.Q())
	}
	return Deviation{SuccessRate: estimate(successes, lengths), Gain: estimate(gains, lengths)}, nil
}

// A pair is two worlds that see the same random numbers.
type pair struct{ plain, defiant world }

// play runs one trial, and returns the chain on which each world agrees.
func (p *pair) play(k int64, arrivals *source) (plain, defiant chain) {
	public := chain{blocks: [2]int64{honest: k}, newest: [2]int64{honest: -1}}
	p.plain.reset(public, public)
	p.defiant.reset(public, chain{blocks: [2]int64{attacker: k - 1}, newest: [2]int64{attacker: -1}, secret: true})
	p.defiant.defied = k

	// The honest side found block k at time 0, and the attacker sees it at
	// seen. Its own state at that moment is given, so its earlier blocks are not used.
	seen := p.plain.delay[attacker]
	for now := 0.0; ; {
		wait, by := arrivals.next()
		now += wait
		p.plain.deliver(now)
		p.defiant.deliver(now)
		if now >= seen && p.defiant.inConsensus() && p.plain.inConsensus() {
			return p.plain.tip[honest], p.defiant.tip[honest]
		}
		if by == honest || now >= seen {
			p.plain.mine(by, now)
			p.defiant.mine(by, now)
		}
	}
}

func (n Network) validateRuns(name string, runs int64) error {
	if runs < 1 || runs > MaxRuns {
		return fmt.Errorf("delay: %s = %d is not in [1, %d]", name, runs, int64(MaxRuns))
	}
	return n.Validate()
}

func estimate(t cycles.Tally, l cycles.Lengths) Estimate {
	value, standardError := t.Ratio(l)
	return Estimate{value, standardError}
}
