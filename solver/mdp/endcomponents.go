package mdp

import (
	"context"
	"slices"
)

// An end component is a set of states, with some of their choices, that play can
// stay in for ever while it visits all of them.

// choicesOutside marks the choices of the states that are in none of the classes.
func (g *graph) choicesOutside(classes [][]int32) []bool {
	outside := slices.Repeat([]bool{true}, len(g.choices))
	for _, class := range classes {
		for _, s := range class {
			clear(outside[g.firstChoice[s]:g.firstChoice[s+1]])
		}
	}
	return outside
}

// firstAllowed returns a state's first allowed choice, or -1.
func (g *graph) firstAllowed(allowed []bool, s int32) int32 {
	if i := slices.Index(allowed[g.firstChoice[s]:g.firstChoice[s+1]], true); i >= 0 {
		return g.firstChoice[s] + int32(i)
	}
	return -1
}

// prune strikes off each allowed choice that can lead to a state with none left.
// It returns the states from which allowed choices can be played for ever.
func (g *graph) prune(allowed []bool) (lasting []int32) {
	if !slices.Contains(allowed, true) {
		return nil
	}
	lost := make([]int32, 0, g.size())
	for s := range g.size() {
		if g.firstAllowed(allowed, s) < 0 {
			lost = append(lost, s)
		}
	}
	predecessors, owner := g.predecessors(allowed), g.owners()
	for i := 0; i < len(lost); i++ {
		for _, c := range predecessors.successors(lost[i]) {
			if !allowed[c] {
				continue
			}
			allowed[c] = false
			if g.firstAllowed(allowed, owner[c]) < 0 {
				lost = append(lost, owner[c])
			}
		}
	}
	for s := range g.size() {
		if g.firstAllowed(allowed, s) >= 0 {
			lasting = append(lasting, s)
		}
	}
	return lasting
}

// findEndComponent returns a state and a choice on a loop of allowed choices that
// can be played for ever, if there is one. It overwrites allowed.
func (g *graph) findEndComponent(allowed []bool) (state, choice int32, found bool) {
	lasting := g.prune(allowed)
	if len(lasting) == 0 {
		return 0, 0, false
	}
	seen := make([]bool, g.size())
	for state = lasting[0]; !seen[state]; {
		seen[state] = true
		state = g.next[g.choices[g.firstAllowed(allowed, state)].firstTransition]
	}
	return state, g.firstAllowed(allowed, state), true
}

// maximalEndComponents returns each as a model. It peels off the closed classes, and
// then looks at what can last without them.
func (m *Model[S, A]) maximalEndComponents(ctx context.Context) (parts []*Model[S, A], err error) {
	for {
		classes := m.whole().closedClasses()
		for _, class := range classes {
			part, err := m.submodel(ctx, class[:1], m.addAll)
			if err != nil {
				return nil, err
			}
			parts = append(parts, part)
		}
		outside := m.choicesOutside(classes)
		lasting := m.prune(outside)
		if len(lasting) == 0 {
			return parts, nil
		}
		m, err = m.submodel(ctx, lasting, m.addOnly(func(_, c int32) bool { return outside[c] }))
		if err != nil {
			return nil, err
		}
	}
}
