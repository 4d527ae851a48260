package exhibits

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/selfish-mining/selfish/internal/ordered"
	"github.com/selfish-mining/selfish/internal/param"
	"github.com/selfish-mining/selfish/internal/seq"
	"github.com/selfish-mining/selfish/manifests"
	"github.com/selfish-mining/selfish/solver/protocol"
	"github.com/selfish-mining/selfish/stages/internal/results"
	"github.com/selfish-mining/selfish/stages/render"
)

// A score is all that a study found for a protocol at some parameters, at the greatest truncation of each.
type score struct {
	results.Variant
	// thresholds are in order of truncation.
	thresholds []results.AttackThresholdRow
	attacks    map[protocol.Objective]results.AttackRow
}

func truncationOf(v results.Variant) int { return *cmp.Or(v.Truncation, new(0)) }

// scores are in the order of the study's protocols.
func (b tableBuilder) scores() ([]*score, error) {
	var all []*score
	of := func(v results.Variant) *score {
		v.Truncation = nil
		i := slices.IndexFunc(all, func(s *score) bool { return s.Variant == v })
		if i < 0 {
			i, all = len(all), append(all, &score{Variant: v, attacks: make(map[protocol.Objective]results.AttackRow)})
		}
		return all[i]
	}
	board := b.spec.Scoreboard
	attacks, err := seq.Collect(seq.Where(results.From(results.AttackData, b.files, b.spec.From),
		func(r results.AttackRow) bool { return r.Alpha == board.Alpha && isScored(r.Goal, board) }))
	for _, r := range attacks {
		s := of(r.Variant)
		if truncationOf(r.Variant) >= truncationOf(s.attacks[r.Objective].Variant) {
			s.attacks[r.Objective] = r
		}
	}
	thresholds, thresholdErr := seq.Collect(results.From(results.AttackThresholdData, b.files, b.spec.From))
	for _, r := range thresholds {
		if measureOf(r.Goal) == (measure{protocol.Revenue, protocol.PerRewards}) {
			s := of(r.Variant)
			s.thresholds = append(s.thresholds, r)
		}
	}
	all = slices.DeleteFunc(all, func(s *score) bool { return len(s.attacks) == 0 }) // of a sweep at another α
	for _, s := range all {
		slices.SortStableFunc(s.thresholds, func(p, q results.AttackThresholdRow) int {
			return truncationOf(p.Variant) - truncationOf(q.Variant)
		})
	}
	return slices.Concat(groupBy(all, func(s *score) manifests.ProtocolName { return s.Protocol })...),
		errors.Join(err, thresholdErr)
}

func isScored(g results.Goal, board manifests.Scoreboard) bool {
	if g.Objective == protocol.Disruption {
		return g.Per == protocol.PerTime && *g.Confirmations == board.Confirmations
	}
	return g.Objective == protocol.Censorship || measureOf(g) == measure{protocol.Revenue, protocol.PerRewards}
}

const flatteryMark = "†"

func (b tableBuilder) scoreboard() (render.Table, error) {
	all, err := b.scores()
	board := b.spec.Scoreboard
	locations := each(all, func(s *score) location {
		return locate(s.Variant).withAlpha(board.Alpha)
	})
	shared, l := labeller{study: b.study}.shared(locations)
	if l.protocolSaid {
		shared = strings.TrimPrefix(strings.TrimPrefix(shared, all[0].Protocol.Label()), ", ")
	}
	l.protocolSaid = false
	var rows [][]render.Cell
	var notes footnotes
	for i, s := range all {
		model := modelOf(b.study, s.Protocol)
		row := scoreRow{score: s, label: l.label(locations[i]), model: model, notes: &notes}
		name := render.Text(row.label)
		if flatters := s.flattery(model); flatters != "" {
			name.Mark = flatteryMark
			note := fmt.Sprintf("%s %s: %s", flatteryMark, s.Protocol.Label(), flatters)
			notes.flattery = withNew(notes.flattery, note)
		}
		threshold, outcome := row.threshold()
		cells := []render.Cell{
			name, threshold, row.share(protocol.Revenue, "revenue"), row.share(protocol.Censorship, "censorship"),
			row.wait(board), render.Text(s.truncations()), outcome, {}, render.Text(s.Parameters),
		}
		if r, found := s.attacks[protocol.Disruption]; found {
			cells[7] = render.Rounded(r.Optimum, 6)
		}
		cells[7].Null = true
		rows = append(rows, append(cells, render.Text(strings.Join(row.remarks, " "))))
	}
	shown := []string{"protocol", "threshold", "revenue", "censorship", "seconds_between_reorgs"}
	if slices.ContainsFunc(all, func(s *score) bool { return s.truncations() != "" }) {
		shown = append(shown, "truncations")
	}
	return render.Table{
		Note: "At " + shared + ". " +
			"A block comes every " + param.Short(board.BlockInterval) + " s. " +
			"Each column has the attacker who is best at it.",
		Columns: []render.Column{
			column("protocol", "Protocol"), column("threshold", "Threshold"), column("revenue", "Best revenue"),
			column("censorship", "Censorship"),
			column("seconds_between_reorgs",
				fmt.Sprintf("Time between reorganisations of %d+ blocks", board.Confirmations)),
			column("truncations", "T"), column("outcome", ""), column("reorg_rate", ""), column("parameters", ""),
			column("remarks", ""),
		},
		Shown:     shown,
		Rows:      ordered.Each(slices.Values(rows)),
		Footnotes: notes.lines(),
	}, err
}

// flattery leaves out a sentence that only says from which α forks outgrow the truncation,
// if the score has measured that at its own α.
func (s *score) flattery(model protocol.Description) string {
	for _, r := range s.attacks {
		if r.TruncationGain == nil {
			return model.Flatters
		}
	}
	return strings.TrimSpace(outgrows.ReplaceAllString(model.Flatters, ""))
}

var outgrows = regexp.MustCompile(
	`(?:Near|From|From about) alpha = [\d.]+ forks outgrow the (?:default )?truncation[^.]*\.`)

// truncations lists those of the values that are shown, and the threshold's apart if it has its own.
func (s *score) truncations() string {
	var all []int
	for _, r := range s.attacks {
		all = append(all, truncationOf(r.Variant))
	}
	all = slices.DeleteFunc(slices.Compact(slices.Sorted(slices.Values(all))), func(t int) bool { return t == 0 })
	texts := each(all, strconv.Itoa)
	if n := len(s.thresholds); n > 0 {
		if t := truncationOf(s.thresholds[n-1].Variant); t > 0 && !slices.Equal(all, []int{t}) {
			texts = append(texts, fmt.Sprintf("threshold %d", t))
		}
	}
	return joinTraits(texts)
}

// footnotes explain a scoreboard's blanks and marks.
type footnotes struct{ blanks, outcomes, truncation, flattery []string }

func withNew(texts []string, text string) []string {
	if slices.Contains(texts, text) {
		return texts
	}
	return append(texts, text)
}

func (f footnotes) lines() []string {
	lines := slices.Concat(f.blanks, f.outcomes)
	if len(f.truncation) > 0 {
		lines = append(lines, truncationMark+" The truncation matters. This is what the last part of T changed, and a "+
			"larger T may change more: "+strings.Join(f.truncation, "; ")+".")
	}
	if len(f.flattery) > 0 {
		lines = append(lines, flatteryMark+" The model may flatter its protocol.")
	}
	return append(lines, f.flattery...)
}

// A scoreRow makes the cells of one score, and adds to the footnotes what they need.
type scoreRow struct {
	*score
	label string
	model protocol.Description
	notes *footnotes
	// remarks are the same for the CSV file, which has no footnotes.
	remarks []string
}

func (r *scoreRow) blank(column, reason string) render.Cell {
	reason = strings.TrimSuffix(reason, ".") + "."
	r.remarks = append(r.remarks, fmt.Sprintf("The %s is blank: %s", column, reason))
	// Blanks with one reason share a footnote.
	start, end := "Blank for "+r.label+" (", "): "+reason
	for i, note := range r.notes.blanks {
		if columns, same := strings.CutSuffix(note, end); same && strings.HasPrefix(note, start) {
			r.notes.blanks[i] = columns + ", " + column + end
			return render.Cell{}
		}
	}
	r.notes.blanks = append(r.notes.blanks, start+column+end)
	return render.Cell{}
}

// missing gives the reason why there is no result for an objective.
func (r *scoreRow) missing(column string, objective protocol.Objective) render.Cell {
	revenue, found := r.attacks[protocol.Revenue]
	switch {
	case r.model.Cannot[objective] != "":
		return r.blank(column, r.model.Cannot[objective])
	case objective != protocol.Revenue && found && revenue.AttackerRate == nil:
		return r.blank(column, "its rule gives its outcomes no time")
	}
	return r.blank(column, "no block asks for it in this table's setting")
}

func (r *scoreRow) markTruncation(cell render.Cell, column, effect string) render.Cell {
	if effect != "" {
		cell.Mark = truncationMark
		r.notes.truncation = append(r.notes.truncation, fmt.Sprintf("%s, %s %s", r.label, column, effect))
		r.remarks = append(r.remarks, fmt.Sprintf("The last part of T changed the %s: %s.", column, effect))
	}
	return cell
}

// percentage shows a share, and keeps its digits for programs.
func percentage(x float64) render.Cell {
	return render.Cell{Text: render.Fixed(100*x, 1).Text + "%", Number: render.Fixed(x, 6).Number}
}

func (r *scoreRow) share(objective protocol.Objective, column string) render.Cell {
	row, found := r.attacks[objective]
	if !found {
		return r.missing(column, objective)
	}
	return r.markTruncation(percentage(row.Optimum), column, effectOn(row))
}

func (r *scoreRow) wait(board manifests.Scoreboard) render.Cell {
	const column = "time between reorganisations"
	row, found := r.attacks[protocol.Disruption]
	switch {
	case !found:
		return r.missing(column, protocol.Disruption)
	case row.Lower <= 0:
		return r.blank(column, fmt.Sprintf("no attack in its model is proven to undo %d blocks", board.Confirmations))
	}
	cell := render.Rounded(board.BlockInterval/row.Optimum, 6)
	cell.Text = render.Wait(row.Optimum, board.BlockInterval)
	return r.markTruncation(cell, "rate of reorganisations", effectOn(row))
}

func (r *scoreRow) threshold() (cell, outcome render.Cell) {
	const column = "threshold"
	if len(r.thresholds) == 0 {
		return r.missing(column, protocol.Revenue), render.Cell{}
	}
	last := r.thresholds[len(r.thresholds)-1]
	value, _ := thresholdOf(last)
	cell = percentage(value)
	switch last.Outcome {
	case protocol.NoGain:
		cell = render.Remark("none below 50%")
	case protocol.Fades:
		cell.Text = "fades"
		r.notes.outcomes = append(r.notes.outcomes, fmt.Sprintf(
			"The gain on %s only fades as α falls: it passes the margin of %s at %s.",
			r.label, param.Short(last.Margin), render.Rounded(100*value, 2).Text+"%"))
	case protocol.SeveralCrossings:
		cell.Text = "several"
		r.notes.outcomes = append(r.notes.outcomes, fmt.Sprintf(
			"An attack on %s pays from %s, and not at some larger α: there are several crossings.",
			r.label, percentage(value).Text))
	}
	// What two searches cannot tell apart is no effect.
	for _, shorter := range slices.Backward(r.thresholds) {
		if truncationOf(shorter.Variant) < truncationOf(last.Variant) {
			change := last.Lower - shorter.Lower
			if max(change, -change) > 2*protocol.ThresholdWidth {
				cell = r.markTruncation(cell, column, truncationEffect(change, max(last.Lower, shorter.Lower)))
			}
			break
		}
	}
	return cell, render.Text(last.Outcome.String())
}
