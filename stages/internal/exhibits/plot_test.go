package exhibits

import (
	"errors"
	"flag"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"

	"github.com/selfish-mining/selfish/solver/protocol"
	"github.com/selfish-mining/selfish/stages/internal/results"
	"github.com/selfish-mining/selfish/stages/render"
)

// TestMain seeds the property tests.
func TestMain(m *testing.M) {
	if err := errors.Join(flag.Set("rapid.seed", "1"), flag.Set("rapid.nofailfile", "true")); err != nil {
		panic(err)
	}
	m.Run()
}

// outline has a figure's subtitle, and a line for each panel: its title, its x, and its labels.
func outline(f render.Figure) []string {
	lines := []string{f.Note}
	for _, p := range f.Panels {
		labels := slices.Clone(p.Rows)
		for _, s := range p.Series {
			if s.Label != "" && s.Label != honestLabel {
				labels = append(labels, fmt.Sprintf("%s ×%d", s.Label, len(s.Points)))
			}
		}
		x, _, _ := strings.Cut(strings.ReplaceAll(p.X.Label, ":", ","), ",")
		lines = append(lines, fmt.Sprintf("%s / %s / %s", p.Title, x, strings.Join(labels, " | ")))
	}
	return lines
}

const ruleBlock = "[[attack]]\nprotocol = 'fee+10.star'\n"

func TestAFigureShowsWhatVaries(t *testing.T) {
	for name, c := range map[string]struct {
		manifest string
		want     []string
	}{
		"one parameter": {ruleBlock + "alpha = 0.4\nset.k = '1:8:1'", []string{
			"fee+10.star, α = 0.4, checkpoint_interval = 32, eager = false, value = 0.5.", " / k / Best attack ×8",
		}},
		"α first": {ruleBlock + "alpha = [0.3, 0.4]\nset.k = [1, 2, 3]", []string{
			"fee+10.star, checkpoint_interval = 32, eager = false, value = 0.5.",
			" / α / k = 1 ×2 | k = 2 ×2 | k = 3 ×2",
		}},
		"x": {ruleBlock + "alpha = [0.3, 0.4]\nset.k = [1, 2, 3]\n[[figure]]\nkind = 'attack'\nx = 'K'", []string{
			"fee+10.star, checkpoint_interval = 32, eager = false, value = 0.5.", " / k / α = 0.3 ×3 | α = 0.4 ×3",
		}},
		"a word": {ruleBlock + "alpha = 0.4\nset.eager = [false, true]", []string{
			"fee+10.star, α = 0.4, checkpoint_interval = 32, k = 3, value = 0.5.", " / eager / Best attack ×2",
		}},
		"a parameter named as an option": {
			ruleBlock + "alpha = 0.4\nobjective = 'double-spend'\nvalue = [1, 2, 3]\nset.value = [0.25, 0.75]",
			[]string{
				"fee+10.star, α = 0.4, checkpoint_interval = 32, eager = false, k = 3, n = 6.",
				" / V / value = 0.25 ×3 | value = 0.75 ×3",
			}},
		"blocks that sweep different things": {
			ruleBlock + "alpha = [0.3, 0.4]\n" + ruleBlock + "alpha = 0.2\nset.k = [1, 2, 4]", []string{
				"fee+10.star, checkpoint_interval = 32, eager = false, value = 0.5.",
				"k = 3 / α / Best attack ×2", "α = 0.2 / k / Best attack ×3",
			}},
		"nothing": {ruleBlock + "alpha = 0.3\n[[attack]]\nprotocol = 'fee-10.star'\nalpha = 0.3\nset.k = 1", []string{
			"α = 0.3; fee-10.star: k = 1; other parameters at their defaults.",
			" / Revenue / fee+10.star: 0.5 | fee-10.star: 0.501",
		}},
		"a protocol without x": {"[[attack]]\nprotocol = 'bitcoin'\nalpha = 0.3\ngamma = [0, 0.5, 1]\n" +
			"[[attack]]\nprotocol = 'ethereum'\nalpha = 0.3", []string{
			"α = 0.3; bitcoin: T = 75; ethereum: T = 20; other parameters at their defaults. " +
				"A case that has no gamma is a level line.",
			" / γ / bitcoin ×3 | ethereum ×2",
		}},
		"a word that leaves γ with no effect": {
			"[[attack]]\nprotocol = 'bitcoin'\nalpha = 0.3\ngamma = 0\ntie_breaking = ['first-seen', 'uniform']",
			[]string{"bitcoin, α = 0.3, eclipsed = 0, γ = 0, stale = 0, T = 75.", " / tie_breaking / Best attack ×2"},
		},
		"a threshold": {"[[attack_threshold]]\nprotocol = 'ethereum'\ntruncation = [5, 10]", []string{
			"ethereum, maximising revenue, margin = 1e-9.", " / T / Threshold ×2",
		}},
	} {
		if diff := cmp.Diff(c.want, outline(newStudy(t, c.manifest).figure(0))); diff != "" {
			t.Errorf("%s (-want +got):\n%s", name, diff)
		}
	}
}

func TestNoCaseIsDroppedOrLooksLikeAnother(t *testing.T) {
	rapid.Check(t, func(r *rapid.T) {
		some := func(key string, most int, format string) string {
			values := make([]string, rapid.IntRange(1, most).Draw(r, key))
			for i := range values {
				values[i] = fmt.Sprintf(format, i+1)
			}
			return key + " = [" + strings.Join(values, ", ") + "]\n"
		}
		text := ""
		for _, rule := range []string{"fee+10.star", "fee-10.star"}[:rapid.IntRange(1, 2).Draw(r, "rules")] {
			text += fmt.Sprintf("[[attack]]\nprotocol = %q\n", rule) +
				some("alpha", 3, "0.%d") + some("set.k", 14, "%d") + some("set.checkpoint_interval", 3, "%d")
		}
		text += "[[figure]]\nkind = 'attack'\n" + rapid.SampledFrom([]string{"", "x = 'k'", "x = 'alpha'"}).Draw(r, "x")
		s := newStudy(t, text)
		rows, drawn := s.attacks(func(*results.AttackRow) {}), make(map[float64]bool)
		for _, panel := range s.figure(0).Panels {
			labels, styles := make(map[string]bool), make(map[render.Style]bool)
			for _, series := range panel.Series {
				for _, p := range series.Points {
					drawn[p.X], drawn[p.Y] = true, true
				}
				if series.Form == render.MarkedLine && (labels[series.Label] || styles[series.Style]) {
					r.Fatalf("%q looks like another curve", series.Label)
				}
				labels[series.Label], styles[series.Style] = true, true
			}
		}
		for _, row := range rows {
			if !drawn[row.Optimum] {
				r.Fatalf("%v is not drawn", row.AttackPoint)
			}
		}
	})
}

func TestAProtocolKeepsItsStyle(t *testing.T) {
	text, names := "", protocolNames()
	for _, name := range names {
		text += fmt.Sprintf("[[attack]]\nname = %q\nprotocol = %[1]q\nalpha = [0.2, 0.3]\n", name) +
			"objective = 'disruption'\nper = 'time'\nconfirmations = 11\n"
	}
	s := newStudy(t, text+"[[figure]]\nkind = 'attack'\n[[figure]]\nkind = 'attack'\nfrom = ['subchains', 'ethereum']")
	all, styles := s.figure(0).Panels, make(map[render.Style]string)
	for _, series := range all[0].Series {
		styles[series.Style] = series.Label
	}
	if len(all) != 1 || len(styles) != len(names) || !all[0].Y.Log {
		t.Fatalf("%d panels have the styles %v", len(all), styles)
	}
	if want := "Reorganisations of 11 or more blocks, per block interval"; all[0].Y.Label != want {
		t.Errorf("the axis is %q", all[0].Y.Label)
	}
	for _, series := range s.figure(1).Panels[0].Series {
		if styles[series.Style] != series.Label {
			t.Errorf("%s has the style of %q", series.Label, styles[series.Style])
		}
	}
}

func protocolNames() []string {
	return strings.Fields("bitcoin unpredictable-ties publish-or-perish reward-splitting fruitchains ethereum " +
		"share-or-perish proportional-splitting subchains smallest-hash")
}

func TestStrategiesAndTheRangeStandBesideTheOptimum(t *testing.T) {
	s := newStudy(t, "[[attack]]\nprotocol = 'bitcoin'\nalpha = [0.2, 0.3]\nconfirmations = 11\nstrategies = 'sm1'")
	optima := s.attacks(func(r *results.AttackRow) {
		r.ReorgRate, r.ReorgRateLeast, r.ReorgRateMost = new(1e-5), new(0.0), new(r.Alpha/100)
	})
	store(s, results.EvaluationData, each(optima, func(r results.AttackRow) (e results.EvaluationRow) {
		e.AttackPoint, e.Policy, e.Achieved, e.ReorgRate = r.AttackPoint, "sm1", new(0.25), new(1e-3)
		return e
	}))
	f := s.figure(0)
	want := []string{
		" / α / Best attack ×2 | sm1 ×2", " / α / All equally good attacks ×4 | One best attack ×2 | sm1 ×2",
	}
	if diff := cmp.Diff(want, outline(f)[1:]); diff != "" {
		t.Fatal(diff)
	}
	band, edges := f.Panels[1].Series[0], []render.XY{{X: 0.2}, {X: 0.2, Y: 0.002}, {X: 0.3}, {X: 0.3, Y: 0.003}}
	if axis := f.Panels[1].Y; band.Form != render.Band || !slices.Equal(band.Points, edges) || !axis.Log || !axis.Zero {
		t.Errorf("got %+v on %+v", band, axis)
	}
}

func TestAThresholdThatIsNoPlainCrossingSaysSo(t *testing.T) {
	s := newStudy(t, "[[attack_threshold]]\nprotocol = 'ethereum'\ntruncation = [4, 5, 6]")
	s.thresholds(func(r *results.AttackThresholdRow) {
		r.Outcome = map[int]protocol.Case{5: protocol.Fades, 6: protocol.SeveralCrossings}[*r.Truncation]
	})
	f := s.figure(0)
	sheet, err := s.table(0).Sheet()
	s.must(err)
	for _, text := range []string{f.Note, string(sheet.Markdown())} {
		if !strings.Contains(text, "fades") || !strings.Contains(text, "several crossings") {
			t.Errorf("got %s", text)
		}
	}
	want := []render.Flag{{At: render.XY{X: 5, Y: 0.25}, Text: "*"}, {At: render.XY{X: 6, Y: 0.25}, Text: "†"}}
	if !slices.Equal(f.Panels[0].Flags, want) {
		t.Errorf("got %v", f.Panels[0].Flags)
	}
}

func TestNoRankRestsOnLessThanTheTruncationsEffect(t *testing.T) {
	for want, values := range map[string][][2]float64{ // each an optimum and its gain
		"[1 2 3]":   {{0.3, 0.001}, {0.31, 0}, {0.32, 0.001}},
		"[1 1 3]":   {{0.3, 0.02}, {0.31, 0}, {0.33, 0}},
		"[1 2 2]":   {{0.3, 0}, {0.4, 0}, {0.41, 0.02}},
		"[1 1 1 4]": {{0.3, 0.025}, {0.31, 0}, {0.32, 0}, {0.4, 0}},
		"[1 1 1]":   {{0.3, 0}, {0.31, 0}, {0.32, 0.025}},
		"[1 1]":     {{0.3, 0}, {0.30001, 0}},
	} {
		rows := each(values, func(v [2]float64) (r results.AttackRow) {
			r.Optimum, r.Lower, r.Upper, r.TruncationGain = v[0], v[0], v[0], &v[1]
			return r
		})
		if got := fmt.Sprint(Ranks(rows)); got != want {
			t.Errorf("%v are ranked %s, want %s", values, got, want)
		}
	}
}
