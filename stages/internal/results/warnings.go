package results

import (
	"cmp"
	"fmt"

	"github.com/selfish-mining/selfish/internal/param"
	"github.com/selfish-mining/selfish/pipeline"
	"github.com/selfish-mining/selfish/solver/protocol"
)

// Warnings returns each warning that a run has stored, once, as a line for people. The line
// names the protocol, and the first row that has the warning.
func Warnings(files pipeline.Files) ([]string, error) {
	type warning struct{ about, text string }
	var order []warning
	first, count := make(map[warning]string), make(map[warning]int)
	add := func(warnings protocol.Warnings, about, where string) {
		for _, text := range warnings.Lines() {
			w := warning{about, text}
			if count[w] == 0 {
				order, first[w] = append(order, w), where
			}
			count[w]++
		}
	}
	err := cmp.Or(
		eachRow(AttackData, files, func(r AttackRow) { add(r.Warnings, r.Protocol.Label(), r.place()) }),
		eachRow(EvaluationData, files, func(r EvaluationRow) {
			for _, text := range r.Warnings.Lines() {
				about := r.Protocol.Label()
				if count[warning{about, text}] == 0 { // or else it is the protocol's, and not the strategy's
					about += " with " + r.Policy.Label()
				}
				add(protocol.Warnings(text), about, r.place())
			}
		}),
		eachRow(AttackThresholdData, files, func(r AttackThresholdRow) {
			add(r.Warnings, r.Protocol.Label(), fmt.Sprintf("in the block %s", r.Sweep))
		}),
	)
	lines := make([]string, len(order))
	for i, w := range order {
		where := first[w]
		if count[w] > 1 {
			where = fmt.Sprintf("%d rows, the first %s", count[w], where)
		}
		lines[i] = fmt.Sprintf("%s: %s (%s)", w.about, w.text, where)
	}
	return lines, err
}

func (p AttackPoint) place() string {
	return fmt.Sprintf("at %s in the block %s", param.Equation("α", p.Alpha), p.Sweep)
}

func eachRow[Row any](d Dataset[Row], files pipeline.Files, visit func(Row)) error {
	for row, err := range d.Rows(files) {
		if err != nil {
			return err
		}
		visit(row)
	}
	return nil
}
