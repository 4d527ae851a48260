package exhibits

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/selfish-mining/selfish/internal/seq"
	"github.com/selfish-mining/selfish/solver/protocol"
	"github.com/selfish-mining/selfish/stages/internal/results"
	"github.com/selfish-mining/selfish/stages/render"
)

const bestAttack = "Best attack"

// A measure is what a vertical axis shows. Results of two measures never share one.
type measure struct {
	objective protocol.Objective
	per       protocol.Per
}

func measureOf(g results.Goal) measure { return measure{g.Objective, g.Per} }

func (m measure) compare(n measure) int {
	return cmp.Or(cmp.Compare(m.objective, n.objective), cmp.Compare(m.per, n.per))
}

func unitOf(per protocol.Per) string {
	if per == protocol.PerTime {
		return "per block interval"
	}
	return "per block reward"
}

// axis names the depth of a reorganisation if all the results have the same.
func (m measure) axis(data []datum) render.Axis {
	switch {
	case m.objective == protocol.Disruption:
		depths := groupBy(data, func(d datum) protocol.Value { return d.valueOf(confirmationsVariable) })
		depth := "n"
		if len(depths) == 1 {
			depth = data[0].valueOf(confirmationsVariable).String()
		}
		label := fmt.Sprintf("Reorganisations of %s or more blocks, %s", depth, unitOf(m.per))
		return render.Axis{Label: label, Log: true}
	case m.objective == protocol.Censorship:
		return render.Axis{Label: "Censorship: the share of their pay that the others lose"}
	case m == measure{protocol.Revenue, protocol.PerRewards}:
		return revenueAxis
	case m == measure{protocol.DoubleSpend, protocol.PerRewards}:
		return render.Axis{Label: "Revenue, with double spends"}
	case m.objective == protocol.DoubleSpend:
		return render.Axis{Label: "Rewards and double spends, " + unitOf(m.per)}
	}
	return render.Axis{Label: "The attacker's rewards, " + unitOf(m.per)}
}

// optimumOf counts a rate as 0 unless it is proven to be more.
func optimumOf(r results.AttackRow) datum {
	d := datum{location: locateAttack(r.AttackPoint), block: r.Sweep, y: r.Optimum, honest: &r.Honest}
	if r.Objective == protocol.Disruption {
		d.honest = nil
		if r.Lower <= 0 {
			d.y = 0
		}
	}
	return d
}

// attack has panels for each measure, and then for the range of reorganisations under revenue.
func (b *figureBuilder) attack() error {
	optima, err := seq.Collect(results.From(results.AttackData, b.files, b.spec.From))
	strategies, strategyErr := seq.Collect(results.From(results.EvaluationData, b.files, b.spec.From))
	slices.SortStableFunc(optima, func(p, q results.AttackRow) int {
		return measureOf(p.Goal).compare(measureOf(q.Goal))
	})
	var plots []plot
	for _, rows := range groupBy(optima, func(r results.AttackRow) measure { return measureOf(r.Goal) }) {
		m, data := measureOf(rows[0].Goal), each(rows, optimumOf)
		for _, r := range strategies {
			if measureOf(r.Goal) == m && r.Achieved != nil {
				data = append(data, strategyOf(r, *r.Achieved))
			}
		}
		plots = append(plots, plot{m.axis(data), data, bestAttack})
		if ranges := rangesOf(rows, strategies); len(ranges) > 0 {
			axis := measure{protocol.Disruption, protocol.PerTime}.axis(ranges)
			plots = append(plots, plot{axis, ranges, "One best attack"})
		}
	}
	b.addPlots(b.spec.X, plots...)
	return errors.Join(err, strategyErr)
}

func strategyOf(r results.EvaluationRow, y float64) datum {
	return datum{location: locateAttack(r.AttackPoint), block: r.Sweep, strategy: r.Policy.Label(), y: y}
}

// rangesOf returns how often the attacks with the best revenue reorganise, and the strategies beside them.
func rangesOf(optima []results.AttackRow, strategies []results.EvaluationRow) (data []datum) {
	add := func(d datum, g results.Goal) {
		d.location = d.with(numberAt(confirmationsVariable, "n", float64(*g.Confirmations)))
		if g.Per == protocol.PerTime {
			d.location = d.with(objectiveOf(g))
		}
		data = append(data, d)
	}
	for _, r := range optima {
		if r.ReorgRateLeast != nil && r.ReorgRateMost != nil && r.ReorgRate != nil {
			d := optimumOf(r)
			d.y, d.honest, d.band = *r.ReorgRate, nil, &[2]float64{*r.ReorgRateLeast, *r.ReorgRateMost}
			add(d, r.Goal)
		}
	}
	for _, r := range strategies {
		if len(data) > 0 && measureOf(r.Goal) == measureOf(optima[0].Goal) && r.ReorgRate != nil {
			add(strategyOf(r, *r.ReorgRate), r.Goal)
		}
	}
	return data
}

func (b *figureBuilder) attackDepths() error {
	rows, err := seq.Collect(results.From(results.AttackReorgData, b.files, b.spec.From))
	var plots []plot
	for _, rows := range groupBy(rows, func(r results.AttackReorgRow) measure { return measureOf(r.Goal) }) {
		data := each(rows, func(r results.AttackReorgRow) datum {
			depth := numberAt(depthVariable, "depth", float64(r.Depth))
			return datum{location: locateAttack(r.AttackPoint).with(objectiveOf(r.Goal), depth), y: r.Rate}
		})
		axis := render.Axis{Label: "Times " + unitOf(rows[0].Per), Log: true}
		plots = append(plots, plot{axis, data, "One best attack"})
	}
	b.addPlots(depthVariable.name, plots...)
	if len(rows) == 0 {
		b.note("No attack here undoes any block.")
		return err
	}
	b.note("Each curve is one policy's: an equally good one may differ. What it never undoes is left out.")
	return err
}

// thresholdOf says what a threshold is, where it is not one plain crossing.
func thresholdOf(r results.AttackThresholdRow) (float64, caveat) {
	about := render.Rounded(r.Lower, 2).Text
	switch r.Outcome {
	case protocol.NoGain:
		return r.Lower, caveat{"↑", "a case with no gain at any α tried below 0.5", "no gain below 0.5"}
	case protocol.AlwaysGains:
		return 0, caveat{"↓", "a case with a gain at every α tried", "0, a gain at every α"}
	case protocol.Fades:
		return r.Lower, caveat{"*", "a gain that only fades as α falls, so that the margin decides", "fades, ≈" + about}
	case protocol.SeveralCrossings:
		const meaning = "the least of several crossings: at some larger α no attack pays"
		return r.Lower, caveat{"†", meaning, "several crossings, from " + digits(r.Lower)}
	}
	return r.Lower, caveat{}
}

func (b *figureBuilder) attackThresholds() error {
	rows, err := seq.Collect(results.From(results.AttackThresholdData, b.files, b.spec.From))
	data := each(rows, func(r results.AttackThresholdRow) datum {
		at := locate(r.Variant).with(objectiveOf(r.Goal)).with(payments(r.Goal)...)
		d := datum{location: at.with(numberAt(marginVariable, "margin", r.Margin)), block: r.Sweep}
		d.y, d.caveat = thresholdOf(r)
		return d
	})
	b.addPlots(b.spec.X, plot{render.Axis{Label: thresholdAxis.Label}, data, "Threshold"})
	return err
}
