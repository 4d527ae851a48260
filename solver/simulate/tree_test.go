package simulate_test

import "math/rand/v2"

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
	weak   bool // it is a weak block or a share, which adds to the height and is not a block
	blocks int  // the height without those
	miner  miner
	hash   uint64
	uncles []*block
	fruits []*fruit

	public bool
	shown  int  // the height of the public chain when it was published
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
	// find makes the next thing that is found.
	find(w *world, c chance)
	// seal fills in a block as it is mined.
	seal(w *world, b *block)
	// rewards returns what the attacker and the others are paid if the public chain is final.
	rewards(w *world) (own, others float64)
	// view returns what the attacker sees, as the model writes a state.
	view(w *world) string
	// shows returns the tip of the chain that an action publishes, or nil.
	shows(w *world, action string) *block
	// acted is what the attacker does after each action, before the next find.
	acted(w *world, action string)
}

// power is how the blocks are found.
type power struct{ alpha, eclipsed, stale, weak float64 }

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
	// intervals is the clock. A block interval is the mean time to a block, so this counts every block found.
	intervals float64
}

func newWorld(r rule, p power, random *rand.Rand) *world {
	genesis := &block{public: true}
	return &world{
		rule: r, power: p, random: random,
		public: [][]*block{{genesis}}, tip: genesis, secret: genesis, abandoned: -1, undone: map[int]float64{},
	}
}

// fork returns the numbers of blocks on the two branches.
func (w *world) fork() (a, h int) {
	shared := w.shared().blocks
	return w.secret.blocks - shared, w.tip.blocks - shared
}

// shared returns the last block that the two branches have in common.
func (w *world) shared() *block { return common(w.secret, w.tip) }

// published returns the public blocks of a height, on any branch.
func (w *world) published(height int) []*block {
	if height < 0 || height >= len(w.public) {
		return nil
	}
	return w.public[height]
}

// A chance is all that is random in one find. Each find draws all of it, so that
// two worlds with one seed see the same finds whatever is done in them.
type chance struct {
	power, side, speed, kind float64 // each in [0, 1)
	hash                     uint64
}

func (w *world) draw() chance {
	r := w.random
	return chance{r.Float64(), r.Float64(), r.Float64(), r.Float64(), r.Uint64()}
}

func (w *world) finder(c chance) miner {
	switch {
	case c.power < w.alpha:
		return attacker
	case c.power < w.alpha+w.eclipsed:
		return victim
	}
	return honest
}

func (w *world) mineOn(parent *block, by miner, c chance) *block {
	b := &block{parent: parent, height: parent.height + 1, blocks: parent.blocks, miner: by, hash: c.hash}
	b.weak = c.kind < w.weak
	if !b.weak {
		b.blocks++
	}
	w.seal(w, b)
	return b
}

// mine lets someone find a block, which may be a weak one.
func (w *world) mine(c chance) {
	var b *block
	w.fresh = false
	if by := w.finder(c); by != honest {
		b = w.mineOn(w.secret, by, c)
		w.secret = b
	} else {
		parent := w.tip
		if w.rival != nil && c.side < w.allies {
			parent = w.rival
		}
		b = w.mineOn(parent, honest, c)
		if c.speed >= w.stale { // or it spreads too slowly to count
			w.publish(b)
			w.fresh = true
		}
	}
	if !b.weak {
		w.intervals++
	}
}

// closed returns the public chain with one more honest block, which takes in what still waits.
func (w *world) closed() *block { return w.mineOn(w.tip, honest, chance{}) }

// publish shows a chain to the honest nodes, which choose by the rule.
func (w *world) publish(chain *block) {
	for b := chain; !b.public; b = b.parent {
		for _, other := range w.published(b.height) {
			b.late = b.late || b.miner != honest && other.miner == honest && (!w.fresh || other != w.tip)
		}
		for len(w.public) <= b.height {
			w.public = append(w.public, nil)
		}
		b.public, b.shown = true, w.tip.height
		w.public[b.height] = append(w.public[b.height], b)
	}
	if chain == w.tip || chain == w.rival {
		return
	}
	switch share := w.support(w, chain, w.tip); {
	case share > 0 && w.rival != nil && w.support(w, chain, w.rival) < 1:
		panic("the honest nodes would be on three chains, or stay in a race that is over")
	case share == 1:
		if depth := w.tip.blocks - common(w.tip, chain).blocks; depth > 0 {
			w.undone[depth]++
		}
		w.tip, w.rival, w.fresh = chain, nil, false
	case share > 0:
		w.rival, w.allies = chain, share
	}
}

// act says only what the attacker publishes. What comes of it is up to the nodes.
func (w *world) act(action string) {
	if b := w.shows(w, action); b != nil {
		w.publish(b)
	}
	w.fresh = false
	w.acted(w, action)
	if givesUp(action) {
		if w.secret.height > w.tip.height && w.secret.at(w.tip.height+1).public {
			w.abandoned = len(w.public) - 1
		}
		w.secret, w.rival = w.tip, nil // as in every model, to give up ends a race
	}
}

func givesUp(action string) bool {
	return action == "adopt" || action == "forget" || action == "give-up"
}
