package report

import (
	"github.com/selfish-mining/selfish/internal/param"
	"github.com/selfish-mining/selfish/internal/seq"
	"github.com/selfish-mining/selfish/manifests"
	"github.com/selfish-mining/selfish/stages/internal/claims"
	"github.com/selfish-mining/selfish/stages/render"
)

// This file is what the page says of the paper, if the run judges it.

func (p *page) addVerdicts() error {
	rows, err := seq.Collect(claims.Data.Rows(p.files))
	for _, verdict := range claims.Order {
		p.Tally = append(p.Tally, render.Count{Verdict: string(verdict), Claims: seq.Count(rows, func(r claims.Row) bool { return r.Verdict == verdict })})
		for _, r := range rows {
			if r.Verdict == verdict {
				p.Verdicts = append(p.Verdicts, render.Verdict{
					Claim: string(r.Claim), Where: r.Where, Statement: r.Statement, Published: r.Published, Computed: r.Computed,
					Tolerance: param.Short(r.Tolerance), Verdict: string(verdict), Note: r.Note, Prominent: verdict == manifests.Differs,
				})
			}
		}
	}
	return err
}

func (p *page) addPaper() error {
	err := p.addVerdicts()
	p.Summary = append(p.Summary, render.Passage{
		Heading: "What the paper claims",
		Text: "A Bitcoin miner can earn more than its share by keeping blocks secret. The paper computes the best way to do that. " +
			"It finds that this beats the one attack known before, pays with less hash power, and survives a proposed defence.",
	})
	return err
}
