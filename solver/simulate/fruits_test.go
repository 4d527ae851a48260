package simulate_test

import (
	"fmt"
	"slices"
)

// A fruit hangs from a block, and is paid if one of the next timeout blocks of the main chain carries it.
type fruit struct {
	from     *block
	miner    miner
	carriers []*block // on any branch
}

func (f *fruit) carriedBy(chain *block) bool {
	return slices.ContainsFunc(f.carriers, func(b *block) bool { return chain.at(b.height) == b })
}

// fruitchains has every miner hang its fruits from the last shared block for as
// long as its own next block could carry them, and then from its own tip. That is
// what the model assumes, though an honest miner cannot know where a secret branch begins.
type fruitchains struct {
	longestChain
	timeout  int
	perBlock float64
	// lenient pays as the model does. When a fork ends, the winning tip takes in all
	// that an honest block on it could, and the attacker's fruits of any age.
	lenient bool

	fruits           []*fruit // that a block may yet carry
	atStake, pending int      // of this fork
}

func (r *fruitchains) support(w *world, heard, tip *block) float64 {
	if heard.height == tip.height && w.fresh {
		return r.gamma // which is all or none
	}
	return r.longestChain.support(w, heard, tip)
}

func (r *fruitchains) find(w *world, c chance) {
	if c.kind < 1/(1+r.perBlock) {
		w.mine(c)
		return
	}
	w.fresh = false
	f := &fruit{from: w.shared(), miner: w.finder(c)}
	tip := w.secret
	if f.miner == honest {
		tip = w.tip
		r.pending++
	}
	if tip.height+1-f.from.height > r.timeout {
		f.from = tip
		if f.miner == attacker {
			r.atStake++
		}
	}
	r.fruits = append(r.fruits, f)
}

// load has b carry the fruits that hang from its chain, and that pass a test.
func (r *fruitchains) load(b *block, takes func(*fruit) bool) {
	for _, f := range r.fruits {
		if b.at(f.from.height) == f.from && !f.carriedBy(b) && takes(f) {
			b.fruits, f.carriers = append(b.fruits, f), append(f.carriers, b)
		}
	}
}

// seal has the attacker's blocks carry its own fruits alone.
func (r *fruitchains) seal(_ *world, b *block) {
	r.load(b, func(f *fruit) bool {
		return b.height-f.from.height <= r.timeout && (b.miner == honest || f.miner == attacker)
	})
}

func (*fruitchains) shows(w *world, action string) *block {
	if action == "override" {
		return w.secret
	}
	return nil
}

func (r *fruitchains) acted(w *world, action string) {
	if action == "wait" {
		return
	}
	expired := func(f *fruit) bool { return w.tip.height+1-f.from.height > r.timeout }
	if r.lenient {
		r.load(w.tip, func(f *fruit) bool { return !expired(f) || f.miner == attacker })
	}
	r.fruits = slices.DeleteFunc(r.fruits, func(f *fruit) bool { return expired(f) || f.carriedBy(w.tip) })
	r.atStake, r.pending = 0, 0
}

func (r *fruitchains) rewards(w *world) (own, others float64) {
	for b := w.closed(); b != nil; b = b.parent {
		for _, f := range b.fruits {
			if f.miner == attacker {
				own++
			} else {
				others++
			}
		}
	}
	return own / r.perBlock, others / r.perBlock
}

func (r *fruitchains) view(w *world) string {
	a, h := w.fork()
	return fmt.Sprintf(`[%d,%d,%d,%d,%t]`, a, h, r.atStake, r.pending, w.fresh && a == h && r.gamma == 1)
}
