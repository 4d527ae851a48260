package results

import (
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"iter"
	"slices"
	"time"

	"github.com/selfish-mining/selfish/internal/param"
	"github.com/selfish-mining/selfish/internal/seq"
	"github.com/selfish-mining/selfish/manifests"
	"github.com/selfish-mining/selfish/pipeline"
	"github.com/selfish-mining/selfish/solver"
)

// Block is the column that says where in the manifest a row comes from. It is
// no part of a cache key or a seed.
type Block struct {
	Sweep manifests.BlockName `json:"sweep,omitempty" label:"series" show:"parameter" doc:"The name of the manifest's block."`
}

func (b Block) block() manifests.BlockName { return b.Sweep }

// Network is the columns that describe the honest nodes.
type Network struct {
	Gamma       float64            `json:"gamma" label:"γ" show:"parameter" doc:"γ, the share of honest power that follows the attacker in a race. It is 0.5 under uniform tie breaking."`
	TieBreaking solver.TieBreaking `json:"tie_breaking" label:"tie breaking" show:"parameter" doc:"first-seen or uniform."`
}

func (n Network) String() string {
	if n.TieBreaking == solver.Uniform {
		return "uniform tie breaking"
	}
	return param.Equation("γ", n.Gamma)
}

// Game is the columns of a [solver.Game].
type Game struct {
	Alpha float64 `json:"alpha" label:"α" doc:"α, the attacker's share of the hash power."`
	Network
}

func (g Game) String() string { return fmt.Sprintf("%s, %v", param.Equation("α", g.Alpha), g.Network) }

// Rules returns the game as the solver takes it.
func (g Game) Rules() solver.Game {
	return solver.Game{Alpha: g.Alpha, Gamma: g.Gamma, TieBreaking: g.TieBreaking}
}

// GameOf returns the game that a claim of the paper names.
func GameOf(c manifests.Claim) Game { return Game{c.Alpha.Float(), Network{c.Gamma, c.TieBreaking}} }

func games(alphas []float64, n manifests.Networks) iter.Seq[Game] {
	return func(yield func(Game) bool) {
		for _, gamma := range n.Gamma {
			for _, alpha := range alphas {
				if !yield(Game{alpha, Network{gamma, n.TieBreaking}}) {
					return
				}
			}
		}
	}
}

// Point is the columns that define a truncated model.
type Point struct {
	Block
	Game
	Truncation int           `json:"truncation" label:"T" show:"parameter" doc:"T, the longest that either branch may grow."`
	AtEdge     solver.AtEdge `json:"at_edge" doc:"What an attacker who is ahead does at T: adopt or override."`
}

func (p Point) String() string { return fmt.Sprintf("%v, T = %d", p.Game, p.Truncation) }

// Unnamed returns a point without its block.
func Unnamed(p Point) Point {
	p.Block = Block{}
	return p
}

func (p Point) options() solver.Options {
	return solver.Options{Truncation: p.Truncation, AtEdge: p.AtEdge}
}

// Ranks returns the place of each block in a list, by its first mention.
func Ranks(blocks []manifests.BlockName) map[manifests.BlockName]int {
	rank := make(map[manifests.BlockName]int, len(blocks))
	for i, name := range slices.Backward(blocks) {
		rank[name] = i
	}
	return rank
}

// From reads the rows that come from some blocks.
func From[Row interface{ block() manifests.BlockName }](
	d Dataset[Row], files pipeline.Files, blocks []manifests.BlockName,
) iter.Seq2[Row, error] {
	rank := Ranks(blocks)
	return seq.Where(d.Rows(files), func(row Row) bool {
		_, listed := rank[row.block()]
		return listed
	})
}

// seedOf derives a simulation's seed from the manifest's and from the point's
// parameters, so that it does not depend on the point's place in a grid. It has
// 53 bits, which any reader of JSON keeps.
func seedOf(seed int64, use string, parameters ...float64) int64 {
	sum := sha256.Sum256(fmt.Appendf(nil, "%d %s %x", seed, use, parameters))
	return int64(binary.BigEndian.Uint64(sum[:]) >> 11)
}

func (g Game) seed(seed int64, policy manifests.PolicyName, parameters ...float64) int64 {
	return seedOf(seed, fmt.Sprint(policy, " ", g.TieBreaking), append(parameters, g.Alpha, g.Gamma)...)
}

// PaperDecimals is where the paper cuts the numbers of its Table 2.
const PaperDecimals = 5

// Costs are rough times on one core. They steer progress bars and the packing
// of cluster tasks, and never a result.
const (
	costOfAState = time.Microsecond
	costOfARound = 15 * time.Nanosecond
	longestCost  = 100 * 365 * 24 * time.Hour
)

func costOfASolve(truncation int) time.Duration {
	return time.Duration(truncation*truncation) * costOfAState
}
