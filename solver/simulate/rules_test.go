package simulate_test

import (
	"fmt"
	"math/bits"
	"math/rand/v2"
	"strconv"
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

func (longestChain) find(w *world, c chance) { w.mine(c) }

func (longestChain) acted(*world, string) {}

func (longestChain) shows(w *world, action string) *block {
	switch verb, number, numbered := strings.Cut(action, " "); {
	case numbered:
		return w.secret.at(w.tip.height + must(strconv.Atoi(number)))
	case verb == "override":
		return w.secret.at(w.tip.height + 1)
	case verb == "match":
		return w.secret.at(w.tip.height)
	}
	return nil
}

func (longestChain) rewards(w *world) (own, others float64) {
	for b := w.tip; b != nil; b = b.parent {
		if b.miner == attacker && !b.weak {
			own++
		}
	}
	return own, float64(w.tip.blocks) - own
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

func (r *bitcoin) rewards(w *world) (own, others float64) {
	if r.evenly {
		return float64(r.credited), float64(w.tip.blocks - r.credited)
	}
	return r.longestChain.rewards(w)
}

func (r *bitcoin) seal(_ *world, b *block) {
	if b.miner == victim {
		r.victims++
	}
}

func (r *bitcoin) acted(w *world, action string) {
	r.credit(w)
	if action == "adopt" {
		r.victims = 0
	}
}

// credit shares out the secret blocks that have become final.
func (r *bitcoin) credit(w *world) {
	a, _ := w.fork()
	shared := w.shared()
	if final := shared.height - r.shared; final > 0 && shared.miner != honest {
		left := r.victims * a / (a + final)
		r.credited, r.victims = r.credited+final-(r.victims-left), left
	}
	r.shared = shared.height
}

func (r *bitcoin) view(w *world) string {
	r.credit(w)
	a, h := w.fork()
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

// smallestHash settles a tie for the tip with the smaller hash. Its nodes compare all 64 bits.
type smallestHash struct {
	longestChain
	regions uint64
	// coarse has the attacker judge a tie by the regions alone, as the model does.
	coarse bool
}

func (r smallestHash) support(w *world, heard, tip *block) float64 {
	switch {
	case heard.height != tip.height:
		return r.longestChain.support(w, heard, tip)
	case heard.hash < tip.hash:
		return 1
	}
	return 0
}

func (r smallestHash) region(b *block) int {
	region, _ := bits.Mul64(b.hash, r.regions)
	return int(region)
}

func (r smallestHash) view(w *world) string {
	a, h := w.fork()
	var known []int
	switch {
	case a < h:
		known = []int{r.region(w.tip)}
	case a == h+1:
		known = []int{r.region(w.secret)}
	case a > h+1:
		known = []int{r.region(w.secret.parent), r.region(w.secret)}
	}
	wins := false
	if h > 0 && (a == h || a == h+1) {
		level := w.secret.at(w.tip.height)
		wins = level.hash < w.tip.hash && (!r.coarse || r.region(level) != r.region(w.tip))
	}
	return fmt.Sprintf(`[%d,%d,%t,%s]`, a, h, wins, jsonList(known))
}

func jsonList[T int | bool](items []T) string {
	return strings.ReplaceAll(fmt.Sprint(items), " ", ",")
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
	if shared := w.shared(); shared != r.shared {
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
	return fmt.Sprintf(`[%d,%d,%d,%d,%t,%t,"%s"]`,
		a, h, gap-r.dropped, max(shown.height-w.tip.height, 0), uncle(w, w.tip) != nil, fresh, lucky)
}
