package exhibits

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/selfish-mining/selfish/internal/seq"
	"github.com/selfish-mining/selfish/manifests"
	"github.com/selfish-mining/selfish/pipeline"
	"github.com/selfish-mining/selfish/solver/protocol"
	"github.com/selfish-mining/selfish/stages/internal/results"
	"github.com/selfish-mining/selfish/stages/render"
)

// Rankings returns, for each goal and α among some blocks, their rows from the least optimum up.
func Rankings(files pipeline.Files, from []manifests.BlockName) ([][]results.AttackRow, error) {
	rows, err := seq.Collect(results.From(results.AttackData, files, from))
	goal := func(r results.AttackRow) string {
		return fmt.Sprint(measureOf(r.Goal), location{coordinates: payments(r.Goal)}.key())
	}
	slices.SortStableFunc(rows, func(p, q results.AttackRow) int {
		return cmp.Or(strings.Compare(goal(p), goal(q)),
			cmp.Compare(p.Alpha, q.Alpha), cmp.Compare(p.Optimum, q.Optimum))
	})
	// Two blocks may ask for one case.
	rows = each(groupBy(rows, func(r results.AttackRow) string { return goal(r) + locateAttack(r.AttackPoint).key() }),
		func(twins []results.AttackRow) results.AttackRow { return twins[0] })
	return groupBy(rows, func(r results.AttackRow) string { return fmt.Sprint(goal(r), r.Alpha) }), err
}

// Ranks numbers the rows of a ranking from 1. A rank ends only where every later row is above every
// earlier one by more than the truncation gain of either, and by enough to show in three digits.
func Ranks(rows []results.AttackRow) []int {
	// Row i may lie anywhere from floor[i] to Upper plus its gain.
	floor, leastLower := make([]float64, len(rows)+1), make([]float64, len(rows)+1)
	floor[len(rows)], leastLower[len(rows)] = math.Inf(1), math.Inf(1)
	for i, r := range slices.Backward(rows) {
		floor[i], leastLower[i] = min(floor[i+1], r.Lower-gainOf(r)), min(leastLower[i+1], r.Lower)
	}
	ranks, upper, ceiling := make([]int, len(rows)), math.Inf(-1), math.Inf(-1)
	for i, r := range rows {
		ranks[i] = i + 1
		if i > 0 && (floor[i] <= upper || leastLower[i] <= ceiling || digits(r.Optimum) == digits(rows[i-1].Optimum)) {
			ranks[i] = ranks[i-1]
		}
		upper, ceiling = max(upper, r.Upper), max(ceiling, r.Upper+gainOf(r))
	}
	return ranks
}

func gainOf(r results.AttackRow) float64 { return math.Abs(*cmp.Or(r.TruncationGain, new(0.0))) }

// notable is the share of a value that the truncation must change to get a mark: what three digits can show.
const notable = 1e-3

const truncationMark = "‡"

// truncationEffect returns what the last fifth of the truncation did to a value, if that is notable.
func truncationEffect(gain, value float64) string {
	if math.Abs(gain) <= notable*math.Abs(value) || value == 0 {
		return ""
	}
	share, sign := 100*math.Abs(gain/value), "+"
	if gain < 0 {
		sign = "−"
	}
	if share >= 99.5 && gain > 0 {
		return "up from about 0"
	}
	if share >= 10 {
		return sign + render.Fixed(share, 0).Text + "%"
	}
	return sign + render.Rounded(share, 2).Text + "%"
}

func effectOn(r results.AttackRow) string {
	if r.TruncationGain == nil || r.Lower <= 0 {
		return ""
	}
	return truncationEffect(*r.TruncationGain, r.Optimum)
}

func (b *figureBuilder) ranking() error {
	all, err := Rankings(b.files, b.spec.From)
	l := b.subtitle(locationsOf(each(slices.Concat(all...), optimumOf)))
	b.note("Rows share a rank if they differ by less than the truncation's effect.")
	var panels []func() render.Panel
	for _, rows := range all {
		m, data, ranks := measureOf(rows[0].Goal), each(rows, optimumOf), Ranks(rows)
		if m == (measure{protocol.Disruption, protocol.PerRewards}) && !l.protocolSaid {
			b.note("Rates per block reward depend on what each protocol pays: compare protocols per time.")
		}
		for i, r := range rows {
			if effect := effectOn(r); effect != "" {
				data[i].caveat.words = fmt.Sprintf("%s (%s %s)", digits(data[i].y), truncationMark, effect)
				b.note(truncationMark + " is the part of a value that the last fifth of T added.")
			}
		}
		axis := b.extent(plot{y: m.axis(data), data: data})
		for first := 0; first < len(rows); first += rowsInAPanel {
			panels = append(panels, func() render.Panel {
				title, l := l.shared(locationsOf(data))
				part := data[first:min(first+rowsInAPanel, len(data))]
				return b.dotPanel(title, axis, part, func(i int) string {
					return fmt.Sprintf("%d. %s", ranks[first+i], cmp.Or(l.label(part[i].location), bestAttack))
				})
			})
		}
	}
	b.addPanels(panels)
	return err
}
