package exhibits

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/selfish-mining/selfish/internal/ordered"
	"github.com/selfish-mining/selfish/solver"
	"github.com/selfish-mining/selfish/stages/internal/results"
	"github.com/selfish-mining/selfish/stages/render"
)

// model reads Table 1 off the solver's own rules. It plays each action with
// numbers chosen so that every expression has a value of its own.
func (tableBuilder) model() (render.Table, error) {
	const a, h, alpha, gamma = 13, 5, 0.25, 0.125
	symbols := map[float64]string{
		0: "0", 1: "1", a: "a", a + 1: "a + 1", a - h: "a − h", a - h - 1: "a − h − 1", h: "h", h + 1: "h + 1",
		alpha: "α", 1 - alpha: "1 − α",
		gamma * (1 - alpha): "γ(1 − α)", (1 - gamma) * (1 - alpha): "(1 − γ)(1 − α)",
	}
	var err error
	symbol := func(x float64) string {
		if symbols[x] == "" {
			err = fmt.Errorf("the model has a number, %v, that Table 1 has no expression for", x)
		}
		return symbols[x]
	}
	var rows [][]render.Cell
	for _, row := range []struct {
		label  string
		fork   solver.Fork
		action solver.Action
	}{
		{"any", solver.Relevant, solver.Adopt},
		{"any", solver.Relevant, solver.Override},
		{"irrelevant or relevant", solver.Relevant, solver.Wait},
		{"relevant", solver.Relevant, solver.Match},
		{"active", solver.Active, solver.Wait},
	} {
		game := solver.Game{Alpha: alpha, Gamma: gamma}
		for _, o := range game.Step(solver.State{A: a, H: h, Fork: row.fork}, row.action) {
			next := fmt.Sprintf("(%s, %s, %v)", symbol(float64(o.Next.A)), symbol(float64(o.Next.H)), o.Next.Fork)
			reward := fmt.Sprintf("(%s, %s)", symbol(o.Attacker), symbol(o.Others))
			rows = append(rows, []render.Cell{
				render.Text(row.label), render.Text(row.action.String()),
				render.Text(next), render.Text(symbol(o.Probability)), render.Text(reward),
			})
		}
	}
	return render.Table{
		Note: "Each row leaves a state (a, h, fork). The reward is the attacker's blocks and the others'. " +
			"Override needs a > h, and match a ≥ h ≥ 1.",
		Columns: []render.Column{
			column("fork", "Fork"), column("action", "Action"), column("next", "Next state"),
			column("probability", "Probability"), column("reward", "Reward"),
		},
		Rows: ordered.Each(slices.Values(rows)),
	}, err
}

func (b tableBuilder) policy() (render.Table, error) {
	p, err := results.PolicyOf(b.files, b.spec.From[0])
	grid := PolicyGrid(p.Network, p.Moves, b.spec.Size)
	grid.Note = fmt.Sprintf("At %v. %s", p.Point, grid.Note)
	return grid, err
}

// PolicyGrid lays moves out in the paper's form, with a row for each a and a column for each h.
func PolicyGrid(n results.Network, moves []solver.Move, size int) render.Table {
	return policyGrid(n, moves, size, nil)
}

func policyGrid(n results.Network, moves []solver.Move, size int, marked []solver.Move) render.Table {
	// With no race to win, the fork label changes nothing.
	letters, reading := 3, "A cell has a letter for each fork label: irrelevant, relevant, active."
	if n == (results.Network{}) {
		letters, reading = 1, "The fork label has no effect."
	}
	t := render.Table{
		Note: "Rows are a and columns h. " + reading +
			" The actions are adopt, override, match and wait, and * is a state that is never reached.",
		Columns: []render.Column{column("a", "a\\h")},
	}
	rows := make([][]render.Cell, size)
	for a := range rows {
		t.Columns = append(t.Columns, column(strconv.Itoa(a), strconv.Itoa(a)))
		rows[a] = append([]render.Cell{render.Exact(a)}, slices.Repeat([]render.Cell{{Text: "***"[:letters]}}, size)...)
	}
	for _, m := range moves {
		if m.A < size && m.H < size {
			c, i := &rows[m.A][1+m.H], int(m.Fork)%letters
			c.Text = c.Text[:i] + m.Action.String()[:1] + c.Text[i+1:]
			c.Marked = c.Marked || slices.Contains(marked, m)
		}
	}
	t.Rows = ordered.Each(slices.Values(rows))
	return t
}
