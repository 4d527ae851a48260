package report

// This file is what the page says of the values that other papers published.

import (
	"fmt"

	"github.com/selfish-mining/selfish/internal/param"
	"github.com/selfish-mining/selfish/internal/seq"
	"github.com/selfish-mining/selfish/manifests"
	"github.com/selfish-mining/selfish/stages/internal/claims"
	"github.com/selfish-mining/selfish/stages/internal/results"
	"github.com/selfish-mining/selfish/stages/render"
)

const publishedTitle = "Against the published values"

// addPublished sums up the published values, and returns the section that has the remarks on them.
func (p *page) addPublished() (render.Section, error) {
	section := render.Section{ID: "published", Title: publishedTitle}
	if p.study.Comparison == nil {
		return section, nil
	}
	rows, err := seq.Collect(results.ComparisonData.Rows(p.files))
	p.Summary = append(p.Summary, render.Passage{
		Heading: publishedTitle, Text: onComparisons(rows),
		Link: render.Link{Path: "#" + section.ID, Text: "See them all."},
	})
	for _, r := range claims.Remarks(rows) {
		section.Entries = append(section.Entries, p.remark(r))
	}
	return section, err
}

func onComparisons(rows []results.ComparisonRow) string {
	tally := claims.TallyComparisons(rows)
	text := fmt.Sprintf("We reproduce %d of the %d.", tally[manifests.Reproduced], len(rows))
	if n := tally[manifests.Tightened]; n > 0 {
		text += fmt.Sprintf(" For %d, the published number is a bound, and the best attack does better.", n)
	}
	if n := tally[manifests.Differs]; n > 0 {
		text += fmt.Sprintf(" We differ on %d.", n)
	}
	if n := seq.Count(rows, claims.Understates); n > 0 {
		text += fmt.Sprintf(" For %d of those reproduced, the model is a simplified one, and understates the attack "+
			"on the protocol itself.", n)
	}
	return text
}

func (p *page) remark(r claims.Remark) render.Entry {
	what, at := "threshold", p.name(r.Variant)
	if r.Alpha != nil {
		what, at = r.Objective.String(), at+" at "+param.Equation("α", *r.Alpha)
	}
	numbers := fmt.Sprintf("For %s, %s was published, and ours is %s.", at, r.Published, r.Ours())
	if r.Values > 1 {
		what = fmt.Sprintf("%d values of %s", r.Values, what)
		numbers = fmt.Sprintf("The widest gap is for %s: %s was published, and ours is %s.", at, r.Published, r.Ours())
	}
	verdict := string(r.Verdict)
	if r.Values > 1 && r.Verdict == manifests.Differs {
		verdict = "differ"
	}
	return render.Entry{Name: fmt.Sprintf("%s, %s: %s.", r.Protocol, what, verdict), Text: numbers + " " + r.Note}
}
