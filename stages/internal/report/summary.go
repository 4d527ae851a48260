package report

import (
	"fmt"
	"slices"
	"strings"

	"github.com/selfish-mining/selfish/manifests"
	"github.com/selfish-mining/selfish/solver/protocol"
	"github.com/selfish-mining/selfish/stages/internal/results"
	"github.com/selfish-mining/selfish/stages/render"
)

const authors = "Sapirshtein, Sompolinsky and Zohar (arXiv:1507.06183)"

// addSummary fills the first screen: what was asked, what came out, and the words for it.
func (p *page) addSummary() error {
	p.addTerms()
	p.Description = p.study.Archive.Description
	if err := p.addWarnings(); err != nil {
		return err
	}
	if p.study.Claims != nil {
		p.Byline = "The paper is by " + authors + ". This page was made by selfish."
		return p.addPaper()
	}
	p.Byline = "Made by selfish, with the method of " + authors + "."
	if creators := p.study.Archive.Creators; len(creators) > 0 {
		p.Byline = "By " + strings.Join(creators, ", ") + ". " + p.Byline
	}
	found, err := p.findings()
	passage := render.Passage{Heading: "What this study finds", Items: found}
	if len(p.study.Protocols()) > 0 {
		passage.Text = "A parameter that is not named has its default."
	}
	p.Summary = append(p.Summary, passage)
	return err
}

// addWarnings shows the first few of the warnings that the rows hold.
func (p *page) addWarnings() (err error) {
	const most = 8
	p.Warnings, err = results.Warnings(p.files)
	if more := len(p.Warnings) - most; more > 1 {
		p.Warnings = append(p.Warnings[:most], fmt.Sprintf("%d more are in the column warnings of the data.", more))
	}
	return err
}

// addTerms explains the words that this study's exhibits use.
func (p *page) addTerms() {
	m := p.study
	bitcoin := len(m.Sweeps)+len(m.Thresholds)+len(m.Enclosures) > 0
	modelled := bitcoin || len(m.DoubleSpends)+len(m.Protocols()) > 0
	racing := bitcoin || len(m.DoubleSpends) > 0 || slices.ContainsFunc(m.Protocols(), hasGamma)
	censoring := slices.ContainsFunc(m.Attacks, func(b manifests.Attack) bool {
		return b.Objective == protocol.Censorship
	})
	timed := slices.ContainsFunc(m.Attacks, func(b manifests.Attack) bool { return b.Per == protocol.PerTime })
	define := func(used bool, name, text string) {
		if used {
			p.Terms = append(p.Terms, render.Entry{Name: name, Text: text})
		}
	}
	define(true, "α", "The attacker's share of the hash power.")
	define(racing, "γ", "The share of the honest power that mines on the attacker's block when two blocks tie.")
	define(modelled, "Revenue", "The attacker's share of all rewards. Honest mining earns α, as a rule.")
	define(len(m.AttackThresholds) > 0, "Threshold", "The least α at which some attack beats honest mining.")
	define(censoring, "Censorship", "The share of their pay that the other miners can be made to lose, at any cost.")
	define(timed, "Block interval", "The mean time in which all the hash power finds a block, at a fixed difficulty.")
	define(bitcoin, "SM1", "The first selfish mining attack, by Eyal and Sirer.")
	define(modelled, "T", "The truncation: the longest fork that a finite model allows. "+
		"As a rule, an attacker with no limit earns at least as much.")
	define(len(m.Sweeps) > 0, "ε-OPT", "The best attack within that limit, also called ε-optimal.")
}

func hasGamma(p manifests.Protocol) bool {
	isGamma := func(q protocol.Parameter) bool { return q.Name == "gamma" }
	return p.Model != nil && slices.ContainsFunc(p.Model.Parameters, isGamma)
}
