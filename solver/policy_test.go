package solver_test

import (
	"errors"
	"maps"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"github.com/selfish-mining/selfish/solver"
)

// stationary evaluates a finite policy the textbook way, from the stationary
// distribution of Table 1.
func stationary(g solver.Game, p solver.Policy, depth int) (revenue, reorgs float64) {
	states := []solver.State{{A: 1}, {H: 1}}
	index := map[solver.State]int{states[0]: 0, states[1]: 1}
	for i := 0; i < len(states); i++ {
		for _, o := range g.Step(states[i], p.Action(states[i])) {
			if _, ok := index[o.Next]; !ok {
				index[o.Next], states = len(states), append(states, o.Next)
			}
		}
	}
	n := len(states)
	balance, unit := mat.NewDense(n+1, n, nil), mat.NewVecDense(n+1, nil)
	unit.SetVec(n, 1)
	for i, s := range states {
		balance.Set(n, i, 1)
		balance.Set(i, i, -1)
		for _, o := range g.Step(s, p.Action(s)) {
			balance.Set(index[o.Next], i, balance.At(index[o.Next], i)+o.Probability)
		}
	}
	var weight mat.VecDense
	if err := weight.SolveVec(balance, unit); err != nil {
		panic(err)
	}
	blocks := 0.0
	for i, s := range states {
		for _, o := range g.Step(s, p.Action(s)) {
			chance := weight.AtVec(i) * o.Probability
			revenue += chance * o.Attacker
			blocks += chance * (o.Attacker + o.Others)
			if o.Attacker > 0 && s.H >= depth {
				reorgs += chance
			}
		}
	}
	return revenue / blocks, reorgs / blocks
}

func TestAnyPolicyIsEvaluatedExactly(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		g, size := games(0.49).Draw(t, "game"), rapid.IntRange(1, 6).Draw(t, "size")
		var moves []solver.Move
		for i := range size * size * 3 {
			s := solver.State{A: i / 3 / size, H: i / 3 % size, Fork: solver.Fork(i % 3)}
			if actions := g.Actions(s); len(actions) > 0 && rapid.IntRange(0, 9).Draw(t, "listed") < 9 {
				fromLast := rapid.IntRange(0, len(actions)-1).Draw(t, "action")
				moves = append(moves, solver.Move{State: s, Action: actions[len(actions)-1-fromLast]})
			}
		}
		p, depth := must(solver.NewPolicy(g.TieBreaking, moves)), rapid.IntRange(1, 4).Draw(t, "depth")
		revenue, reorgs := stationary(g, p, depth)
		near(t, "revenue", must(solver.Evaluate(t.Context(), g, p)).Value, revenue, 1e-12)
		near(t, "reorgs", must(solver.Displacements(t.Context(), g, p, depth)).Value, reorgs, 1e-12)
	})
}

func TestSM1FormulasMatchItsMoves(t *testing.T) {
	g := solver.Game{Alpha: 0.3, Gamma: 0.4}
	var moves []solver.Move
	for i := range 200 * 200 * 3 {
		s := solver.State{A: i / 600, H: i / 3 % 200, Fork: solver.Fork(i % 3)}
		if action := solver.SM1().Action(s); g.Allows(s, action) {
			moves = append(moves, solver.Move{State: s, Action: action})
		}
	}
	listed := must(solver.NewPolicy(g.TieBreaking, moves))
	near(t, "revenue", g.SM1Revenue(), must(solver.Evaluate(t.Context(), g, listed)).Value, 1e-11)
	for _, depth := range []int{1, 2, 6, 20} {
		near(t, "reorgs", must(solver.Displacements(t.Context(), g, solver.SM1(), depth)).Value,
			must(solver.Displacements(t.Context(), g, listed, depth)).Value, 1e-11)
	}
}

func TestImpossibleMovesAreRefused(t *testing.T) {
	move := func(a, h int, f solver.Fork, action solver.Action) solver.Move {
		return solver.Move{State: solver.State{A: a, H: h, Fork: f}, Action: action}
	}
	for want, m := range map[string]solver.Move{
		"needs a > h":              move(1, 2, solver.Relevant, solver.Override),
		"needs the label relevant": move(2, 2, solver.Irrelevant, solver.Match),
		"active only":              move(1, 2, solver.Active, solver.Wait),
		"already listed with wait": move(1, 0, solver.Irrelevant, solver.Override),
		"limited to":               move(1<<40, 0, solver.Irrelevant, solver.Wait),
		"no such state":            move(-1, 0, solver.Irrelevant, solver.Wait),
	} {
		_, err := solver.NewPolicy(solver.FirstSeen, []solver.Move{move(1, 0, solver.Irrelevant, solver.Wait), m})
		bad, ok := errors.AsType[*solver.MoveError](err)
		if !ok || bad.Index != 1 || !strings.Contains(err.Error(), want) {
			t.Errorf("%v: got %v, want %q", m, err, want)
		}
	}
}

func TestOptimalMovesLoseNothing(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		g, opts := games(0.49).Draw(t, "game"), solver.Options{Truncation: rapid.IntRange(2, 16).Draw(t, "T")}
		losses := maps.Collect(func(yield func(solver.Move, float64) bool) {
			for _, l := range must(solver.Losses(t.Context(), g, opts, opts.Truncation+1)) {
				yield(l.Move, l.Blocks)
			}
		})
		for m := range must(solver.Solve(t.Context(), g, opts)).Policy.Moves() {
			if loss, ok := losses[m]; !ok || loss > 1e-9 {
				t.Errorf("%v loses %v (allowed: %v)", m, loss, ok)
			}
			if m.Action == solver.Match && g.Gamma == 0 && g.TieBreaking == solver.FirstSeen {
				t.Errorf("%v starts a race that cannot be won", m)
			}
		}
	})
}
