package delay

import (
	"math/rand/v2"

	"github.com/selfish-mining/selfish/internal/portable"
)

// A side is one of the two nodes.
type side uint8

const (
	honest side = iota
	attacker
)

func (s side) other() side { return 1 - s }

// A chain is a tip, with what it needs to know of the blocks below it.
type chain struct {
	blocks [2]int64 // by side: how many it mined
	newest [2]int64 // by side: the serial number of its last block
	// secret marks the attacker's branch of a trial, and all that builds on it.
	secret bool
}

func (c *chain) height() int64 { return c.blocks[honest] + c.blocks[attacker] }

// A message is a block in flight.
type message struct {
	arrives float64
	chain   chain
}

// A world is the two nodes and the blocks between them. Time is in block intervals.
type world struct {
	delay    [2]float64 // by the side that receives
	tip      [2]chain
	inFlight [2][]message // by the side that receives, oldest first
	serial   int64
	forks    int64 // times that a node dropped blocks of its own
	// visits counts the times that the attacker saw (k−1,k) and gave up, for k ≥ 2.
	k, visits int64

	// While the attacker plays π_k it ignores honest chains up to this height.
	// It is 0 for honest mining.
	defied int64
}

func (n Network) newWorld() world {
	return world{delay: [2]float64{honest: n.ToHonest / n.BlockInterval, attacker: n.ToAttacker / n.BlockInterval}}
}

// reset puts both nodes on the given chains, with nothing in flight.
func (w *world) reset(honestTip, attackerTip chain) {
	w.tip = [2]chain{honest: honestTip, attacker: attackerTip}
	w.inFlight[honest], w.inFlight[attacker] = w.inFlight[honest][:0], w.inFlight[attacker][:0]
	w.serial, w.forks, w.visits, w.defied = 0, 0, 0, 0
}

// deliver hands over the blocks that have arrived by now. Each node keeps the
// longest chain, and of two as long the first that it saw.
func (w *world) deliver(now float64) {
	for to := range w.inFlight {
		queue, n := w.inFlight[to], 0
		for ; n < len(queue) && queue[n].arrives <= now; n++ {
			c, tip := &queue[n].chain, &w.tip[to]
			if side(to) == attacker && c.height() > w.defied {
				w.defied = 0
			}
			if c.height() > tip.height() && (side(to) == honest || w.defied == 0) {
				if c.newest[to] != tip.newest[to] {
					w.forks++
					// A branch that one node has dropped is too short for the other to take up.
					// So the attacker's own blocks are all that it loses.
					if side(to) == attacker && tip.blocks[attacker]-c.blocks[attacker] == w.k-1 {
						w.visits++
					}
				}
				*tip = *c
			}
		}
		if n > 0 {
			w.inFlight[to] = queue[:copy(queue, queue[n:])]
		}
	}
}

// mine adds a block to a node's chain, and sends it.
func (w *world) mine(by side, now float64) {
	w.serial++
	tip := &w.tip[by]
	tip.blocks[by]++
	tip.newest[by] = w.serial
	if by == attacker && tip.height() > w.defied {
		w.defied = 0
	}
	to := by.other()
	w.inFlight[to] = append(w.inFlight[to], message{now + w.delay[to], *tip})
}

// inConsensus reports whether the nodes agree and nothing is in flight. From such a
// moment on, the future does not depend on the past.
func (w *world) inConsensus() bool {
	return w.tip[honest] == w.tip[attacker] && len(w.inFlight[honest])+len(w.inFlight[attacker]) == 0
}

// A source draws the Poisson process of blocks.
type source struct {
	random rand.PCG
	alpha  float64
}

func (n Network) newSource(seed uint64) source {
	const stream = 0xda3e39cb94b95bdb
	return source{*rand.NewPCG(seed, stream), n.Alpha}
}

// uniform returns a number in (0, 1].
func (s *source) uniform() float64 { return float64(s.random.Uint64()>>11+1) / (1 << 53) }

// next returns the time until the next block, and who finds it.
func (s *source) next() (wait float64, by side) {
	if s.uniform() <= s.alpha {
		by = attacker
	}
	return -portable.Log(s.uniform()), by
}
