package simulate

import (
	"math/rand/v2"

	"github.com/selfish-mining/selfish/solver"
)

// A finder is the one of 2³² equal units of hash power that finds a block.
type finder uint32

// A sampler draws finders from the distribution of hash power.
type sampler struct {
	random *rand.PCG
	// The attacker's units come first, and then those of its allies: the honest
	// nodes that mine on its chain in a race.
	attackerEnd, alliesEnd uint64
}

func newSampler(g solver.Game, seed uint64) sampler {
	const allPower, stream = 1 << 32, 0x9e3779b97f4a7c15
	allies := g.Gamma
	if g.TieBreaking == solver.Uniform {
		allies = 0.5
	}
	return sampler{
		random:      rand.NewPCG(seed, stream),
		attackerEnd: uint64(float64(g.Alpha * allPower)),
		alliesEnd:   uint64(float64(min(g.Alpha+float64(allies*(1-g.Alpha)), 1) * allPower)),
	}
}

// draw fills a batch at once, which keeps the generator out
// of the way of the game's unpredictable branches.
func (s sampler) draw(finders *[batch]finder) {
	random := *s.random
	for i := 0; i < batch; i += 2 {
		bits := random.Uint64()
		finders[i], finders[i+1] = finder(bits>>32), finder(bits)
	}
	*s.random = random
}

// A policyTable is a policy, with its actions in short forks tabulated.
type policyTable struct {
	solver.Policy
	short [shortFork][shortFork][4]solver.Action
}

const shortFork = 64

func (p *policyTable) fill(policy solver.Policy) {
	p.Policy = policy
	for a := range shortFork {
		for h := range shortFork {
			for fork := range solver.Active + 1 {
				p.short[a][h][fork] = policy.Action(solver.State{A: a, H: h, Fork: fork})
			}
		}
	}
}

// A world is the blocks, the honest nodes and the attacker.
type world struct {
	blocks  tree
	newest  int32 // the last place in use in blocks
	sampler sampler
	network network
	tally   tally

	policy policyTable
	// branch is the attacker's chain, by height, up to the height top. The honest
	// nodes' chain has the same blocks up to the height shared.
	branch      []block
	top, shared int32
}

// makeRoom lets a batch of blocks be mined with no allocation.
func (w *world) makeRoom() {
	if room := int(w.newest) + 1 + batch; len(w.blocks) < room {
		w.blocks = append(w.blocks, make(tree, 2*batch)...)
		w.branch = append(w.branch, make([]block, 2*batch)...)
	}
}

// play creates one block for each finder, and lets the attacker answer it.
func (w *world) play(finders []finder) {
	n := &w.network
	newest, top, shared := w.newest, w.top, w.shared
	for _, f := range finders {
		// The attacker reads its state off the two chains.
		fork := solver.Irrelevant
		newest++
		if uint64(f) < w.sampler.attackerEnd {
			parent := w.branch[top]
			top++
			w.blocks[newest], w.branch[top] = parent.id, parent.child(newest, attacker)
			n.fresh = false
			if n.split {
				fork = solver.Active
			}
		} else {
			parent := n.tip
			if n.split && uint64(f) < w.sampler.alliesEnd {
				parent, shared = n.rival, n.rival.height
			}
			w.blocks[newest] = parent.id
			b := parent.child(newest, honest)
			w.beforeSwitch(b)
			n.hear(b)
			n.fresh = true
			if newest > 1 { // Table 1 calls both states after an adopt irrelevant
				fork = solver.Relevant
			}
		}

		var action solver.Action
		if a, h := uint32(top-shared), uint32(n.tip.height-shared); a|h < shortFork {
			action = w.policy.short[a%shortFork][h%shortFork][fork%4] // the remainders spare the checks of bounds
		} else {
			action = w.policy.Action(solver.State{A: int(a), H: int(h), Fork: fork})
		}
		switch action {
		case solver.Adopt: // The honest nodes' tip becomes the root.
			w.tally.endCycle(n.tip.owned, n.tip.height)
			n.tip, n.split = block{}, false
			newest, top, shared = 0, 0, 0
		case solver.Override:
			b := w.branch[n.tip.height+1]
			w.beforeSwitch(b)
			n.hear(b)
			shared = n.tip.height
		case solver.Match:
			n.hear(w.branch[n.tip.height])
		case solver.Wait:
		}
	}
	w.newest, w.top, w.shared = newest, top, shared
}

// beforeSwitch counts the reorganisation that a longer chain is about to cause, if that is wanted.
func (w *world) beforeSwitch(b block) {
	if len(w.tally.pending) > 0 {
		w.countReorg(b)
	}
}

// countReorg is kept out of line so that beforeSwitch costs one test.
//
//go:noinline
func (w *world) countReorg(b block) {
	w.tally.addReorg(w.blocks.reorgDepth(w.network.tip, b))
}
