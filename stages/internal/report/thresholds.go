package report

// This file is what the summary says of the thresholds of any protocol.

import (
	"fmt"
	"slices"

	"github.com/selfish-mining/selfish/internal/param"
	"github.com/selfish-mining/selfish/internal/seq"
	"github.com/selfish-mining/selfish/manifests"
	"github.com/selfish-mining/selfish/solver/protocol"
	"github.com/selfish-mining/selfish/stages/internal/results"
)

// onAttackThresholds speaks of a scoreboard's searches, and then of the others.
// In a study of published values the others are there for those, which have their own passage.
func (p *page) onAttackThresholds() ([]string, error) {
	rows, err := seq.Collect(results.AttackThresholdData.Rows(p.files))
	board, hasBoard := p.scoreboard()
	var scored, others []results.AttackThresholdRow
	for _, r := range rows {
		switch {
		case slices.Contains(board.From, r.Sweep):
			scored = append(scored, r)
		case !hasBoard || p.study.Comparison == nil:
			others = append(others, r)
		}
	}
	return slices.Concat(p.onSearches(scored), p.onSearches(others)), err
}

// onSearches gives the range of the true thresholds, and then names the searches that found none.
func (p *page) onSearches(rows []results.AttackThresholdRow) []string {
	found := make(map[protocol.Case][]results.AttackThresholdRow)
	for _, r := range leastTruncated(rows) {
		found[r.Outcome] = append(found[r.Outcome], r)
	}
	var sentences []string
	if crossings := found[protocol.Crossing]; len(crossings) > 0 {
		sentences = append(sentences, p.onCrossings(crossings))
	}
	for _, other := range noCrossing {
		if rows := found[other.outcome]; len(rows) > 0 {
			sentences = append(sentences, fmt.Sprintf("Under %s, %s.", p.someOf(rows), other.finding))
		}
	}
	return sentences
}

var noCrossing = []struct {
	outcome protocol.Case
	finding string
}{
	{protocol.NoGain, "no attack was found to pay with less than half of the hash power"},
	{protocol.AlwaysGains, "an attack pays with the least hash power that was tried"},
	{protocol.Fades, "there is no sharp threshold: the gain only fades as α falls"},
	{protocol.SeveralCrossings, "there is no one threshold: an attack pays at some α, and not at a larger one"},
}

// leastTruncated keeps the greatest truncation of each search.
func leastTruncated(rows []results.AttackThresholdRow) (kept []results.AttackThresholdRow) {
	type search struct {
		protocol         manifests.ProtocolName
		parameters, goal string
		margin           float64
	}
	place := make(map[search]int)
	for _, r := range rows {
		key := search{r.Protocol, r.Parameters, r.Goal.String(), r.Margin}
		i, seen := place[key]
		switch {
		case !seen:
			place[key] = len(kept)
			kept = append(kept, r)
		case r.Truncation != nil && *r.Truncation > *kept[i].Truncation:
			kept[i] = r
		}
	}
	return kept
}

func (p *page) onCrossings(rows []results.AttackThresholdRow) string {
	highest, _ := seq.Greatest(rows, func(r results.AttackThresholdRow) float64 { return r.Lower })
	lowest, _ := seq.Greatest(rows, func(r results.AttackThresholdRow) float64 { return -r.Lower })
	text := fmt.Sprintf("An attack pays from %s of the hash power under ", percent(highest.Lower))
	if percent(lowest.Lower) == percent(highest.Lower) {
		return text + p.someOf(rows) + "."
	}
	level := slices.DeleteFunc(slices.Clone(rows), func(r results.AttackThresholdRow) bool {
		return percent(r.Lower) != percent(highest.Lower)
	})
	return text + fmt.Sprintf("%s, and from as little as %s under %s.",
		p.someOf(level), percent(lowest.Lower), p.searchName(lowest))
}

// someOf names the first few searches, and counts the rest.
func (p *page) someOf(rows []results.AttackThresholdRow) string {
	const most = 3
	var names []string
	for _, r := range rows[:min(most, len(rows))] {
		names = append(names, p.searchName(r))
	}
	if len(rows) > most {
		names = append(names, fmt.Sprintf("%d more", len(rows)-most))
	}
	return listOf(names)
}

func (p *page) searchName(r results.AttackThresholdRow) string {
	var more []string
	if r.Objective != protocol.Revenue || r.Per != protocol.PerRewards {
		more = append(more, r.Goal.String())
	}
	if r.Margin != protocol.DefaultMargin {
		more = append(more, param.Equation("margin", r.Margin))
	}
	return p.name(r.Variant, more...)
}
