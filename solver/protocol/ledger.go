package protocol

import (
	"math"

	"github.com/selfish-mining/selfish/solver/mdp"
)

// A Ledger says where the blocks go under one policy, in the long run. It comes from
// the stationary distribution, which is converged but not proven.
type Ledger struct {
	// Revenue is the attacker's share of the rewards, and nil if none are paid.
	Revenue *float64
	// The rates are for each block interval, and nil if the rule gives no time. They
	// count the two sides' rewards, and the public blocks that are undone. Where a
	// protocol [Description.Cannot] answer Censorship, OthersRate may not be their pay.
	AttackerRate, OthersRate, UndoneRate *float64
	// ReorgRate counts reorganisations of [Point.Confirmations] blocks or more, and is
	// nil without those too.
	ReorgRate *float64
}

// newLedger takes [mdp.Stationary.Ratio].
func newLedger(ratio func(mdp.Objective, mdp.Denominator) float64, confirmations int) Ledger {
	entry := func(of mdp.Objective, per mdp.Denominator) *float64 { return unlessNaN(ratio(of, per)) }
	ledger := Ledger{
		Revenue:      entry(mdp.Revenue, mdp.Rewards),
		AttackerRate: entry(mdp.Revenue, mdp.Time),
		OthersRate:   entry(func(p mdp.Pay) float64 { return p.Others }, mdp.Time),
		UndoneRate:   entry(func(p mdp.Pay) float64 { return float64(p.Undone) }, mdp.Time),
	}
	if confirmations > 0 {
		ledger.ReorgRate = entry(reorgsOf(confirmations), mdp.Time)
	}
	return ledger
}

// newReorgs takes [mdp.Stationary.Rates].
func newReorgs(rates func(mdp.Denominator) []mdp.Rate, per Per) (reorgs []Reorg) {
	for _, r := range rates(per.denominator()) {
		reorgs = append(reorgs, Reorg{Depth: r.Undone, Rate: r.Rate})
	}
	return reorgs
}

func unlessNaN(x float64) *float64 {
	if math.IsNaN(x) {
		return nil
	}
	return &x
}
