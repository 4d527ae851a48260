package main

import (
	"bufio"
	"cmp"
	"encoding/json"
	"io"
	"runtime/debug"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/selfish-mining/selfish/internal/spreadsheet"
	"github.com/selfish-mining/selfish/manifests"
	"github.com/selfish-mining/selfish/solver/protocol"
	"github.com/selfish-mining/selfish/stages"
	"github.com/selfish-mining/selfish/stages/render"
)

func modelCommand() *cobra.Command {
	c := &cobra.Command{
		Use:   "model --protocol P --alpha A",
		Short: "Print a protocol's Markov decision process, a transition to a row",
		Long: `Print every transition of the model that selfish attack solves: its state, action,
next state and probability, what the attacker and the others earn, the public
blocks undone, and the time that it takes. States are JSON text. The rows of a
state stand together, and the start comes first.`,
		Example: "  selfish model --protocol bitcoin --alpha 0.3 --truncation 2\n" +
			"  selfish model --protocol ethereum --alpha 0.3 --truncation 5 --csv > model.csv",
		Args: cobra.NoArgs,
	}
	flags, format := addCases(c, manifests.ForModels), addFormat(c)

	c.RunE = func(c *cobra.Command, _ []string) error {
		block, err := flags.block()
		if err != nil {
			return err
		}
		at, err := onlyPoint(block, "a model")
		if err != nil {
			return err
		}
		// Each row is garbage at once. By default as much would gather as the model itself takes.
		const garbagePercent = 25
		defer debug.SetGCPercent(debug.SetGCPercent(garbagePercent))
		opts := stages.ProtocolOptions(c.Context(), block.Protocol.Name, notesOf(c))
		warnings := newWarningLog(block.Protocol.Name)
		defer warnings.print(c)
		rows := func(emit func(transitionRow) error) error {
			found, err := block.Protocol.Model.Transitions(c.Context(), at, opts, func(t protocol.Transition) error {
				return emit(rowOfTransition(t))
			})
			warnings.add(alphaField(at.Alpha), found)
			return err
		}
		out := bufio.NewWriterSize(c.OutOrStdout(), 1<<16)
		switch {
		case format.csv:
			err = printTransitionsCSV(out, rows)
		case format.json:
			encoder := json.NewEncoder(out)
			err = rows(func(r transitionRow) error { return encoder.Encode(r) })
		default:
			err = printTable(out, transitionRow.fields, rows)
		}
		return cmp.Or(err, out.Flush())
	}
	return c
}

// A transitionRow is one outcome of an action.
type transitionRow struct {
	State       string  `json:"state"`
	Action      string  `json:"action"`
	Next        string  `json:"next"`
	Probability float64 `json:"probability"`
	Attacker    float64 `json:"attacker"`
	Others      float64 `json:"others"`
	Undone      int     `json:"undone"`
	Time        float64 `json:"time"`
}

func rowOfTransition(t protocol.Transition) transitionRow {
	return transitionRow{t.State, t.Action, t.Next, t.Probability, t.Attacker, t.Others, t.Undone, t.Time}
}

// transitionDigits hides the rounding of a product such as 0.7 × 0.5 from people.
const transitionDigits = 10

func (r transitionRow) fields() []field {
	return []field{
		{"state", render.Text(r.State)},
		{"action", render.Text(r.Action)},
		{"next", render.Text(r.Next)},
		{"probability", render.Rounded(r.Probability, transitionDigits)},
		{"attacker", render.Rounded(r.Attacker, transitionDigits)},
		{"others", render.Rounded(r.Others, transitionDigits)},
		{"undone", render.Exact(r.Undone)},
		{"time", render.Rounded(r.Time, transitionDigits)},
	}
}

// printTransitionsCSV is [printCSV] without its way through JSON, since a model has millions of rows.
func printTransitionsCSV(w io.Writer, rows source[transitionRow]) error {
	out, first := spreadsheet.NewWriter(w), true
	float := func(x float64) { out.Number(spreadsheet.Float(strconv.FormatFloat(x, 'g', -1, 64))) }
	err := rows(func(r transitionRow) error {
		if first {
			for _, f := range r.fields() {
				out.Text(f.name)
			}
			out.EndRow()
			first = false
		}
		out.Text(r.State)
		out.Text(r.Action)
		out.Text(r.Next)
		float(r.Probability)
		float(r.Attacker)
		float(r.Others)
		out.Number(strconv.Itoa(r.Undone))
		float(r.Time)
		out.EndRow()
		return out.Err()
	})
	return cmp.Or(err, out.Flush())
}
