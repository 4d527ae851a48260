package report

import (
	"cmp"
	"fmt"
	"iter"
	"math"
	"slices"

	"github.com/selfish-mining/selfish/internal/param"
	"github.com/selfish-mining/selfish/internal/seq"
	"github.com/selfish-mining/selfish/pipeline"
	"github.com/selfish-mining/selfish/stages/internal/results"
	"github.com/selfish-mining/selfish/stages/render"
)

// findings returns a sentence on each kind of result that the run has.
func (p *page) findings() ([]string, error) {
	attacks, attacksErr := p.onAttacks()
	thresholds, thresholdsErr := p.onAttackThresholds()
	if err := cmp.Or(attacksErr, thresholdsErr); err != nil {
		return nil, err
	}
	sentences := slices.Concat(attacks, thresholds)
	for _, find := range []func(pipeline.Files) (string, error){
		onRevenues, onThresholds, onEnclosures, onDelays, onDoubleSpends, onSimulations,
	} {
		sentence, err := find(p.files)
		if err != nil {
			return nil, err
		}
		if sentence != "" {
			sentences = append(sentences, sentence)
		}
	}
	return sentences, nil
}

// A survey is what one pass over some rows shows of a measure.
type survey[Row any] struct {
	rows, positive  int
	least, greatest Row
}

// describe surveys rows that may be too many to hold. With no rows it says nothing.
func describe[Row any](
	rows iter.Seq2[Row, error], measure func(Row) float64, say func(survey[Row]) string,
) (string, error) {
	var s survey[Row]
	for row, err := range rows {
		if err != nil {
			return "", err
		}
		x := measure(row)
		if s.rows == 0 || x < measure(s.least) {
			s.least = row
		}
		if s.rows == 0 || x > measure(s.greatest) {
			s.greatest = row
		}
		s.rows++
		if x > 0 {
			s.positive++
		}
	}
	if s.rows == 0 {
		return "", nil
	}
	return say(s), nil
}

// share says at how many points the measure is above 0.
func (s survey[Row]) share() string {
	switch {
	case s.rows == 1 && s.positive == 1:
		return "at the one point"
	case s.positive == 0:
		return "at no point"
	case s.positive == s.rows:
		return fmt.Sprintf("at all %d points", s.rows)
	}
	return fmt.Sprintf("at %d of the %d points", s.positive, s.rows)
}

func percent(x float64) string { return render.Fixed(100*x, 1).Text + "%" }

func onRevenues(files pipeline.Files) (string, error) {
	gain := func(r results.RevenueRow) float64 { return r.Revenue - r.RevenueError - results.Rounding - r.Honest }
	return describe(results.RevenueData.Rows(files), gain, func(s survey[results.RevenueRow]) string {
		text := "In Bitcoin, the best attack beats honest mining " + s.share() + "."
		if s.positive > 0 {
			r := s.greatest
			text += fmt.Sprintf(" It gains most at %v, where %s of the hash power earns %s of the rewards.",
				r.Game, percent(r.Alpha), percent(r.Revenue))
		}
		return text
	})
}

func onThresholds(files pipeline.Files) (string, error) {
	upper := func(r results.ThresholdRow) float64 { return r.Upper }
	return describe(results.ThresholdData.Rows(files), upper, func(s survey[results.ThresholdRow]) string {
		text := fmt.Sprintf("An attack on Bitcoin pays from %s of the hash power (%v)",
			percent(s.greatest.Upper), s.greatest.ThresholdPoint)
		if s.least.Upper < s.greatest.Upper {
			text += fmt.Sprintf(" at best for honest miners, and from %s (%v) at worst",
				percent(s.least.Upper), s.least.ThresholdPoint)
		}
		return text + "."
	})
}

func onEnclosures(files pipeline.Files) (string, error) {
	width := func(r results.EnclosureRow) float64 { return r.Upper - r.Lower }
	return describe(results.EnclosureData.Rows(files), width, func(s survey[results.EnclosureRow]) string {
		return fmt.Sprintf("With no limit on forks, the best revenue lies between proven bounds. "+
			"The widest pair is about %.0e apart.", width(s.greatest))
	})
}

func onDelays(files pipeline.Files) (string, error) {
	clearGain := func(r results.DelayRow) float64 { return r.Gain - float64(3*r.GainError) }
	return describe(results.DelayData.Rows(files), clearGain, func(s survey[results.DelayRow]) string {
		return "When blocks take time to travel, a simulated deviation gains more than three standard errors " +
			s.share() + "."
	})
}

func onDoubleSpends(files pipeline.Files) (string, error) {
	proven := func(r results.DoubleSpendRow) float64 { return r.Rate - r.RateError }
	return describe(results.DoubleSpendData.Rows(files), proven, func(s survey[results.DoubleSpendRow]) string {
		text := "Confirmed payments are shown to be reversed " + s.share() + "."
		if r := s.greatest; r.Blocks != nil {
			at := r.Game.String()
			if r.Value > 0 {
				at += ", " + param.Equation("V", r.Value)
			}
			text += fmt.Sprintf(" That is most frequent at %s, for a depth of %d: once in %s blocks.",
				at, r.Confirmations, count(*r.Blocks))
		}
		return text
	})
}

func onSimulations(files pipeline.Files) (string, error) {
	scored := seq.Where(results.SimulationData.Rows(files), func(r results.SimulationRow) bool { return r.Z != nil })
	distance := func(r results.SimulationRow) float64 { return math.Abs(*r.Z) }
	return describe(scored, distance, func(s survey[results.SimulationRow]) string {
		return fmt.Sprintf("Played block by block, the policies earn what was computed, to within %s standard errors.",
			render.Up(distance(s.greatest), 1).Text)
	})
}
