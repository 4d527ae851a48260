package solver

// A cell holds a policy's actions at one (a,h), two bits for each fork label.
// A race is stored as Match, whether it begins there or goes on.
type cell uint8

func cellOf(irrelevant, relevant, active Action) cell {
	return cell(irrelevant | relevant<<2 | active<<4)
}

func (c cell) action(f Fork) Action { return Action(c>>(2*f)) & 3 }

// Nearly all cells of a good policy are of these kinds.
const (
	adopting     = cell(Adopt | Adopt<<2 | Adopt<<4)
	waiting      = cell(Wait | Wait<<2 | Adopt<<4) // where there can be no race
	declining    = cell(Wait | Wait<<2 | Match<<4)
	matching     = cell(Wait | Match<<2 | Match<<4)
	alwaysRacing = cell(Match | Match<<2 | Match<<4)
)

// runs is one row of a policy, as stretches of equal cells from right to left.
type runs []run

type run struct {
	from int32 // its least a
	cell cell
}

// extend adds the cell at a, just left of those that are there.
func (rs runs) extend(a int, c cell) runs {
	if last := len(rs) - 1; last >= 0 && rs[last].cell == c {
		rs[last].from = int32(a)
		return rs
	}
	return append(rs, run{int32(a), c})
}

func (rs runs) at(a int) cell {
	i := 0
	for int(rs[i].from) > a {
		i++
	}
	return rs[i].cell
}

// A row is the state of a sweep within one h, which it crosses from right to
// left. Meanwhile k.relevant[a] turns from V(a, h+1, relevant) into
// V(a, h, relevant).
type row struct {
	// What each action pays at once.
	step, adopt, override, win float64
	// V(a+1, h, irrelevant) and V(a+1, h, active).
	irrelevant, active float64
}

// improveRow is the Bellman operator on one row, and appends the best actions
// to policy. An action replaces an earlier one only if it is better by more
// than k.tieMargin.
func (k *kernel) improveRow(r *row, h int, s span, policy runs) runs {
	alpha, beta, tieMargin := k.alpha, k.beta, k.tieMargin
	overridden, raceWon := k.given.overridden(), k.given.raceWon()
	races, uniform := k.races && h > 0, k.game.TieBreaking == Uniform
	mustWait := k.deviation.in(h)
	relevant, irrelevant, active := k.relevant[:s.to], r.irrelevant, r.active
	for a := s.to - 1; a >= s.from; a-- {
		below := relevant[a]
		wait := r.step + float64(beta*below) + float64(alpha*irrelevant)

		best, action := r.adopt, Adopt
		if a > h {
			if v := r.override + overridden[a-h-1]; v > best+tieMargin {
				best, action = v, Override
			}
		}
		calm, calmAction := best, action // the best that involves no race
		if wait > calm+tieMargin || a == mustWait {
			calm, calmAction = wait, Wait
		}
		if !races || a < h {
			irrelevant, relevant[a] = calm, calm
			policy = policy.extend(a, cellOf(calmAction, calmAction, Adopt))
			continue
		}

		race := r.step + float64(k.won*(r.win+raceWon[a-h])) + float64(k.lost*below) + float64(alpha*active)
		if race > best+tieMargin {
			best, action = race, Match
		}
		active = best
		activeAction := action
		if wait > best+tieMargin {
			best, action = wait, Wait
		}
		if uniform {
			calm, calmAction = best, action
		}
		irrelevant, relevant[a] = calm, best
		policy = policy.extend(a, cellOf(calmAction, action, activeAction))
	}
	r.irrelevant = irrelevant
	return policy
}

// followRow is improveRow with the actions given. The common cells have loops
// of their own, which do just what followCell would.
func (k *kernel) followRow(r *row, h int, s span, policy runs) {
	to := s.to
	for _, stretch := range policy {
		from := int(stretch.from)
		relevant := k.relevant[from:to]
		switch stretch.cell {
		case adopting:
			for i := range relevant {
				relevant[i] = r.adopt
			}
			r.irrelevant, r.active = r.adopt, r.adopt
		case waiting:
			r.irrelevant, r.active = k.wait(r, relevant), r.adopt
		case declining, matching, alwaysRacing:
			k.race(r, relevant, k.given.raceWon()[from-h:to-h], stretch.cell != declining)
			if stretch.cell == alwaysRacing {
				r.irrelevant = r.active
			}
		default:
			for a := to - 1; a >= from; a-- {
				k.followCell(r, a, a-h, stretch.cell)
			}
		}
		to = from
	}
}

func (k *kernel) wait(r *row, relevant []float64) float64 {
	alpha, beta, step, value := k.alpha, k.beta, r.step, r.irrelevant
	for i := len(relevant) - 1; i >= 0; i-- {
		value = step + float64(beta*relevant[i]) + float64(alpha*value)
		relevant[i] = value
	}
	return value
}

func (k *kernel) race(r *row, relevant, raceWon []float64, match bool) {
	alpha, beta, won, lost, step, win := k.alpha, k.beta, k.won, k.lost, r.step, r.win
	irrelevant, active := r.irrelevant, r.active
	raceWon = raceWon[:len(relevant)]
	for i := len(relevant) - 1; i >= 0; i-- {
		below := relevant[i]
		irrelevant = step + float64(beta*below) + float64(alpha*irrelevant)
		active = step + float64(won*(win+raceWon[i])) + float64(lost*below) + float64(alpha*active)
		relevant[i] = irrelevant
		if match {
			relevant[i] = active
		}
	}
	r.irrelevant, r.active = irrelevant, active
}

func (k *kernel) followCell(r *row, a, lead int, c cell) {
	below := k.relevant[a]
	value := [...]float64{
		Adopt: r.adopt,
		Wait:  r.step + float64(k.beta*below) + float64(k.alpha*r.irrelevant),
	}
	if lead > 0 {
		value[Override] = r.override + k.given.overridden()[lead-1]
	}
	if lead >= 0 {
		won := float64(k.won * (r.win + k.given.raceWon()[lead]))
		value[Match] = r.step + won + float64(k.lost*below) + float64(k.alpha*r.active)
	}
	r.irrelevant = value[c.action(Irrelevant)]
	k.relevant[a] = value[c.action(Relevant)]
	r.active = value[c.action(Active)]
}
