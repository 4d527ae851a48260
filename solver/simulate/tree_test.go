package simulate_test

import (
	"math/rand/v2"
	"strconv"
	"strings"
)

// A tree of blocks for any protocol. Its nodes know only the protocol's rule, and
// its attacker reads its state off the tree. Of a model it gets nothing but a
// policy, as text.

type miner uint8

const (
	honest miner = iota
	attacker
	victim // an eclipsed miner, who sees only the attacker's branch
)

type block struct {
	parent *block
	height int
	miner  miner
	hash   uint64
	uncles []*block

	public bool
	late   bool // it was published after the moment of an honest block of its height
}

// at returns the block of b's chain at a height, or b if that is lower.
func (b *block) at(height int) *block {
	for b.height > height {
		b = b.parent
	}
	return b
}

// common returns the last block that two chains share.
func common(x, y *block) *block {
	for x, y = x.at(y.height), y.at(x.height); x != y; {
		x, y = x.parent, y.parent
	}
	return x
}

// A rule is a protocol as its nodes and its attacker see it.
type rule interface {
	// support returns the share of honest power that leaves tip for a chain that it has just heard of.
	support(w *world, heard, tip *block) float64
	// seal fills in a block as it is mined.
	seal(w *world, b *block)
	// rewards returns what the attacker is paid if tip's chain is final. Each height pays 1 in all.
	rewards(w *world, tip *block) float64
	// view returns what the attacker sees, as the model writes a state.
	view(w *world) string
	// idle is what the attacker does after each action, before the next block.
	idle(w *world)
}

// power is how the blocks are found.
type power struct{ alpha, eclipsed, stale float64 }

type world struct {
	rule
	power
	random *rand.Rand

	public [][]*block // by height
	tip    *block     // that the honest nodes mine on
	rival  *block     // that some of them mine on instead, or nil
	allies float64    // their share
	fresh  bool       // tip has been found this very moment
	secret *block     // the tip of the attacker's branch
	// abandoned is the greatest height at which the attacker gave up a block that it
	// had published above the honest tip, or −1.
	abandoned int

	undone map[int]float64 // reorganisations, by depth
}

func newWorld(r rule, p power, random *rand.Rand) *world {
	genesis := &block{public: true}
	return &world{rule: r, power: p, random: random, public: [][]*block{{genesis}}, tip: genesis, secret: genesis, abandoned: -1, undone: map[int]float64{}}
}

// fork returns the lengths of the two branches.
func (w *world) fork() (a, h int) {
	shared := common(w.secret, w.tip).height
	return w.secret.height - shared, w.tip.height - shared
}

// published returns the public blocks of a height, on any branch.
func (w *world) published(height int) []*block {
	if height < 0 || height >= len(w.public) {
		return nil
	}
	return w.public[height]
}

func (w *world) mineOn(parent *block, by miner) *block {
	b := &block{parent: parent, height: parent.height + 1, miner: by, hash: w.random.Uint64()}
	w.seal(w, b)
	return b
}

// next lets someone find a block.
func (w *world) next() {
	w.fresh = false
	switch x := w.random.Float64(); {
	case x < w.alpha:
		w.secret = w.mineOn(w.secret, attacker)
	case x < w.alpha+w.eclipsed:
		w.secret = w.mineOn(w.secret, victim)
	default:
		parent := w.tip
		if w.rival != nil && w.random.Float64() < w.allies {
			parent = w.rival
		}
		if b := w.mineOn(parent, honest); w.random.Float64() >= w.stale { // or it spreads too slowly to count
			w.publish(b)
			w.fresh = true
		}
	}
}

// publish shows a chain to the honest nodes, which choose by the rule.
func (w *world) publish(chain *block) {
	for b := chain; !b.public; b = b.parent {
		for _, other := range w.published(b.height) {
			b.late = b.late || b.miner != honest && other.miner == honest && (!w.fresh || other != w.tip)
		}
		for len(w.public) <= b.height {
			w.public = append(w.public, nil)
		}
		b.public, w.public[b.height] = true, append(w.public[b.height], b)
	}
	if chain == w.tip || chain == w.rival {
		return
	}
	switch share := w.support(w, chain, w.tip); {
	case share > 0 && w.rival != nil && w.support(w, chain, w.rival) < 1:
		panic("the honest nodes would be on three chains, or stay in a race that is over")
	case share == 1:
		if depth := w.tip.height - common(w.tip, chain).height; depth > 0 {
			w.undone[depth]++
		}
		w.tip, w.rival, w.fresh = chain, nil, false
	case share > 0:
		w.rival, w.allies = chain, share
	}
}

// act says only what the attacker publishes. What comes of it is up to the nodes.
func (w *world) act(action string) {
	verb, number, _ := strings.Cut(action, " ")
	lead := 0
	if number != "" {
		lead = must(strconv.Atoi(number))
	} else if verb == "override" {
		lead = 1
	}
	if verb == "override" || verb == "match" || verb == "publish" {
		w.publish(w.secret.at(w.tip.height + lead))
	}
	w.fresh = false
	w.idle(w)
	if verb == "adopt" {
		if w.secret.height > w.tip.height && w.secret.at(w.tip.height+1).public {
			w.abandoned = len(w.public) - 1
		}
		w.secret = w.tip
	}
}
