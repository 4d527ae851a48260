package slug

import "testing"

func TestOf(t *testing.T) {
	for text, want := range map[string]string{
		"Table-3 at 0.4": "table-3-at-0.4", "Café, étude": "cafe-etude", "../a.tex": "a-tex", `<b>&_%$#`: "b", "中": "other", "-rf": "rf",
	} {
		if got := Of(text, "other"); got != want {
			t.Errorf("%q: got %q, want %q", text, got, want)
		}
	}
}
