package report

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/selfish-mining/selfish/internal/param"
	"github.com/selfish-mining/selfish/manifests"
	"github.com/selfish-mining/selfish/solver/protocol"
	"github.com/selfish-mining/selfish/stages/internal/results"
	"github.com/selfish-mining/selfish/stages/render"
)

const limitsTitle = "Where a model may flatter its protocol"

// limits says, for each protocol, why a real attacker may do better than the model's.
func (p *page) limits() (render.Section, error) {
	section := render.Section{
		ID: "limits", Title: limitsTitle,
		Lead: "Each result is that of a finite model, and as a rule an attacker with longer forks or more moves " +
			"does at least as well. The gain from T is what the last fifth of the truncation added: a sign, not a " +
			"proof, of what more would add. It is negative where the truncation helps the attacker.",
	}
	type question struct {
		protocol  manifests.ProtocolName
		objective protocol.Objective
	}
	matters := func(r results.AttackRow) float64 { return math.Abs(relativeGain(r)) }
	greatest := make(map[question]results.AttackRow)
	for r, err := range results.AttackData.Rows(p.files) {
		if err != nil {
			return section, err
		}
		if key := (question{r.Protocol, r.Objective}); matters(r) > matters(greatest[key]) {
			greatest[key] = r
		}
	}
	const worthAWord = 1e-4
	for _, used := range p.study.Protocols() {
		var sentences []string
		if used.Model != nil {
			sentences = append(sentences, used.Model.Flatters)
		}
		for objective := range protocol.Objective(len(whatAnAttackDoes)) {
			if r := greatest[question{used.Name, objective}]; matters(r) >= worthAWord {
				sentences = append(sentences, onGain(r))
			}
		}
		if text := strings.TrimSpace(strings.Join(sentences, " ")); text != "" {
			section.Entries = append(section.Entries, render.Entry{Name: used.Name.Label() + ".", Text: text})
		}
	}
	return section, nil
}

// withoutLimits replaces the footnotes that repeat the section of limits by one that points to it.
func (p *page) withoutLimits(e render.Exhibit) *render.Exhibit {
	repeats := func(note string) bool {
		return slices.ContainsFunc(p.study.Protocols(), func(used manifests.Protocol) bool {
			return strings.HasPrefix(note, "† "+used.Name.Label()+": ")
		})
	}
	for i, sheet := range e.Sheets {
		if slices.ContainsFunc(sheet.Footnotes, repeats) {
			pointer := "“" + limitsTitle + "”, below, says how."
			e.Sheets[i].Footnotes = append(slices.DeleteFunc(sheet.Footnotes, repeats), pointer)
		}
	}
	return &e
}

// relativeGain is the truncation gain as a share of the optimum, or 0 if there is none.
func relativeGain(r results.AttackRow) float64 {
	if r.TruncationGain == nil || r.Optimum == 0 {
		return 0
	}
	return *r.TruncationGain / math.Abs(r.Optimum)
}

func onGain(r results.AttackRow) string {
	return fmt.Sprintf("For %v, the gain from T reaches %s%% of the optimum, at %s and T = %d.",
		r.Objective, render.Rounded(100*relativeGain(r), 3).Text, param.Equation("α", r.Alpha), *r.Truncation)
}
