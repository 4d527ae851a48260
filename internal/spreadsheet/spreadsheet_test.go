package spreadsheet

import (
	"encoding/csv"
	"math/rand/v2"
	"strings"
	"testing"
)

func TestATextIsNeverAFormula(t *testing.T) {
	for text, want := range map[string]string{
		"first-seen": "first-seen", "=1+1": "'=1+1", " @a": " '@a", "a;b": `"a;b"`, "[1,-1]": `"[1,-1]"`,
		"-1": "-1", "-1+1": "'-1+1", "a;=2+2;é": `"a;'=2+2;é"`, "a\t -1": "\"a\t '-1\"", `a;"+1`: `"a;""'+1"`,
	} {
		var b strings.Builder
		w := NewWriter(&b)
		w.Number("-1")
		w.Text(text)
		w.EndRow()
		if err := w.Flush(); err != nil || b.String() != "-1,"+want+"\n" {
			t.Errorf("%s gives %s: %v", text, &b, err)
		}
	}
}

func TestATextComesBackAsItWasWritten(t *testing.T) {
	const letters = "'=-@; \t\n\",a"
	random := rand.New(rand.NewPCG(1, 2))
	for range 5000 {
		text := make([]byte, 1+random.IntN(6))
		for i := range text {
			text[i] = letters[random.IntN(len(letters))]
		}
		row, err := csv.NewReader(strings.NewReader(Text(string(text)) + ",0\n")).Read()
		if err != nil || Restore(row[0]) != string(text) {
			t.Fatalf("%q is read as %q: %v", text, row, err)
		}
	}
}

func TestAFloatLooksLikeOne(t *testing.T) {
	for number, want := range map[string]string{
		"0": "0.0", "-12": "-12.0", "0.5": "0.5", "1e-9": "1e-9", "1e+21": "1e+21", "": "",
	} {
		if got := Float(number); got != want {
			t.Errorf("%q gives %q, want %q", number, got, want)
		}
	}
}
