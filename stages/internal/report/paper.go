package report

import (
	"fmt"
	"slices"
	"strings"

	"github.com/selfish-mining/selfish/internal/param"
	"github.com/selfish-mining/selfish/internal/seq"
	"github.com/selfish-mining/selfish/manifests"
	"github.com/selfish-mining/selfish/solver"
	"github.com/selfish-mining/selfish/stages/internal/claims"
	"github.com/selfish-mining/selfish/stages/internal/results"
	"github.com/selfish-mining/selfish/stages/render"
)

// This file is what the page says of the paper, if the run judges it.

func (p *page) addPaper() error {
	rows, err := seq.Collect(claims.Data.Rows(p.files))
	if err != nil {
		return err
	}
	verdicts := claims.Arrange(rows)
	p.addVerdicts(verdicts)
	p.Summary = append(p.Summary, render.Passage{
		Heading: "What the paper claims",
		Text: "A Bitcoin miner can earn more than its share by keeping blocks secret. The paper computes the " +
			"best way to do that. It finds that this beats the one attack known before, pays with less hash power, " +
			"and survives a proposed defence.",
	}, whetherItHolds(verdicts))
	added, err := p.additions()
	if len(added) > 0 {
		p.Summary = append(p.Summary, render.Passage{Heading: "What we add", Text: strings.Join(added, " ")})
	}
	return err
}

func (p *page) addVerdicts(v claims.Verdicts) {
	add := func(s claims.Statement, gist string) {
		for _, r := range s.Rows {
			shown := render.Verdict{
				Claim: string(r.Claim), Where: r.Where, Statement: r.Statement,
				Published: r.Published, Computed: r.Computed, Tolerance: param.Short(r.Tolerance),
				Verdict: string(r.Verdict), Note: r.Note, Prominent: r.Verdict == manifests.Differs,
			}
			if shown.Prominent {
				shown.Gist, gist = gist, ""
			}
			p.Verdicts = append(p.Verdicts, shown)
		}
	}
	for _, d := range v.Differences {
		add(d.Statement, fmt.Sprintf("%d. %s", d.Rank, d.Plain))
	}
	for _, s := range v.Statements {
		if s.Verdict != manifests.Differs {
			add(s, "")
		}
	}
	for _, s := range v.Readings {
		add(s, "")
	}
	for _, verdict := range slices.Backward(claims.Order) {
		p.Tally = append(p.Tally, render.Count{Verdict: string(verdict), Claims: v.Tally()[verdict]})
	}
	for _, o := range claims.NotChecked {
		p.Unchecked = append(p.Unchecked, render.Entry{Name: o.What + " (" + o.Where + ").", Text: o.Why})
	}
}

// mainResults are what the paper is cited for, each with the statements that make it up.
var mainResults = []struct {
	name       string
	statements []manifests.ClaimID
}{
	{"revenues", []manifests.ClaimID{"table-2-sm1", "table-2-optimal"}},
	{"upper bounds", []manifests.ClaimID{"table-2-upper", "upper-bound-holds"}},
	{"thresholds", []manifests.ClaimID{
		"threshold-first-seen", "threshold-uniform", "threshold-below-sm1", "threshold-equals-sm1",
	}},
	{"findings on the defence", []manifests.ClaimID{
		"uniform-helps-middle", "uniform-helps-weak", "uniform-limits-strong",
	}},
}

func whetherItHolds(v claims.Verdicts) render.Passage {
	var held, failed []string
	for _, result := range mainResults {
		judged := slices.DeleteFunc(slices.Clone(v.Statements), func(s claims.Statement) bool {
			return !slices.Contains(result.statements, s.ID)
		})
		if slices.ContainsFunc(judged, func(s claims.Statement) bool { return s.Verdict == manifests.Differs }) {
			failed = append(failed, result.name)
		} else if len(judged) > 0 {
			held = append(held, result.name)
		}
	}
	passage := render.Passage{
		Heading: "Whether it holds", Link: render.Link{Path: "#verdicts", Text: "See the verdicts."},
	}
	if len(held) > 0 {
		passage.Text = "Its " + listOf(held) + " hold wherever this run looked. "
	}
	if len(failed) > 0 {
		passage.Text += "Some of its " + listOf(failed) + " do not hold. "
	}
	passage.Text += fmt.Sprintf("We bear out %d of the %d statements that this run judges.",
		len(v.Statements)-len(v.Differences), len(v.Statements))
	if len(v.Differences) > 0 {
		passage.Link = render.Link{Path: "#differences", Text: "See where we differ."}
	}
	return passage
}

// additions has a sentence for each kind of result that the paper lacks.
func (p *page) additions() (sentences []string, err error) {
	bracket, err := p.closedBracket()
	if bracket != "" {
		sentences = append(sentences, bracket)
	}
	if slices.Contains(p.written, results.CertificateData.Path()) {
		sentences = append(sentences, "Such bounds come with certificates, which anyone can check without our code.")
	}
	var measured []string
	if len(p.study.Delays) > 0 {
		measured = append(measured, "delays")
	}
	if len(p.study.DoubleSpends) > 0 {
		measured = append(measured, "double spends")
	}
	if len(measured) > 0 {
		sentences = append(sentences, "We also put numbers on "+listOf(measured)+".")
	}
	return sentences, err
}

// closedBracket sets an enclosure beside the last row of Table 2 that has one.
func (p *page) closedBracket() (sentence string, err error) {
	const decimals = 8
	paper, err := manifests.Published()
	if err != nil {
		return "", err
	}
	last := -1
	for r, err := range results.EnclosureData.Rows(p.files) {
		if err != nil {
			return "", err
		}
		i := slices.IndexFunc(paper.Table2.Rows, func(printed manifests.RevenueRow) bool {
			return printed.Alpha.Float() == r.Alpha
		})
		if i > last && r.Network == (results.Network{Gamma: paper.Table2.Gamma, TieBreaking: solver.FirstSeen}) {
			last = i
			printed := paper.Table2.Rows[i]
			sentence = fmt.Sprintf("At %v, the paper leaves the best revenue between %s and %s. "+
				"We prove it to be between %s and %s.", r.Game, printed.Optimal, printed.UpperBound,
				render.Down(r.Lower, decimals).Text, render.Up(r.Upper, decimals).Text)
		}
	}
	return sentence, nil
}
