package main

import (
	"encoding/json"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/selfish-mining/selfish/manifests"
	"github.com/selfish-mining/selfish/solver/protocol"
	"github.com/selfish-mining/selfish/stages"
	"github.com/selfish-mining/selfish/stages/render"
)

// A stepRow is one step of a sample path.
type stepRow struct {
	Step int `json:"step"`
	transitionRow
	// Fields is the state by the names of its parts, and null if it has none.
	Fields json.RawMessage `json:"fields"`
}

// printTrace plays a strategy from the start, at a block's one point.
func printTrace(c *cobra.Command, block manifests.Attack, steps int, seed uint64, format *format) error {
	at, err := onlyPoint(block, "a trace")
	if err != nil {
		return err
	}
	model, names := block.Protocol.Model, fieldNames(block.Protocol.Model.Fields)
	opts := stages.ProtocolOptions(c.Context(), block.Protocol.Name, notesOf(c))
	strategy := block.Strategies[0].Play
	var sum tally
	warnings := newWarningLog(block.Protocol.Name)
	defer warnings.print(c)
	rows := func(emit func(stepRow) error) error {
		found, err := model.Trace(c.Context(), at, strategy, seed, steps, opts, func(t protocol.Transition) error {
			sum.add(t)
			return emit(stepRow{sum.steps, rowOfTransition(t), names.object(t.State)})
		})
		warnings.add(alphaField(at.Alpha), found)
		return err
	}
	fields := func(r stepRow) []field {
		return slices.Concat([]field{{"step", render.Exact(r.Step)}}, names.fields(r.State), []field{
			{"action", render.Text(r.Action)},
			{"probability", render.Rounded(r.Probability, 4)},
			{"attacker", unlessZero(r.Attacker)},
			{"others", unlessZero(r.Others)},
			{"undone", unlessZero(float64(r.Undone))},
			{"time", unlessZero(r.Time)},
		})
	}
	err = printRows(c.OutOrStdout(), format, fields, rows)
	if err == nil && format.forPeople() {
		printNotes(c.OutOrStdout(),
			"A row is a state, the action taken there, and the outcome that led to the next row.",
			sum.String(), defaultsOf(block.Cases))
	}
	return err
}

// unlessZero leaves a cell empty, so that the steps which end a fork stand out.
func unlessZero(x float64) render.Cell {
	if x == 0 {
		return render.Cell{}
	}
	return render.Rounded(x, 6)
}

// A tally adds up the steps of a sample path.
type tally struct {
	steps, undone, deepest int
	attacker, others       float64
	last                   string
}

func (t *tally) add(step protocol.Transition) {
	t.steps++
	t.attacker += step.Attacker
	t.others += step.Others
	t.undone += step.Undone
	t.deepest, t.last = max(t.deepest, step.Undone), step.Next
}

func (t tally) String() string {
	text := fmt.Sprintf("This path ends in %s. In all, the attacker earned %.8g and the others %.8g. Blocks undone: %d",
		t.last, t.attacker, t.others, t.undone)
	if t.undone > t.deepest {
		text += fmt.Sprintf(", at most %d at once", t.deepest)
	}
	return text + ". It is one sample: without --trace, the ledger is exact."
}
