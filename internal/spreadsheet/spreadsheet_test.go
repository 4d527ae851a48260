package spreadsheet

import (
	"strings"
	"testing"
)

func TestATextIsNeverAFormula(t *testing.T) {
	for text, want := range map[string]string{
		"first-seen": "first-seen", "=1+1": "'=1+1", " @a": " '@a", "a;b": `"a;b"`, "[1,-1]": `"[1,-1]"`,
		"a;=2+2;é": `"a;'=2+2;é"`, "a\t -1": "\"a\t '-1\"", `a;"+1`: `"a;""'+1"`,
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
