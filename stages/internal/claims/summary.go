package claims

// This file is what a run prints of its verdicts.

import (
	"fmt"
	"io"
	"text/tabwriter"

	"github.com/selfish-mining/selfish/manifests"
	"github.com/selfish-mining/selfish/pipeline"
	"github.com/selfish-mining/selfish/stages/internal/results"
	"github.com/selfish-mining/selfish/stages/render"
)

func printClaims(w io.Writer, rows []Row, files pipeline.Files) error {
	if err := printTable2(w, files); err != nil {
		return err
	}
	v := Arrange(rows)
	t := v.Tally()
	fmt.Fprintf(w, "\nVerdicts: %s, %s, %s, counted by statement of the paper\n",
		t.phrase(manifests.Reproduced), t.phrase(manifests.Tightened), t.phrase(manifests.Differs))
	for _, d := range v.Differences {
		fmt.Fprintf(w, "  %d. %s (%s; %s)\n", d.Rank, d.Plain, d.Where, d.ID)
	}
	return nil
}

func printTable2(w io.Writer, files pipeline.Files) error {
	const decimals = results.PaperDecimals
	paper, err := manifests.Published()
	if err != nil {
		return err
	}
	e := evidence{paper: paper}
	if err := load(&e.revenues, results.RevenueData, files); err != nil {
		return err
	}
	out := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	heading := "Table 2, with the paper's numbers in brackets\nα\tSM1\tε-OPT\tUpper bound\n"
	for _, printed := range paper.Table2.Rows {
		_, ours, missing := e.table2(printed.Alpha)
		if missing != nil {
			continue
		}
		fmt.Fprintf(out, "%s%s\t%s (%s)\t%s (%s)\t%s (%s)\n", heading, printed.Alpha,
			render.Down(ours.SM1, decimals).Text, printed.SM1,
			render.Down(ours.Revenue, decimals).Text, printed.Optimal,
			render.Up(ours.UpperBound, decimals+2).Text, printed.UpperBound)
		heading = ""
	}
	return out.Flush()
}

func printComparisons(w io.Writer, rows []results.ComparisonRow, _ pipeline.Files) error {
	t := TallyComparisons(rows)
	fmt.Fprintf(w, "Published values: %d of %d reproduced, %s, %s\n",
		t[manifests.Reproduced], len(rows), t.phrase(manifests.Tightened), t.phrase(manifests.Differs))
	for _, r := range Remarks(rows) {
		if r.Verdict == manifests.Reproduced {
			continue
		}
		likeIt := ""
		if r.Values > 1 {
			likeIt = fmt.Sprintf(" and %d like it", r.Values-1)
		}
		fmt.Fprintf(w, "  %s  %s%s: published %s, computed %s. %s\n",
			r.Verdict, r.Claim, likeIt, r.Published, r.Ours(), r.Note)
	}
	return nil
}
