package simulate_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
)

// longestChain is Bitcoin's rule, and what the others start from.
type longestChain struct {
	gamma   float64
	uniform bool
}

func (r longestChain) support(w *world, heard, tip *block) float64 {
	switch {
	case heard.height > tip.height:
		return 1
	case heard.height < tip.height:
		return 0
	case r.uniform:
		return 0.5
	case w.fresh:
		return r.gamma * almostAll
	}
	return 0
}

// almostAll keeps a race open at gamma = 1: the miner of the honest tip stays on it.
const almostAll = 1 - 0x1p-53

func (longestChain) seal(*world, *block) {}

func (longestChain) idle(*world) {}

func (longestChain) rewards(_ *world, tip *block) (own float64) {
	for b := tip; b != nil; b = b.parent {
		if b.miner == attacker {
			own++
		}
	}
	return own
}

// label is Table 1's third part of a state.
func label(w *world) string {
	switch {
	case w.rival != nil:
		return "active"
	case w.fresh:
		return "relevant"
	}
	return "irrelevant"
}

// bitcoin's model does not know which of the secret blocks are the victims', and
// takes them to be spread evenly. Its attacker has to keep the same count to find
// its state, though the tree pays each block to its real miner.
type bitcoin struct {
	longestChain
	// evenly pays by that count instead.
	evenly                    bool
	victims, shared, credited int
}

func (r *bitcoin) rewards(w *world, tip *block) float64 {
	if r.evenly {
		return float64(r.credited)
	}
	return r.longestChain.rewards(w, tip)
}

func (r *bitcoin) seal(_ *world, b *block) {
	if b.miner == victim {
		r.victims++
	}
}

func (r *bitcoin) view(w *world) string {
	a, h := w.fork()
	shared := common(w.secret, w.tip)
	if final := shared.height - r.shared; final > 0 && shared.miner != honest {
		left := r.victims * a / (a + final)
		r.credited, r.victims = r.credited+final-(r.victims-left), left
	}
	if r.shared = shared.height; a == 0 {
		r.victims = 0
	}
	return fmt.Sprintf(`[%d,%d,"%s",%d]`, a, h, label(w), r.victims)
}

// unpredictableTies settles a tie by a hash of both tips, taken in a fixed order.
type unpredictableTies struct{ longestChain }

func (r unpredictableTies) support(w *world, heard, tip *block) float64 {
	if heard.height != tip.height {
		return r.longestChain.support(w, heard, tip)
	}
	lesserWins := rand.NewPCG(min(heard.hash, tip.hash), max(heard.hash, tip.hash)).Uint64()%2 == 0
	if lesserWins == (heard.hash < tip.hash) {
		return 1
	}
	return 0
}

func (r unpredictableTies) view(w *world) string {
	a, h := w.fork()
	return fmt.Sprintf(`[%d,%d,%t]`, a, h, h > 0 && r.support(w, w.secret.at(w.tip.height), w.tip) == 1)
}

// publishOrPerish weighs a chain by its blocks that were in time, and their uncles.
type publishOrPerish struct {
	longestChain
	k int
	// The model caps the gap. The nodes do not, so the attacker notes how much of
	// it has been dropped since the fork at shared.
	dropped int
	shared  *block
}

// uncle returns a timely rival of parent that a miner has seen, or nil.
func uncle(w *world, parent *block) *block {
	for _, b := range w.published(parent.height) {
		if b != parent && !b.late {
			return b
		}
	}
	return nil
}

func (*publishOrPerish) seal(w *world, b *block) {
	if u := uncle(w, b.parent); u != nil {
		b.uncles = []*block{u}
	}
}

// heavier returns by how much the public chain at x outweighs that at y.
func heavier(x, y *block) int {
	shared := common(x, y)
	weight := func(b *block) (sum int) {
		for ; b != shared; b = b.parent {
			if !b.late {
				sum += 1 + len(b.uncles)
			}
		}
		return sum
	}
	return weight(x) - weight(y)
}

func (r *publishOrPerish) support(_ *world, heard, tip *block) float64 {
	switch longer, more := heard.height-tip.height, heavier(heard, tip); {
	case longer >= r.k:
		return 1
	case longer <= -r.k || more < 0:
		return 0
	case more > 0:
		return 1
	}
	return 0.5
}

func (r *publishOrPerish) view(w *world) string {
	a, h := w.fork()
	shown := w.secret
	for !shown.public {
		shown = shown.parent
	}
	if shared := common(w.secret, w.tip); shared != r.shared {
		r.shared, r.dropped = shared, 0
	}
	gap := heavier(w.tip, shown)
	r.dropped = max(r.dropped, gap-(r.k+3))

	level, above := w.secret.at(w.tip.height), w.secret.at(w.tip.height+1)
	fresh := w.fresh && a >= h && !level.public
	lucky := "none"
	if fresh && len(level.uncles) > 0 {
		lucky = "tip"
	} else if a > h && !above.public && len(above.uncles) > 0 {
		lucky = "next"
	}
	return fmt.Sprintf(`[%d,%d,%d,%d,%t,%t,"%s"]`, a, h, gap-r.dropped, max(shown.height-w.tip.height, 0), uncle(w, w.tip) != nil, fresh, lucky)
}

// rewardSplitting shares each height's reward with the uncles of that height.
type rewardSplitting struct {
	longestChain
	timeout int
	// lenient pays the attacker's losing blocks even if they came too late to be included.
	lenient bool
}

// waiting returns the public blocks that a child of parent could include, nearest first.
func (r rewardSplitting) waiting(w *world, parent *block) (blocks []*block) {
	var included []*block
	for b := parent; b != nil && parent.height+1-b.height < r.timeout; b = b.parent {
		for _, rival := range w.published(b.height) {
			if rival != b && !slices.Contains(included, rival) {
				blocks = append(blocks, rival)
			}
		}
		included = append(included, b.uncles...)
	}
	return blocks
}

func (r rewardSplitting) seal(w *world, b *block) {
	b.uncles = slices.DeleteFunc(r.waiting(w, b.parent), func(u *block) bool { return b.miner == attacker && u.miner != attacker })
}

// idle shows every block that has lost its chance of a race, to have it included.
func (rewardSplitting) idle(w *world) {
	if b := w.secret.at(w.tip.height); !b.public {
		w.publish(b)
	}
}

func (r rewardSplitting) rewards(w *world, tip *block) (own float64) {
	sharing := make([][]*block, tip.height+1)
	for b := w.mineOn(tip, honest); b.parent != nil; b = b.parent { // one more block takes in the last uncles
		for _, paid := range append([]*block{b.parent}, b.uncles...) {
			sharing[paid.height] = append(sharing[paid.height], paid)
		}
	}
	for height, blocks := range sharing {
		if r.lenient && !slices.ContainsFunc(blocks, func(b *block) bool { return b.miner == attacker }) {
			blocks = w.published(height)
		}
		for _, b := range blocks {
			if b.miner == attacker {
				own += 1 / float64(len(blocks))
			}
		}
	}
	return own
}

func (r rewardSplitting) view(w *world) string {
	a, h := w.fork()
	shared := common(w.secret, w.tip)
	var contested []string
	for _, b := range r.waiting(w, shared) {
		if b.miner == honest {
			contested = append(contested, fmt.Sprint(shared.height+1-b.height))
		}
	}
	return fmt.Sprintf(`[%d,%d,"%s",[%s]]`, a, h, label(w), strings.Join(contested, ","))
}
