package solver

import "github.com/selfish-mining/selfish/internal/krylov"

// A walk is the preconditioner of policy evaluation. It affects only the speed.
//
// An error in one restart's value is collected again at each later restart of
// the episode, and near α = ½ there are thousands. But whatever the policy,
// the attacker's lead is nearly a simple random walk, up with chance α. Summing
// the errors along that walk takes one tridiagonal solve, and leaves the Krylov
// method only the short-range part.
type walk struct {
	alpha, beta float64
	rate        []float64 // by lead: the races won in a step
	total       []float64
}

// preconditioner returns the walk of k.policy. With no races, restarts are few
// and far apart, and none is needed.
func (k *kernel) preconditioner() krylov.Map {
	if !k.races {
		return func(in, out []float64) { copy(out, in) }
	}
	steps := make(restarts, len(k.values))
	k.sweep(follow, perStep, make(restarts, len(steps)), steps)
	n := k.region.leads() - 1
	w := &walk{alpha: k.alpha, beta: k.beta, rate: make([]float64, n), total: make([]float64, n)}
	for lead := range w.rate {
		w.rate[lead] = 1 / max(1, steps.raceWon()[lead+1])
	}
	return w.accumulate
}

// accumulate adds to each error in r an estimate of those that will follow it.
func (w *walk) accumulate(r, out []float64) {
	copy(out, r)
	overridden, raceWon := restarts(out).overridden(), restarts(out).raceWon()
	// total(d) = rate(d)·error(d) + α·total(d+1) + β·total(d−1), with
	// total(0) = 0 and a wall at the top. Its rises follow from the top down.
	rise := 0.0
	for lead := len(w.total) - 1; lead >= 1; lead-- {
		rise = (float64(w.rate[lead]*raceWon[lead+1]) + float64(w.alpha*rise)) / w.beta
		w.total[lead] = rise
	}
	for lead := 1; lead < len(w.total); lead++ {
		w.total[lead] += w.total[lead-1]
		overridden[lead] += w.total[lead-1]
		raceWon[lead+1] += w.total[lead-1]
	}
	overridden[len(w.total)] += w.total[len(w.total)-1]
}
