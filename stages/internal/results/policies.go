package results

import (
	"encoding/binary"
	"iter"
	"slices"

	"github.com/selfish-mining/selfish/manifests"
	"github.com/selfish-mining/selfish/pipeline"
	"github.com/selfish-mining/selfish/solver"
)

// A PolicyRow is a row of the table policies.
type PolicyRow struct {
	Point
	Move
}

// Move is the columns of a [solver.Move].
type Move struct {
	A      int           `json:"a" doc:"The length of the attacker's branch."`
	H      int           `json:"h" doc:"The length of the honest branch."`
	Fork   solver.Fork   `json:"fork" doc:"irrelevant, relevant or active."`
	Action solver.Action `json:"action" doc:"adopt, override, match or wait."`
}

func moveOf(m solver.Move) Move { return Move{m.A, m.H, m.Fork, m.Action} }

// SolverMove returns a move as the solver takes it.
func SolverMove(m Move) solver.Move {
	return solver.Move{State: solver.State{A: m.A, H: m.H, Fork: m.Fork}, Action: m.Action}
}

// PolicyData is the table policies.
var PolicyData = Define[PolicyRow]("policies", "The optimal action in each state that the optimal policy reaches.")

// A StoredPolicy is the rows of one point in the table policies.
type StoredPolicy struct {
	Point
	Moves []solver.Move
}

// storedPolicies reads the table one policy at a time.
func storedPolicies(files pipeline.Files) iter.Seq2[StoredPolicy, error] {
	return func(yield func(StoredPolicy, error) bool) {
		var p StoredPolicy
		for row, err := range PolicyData.Rows(files) {
			if err != nil {
				yield(p, err)
				return
			}
			if row.Point != p.Point {
				if len(p.Moves) > 0 && !yield(p, nil) {
					return
				}
				p = StoredPolicy{row.Point, make([]solver.Move, 0, len(p.Moves))}
			}
			p.Moves = append(p.Moves, SolverMove(row.Move))
		}
		if len(p.Moves) > 0 {
			yield(p, nil)
		}
	}
}

// PolicyOf returns the policy of a sweep of one point.
func PolicyOf(files pipeline.Files, sweep manifests.BlockName) (StoredPolicy, error) {
	for p, err := range storedPolicies(files) {
		if err != nil || p.Sweep == sweep {
			return p, err
		}
	}
	return StoredPolicy{}, Missing("the policy of the sweep " + string(sweep))
}

// Missing names rows that the run does not have.
type Missing string

func (e Missing) Error() string { return "the run lacks " + string(e) }

// A packedPolicy is a policy in a few kilobytes, for the cache and for the key
// of a simulation. It is runs of cells (a,h) with the same actions, each written
// as its first cell, its length and those actions.
type packedPolicy []byte

const (
	cellsInARow = solver.MaxTruncation + 1
	// A cell has three bits for each fork label: 0, or 1 + the action.
	bitsOfAnAction = 3
)

// pack needs the moves in order of a and h.
func pack(moves iter.Seq[solver.Move]) packedPolicy {
	type cell struct{ index, actions uint64 }
	var cells []cell
	for m := range moves {
		if index := uint64(m.A*cellsInARow + m.H); len(cells) == 0 || cells[len(cells)-1].index != index {
			cells = append(cells, cell{index: index})
		}
		cells[len(cells)-1].actions |= uint64(1+m.Action) << (bitsOfAnAction * m.Fork)
	}
	var p packedPolicy
	for len(cells) > 0 {
		first, length := cells[0], uint64(1)
		for length < uint64(len(cells)) && cells[length] == (cell{first.index + length, first.actions}) {
			length++
		}
		p = binary.AppendUvarint(binary.AppendUvarint(binary.AppendUvarint(p, first.index), length), first.actions)
		cells = cells[length:]
	}
	return p
}

func (p packedPolicy) moves() iter.Seq[solver.Move] {
	return func(yield func(solver.Move) bool) {
		rest := p
		next := func() int {
			x, n := binary.Uvarint(rest)
			rest = rest[n:]
			return int(x)
		}
		for len(rest) > 0 {
			first, length, actions := next(), next(), next()
			for index := first; index < first+length; index++ {
				for fork := solver.Irrelevant; fork <= solver.Active; fork++ {
					code := actions >> (bitsOfAnAction * fork) % (1 << bitsOfAnAction)
					s := solver.State{A: index / cellsInARow, H: index % cellsInARow, Fork: fork}
					if code > 0 && !yield(solver.Move{State: s, Action: solver.Action(code - 1)}) {
						return
					}
				}
			}
		}
	}
}

func (p packedPolicy) policy(ties solver.TieBreaking) (solver.Policy, error) {
	return solver.NewPolicy(ties, slices.Collect(p.moves()))
}
