package report

import (
	"cmp"
	"fmt"
	"math"
	"strings"

	"github.com/selfish-mining/selfish/internal/param"
	"github.com/selfish-mining/selfish/internal/seq"
	"github.com/selfish-mining/selfish/manifests"
	"github.com/selfish-mining/selfish/pipeline"
	"github.com/selfish-mining/selfish/solver/protocol"
	"github.com/selfish-mining/selfish/stages/internal/claims"
	"github.com/selfish-mining/selfish/stages/internal/exhibits"
	"github.com/selfish-mining/selfish/stages/internal/results"
	"github.com/selfish-mining/selfish/stages/render"
)

// This file is what the page says of attacks on any protocol.

// onAttacks has a sentence for each objective, unless a figure ranks the protocols: then it reads that out.
func (p *page) onAttacks() (sentences []string, err error) {
	for _, f := range p.study.Figures {
		if f.Kind == manifests.RankingFigure {
			rankings, failed := exhibits.Rankings(p.files, f.From)
			if err = cmp.Or(err, failed); len(rankings) > 0 && len(rankings[len(rankings)-1]) > 1 {
				sentences = append(sentences, onRanking(rankings[len(rankings)-1]))
			}
		}
	}
	if len(sentences) > 0 {
		return sentences, err
	}
	for _, objective := range []protocol.Objective{protocol.Revenue, protocol.DoubleSpend, protocol.Disruption} {
		rows := seq.Where(results.AttackData.Rows(p.files), func(r results.AttackRow) bool { return r.Objective == objective })
		sentence, failed := describe(rows, func(r results.AttackRow) float64 { return r.Lower - r.Honest }, onObjective)
		if err = cmp.Or(err, failed); sentence != "" {
			sentences = append(sentences, sentence)
		}
	}
	return sentences, err
}

func onObjective(s survey[results.AttackRow]) string {
	r := s.greatest
	text := map[protocol.Objective]string{
		protocol.Revenue:     "The best attack beats honest mining ",
		protocol.DoubleSpend: "With double spends, the best attack beats honest mining ",
		protocol.Disruption:  "An attacker who ignores the cost can undo n blocks or more ",
	}[r.Objective] + s.share() + "."
	if s.positive > 0 {
		text += fmt.Sprintf(" It does best against %v: %s.", r.AttackPoint, achievement(r))
	}
	return text
}

func onRanking(rows []results.AttackRow) string {
	first, last := rows[0], rows[len(rows)-1]
	what := "the best attack earns"
	switch first.Objective {
	case protocol.DoubleSpend:
		what = fmt.Sprintf("the best attack (%v) earns", first.Goal)
	case protocol.Disruption:
		what = fmt.Sprintf("an attacker who ignores the cost undoes %d blocks or more", *first.Confirmations)
	}
	return fmt.Sprintf("With %s of the hash power, %s %s at best (%s), and %s at worst (%s).",
		percent(first.Alpha), what, achievement(first), first.Protocol, achievement(last), last.Protocol)
}

func achievement(r results.AttackRow) string {
	switch {
	case r.Objective == protocol.Revenue:
		return percent(r.Optimum) + " of the rewards"
	case r.Objective == protocol.DoubleSpend:
		return render.Rounded(r.Optimum, 4).Text + " for each unit of reward"
	case r.Lower <= 0:
		return "at no rate that can be shown"
	}
	return "once in " + render.Fixed(1/r.Optimum, 0).Text + " blocks"
}

func onAttackThresholds(files pipeline.Files) (string, error) {
	at := func(r results.AttackThresholdRow) string {
		switch r.Outcome {
		case protocol.NoGain:
			return fmt.Sprintf("none below 50%% (%v)", r.Variant)
		case protocol.AlwaysGains:
			return fmt.Sprintf("any at all (%v)", r.Variant)
		}
		return fmt.Sprintf("%s (%v)", percent(r.Lower), r.Variant)
	}
	lower := func(r results.AttackThresholdRow) float64 { return r.Lower }
	return describe(results.AttackThresholdData.Rows(files), lower, func(s survey[results.AttackThresholdRow]) string {
		text := "The least hash power at which an attack pays is " + at(s.greatest)
		if s.least.Lower < s.greatest.Lower {
			text += " at best, and " + at(s.least) + " at worst"
		}
		return text + "."
	})
}

// limits says, for each protocol, why a real attacker may do better than the model's.
func (p *page) limits() (render.Section, error) {
	section := render.Section{
		ID: "limits", Title: "Where a model may flatter its protocol",
		Lead: "Each result is that of a finite model, so an attacker with longer forks or more moves does at least as well. " +
			"The gain from T is what the last fifth of the truncation added: a sign, not a proof, of what more would add.",
	}
	const worthAWord = 1e-4
	greatest := make(map[manifests.ProtocolName]*byObjective)
	gain := func(r results.AttackRow) float64 {
		if r.TruncationGain == nil || r.Optimum == 0 {
			return 0
		}
		return *r.TruncationGain / math.Abs(r.Optimum)
	}
	for _, used := range p.study.Protocols() {
		greatest[used.Name] = new(byObjective)
	}
	for r, err := range results.AttackData.Rows(p.files) {
		if err != nil {
			return section, err
		}
		if most := &greatest[r.Protocol][r.Objective]; gain(r) > gain(*most) {
			*most = r
		}
	}
	for _, used := range p.study.Protocols() {
		var sentences []string
		if used.Model != nil {
			sentences = append(sentences, used.Model.Flatters)
		}
		for _, r := range greatest[used.Name] {
			if gain(r) >= worthAWord {
				sentences = append(sentences, fmt.Sprintf("For %v, the gain from T is up to %s%% of the optimum, at %s and T = %d.",
					r.Objective, render.Rounded(100*gain(r), 2).Text, param.Equation("α", r.Alpha), *r.Truncation))
			}
		}
		if text := strings.TrimSpace(strings.Join(sentences, " ")); text != "" {
			section.Entries = append(section.Entries, render.Entry{Name: string(used.Name) + ".", Text: text})
		}
	}
	return section, nil
}

// comparison sums up the values that later papers published, and lists those that need a word.
func (p *page) comparison() (summary render.Passage, remarks []render.Entry, err error) {
	rows, err := seq.Collect(results.ComparisonData.Rows(p.files))
	count := func(v manifests.Verdict) int {
		return seq.Count(rows, func(r results.ComparisonRow) bool { return r.Verdict == v })
	}
	summary = render.Passage{
		Heading: "Against the published values", Link: render.Link{Path: "#published", Text: "See them all."},
		Text: fmt.Sprintf("We reproduce %d of the %d.", count(manifests.Reproduced), len(rows)),
	}
	if n := count(manifests.Tightened); n > 0 {
		summary.Text += fmt.Sprintf(" For %d, the best attack earns a little more than the published one.", n)
	}
	if n := count(manifests.Differs); n > 0 {
		summary.Text += fmt.Sprintf(" We differ on %d.", n)
	}
	if n := seq.Count(rows, func(r results.ComparisonRow) bool { return r.Verdict == manifests.Reproduced && r.Note != "" }); n > 0 {
		summary.Text += fmt.Sprintf(" Of those reproduced, %d come from a simplified model, and understate the attack on the protocol itself.", n)
	}
	for _, verdict := range claims.Order {
		for _, r := range rows {
			if r.Verdict == verdict && r.Note != "" {
				what := "threshold"
				if r.Alpha != nil {
					what = param.Equation("α", *r.Alpha)
				}
				remarks = append(remarks, render.Entry{
					Name: fmt.Sprintf("%s, %s: %s.", r.Protocol, what, r.Verdict),
					Text: fmt.Sprintf("Published %s, ours %.6f. %s", r.Published, r.Computed, r.Note),
				})
			}
		}
	}
	return summary, remarks, err
}

// byObjective holds a row for each objective.
type byObjective [protocol.Disruption + 1]results.AttackRow
