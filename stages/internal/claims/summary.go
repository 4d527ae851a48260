package claims

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/selfish-mining/selfish/manifests"
	"github.com/selfish-mining/selfish/pipeline"
	"github.com/selfish-mining/selfish/stages/internal/results"
	"github.com/selfish-mining/selfish/stages/render"
)

// ErrVerdictChanged means that a claim did not get the verdict that the manifest expects.
var ErrVerdictChanged = errors.New("a verdict has changed")

// Summarise prints Table 2 and the verdicts, and then returns [ErrVerdictChanged] if one has.
func Summarise(w io.Writer, m *manifests.Manifest, files pipeline.Files) error {
	paper, err := manifests.Published()
	if err != nil {
		return err
	}
	e := evidence{paper: paper}
	var claims []Row
	if err := errors.Join(load(&e.revenues, results.RevenueData, files), load(&claims, Data, files)); err != nil {
		return err
	}
	if err := e.printTable2(w); err != nil {
		return err
	}
	return printVerdicts(w, claims, m.Claims)
}

func (e *evidence) printTable2(w io.Writer) error {
	out := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	heading := "Table 2, with the paper's numbers in brackets\nα\tSM1\tε-OPT\tUpper bound\n"
	for _, row := range e.paper.Table2.Rows {
		if _, ours, missing := e.table2(row.Alpha); missing == nil {
			fmt.Fprintf(out, "%s%s\t%s (%s)\t%s (%s)\t%s (%s)\n", heading, row.Alpha, render.Down(ours.SM1, results.PaperDecimals).Text, row.SM1,
				render.Down(ours.Revenue, results.PaperDecimals).Text, row.Optimal, render.Up(ours.UpperBound, results.PaperDecimals+2).Text, row.UpperBound)
			heading = ""
		}
	}
	return out.Flush()
}

func printVerdicts(w io.Writer, claims []Row, expected *manifests.Claims) error {
	v := Arrange(claims)
	var tally, changes, unforeseen []string
	for _, verdict := range slices.Backward(Order) {
		n, word := v.Count(verdict), string(verdict)
		if verdict == manifests.Differs && n != 1 {
			word = "differ"
		}
		tally = append(tally, fmt.Sprintf("%d %s", n, word))
	}
	fmt.Fprintf(w, "\nVerdicts: %s, counted by statement of the paper\n", strings.Join(tally, ", "))
	for _, d := range v.Differences {
		fmt.Fprintf(w, "  %d. %s (%s; %s)\n", d.Rank, d.Plain, d.Where, d.ID)
	}
	for _, r := range claims {
		switch want := expected.Expected(r.Claim); {
		case r.Verdict == want:
		case expected.Foresees(r.Claim):
			changes = append(changes, fmt.Sprintf("\n  %s was %s, and is now %s: published %s, computed %s", r.Claim, want, r.Verdict, r.Published, r.Computed))
		default:
			unforeseen = append(unforeseen, string(r.Claim))
		}
	}
	if len(unforeseen) > 0 {
		fmt.Fprintf(w, "The manifest's [claims] are of an earlier edition, and are not held to these verdicts: %s\n", strings.Join(unforeseen, ", "))
	}
	if len(changes) > 0 {
		return fmt.Errorf("%w from the one that the manifest expects:%s", ErrVerdictChanged, strings.Join(changes, ""))
	}
	return nil
}
