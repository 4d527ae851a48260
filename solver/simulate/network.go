package simulate

import "github.com/selfish-mining/selfish/solver"

// An owner is who mined a block. As a number it counts the attacker's blocks.
type owner int32

const (
	honest owner = iota
	attacker
)

// A block is a header in the tree of all blocks, published or not. Like chain
// work in Bitcoin, its counts run over the whole chain below it.
type block struct {
	id     int32 // its place in the tree
	height int32
	owned  int32 // the attacker's blocks up to here
}

// child returns the block that someone mines on b, at a given place in the tree.
func (b block) child(id int32, by owner) block { return block{id, b.height + 1, b.owned + int32(by)} }

// A tree holds the parent of every block since its root, the last one that
// everyone accepted for good. The root is the zero block.
type tree []int32

// reorgDepth returns the number of blocks in the chain at old that the longer
// chain at next does not have.
func (t tree) reorgDepth(old, next block) int {
	ours, theirs := old.id, next.id
	for range next.height - old.height {
		theirs = t[theirs]
	}
	n := 0
	for ; ours != theirs; ours, theirs = t[ours], t[theirs] {
		n++
	}
	return n
}

// A network is the honest nodes.
type network struct {
	ties solver.TieBreaking

	tip   block // of the longest chain that they know
	fresh bool  // tip is the newest block of all, and is still spreading
	split bool  // some of them mine on rival
	rival block // a chain as long as tip's
}

// hear applies the longest-chain rule and its tie break to a published block.
func (n *network) hear(b block) {
	if b.height > n.tip.height {
		n.tip, n.split = b, false
	} else if b.height == n.tip.height && (n.fresh || n.ties == solver.Uniform) {
		n.rival, n.split = b, true
	}
}
