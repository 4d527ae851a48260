package simulate

import (
	"math"
	"math/rand/v2"

	"github.com/selfish-mining/selfish/solver"
)

// A finder is the part of the hash power that finds a block.
type finder uint8

const (
	loyalNodes  finder = iota // honest, and stay on their own chain in a race
	alliedNodes               // honest, and mine on the attacker's chain in a race
	theAttacker
)

// A lottery draws finders.
type lottery struct {
	random *rand.PCG
	// Of 2³² units of power, the attacker's come first, and then its allies'.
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

// draw fills a batch at once and with no branch, which keeps the generator out
// of the way of the game's unpredictable branches.
func (l lottery) draw(finders *[batch]finder) {
	random := *l.random
	for i := 0; i < batch; i += 2 {
		bits := random.Uint64()
		finders[i], finders[i+1] = l.holder(bits>>32), l.holder(bits&math.MaxUint32)
	}
	*l.random = random
}

func (l lottery) holder(unit uint64) finder {
	return finder((unit-l.attackerEnd)>>63 + (unit-l.alliesEnd)>>63)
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
	network network
	ledger  ledger

	playbook playbook
	// branch is the attacker's chain, by height. The honest nodes' chain has
	// the same blocks up to the height shared.
	branch []block
	shared int32
	// adopted is set from an adopt until the attacker has seen the next block.
	adopted bool
}

// play creates one block for each finder, and lets the attacker answer it.
func (w *world) play(finders []finder) {
	n := &w.network
	for _, f := range finders {
		// The attacker reads its state off the two chains.
		var s solver.State
		if f == theAttacker {
			w.branch = append(w.branch, w.blocks.mine(w.branch[len(w.branch)-1], attacker))
			if n.fresh = false; n.split {
				s.Fork = solver.Active
			}
		} else {
			parent := n.tip
			if n.split && f == alliedNodes {
				parent, w.shared = n.rival, n.rival.height
			}
			b := w.blocks.mine(parent, honest)
			w.watch(b)
			n.hear(b)
			if n.fresh = true; !w.adopted { // Table 1 calls both states after an adopt irrelevant
				s.Fork = solver.Relevant
			}
		}
		s.A, s.H, w.adopted = len(w.branch)-1-int(w.shared), int(n.tip.height-w.shared), false

		var action solver.Action
		if uint(s.A|s.H) < shortFork {
			action = w.playbook.short[s.A][s.H][s.Fork]
		} else {
			action = w.playbook.policy.Action(s)
		}
		switch action {
		case solver.Adopt:
			w.ledger.settle(n.tip.owned, n.tip.height)
			w.restart()
		case solver.Override:
			b := w.branch[n.tip.height+1]
			w.watch(b)
			n.hear(b)
			w.shared = n.tip.height
		case solver.Match:
			n.hear(w.branch[n.tip.height])
		case solver.Wait:
		}
	}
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

// restart makes the honest nodes' tip the root, and the attacker's too.
func (w *world) restart() {
	w.blocks, w.branch = w.blocks[:1], w.branch[:1]
	w.network.tip, w.network.split = block{}, false
	w.shared, w.adopted = 0, true
}
