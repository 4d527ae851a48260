package mdp

import (
	"context"
	"slices"
)

// admit refuses a model that has no one best ratio.
func (m *Model[S, A]) admit(ctx context.Context) error {
	if err := m.checkConnected(); err != nil {
		return err
	}
	if err := ctx.Err(); err != nil {
		return err
	}
	if err := m.checkIdleLoops(); err != nil {
		return err
	}
	if slices.ContainsFunc(m.draws, func(d draw) bool { return d.Attacker+d.Others < 0 }) {
		_, err := m.leastBottom(ctx)
		return err
	}
	return ctx.Err()
}

// checkConnected refuses several maximal end components. Each closed class of
// the whole graph is one, and any other is a trap outside them.
func (m *Model[S, A]) checkConnected() error {
	classes := m.whole().closedClasses()
	one := slices.Min(classes[0])
	separate := func(other int32) error {
		return faultf("play can stay for ever near state %v, or near state %v, and the first never leads to the second, so the ratio depends on the path: give it a way back",
			m.states[one], m.states[other])
	}
	if len(classes) > 1 {
		return separate(slices.Min(classes[1]))
	}
	outside := slices.Repeat([]bool{true}, len(m.choices))
	for _, s := range classes[0] {
		clear(outside[m.firstChoice[s]:m.firstChoice[s+1]])
	}
	if s, _, found := m.trap(outside); found {
		return separate(s)
	}
	return nil
}

// checkIdleLoops refuses a policy that loops with nothing on the bottom.
func (m *Model[S, A]) checkIdleLoops() error {
	idleLottery := make([]bool, len(m.firstDraw)-1)
	for i := range idleLottery {
		idleLottery[i] = !slices.ContainsFunc(m.drawsOf(int32(i)), func(d draw) bool { return d.Attacker+d.Others != 0 })
	}
	idle := make([]bool, len(m.choices))
	for c, ch := range m.choices {
		idle[c] = idleLottery[ch.lottery]
	}
	if s, c, found := m.trap(idle); found {
		return faultf("%s can go on for ever while attacker + others stays 0, so there is no ratio", m.describe(s, c))
	}
	return nil
}

// trap looks for a way to play allowed choices for ever, and returns a state and
// a choice on such a loop. It strikes off each choice that can lead to a state
// with none left, and so overwrites allowed.
func (g *graph) trap(allowed []bool) (state, choice int32, found bool) {
	if !slices.Contains(allowed, true) {
		return 0, 0, false
	}
	remaining := func(s int32) int32 {
		return int32(slices.Index(allowed[g.firstChoice[s]:g.firstChoice[s+1]], true))
	}
	lost := make([]int32, 0, g.size())
	for s := range g.size() {
		if remaining(s) < 0 {
			lost = append(lost, s)
		}
	}
	sources, owner := g.sources(allowed), g.owners()
	for i := 0; i < len(lost); i++ {
		for _, c := range sources.successors(lost[i]) {
			if allowed[c] {
				if allowed[c] = false; remaining(owner[c]) < 0 {
					lost = append(lost, owner[c])
				}
			}
		}
	}
	if len(lost) == int(g.size()) {
		return 0, 0, false
	}
	seen := make([]bool, g.size())
	for state = owner[slices.Index(allowed, true)]; ; {
		if choice = g.firstChoice[state] + remaining(state); seen[state] {
			return state, choice, true
		}
		seen[state], state = true, g.next[g.choices[choice].firstArc]
	}
}

// leastBottom returns a positive number below every policy's mean of
// Attacker + Others a step. That is a ratio too, with the steps on the bottom.
func (m *Model[S, A]) leastBottom(ctx context.Context) (float64, error) {
	s := newSearch(ctx, &m.graph, func(p Pay) (top, bottom float64) { return -(p.Attacker + p.Others), 1 })
	var upper float64
	err := s.withEachFloor(func(floor float64) (err error) {
		upper, err = s.upperBound(floor)
		return err
	})
	if err != nil {
		return 0, m.locate(s, err)
	}
	if upper >= 0 {
		state := s.chain.states[s.chain.pin]
		return 0, faultf("with %s, attacker + others can have a mean of %.3g a step, which is not above 0, so there is no ratio",
			m.describe(state, s.policy[state]), 0-upper)
	}
	return -upper, nil
}
