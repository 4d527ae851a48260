package simulate_test

import (
	"fmt"
	"slices"
)

// The rules that pay blocks off the main chain.

// waiting returns the public blocks, up to farthest heights below a child of
// parent, that are neither in its chain nor included by it. The nearest is first.
func waiting(w *world, parent *block, farthest int) (blocks []*block) {
	var included []*block
	for b := parent; b != nil && parent.height+1-b.height <= farthest; b = b.parent {
		for _, rival := range w.published(b.height) {
			if rival != b && !slices.Contains(included, rival) {
				blocks = append(blocks, rival)
			}
		}
		included = append(included, b.uncles...)
	}
	return blocks
}

// distances returns how far the honest ones among some blocks are below a child of parent.
func distances(blocks []*block, parent *block) (list []int) {
	for _, b := range blocks {
		if b.miner == honest {
			list = append(list, parent.height+1-b.height)
		}
	}
	return list
}

// wanted leaves out the uncles that b's miner would not include: the attacker takes only its own.
func wanted(b *block, uncles []*block) []*block {
	return slices.DeleteFunc(uncles, func(u *block) bool { return b.miner == attacker && u.miner != attacker })
}

// splitting shares each height's reward between its main-chain block and its uncle.
type splitting struct {
	longestChain
	timeout int
	// share is the attacker's part of a contested height: a half, or its hash power.
	share float64
	// window is the greatest height above its fork at which an uncle is paid.
	window int
	// lenient pays as the models do. The attacker's losing blocks are paid even if they
	// came too late to be included, and the window does not bind honest ones.
	lenient bool
}

func (r splitting) seal(w *world, b *block) { b.uncles = wanted(b, waiting(w, b.parent, r.timeout-1)) }

// acted shows every block that has lost its chance of a race, to have it included.
func (splitting) acted(w *world, _ string) {
	if b := w.secret.at(w.tip.height); !b.public {
		w.publish(b)
	}
}

func (r splitting) rewards(w *world) (own, others float64) {
	included := map[*block]bool{}
	for child := w.closed(); child.parent != nil; child = child.parent {
		for _, u := range child.uncles {
			included[u] = true
		}
		b := child.parent
		contested := slices.ContainsFunc(w.published(b.height), func(u *block) bool {
			inTime := included[u] || r.lenient && u.miner == attacker
			inWindow := u.height-common(u, b).height <= r.window || r.lenient && u.miner == honest
			return u != b && inTime && inWindow
		})
		if contested {
			own += r.share
		} else if b.miner == attacker {
			own++
		}
	}
	return own, float64(w.tip.blocks) - own
}

func (r splitting) view(w *world) string {
	a, h := w.fork()
	contested := distances(waiting(w, w.shared(), r.timeout-1), w.shared())
	return fmt.Sprintf(`[%d,%d,"%s",%s]`, a, h, label(w), jsonList(contested))
}

// ethereum lets a block include two uncles, the most distant first. An uncle's parent is in the block's own chain.
type ethereum struct {
	longestChain
	// offered is the block that the attacker showed when it gave up its branch for the chain at adopted.
	offered, adopted *block
}

const farthestUncle = 6

func (*ethereum) candidates(w *world, parent *block) []*block {
	return slices.DeleteFunc(waiting(w, parent, farthestUncle), func(u *block) bool {
		return parent.at(u.height-1) != u.parent
	})
}

func (r *ethereum) seal(w *world, b *block) {
	uncles := wanted(b, r.candidates(w, b.parent))
	b.uncles = uncles[max(len(uncles)-2, 0):]
}

// firstSecret returns the first block of the attacker's branch, or nil.
func firstSecret(w *world) *block {
	if shared := w.shared(); shared != w.secret {
		return w.secret.at(shared.height + 1)
	}
	return nil
}

func (r *ethereum) shows(w *world, action string) *block {
	if action == "adopt" || action == "reveal" {
		return firstSecret(w)
	}
	return r.longestChain.shows(w, action)
}

func (r *ethereum) acted(w *world, action string) {
	if action == "adopt" {
		r.offered, r.adopted = firstSecret(w), w.tip
	}
}

// rewards gives the others what is left of the blocks and uncles that the difficulty counts, as the model does.
func (*ethereum) rewards(w *world) (own, others float64) {
	own, _ = longestChain{}.rewards(w)
	counted := w.tip.blocks
	for b := w.closed(); b != nil; b = b.parent {
		counted += len(b.uncles)
		for _, u := range b.uncles {
			if u.miner == attacker {
				own += float64(8-(b.height-u.height)) / 8
			}
			if b.miner == attacker {
				own += 1.0 / 32
			}
		}
	}
	return own, float64(counted) - own
}

func (r *ethereum) view(w *world) string {
	a, h := w.fork()
	shared := w.shared()
	own := r.offered != nil && shared == r.adopted
	for b := shared; own && b.height > r.offered.height; b = b.parent {
		own = !slices.Contains(b.uncles, r.offered)
	}
	revealed := 0
	if first := firstSecret(w); first != nil && first.public && first.shown-shared.height <= farthestUncle {
		revealed = first.shown - shared.height
	}
	orphans := jsonList(distances(r.candidates(w, shared), shared))
	return fmt.Sprintf(`[%d,%d,%t,%s,%t,%d]`, a, h, w.rival != nil, orphans, own, revealed)
}
