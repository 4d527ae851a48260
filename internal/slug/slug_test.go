package slug

import "testing"

func TestOf(t *testing.T) {
	for text, want := range map[string]string{
		"Table-3 at 0.4": "table-3-at-0.4", "Café, étude": "cafe-etude", "../a.tex": "a-tex",
		`<b>&_%$#`: "b", "中": "other", "-rf": "rf",
	} {
		if got := Of(text, "other"); got != want {
			t.Errorf("%q: got %q, want %q", text, got, want)
		}
	}
}

func TestReservedNames(t *testing.T) {
	for name, want := range map[string]string{
		"aux": "aux_", "CON": "con_", "com1.5": "com1_.5", "lpt1": "lpt1_", "nul.": "nul_",
		"auxiliary": "auxiliary", "con-1": "con-1",
	} {
		if got := Of(name, "other"); got != want {
			t.Errorf("%s gives %s, want %s", name, got, want)
		}
	}
	if got := Folder("Nul.2026") + " " + Folder("my study"); got != "Nul_.2026 my study" {
		t.Errorf("the folders are %s", got)
	}
}
