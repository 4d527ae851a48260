package param

import (
	"slices"
	"strconv"
	"testing"
)

func TestLists(t *testing.T) {
	for text, want := range map[string][]float64{
		"0.3, 1/3 ,35 %,.5,1e-1": {0.3, 1.0 / 3, 0.35, 0.5, 0.1},
		"0:1:1/3":                {0, 1.0 / 3, 2.0 / 3, 1},
		"0.1:0.35:0.1,0.2,-0":    {0.1, 0.2, 0.3, 0},
		"0.5:0.5:1":              {0.5},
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
