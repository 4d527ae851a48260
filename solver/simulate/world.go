package simulate

import (
	"math/rand/v2"

	"github.com/selfish-mining/selfish/solver"
)

// A finder is the one of 2³² equal units of hash power that finds a block.
type finder uint32

// A lottery draws finders.
type lottery struct {
	random *rand.PCG
	// The attacker's units come first, and then those of its allies: the honest
	// nodes that mine on its chain in a race.
	attackerEnd, alliesEnd uint64
}

func newLottery(g solver.Game, seed uint64) lottery {
	const allPower, stream = 1 << 32, 0x9e3779b97f4a7c15
	allies := g.Gamma
	if g.TieBreaking == solver.Uniform {
		allies = 0.5
	}
	return lottery{
		random:      rand.NewPCG(seed, stream),
		attackerEnd: uint64(float64(g.Alpha * allPower)),
		alliesEnd:   uint64(float64(min(g.Alpha+float64(allies*(1-g.Alpha)), 1) * allPower)),
	}
}

// draw fills a batch at once, which keeps the generator out
// of the way of the game's unpredictable branches.
func (l lottery) draw(finders *[batch]finder) {
	random := *l.random
	for i := 0; i < batch; i += 2 {
		bits := random.Uint64()
		finders[i], finders[i+1] = finder(bits>>32), finder(bits)
	}
	*l.random = random
}

// A playbook is a policy, with its actions in short forks ready to hand.
type playbook struct {
	policy solver.Policy
	short  [shortFork][shortFork][4]solver.Action
}

const shortFork = 64

func (p *playbook) learn(policy solver.Policy) {
	p.policy = policy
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
	lottery lottery
	network network
	ledger  ledger

	playbook playbook
	// branch is the attacker's chain, by height, up to the height top. The honest
	// nodes' chain has the same blocks up to the height shared.
	branch      []block
	top, shared int32
}

// makeRoom lets a batch of blocks be mined with no allocation.
func (w *world) makeRoom() {
	if room := int(w.newest) + 1 + batch; len(w.blocks) < room {
		w.blocks, w.branch = append(w.blocks, make(tree, 2*batch)...), append(w.branch, make([]block, 2*batch)...)
	}
}

// play creates one block for each finder, and lets the attacker answer it.
func (w *world) play(finders []finder) {
	n := &w.network
	newest, top, shared := w.newest, w.top, w.shared
	for _, f := range finders {
		// The attacker reads its state off the two chains.
		fork := solver.Irrelevant
		if newest++; uint64(f) < w.lottery.attackerEnd {
			parent := w.branch[top]
			top++
			w.blocks[newest], w.branch[top] = parent.id, parent.child(newest, attacker)
			if n.fresh = false; n.split {
				fork = solver.Active
			}
		} else {
			parent := n.tip
			if n.split && uint64(f) < w.lottery.alliesEnd {
				parent, shared = n.rival, n.rival.height
			}
			w.blocks[newest] = parent.id
			b := parent.child(newest, honest)
			w.watch(b)
			n.hear(b)
			if n.fresh = true; newest > 1 { // Table 1 calls both states after an adopt irrelevant
				fork = solver.Relevant
			}
		}

		var action solver.Action
		if a, h := uint32(top-shared), uint32(n.tip.height-shared); a|h < shortFork {
			action = w.playbook.short[a%shortFork][h%shortFork][fork%4] // the remainders spare the checks of bounds
		} else {
			action = w.playbook.policy.Action(solver.State{A: int(a), H: int(h), Fork: fork})
		}
		switch action {
		case solver.Adopt: // The honest nodes' tip becomes the root.
			w.ledger.settle(n.tip.owned, n.tip.height)
			n.tip, n.split = block{}, false
			newest, top, shared = 0, 0, 0
		case solver.Override:
			b := w.branch[n.tip.height+1]
			w.watch(b)
			n.hear(b)
			shared = n.tip.height
		case solver.Match:
			n.hear(w.branch[n.tip.height])
		case solver.Wait:
		}
	}
	w.newest, w.top, w.shared = newest, top, shared
}

// watch counts what a longer chain is about to displace, if that is wanted.
func (w *world) watch(b block) {
	if len(w.ledger.pending) > 0 {
		w.noteReorganisation(b)
	}
}

// noteReorganisation is kept out of line so that watch costs one test.
//
//go:noinline
func (w *world) noteReorganisation(b block) {
	w.ledger.reorganised(w.blocks.displaced(w.network.tip, b))
}
