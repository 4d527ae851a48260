// Package delay computes §6 of the paper: with delays on the network, a miner
// of any size has a profitable deviation.
//
// The attacker and the honest cluster are two nodes, and blocks take time to
// pass between them. The policy π_k is honest, except in state (k−1,k): there it
// keeps mining until it overtakes, or learns of another honest block.
//
// Its gain is for each visit to that state. A small miner needs a large k, and
// natural forks that deep are very rare, so its gain in a lifetime is tiny.
package delay

import (
	"errors"
	"fmt"
	"math"

	"github.com/selfish-mining/selfish/internal/portable"
)

// MaxDelay is the longest one-way delay, in block intervals.
const MaxDelay = 5

// A Network is an attacker at some distance from the honest cluster.
// Times are in any one unit.
type Network struct {
	// Alpha is the attacker's share of the hash power, in (0, 0.5).
	Alpha float64
	// BlockInterval is the mean time between blocks, 1/λ. It is above 0.
	BlockInterval float64
	// ToHonest and ToAttacker are the paper's d_ah and d_ha. Each lies between
	// 0 and MaxDelay block intervals.
	ToHonest, ToAttacker float64
}

// Validate reports the first parameter that is out of range.
func (n Network) Validate() error {
	if !(n.Alpha > 0 && n.Alpha < 0.5) {
		return fmt.Errorf("delay: alpha = %v is not in (0, 0.5)", n.Alpha)
	}
	if !(n.BlockInterval > 0) || math.IsInf(n.BlockInterval, 0) {
		return fmt.Errorf("delay: block interval = %v is not a time above 0", n.BlockInterval)
	}
	for _, d := range []float64{n.ToHonest, n.ToAttacker} {
		if !(d >= 0 && d/n.BlockInterval <= MaxDelay) {
			return fmt.Errorf("delay: delay = %v is not between 0 and %d block intervals of %v",
				d, MaxDelay, n.BlockInterval)
		}
	}
	return nil
}

// Q returns the paper's lower bound on the chance that π_k succeeds. Its double
// integral comes to α²·exp(−βλ(d_ah + d_ha)).
func (n Network) Q() float64 {
	roundTrip := n.ToHonest/n.BlockInterval + n.ToAttacker/n.BlockInterval
	return n.Alpha * n.Alpha * portable.Exp(-(1-n.Alpha)*roundTrip)
}

// MinK returns the least k ≥ 1 with (k+1)·q > rho, where rho is the attacker's
// share under honest mining. That is enough for π_k to gain. A smaller k may gain too.
func (n Network) MinK(rho float64) (int64, error) {
	if err := n.Validate(); err != nil {
		return 0, err
	}
	q := n.Q()
	if !(rho >= 0 && rho/q < 1<<50) {
		return 0, fmt.Errorf("delay: no k can be found for rho = %v and q = %v", rho, q)
	}
	k := max(int64(rho/q)-2, 1)
	for float64(k+1)*q <= rho {
		k++
	}
	return k, nil
}

// ErrTooFew means that a simulation saw too few events to measure them.
var ErrTooFew = errors.New("delay: too few events to measure")

// enoughEvents is the least count on which a standard error is given.
const enoughEvents = 20

// An Estimate is a simulated value.
type Estimate struct {
	Value, StandardError float64
}
