// Package claims judges what others published, from the rows of a run: the paper's claims, and the values that
// other papers give for the protocols. Each of the two is a [Review], with judges of its own.
package claims

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/selfish-mining/selfish/internal/seq"
	"github.com/selfish-mining/selfish/manifests"
	"github.com/selfish-mining/selfish/pipeline"
	"github.com/selfish-mining/selfish/stages/internal/results"
)

// A Review gives a verdict on each item of one body of published work. It does nothing for a
// manifest that does not ask for it.
type Review interface {
	// Validate refuses, before anything is computed, a manifest that plans too few rows to judge from.
	Validate(*manifests.Manifest) error
	// Stage returns the stage that writes the verdicts, and the datasets that they rest on.
	Stage(*manifests.Manifest) (pipeline.Stage, []results.AnyDataset)
	// Summarise prints the verdicts of a finished run, and then returns [ErrVerdictChanged] if one has.
	Summarise(io.Writer, *manifests.Manifest, pipeline.Files) error
}

// The reviews.
var (
	// Paper judges the claims of the paper.
	Paper Review = review[Row]{
		data: Data, reads: paperReads,
		expected: func(m *manifests.Manifest) *manifests.Claims { return m.Claims },
		dryRun:   judgePlannedClaims, judge: judgeClaims, print: printClaims, outcome: Row.outcome,
	}
	// Comparisons holds the run against each published value that it has a row for.
	Comparisons Review = review[results.ComparisonRow]{
		data: results.ComparisonData, reads: comparisonReads,
		expected: func(m *manifests.Manifest) *manifests.Claims { return m.Comparison },
		dryRun:   comparePlanned, judge: compare, print: printComparisons, outcome: comparisonOutcome,
	}
)

// ErrVerdictChanged means that a claim did not get the verdict that the manifest expects.
var ErrVerdictChanged = errors.New("a verdict has changed")

type review[Row any] struct {
	data  results.Dataset[Row]
	reads []results.AnyDataset
	// expected returns the manifest's block, or nil if it has none.
	expected func(*manifests.Manifest) *manifests.Claims
	// dryRun judges the rows that the manifest plans, and fails if they are too few.
	dryRun  func(*manifests.Manifest) error
	judge   func(*manifests.Manifest, pipeline.Files) ([]Row, error)
	print   func(io.Writer, []Row, pipeline.Files) error
	outcome func(Row) outcome
}

// An outcome is what the rows of every review have in common.
type outcome struct {
	id                  manifests.ClaimID
	verdict             manifests.Verdict
	published, computed string
}

func (r review[Row]) Validate(m *manifests.Manifest) error {
	block := r.expected(m)
	if block == nil {
		return nil
	}
	if err := r.dryRun(m); err != nil {
		return block.Refuse(err)
	}
	return nil
}

func (r review[Row]) Stage(m *manifests.Manifest) (pipeline.Stage, []results.AnyDataset) {
	if r.expected(m) == nil {
		return pipeline.Stage{}, nil
	}
	run := func(_ context.Context, env *pipeline.Env) error {
		rows, err := r.judge(m, env)
		if err != nil {
			return err
		}
		return r.data.Store(env, slices.Values(rows))
	}
	return pipeline.Stage{Name: pipeline.StageName(r.data.Name), Writes: []string{r.data.Path()}, Run: run}, r.reads
}

func (r review[Row]) Summarise(w io.Writer, m *manifests.Manifest, files pipeline.Files) error {
	block := r.expected(m)
	if block == nil {
		return nil
	}
	rows, err := seq.Collect(r.data.Rows(files))
	if err != nil {
		return err
	}
	if err := r.print(w, rows, files); err != nil {
		return err
	}
	var changed, newer []string
	for _, row := range rows {
		got := r.outcome(row)
		switch want := block.Expected(got.id); {
		case got.verdict == want:
		case block.Foresees(got.id):
			changed = append(changed, fmt.Sprintf("\n  %s was %s, and is now %s: published %s, computed %s",
				got.id, want, got.verdict, got.published, got.computed))
		default:
			newer = append(newer, string(got.id))
		}
	}
	if len(newer) > 0 {
		fmt.Fprintf(w, "The manifest's [claims] are of an earlier edition, and are not held to these verdicts: %s\n",
			strings.Join(newer, ", "))
	}
	if len(changed) > 0 {
		return fmt.Errorf("%w from the one that the manifest expects:%s", ErrVerdictChanged, strings.Join(changed, ""))
	}
	return nil
}

// Order puts the least favourable verdict first.
var Order = []manifests.Verdict{manifests.Differs, manifests.Tightened, manifests.Reproduced}

// A Tally counts the items that have each verdict.
type Tally map[manifests.Verdict]int

func tallyOf[Item any](items []Item, verdict func(Item) manifests.Verdict) Tally {
	t := make(Tally)
	for _, item := range items {
		t[verdict(item)]++
	}
	return t
}

// phrase writes one count, as "8 differ".
func (t Tally) phrase(v manifests.Verdict) string {
	if v == manifests.Differs && t[v] != 1 {
		return fmt.Sprintf("%d differ", t[v])
	}
	return fmt.Sprintf("%d %s", t[v], v)
}

func load[Row any](rows *[]Row, d results.Dataset[Row], files pipeline.Files) (err error) {
	*rows, err = seq.Collect(d.Rows(files))
	return err
}
