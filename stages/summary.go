package stages

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/selfish-mining/selfish/internal/checksum"
	"github.com/selfish-mining/selfish/manifests"
	"github.com/selfish-mining/selfish/pipeline"
	"github.com/selfish-mining/selfish/stages/render"
)

// ErrVerdictChanged means that a claim did not get the verdict that the manifest expects.
var ErrVerdictChanged = errors.New("a verdict has changed")

// Summarise prints how a finished run compares with the paper, if its manifest
// asks. It returns [ErrVerdictChanged] after it has printed everything.
func Summarise(w io.Writer, m *manifests.Manifest, files pipeline.Files) error {
	if m.Claims == nil {
		return nil
	}
	paper, err := manifests.Published()
	if err != nil {
		return err
	}
	e := evidence{paper: paper}
	var claims []claimRow
	if err := errors.Join(load(&e.revenues, revenueData, files), load(&claims, claimData, files)); err != nil {
		return err
	}
	if err := e.printTable2(w); err != nil {
		return err
	}
	changed := printVerdicts(w, claims, m.Claims)
	return errors.Join(printChecksums(w, m, files), changed)
}

func (e *evidence) printTable2(w io.Writer) error {
	out := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	heading := "Table 2, with the paper's numbers in brackets\nα\tSM1\tε-OPT\tUpper bound\n"
	for _, row := range e.paper.Table2.Rows {
		if _, ours, missing := e.table2(row.Alpha); missing == nil {
			fmt.Fprintf(out, "%s%s\t%s (%s)\t%s (%s)\t%s (%s)\n", heading, row.Alpha, render.Down(ours.SM1, paperDecimals).Text, row.SM1,
				render.Down(ours.Revenue, paperDecimals).Text, row.Optimal, render.Up(ours.UpperBound, paperDecimals).Text, row.UpperBound)
			heading = ""
		}
	}
	return out.Flush()
}

func printVerdicts(w io.Writer, claims []claimRow, expected *manifests.Claims) error {
	var tally []string
	for _, verdict := range slices.Backward(verdictOrder) {
		tally = append(tally, fmt.Sprintf("%d %s", count(claims, func(r claimRow) bool { return r.Verdict == verdict }), verdict))
	}
	fmt.Fprintf(w, "\nVerdicts: %s\n", strings.Join(tally, ", "))
	var changes []string
	for _, r := range claims {
		if r.Verdict == manifests.Differs {
			finding, _, _ := strings.Cut(r.Note, ": ")
			finding, _, _ = strings.Cut(finding, ". ")
			fmt.Fprintf(w, "  differs  %s: %s. %s.\n", r.Where, r.Statement, strings.TrimSuffix(finding, "."))
		}
		if want := expected.Expected(r.Claim); r.Verdict != want {
			changes = append(changes, fmt.Sprintf("\n  %s was %s, and is now %s: published %s, computed %s", r.Claim, want, r.Verdict, r.Published, r.Computed))
		}
	}
	if len(changes) > 0 {
		return fmt.Errorf("%w from the one that the manifest expects:%s", ErrVerdictChanged, strings.Join(changes, ""))
	}
	return nil
}

func printChecksums(w io.Writer, m *manifests.Manifest, files pipeline.Files) error {
	list := m.ExpectedChecksums()
	if list == nil {
		return nil
	}
	expected, err := checksum.Parse("paper.sha256", list)
	if err != nil {
		return err
	}
	sums, err := readSums(files)
	if err != nil {
		return err
	}
	var differing []string
	for _, d := range datasets {
		if sums[d.path()] != expected[d.path()] {
			differing = append(differing, d.path())
		}
	}
	if len(differing) > 0 {
		fmt.Fprintf(w, "Checksums: these files DO NOT MATCH manifests/paper.sha256: %s\n", strings.Join(differing, ", "))
	} else {
		fmt.Fprintf(w, "Checksums: all %d data files match manifests/paper.sha256\n", len(expected))
	}
	return nil
}

func readSums(files pipeline.Files) (checksum.List, error) {
	data, err := readFile(files, pipeline.SumsFile)
	if err != nil {
		return nil, err
	}
	return checksum.Parse(pipeline.SumsFile, data)
}
