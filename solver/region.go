package solver

import (
	"math"

	"github.com/selfish-mining/selfish/internal/portable"
)

// A region is the set of (a,h) in which the attacker has a choice. The states
// that lie one step outside it are its edge.
type region struct {
	rows  []span // by h
	cells int    // pairs (a,h) in all rows
}

// A span is the cells from ≤ a < to of one row.
type span struct{ from, to int }

func (r *region) addRow(from, to int) {
	r.rows = append(r.rows, span{from, to})
	r.cells += to - from
}

// leads is the number of leads a−h ≥ 0 in the first row. No row has more.
func (r *region) leads() int { return r.rows[0].to }

// width is one more than the largest a, the edge included.
func (r *region) width() int { return r.rows[len(r.rows)-1].to + 1 }

// square is the paper's truncation: max(a,h) < size.
func square(size int) region {
	var r region
	for range size {
		r.addRow(0, size)
	}
	return r
}

// decay returns the rate at which the chance that a fork reaches a given
// height falls with that height, −ln 4αβ.
func (g Game) decay() float64 {
	const least = 1e-15 // 4αβ rounds to 1 within 1e-8 of α = ½
	return max(-portable.Log(4*g.Alpha*(1-g.Alpha)), least)
}

// band is the region of the given height that hugs the diagonal, where the
// play stays. Its shape decides how tight an enclosure is, never whether it is
// true. It needs α > 0.
func band(g Game, height int) region {
	// A lead of d is as rare as (α/β)^d, and a walk of this many steps
	// strays by a few times its square root at most.
	steepness := max(-portable.Log(g.Ceiling()), 1e-15)
	stray := float64(4 * math.Sqrt(float64(height)))
	rarity := float64(float64(height) * g.decay())
	ahead := int(min((rarity+4)/steepness, stray)) + 4

	// Behind, the edge tempts nobody once it over-pays by less than the
	// price of one more honest block.
	catchUp := catchUpOdds(g, int(stray)+4)
	behind := 3
	var r region
	for h := range height {
		for behind < len(catchUp)-1 && catchUp[behind]*g.tieFromBehind(h, behind) > g.Alpha/2 {
			behind++
		}
		r.addRow(max(0, h-behind+1), h+ahead)
	}
	return r
}

// deepest is the largest h−a on the edge.
func (r *region) deepest() int {
	depth := 0
	for h, row := range r.rows {
		depth = max(depth, h+1-row.from)
	}
	return depth
}
