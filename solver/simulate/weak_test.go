package simulate_test

import (
	"fmt"
	"slices"
)

// The rules in which weak blocks, or shares, add to a chain's weight. Each is a link of its chain, so the
// heaviest chain is the longest.

// lead returns the weight of the attacker's branch less that of the public one.
func lead(w *world) int { return w.secret.height - w.tip.height }

// subchains follows the chain with more blocks and weak blocks.
type subchains struct {
	longestChain
	// forgetful ends a race when the attacker's lead passes what it remembers, as the model does.
	forgetful bool
}

// remembered is the most units that the model's attacker can tell apart, and keeps secret when it publishes.
const remembered = 3

func (r subchains) find(w *world, c chance) {
	w.mine(c)
	if r.forgetful && lead(w) > remembered {
		w.rival = nil
	}
}

func (r subchains) shows(w *world, action string) *block {
	if action == "override" {
		return w.secret.at(w.secret.height - min(remembered, lead(w)-1))
	}
	return r.longestChain.shows(w, action)
}

func (subchains) view(w *world) string {
	a, h := w.fork()
	var last []bool
	for b := w.secret; len(last) < min(lead(w), remembered); b = b.parent {
		last = append(last, !b.weak)
	}
	slices.Reverse(last)
	fork := label(w)
	if lead(w) < 0 || lead(w) > remembered {
		fork = "irrelevant"
	}
	return fmt.Sprintf(`[%d,%d,%d,"%s",%s]`, a, h, lead(w), fork, jsonList(last))
}

// shareOrPerish follows the chain with more blocks and shares, and keeps its own in a tie. Like the model, it has
// no rule for late objects.
type shareOrPerish struct {
	longestChain
	depth, truncation int
	// lenient has the nodes take a block that undoes no other, whatever its chain weighs, as the model does.
	lenient bool

	base *block // the public tip when this fork began
}

func (r *shareOrPerish) support(w *world, heard, tip *block) float64 {
	if r.lenient && heard.blocks > tip.blocks && common(heard, tip).blocks == tip.blocks {
		return 1
	}
	return r.longestChain.support(w, heard, tip)
}

// find has the attacker take up a longer sequence of shares on its own last block.
func (*shareOrPerish) find(w *world, c chance) {
	w.mine(c)
	if a, h := w.fork(); a == 0 && h == 0 && lead(w) < 0 {
		w.secret = w.tip
	}
}

// lastBlock returns the attacker's newest block, or the fork's base if it has none since.
func (r *shareOrPerish) lastBlock(w *world) *block {
	b := w.secret
	for b.weak && (r.base == nil || b.height > r.base.height) {
		b = b.parent
	}
	return b
}

// shows keeps as many of the shares on the attacker's tip secret as it can.
func (r *shareOrPerish) shows(w *world, action string) *block {
	switch action {
	case "publish":
		return r.lastBlock(w)
	case "reveal":
		return w.secret.at(max(r.lastBlock(w).height, w.tip.height+1))
	}
	return nil
}

func (r *shareOrPerish) acted(w *world, action string) {
	if action != "wait" {
		r.base = w.tip
	}
}

func (*shareOrPerish) rewards(*world) (own, others float64) { return 0, 0 }

func (r *shareOrPerish) view(w *world) string {
	a, h := w.fork()
	pending := w.secret.height - r.lastBlock(w).height
	return fmt.Sprintf(`[%d,%t,%d,%d]`, min(h, r.depth), a > 0, lead(w), min(pending, r.truncation))
}
