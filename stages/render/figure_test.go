package render

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/selfish-mining/selfish/stages/render/internal/scene"
)

func TestALogAxisHasTicksToReadAValueFrom(t *testing.T) {
	for _, c := range []struct {
		low, high float64
		want      string
	}{
		{3.1e-4, 4.4e-4, "5×10^−4 4×10^−4 3×10^−4"},
		{0.0023, 0.03, "0.05 0.02 0.01 0.005 0.002"},
		{4.1e-6, 8.7e-4, "10^−3 10^−4 10^−5 10^−6"},
		{3.95e-16, 0.01, "10^−2 10^−4 10^−6 10^−8 10^−10 10^−12 10^−14 10^−16"},
		{0.5, 0.5, "0.6 0.5"},
	} {
		s := Axis{Log: true}.scale([]float64{c.low, c.high}, 120, 0)
		var labels []string
		for _, tick := range s.ticks {
			labels = append(labels, strings.TrimSuffix(tick.label+"^"+tick.exponent, "^"))
		}
		if got := strings.Join(labels, " "); got != c.want {
			t.Errorf("from %v to %v the ticks are %s, want %s", c.low, c.high, got, c.want)
		}
	}
}

func TestEveryPatternDiffersInGrey(t *testing.T) {
	lines, marks := make(map[string]bool), make(map[string]bool)
	for i := range Palette {
		style := StyleOf(0, i)
		var p page
		p.marks(style, scene.Point{})
		lines[fmt.Sprint(style.pen().Dashes)], marks[string(p.SVG())] = true, true
		if got := StyleOf(i, 0).pen().Colour; got != colours[i] || slices.Index(colours[:], got) != i {
			t.Errorf("colour %d is %06x", i, got)
		}
	}
	if len(lines) != Palette || len(marks) != Palette {
		t.Errorf("there are %d kinds of line and %d of mark", len(lines), len(marks))
	}
}

var svgText = regexp.MustCompile(`<text x="([^"]*)" y="([^"]*)"[^>]*>([^<]*)<`)

func TestNoLabelIsCutOrLeavesThePage(t *testing.T) {
	word := rapid.StringMatching(`[a-zW_=]{1,70}`)
	rapid.Check(t, func(t *rapid.T) {
		label := strings.Join(rapid.SliceOfN(word, 1, 6).Draw(t, "words"), " ")
		series := []Series{{Label: label, Points: []XY{{1, 0}}}}
		f := Figure{Wide: rapid.Bool().Draw(t, "wide"), Panels: []Panel{
			{Rows: []string{label, label}}, {Title: label, Series: series}, {X: Axis{Names: []string{label, "b"}}},
		}}
		p := f.layOut(1)
		var all strings.Builder
		for _, text := range svgText.FindAllStringSubmatch(string(p.SVG()), -1) {
			var x, y float64
			if _, err := fmt.Sscan(text[1]+" "+text[2], &x, &y); err != nil {
				t.Fatal(err)
			}
			if x < 0 || math.Floor(x+scene.Width(text[3], smallSize)) > float64(p.Width) || y > float64(p.Height) {
				t.Fatalf("%q is at %v, %v", text[3], x, y)
			}
			all.WriteString(text[3])
		}
		squeezed := strings.NewReplacer(" ", "").Replace
		if n := strings.Count(squeezed(all.String()), squeezed(label)); n < 5 {
			t.Fatalf("the label is whole %d times of 5", n)
		}
		if (Exhibit{SVG: p.SVG()}).Wide() != f.Wide {
			t.Fatal("the exhibit does not know its width")
		}
	})
}

func TestABandReachesTheEndOfALogAxisAtZero(t *testing.T) {
	band := Series{Form: Band, Points: []XY{{0, 0}, {0, 0.1}, {1, 0.01}, {1, 1}}}
	f := frame{scale{high: 1, end: 10}, scale{low: 0.01, high: 1, start: 20, log: true}}
	want := []scene.Point{{X: 0, Y: 10}, {X: 10, Y: 0}, {X: 10, Y: 20}, {X: 0, Y: 20}, {X: 0, Y: 10}}
	near := func(p, q scene.Point) bool { return math.Hypot(p.X-q.X, p.Y-q.Y) < 1e-9 }
	if got := band.outline(f); !slices.EqualFunc(got, want, near) {
		t.Errorf("got %v", got)
	}
}
