package render

import (
	"slices"
	"testing"
)

type shownName string

func (n shownName) Label() string { return "<" + string(n) + ">" }

type bounded struct {
	Name  shownName `json:"name" show:"parameter"`
	N     *int      `json:"n"`
	Best  float64   `json:"best" label:"Best" show:"fixed"`
	Lower float64   `json:"lower" show:"down"`
	Upper float64   `json:"upper" show:"up"`
}

func (bounded) Decimals() int           { return 6 }
func (b bounded) Rough(key string) bool { return b.Name == "rough" && key == "best" }

func TestAViewFollowsTheTags(t *testing.T) {
	view := ViewOf[bounded]()
	for _, c := range []struct {
		row  bounded
		want []string
	}{
		{bounded{"a", new(6), 1. / 3, 1. / 3, 1. / 3}, []string{"<a>", "6", "0.333333", "0.333333", "0.333334"}},
		{bounded{"a", nil, 3.9512e-16, 3.9599e-16, 3.9501e-16},
			[]string{"<a>", "", "3.95e-16", "3.95e-16", "3.96e-16"}},
		{bounded{"rough", nil, 0.0241234, 0, -1.239e-9}, []string{"<rough>", "", "≈0.024", "0.000000", "-1.23e-09"}},
	} {
		var got []string
		for _, cell := range view.Cells(c.row) {
			got = append(got, cell.Text)
		}
		if !slices.Equal(got, c.want) {
			t.Errorf("got %q, want %q", got, c.want)
		}
	}
	short := ViewOf[bounded]("best", "name").Decimals(3)
	columns, cells := short.Columns(), short.Cells(bounded{Best: 0.5})
	if columns[0].Heading != "Best" || columns[0].Parameter || !columns[1].Parameter || cells[0].Text != "0.500" {
		t.Errorf("got %v and %v", columns, cells)
	}
}

func TestARateInWords(t *testing.T) {
	for rate, want := range map[float64]string{
		5.58e-3: "once in 6.0 hours", 0: "never", 2: "once in 60 seconds", 0.1: "once in 20 minutes",
		1e-5: "once in 140 days", 1e-7: "once in 38 years", 1e-16: "once in 38 billion years",
	} {
		if got := Once(rate, 120); got != want {
			t.Errorf("%v is %q, not %q", rate, got, want)
		}
	}
}
