package report

import (
	"slices"
	"strings"

	"github.com/selfish-mining/selfish/manifests"
	"github.com/selfish-mining/selfish/solver/protocol"
	"github.com/selfish-mining/selfish/stages/render"
)

// addSummary fills the first screen: what was asked, what came out, and the words for it.
func (p *page) addSummary() error {
	p.addTerms()
	if text := p.study.Archive.Description; text != "" {
		p.Summary = append(p.Summary, render.Passage{Text: text})
	}
	if p.study.Claims != nil {
		p.Byline = "The paper is by Sapirshtein, Sompolinsky and Zohar (arXiv:1507.06183). This page was made by selfish."
		return p.addPaper()
	}
	p.Byline = "Made by selfish, with the method of Sapirshtein, Sompolinsky and Zohar (arXiv:1507.06183)."
	if creators := p.study.Archive.Creators; len(creators) > 0 {
		p.Byline = "By " + strings.Join(creators, ", ") + ". " + p.Byline
	}
	found, err := p.findings()
	p.Summary = append(p.Summary, render.Passage{Heading: "What this study finds", Items: found})
	return err
}

// addTerms explains the words that this study's exhibits use.
func (p *page) addTerms() {
	m := p.study
	bitcoin := len(m.Sweeps)+len(m.Thresholds)+len(m.Enclosures) > 0
	modelled := bitcoin || len(m.DoubleSpends)+len(m.Protocols()) > 0
	racing := bitcoin || len(m.DoubleSpends) > 0 || slices.ContainsFunc(m.Protocols(), func(p manifests.Protocol) bool {
		return p.Model != nil && slices.ContainsFunc(p.Model.Parameters, func(q protocol.Parameter) bool { return q.Name == "gamma" })
	})
	for _, term := range []struct {
		name, text string
		used       bool
	}{
		{"α", "The attacker's share of the hash power.", true},
		{"γ", "The share of the honest power that mines on the attacker's block when two blocks tie.", racing},
		{"Revenue", "The attacker's share of all rewards. Honest mining earns α, as a rule.", modelled},
		{"SM1", "The first selfish mining attack, by Eyal and Sirer.", bitcoin},
		{"T", "The truncation: the longest fork that a finite model allows. With no limit, an attacker earns at least as much.", modelled},
		{"ε-OPT", "The best attack within that limit, also called ε-optimal.", len(m.Sweeps) > 0},
	} {
		if term.used {
			p.Terms = append(p.Terms, render.Entry{Name: term.name, Text: term.text})
		}
	}
}
