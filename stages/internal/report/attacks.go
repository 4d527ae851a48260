package report

// This file is what the summary says of attacks on any protocol.

import (
	"fmt"
	"slices"

	"github.com/selfish-mining/selfish/internal/param"
	"github.com/selfish-mining/selfish/internal/seq"
	"github.com/selfish-mining/selfish/manifests"
	"github.com/selfish-mining/selfish/solver/protocol"
	"github.com/selfish-mining/selfish/stages/internal/exhibits"
	"github.com/selfish-mining/selfish/stages/internal/results"
	"github.com/selfish-mining/selfish/stages/render"
)

// onAttacks reads out the scoreboard, and each figure that ranks protocols.
// With no such figure, it has a sentence for each objective of the other blocks.
func (p *page) onAttacks() ([]string, error) {
	var figured []manifests.BlockName
	var rankings [][]results.AttackRow
	for _, f := range p.study.Figures {
		if f.Kind != manifests.RankingFigure {
			continue
		}
		panels, err := exhibits.Rankings(p.files, f.From)
		if err != nil {
			return nil, err
		}
		if last := len(panels) - 1; last >= 0 && len(panels[last]) > 1 {
			figured, rankings = append(figured, f.From...), append(rankings, panels[last])
		}
	}
	scored, err := p.scoreboardRankings(figured)
	if err != nil {
		return nil, err
	}
	var sentences []string
	for _, rows := range slices.Concat(scored, rankings) {
		sentences = append(sentences, p.onRanking(rows))
	}
	if len(rankings) > 0 {
		return sentences, nil
	}
	rest, err := p.onObjectives(slices.Concat(scored...))
	return append(sentences, rest...), err
}

// scoreboardRankings ranks the scoreboard's rows by each goal, unless a figure ranks them all.
func (p *page) scoreboardRankings(figured []manifests.BlockName) ([][]results.AttackRow, error) {
	board, found := p.scoreboard()
	if !found {
		return nil, nil
	}
	rankings, err := exhibits.Rankings(p.files, board.From)
	return slices.DeleteFunc(rankings, func(rows []results.AttackRow) bool {
		inAFigure := seq.Count(rows, func(r results.AttackRow) bool { return slices.Contains(figured, r.Sweep) })
		return rows[0].Alpha != board.Scoreboard.Alpha || inAFigure == len(rows)
	}), err
}

// whatAnAttackDoes opens the sentence on each objective.
var whatAnAttackDoes = [...]string{
	protocol.Revenue:     "The best attack beats honest mining",
	protocol.DoubleSpend: "With double spends, the best attack beats honest mining",
	protocol.Disruption:  "An attacker who ignores the cost can force a deep reorganisation",
	protocol.Censorship:  "An attacker who ignores the cost can cut the other miners' pay",
}

// onObjectives keeps what is per reward apart from what is per time, since the two do not compare.
// It leaves out the rows that have had their sentence.
func (p *page) onObjectives(said []results.AttackRow) (sentences []string, err error) {
	isSaid := make(map[results.PointID]bool)
	for _, r := range said {
		isSaid[r.ID] = true
	}
	gain := func(r results.AttackRow) float64 { return r.Lower - r.Honest }
	for objective, opening := range whatAnAttackDoes {
		for _, per := range []protocol.Per{protocol.PerRewards, protocol.PerTime} {
			rows := seq.Where(results.AttackData.Rows(p.files), func(r results.AttackRow) bool {
				return int(r.Objective) == objective && r.Per == per && !isSaid[r.ID]
			})
			end := "."
			if per == protocol.PerTime && protocol.Objective(objective) <= protocol.DoubleSpend {
				end = ", if earnings are counted per time."
			}
			sentence, err := describe(rows, gain, func(s survey[results.AttackRow]) string {
				return opening + " " + s.share() + end + p.onGreatestGain(s)
			})
			if err != nil {
				return nil, err
			}
			if sentence != "" {
				sentences = append(sentences, sentence)
			}
		}
	}
	return sentences, nil
}

func (p *page) onGreatestGain(s survey[results.AttackRow]) string {
	if s.positive == 0 {
		return ""
	}
	r := s.greatest
	at := fmt.Sprintf("%s at %s", p.name(r.Variant), param.Equation("α", r.Alpha))
	if s.rows == 1 {
		return fmt.Sprintf(" Against %s, %s %s.", at, deed(r), amount(r))
	}
	return fmt.Sprintf(" It gains most against %s, where %s %s.", at, deed(r), amount(r))
}

// onRanking gives the two ends of a ranking, and counts the rows that share a rank with either.
func (p *page) onRanking(rows []results.AttackRow) string {
	ranks, last := exhibits.Ranks(rows), len(rows)-1
	end := func(i int) string {
		var names []string
		near := 0
		for j, r := range rows {
			switch name := p.name(r.Variant); {
			case ranks[j] != ranks[i] || slices.Contains(names, name):
			case amount(r) == amount(rows[i]):
				names = append(names, name)
			default:
				near++
			}
		}
		text := amount(rows[i]) + " under " + listOf(names)
		if near > 0 {
			text += fmt.Sprintf(", with %d more too near to be ranked apart", near)
		}
		return text
	}
	opening := fmt.Sprintf("When an attacker has %s of the hash power, %s", percent(rows[0].Alpha), deed(rows[0]))
	if ranks[0] == ranks[last] {
		return fmt.Sprintf("%s %s.", opening, end(0))
	}
	return fmt.Sprintf("%s %s. That is the best for honest miners, and the worst is %s.", opening, end(0), end(last))
}

// deed says what the attacker of a row does, and amount how much.
func deed(r results.AttackRow) string {
	switch r.Objective {
	case protocol.DoubleSpend:
		return fmt.Sprintf("it earns (with double spends worth %s after %d blocks)",
			param.Short(*r.Value), *r.Confirmations)
	case protocol.Disruption:
		return fmt.Sprintf("it can undo %d or more blocks", *r.Confirmations)
	case protocol.Censorship:
		return "it can make the others lose"
	}
	return "it earns"
}

func amount(r results.AttackRow) string {
	perTime := r.Per == protocol.PerTime
	switch {
	case r.Objective == protocol.Censorship:
		return percent(r.Optimum) + " of their pay"
	case r.Objective == protocol.Disruption && r.Lower <= 0:
		return "at no rate that can be shown"
	case r.Objective == protocol.Disruption && perTime:
		return fmt.Sprintf("once in %s block intervals", count(1/r.Optimum))
	case r.Objective == protocol.Disruption:
		return fmt.Sprintf("once in %s block rewards", count(1/r.Optimum))
	case perTime:
		return render.Rounded(r.Optimum, 4).Text + " for each block interval"
	case r.Objective == protocol.DoubleSpend:
		return render.Rounded(r.Optimum, 4).Text + " for each unit of reward"
	}
	return percent(r.Optimum) + " of the rewards"
}

// count writes a mean count whole, or with an exponent once it has more digits than mean anything.
func count(x float64) string {
	if x >= 100 && x < 1e6 {
		return render.Fixed(x, 0).Text
	}
	return render.Rounded(x, 3).Text
}
