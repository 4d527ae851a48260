package param

import (
	"slices"
	"strconv"
	"strings"
	"testing"
)

func TestLists(t *testing.T) {
	for text, want := range map[string][]float64{
		"0.3, 1/3 ,35 %,.5,1e-1": {0.3, 1.0 / 3, 0.35, 0.5, 0.1},
		"0:1:1/3":                {0, 1.0 / 3, 2.0 / 3, 1},
		"0.1:0.35:0.1,0.2,-0":    {0.1, 0.2, 0.3, 0},
		"0x1,0b0,0o1":            {1, 0},
	} {
		if l, err := Gamma.ParseList(text); err != nil || !slices.Equal(l.Values(), want) {
			t.Errorf("%s: got %v, %v", text, l.Values(), err)
		}
	}
	for _, text := range []string{"", "0.1,", "0:1", "0:1:0.1:2", "inf", "0x1p-2", "1_0", "1e9999", "1/3%", "-1e-999"} {
		if _, err := Gamma.ParseList(text); err == nil {
			t.Errorf("%q was taken", text)
		}
	}
}

func TestARangeHoldsTheNearestDoubles(t *testing.T) {
	l, err := Gamma.ParseList("0:1:0.001")
	if err != nil || l.Len() != 1001 {
		t.Fatal(l.Len(), err)
	}
	for i, x := range l.Values() {
		if want, _ := strconv.ParseFloat(strconv.Itoa(i)+"e-3", 64); x != want {
			t.Fatalf("got %v, want %v", x, want)
		}
	}
}

// FuzzParseList checks that a list stays in its domain, and that each label reads back.
func FuzzParseList(f *testing.F) {
	for _, text := range []string{"0.3,1/3,35%", "0.30:0.49:0.01", "1e-7", "0.49999999999999999999", "2/7"} {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		l, err := Alpha.ParseList(text)
		if err != nil || l.Len() > 1000 {
			return
		}
		for _, x := range l.Values() {
			if n, err := Alpha.Parse(Label(x)); err != nil || n.Float() != x || !(x >= 0 && x < 0.5) {
				t.Fatalf("%v reads back from %s with %v", x, Label(x), err)
			}
		}
	})
}

func TestARangeInAnotherOrderIsRefusedWithItsSpelling(t *testing.T) {
	for _, c := range []struct {
		domain       Domain
		text, advice string
	}{
		{Alpha, "0.05:0.05:0.45", "did you mean 0.05:0.45:0.05?"},
		{Alpha, "0.1:0.05:0.4", "did you mean 0.1:0.4:0.05?"},
		{Alpha, "0:0.1:0.5", "did you mean 0:0.5:0.1?"},
		{Alpha, "0.45:-0.05:0.05", "did you mean 0.05:0.45:0.05?"},
		{Alpha, "0.4:0.1:0.1", "did you mean 0.1:0.4:0.1?"},
		{Alpha, "0.4:0.1:-0.1", "did you mean 0.1:0.4:0.1?"},
		{Alpha, "0.3:0.3:0.1", "for one point, write just 0.3"},
		{Gamma, "0:0.1:1", "did you mean 0:1:0.1?"},
		{Gamma, "0:1:11", "did you mean 0:1:0.1?"},
		{Gamma, "0:1:4", "did you mean 0:1:1/3?"},
		{Value, "0:1:11", "did you mean 0:11:1 or 0:1:0.1?"},
		{Confirmations, "1:1:10", "did you mean 1:10:1?"},
	} {
		_, err := c.domain.ParseList(c.text)
		if err == nil || !strings.HasSuffix(err.Error(), "the order is from:to:step: "+c.advice) {
			t.Errorf("%s: %v", c.text, err)
		}
	}
	var l List
	if err := l.AddRange(Gamma, "0", "0.1", "1"); err != nil || l.Len() != 1 {
		t.Errorf("a range with named parts has %d points: %v", l.Len(), err)
	}
}

func TestARangeLeavesOutAnOpenEnd(t *testing.T) {
	for text, want := range map[string]struct{ points, notes int }{
		"0:0.5:0.1": {5, 1}, "0:50%:0.3": {2, 0}, "0.4:1/2:0.1": {1, 1},
	} {
		l, err := Alpha.ParseList(text)
		if err != nil || len(l.Values()) != want.points || len(l.Notes()) != want.notes {
			t.Errorf("%s: %v, %q, %v", text, l.Values(), l.Notes(), err)
		}
	}
	for _, text := range []string{"0.5", "0:0.6:0.1"} {
		if _, err := Alpha.ParseList(text); err == nil {
			t.Errorf("%q was taken", text)
		}
	}
}

func TestLabelsForPeopleAreShort(t *testing.T) {
	for x, want := range map[float64]string{
		0.3: "γ = 0.3", 0.30000000000000004: "γ ≈ 0.3", 1.0 / 3: "γ = 1/3",
		123456789012: "γ = 123456789012", 1e-5: "γ = 1e-5",
	} {
		if got := Equation("γ", x); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}
