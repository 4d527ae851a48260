package solver

// Every step raises a or h, unless it lands on a restart. So one backward pass
// over h and a, a sweep, turns values for the restarts into values for all
// states, and so into new values for the restarts.

// restarts is a vector with a value for each way in which the game can restart
// with k secret blocks in hand. Values are relative to the fresh start after an
// adopt, which ends an episode.
//
// One more entry comes first. In a sweep's input it is the ratio. In its output
// it is the worth of a whole episode, which is 0 if the ratio is right.
type restarts []float64

// overridden is the value after an override that leaves k blocks, before the
// next block is found.
func (z restarts) overridden() []float64 { return z[1 : 1+len(z)/2] }

// raceWon is the value of (k, 1, relevant).
func (z restarts) raceWon() []float64 { return z[1+len(z)/2:] }

// A mode says where a sweep gets its actions.
type mode uint8

const (
	follow  mode = iota // from the policy
	improve             // the best ones, which become the policy
)

// sweep values every state under the prices w, given the restarts' values in,
// and writes their new values to out.
func (k *kernel) sweep(m mode, w weights, in, out restarts) {
	k.sweeps++
	k.given = in
	var below span
	var first float64 // V(0, 1, irrelevant), which follows an adopt
	for h := len(k.region.rows) - 1; h >= 0; h-- {
		if h%rowsBetweenChecks == rowsBetweenChecks-1 && k.ctx.Err() != nil {
			return
		}
		s := k.region.rows[h]
		for a := s.from; a < s.to; a++ {
			if below.from <= a && a < below.to {
				a = below.to - 1
				continue
			}
			k.relevant[a] = k.edgeValue(w, a, h+1)
		}
		if h == 0 {
			copy(out.raceWon(), k.relevant)
		}
		right := k.edgeValue(w, s.to, h)
		r := row{
			step: w.step, adopt: float64(w.others * float64(h)),
			override: k.reorg(w, h, h+1), win: k.reorg(w, h, h),
			irrelevant: right, active: right,
		}
		if m == improve {
			k.policy[h] = k.improveRow(&r, h, s, k.policy[h][:0])
		} else {
			k.followRow(&r, h, s, k.policy[h])
		}
		if h == 1 {
			first = r.irrelevant
		}
		k.relevant[s.to] = right
		below = s
	}
	k.closeSweep(w, first, out)
}

// rowsBetweenChecks keeps a cancelled sweep short without slowing a small one.
const rowsBetweenChecks = 256

// closeSweep values the restarts that follow an override, and the episode.
// By now k.relevant holds the row h = 0.
func (k *kernel) closeSweep(w weights, first float64, out restarts) {
	overridden, raceWon := out.overridden(), out.raceWon()
	for a := len(overridden) - 1; a >= 1; a-- {
		overridden[a] = w.step + float64(k.beta*raceWon[a]) + float64(k.alpha*k.relevant[a+1])
	}
	// An override that leaves nothing is a fresh start too, but for one label.
	overridden[0] = k.beta * (raceWon[0] - first)
	switch {
	case k.fromDeviation && k.deviation == withhold:
		out[0] = overridden[1] - w.attacker
	case k.fromDeviation && k.deviation == persist:
		out[0] = raceWon[0] - w.others
	default:
		out[0] = w.step + float64(k.beta*first) + float64(k.alpha*k.relevant[1])
	}
}

// reorg is the reward for replacing h public blocks by some of the attacker's.
func (k *kernel) reorg(w weights, h, blocks int) float64 {
	pay := float64(w.attacker * float64(blocks))
	if h >= k.confirmations {
		pay += w.spend
	}
	return pay
}

func (k *kernel) edgeValue(w weights, a, h int) float64 {
	e := k.edge(a, h)
	if e.override {
		return k.reorg(w, h, h+1) + k.given.overridden()[a-h-1]
	}
	return e.pay(w)
}
