package render

import (
	"bytes"
	"errors"
	"flag"
	"fmt"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

// TestMain seeds the property tests.
func TestMain(m *testing.M) {
	if err := errors.Join(flag.Set("rapid.seed", "1"), flag.Set("rapid.nofailfile", "true")); err != nil {
		panic(err)
	}
	m.Run()
}

func TestRounding(t *testing.T) {
	for want, got := range map[string]Cell{
		"0.30000": Down(0.3, 5), "0.3000": Up(0.3, 4), "0.66891": Down(0.668919, 5), "0.66892": Up(0.668911, 5),
		"-0.01": Down(-0.001, 2), "0.00": Up(-0.001, 2), "0.001": Up(1e-300, 3),
		"0.0": Fixed(-0.01, 1), "1/3": Exact(1.0 / 3),
	} {
		if got.Text != want {
			t.Errorf("got %s, want %s", got.Text, want)
		}
	}
}

func TestALongTableIsSampledForPeopleOnly(t *testing.T) {
	const rows = 5000
	table := Table{
		Columns: []Column{{"kind", "Kind", true}, {"n", "N", true}},
		Rows: func(yield func([]Cell, error) bool) {
			for i := 0; i < rows && yield([]Cell{Text("-x"), Exact(-i)}, nil); i++ {
			}
		},
	}
	sheet, err := table.Sheet()
	if err != nil || sheet.Note != "In every row, Kind = -x. This shows one row in 16: the CSV file has all 5000." {
		t.Fatal(sheet.Note, err)
	}
	for i, row := range sheet.Rows {
		if len(row) != 1 || row[0].Text != fmt.Sprint(-16*i) {
			t.Fatalf("row %d is %v", i, row)
		}
	}
	var b bytes.Buffer
	err = table.CSV(&b)
	if err != nil || strings.Count(b.String(), "\n") != rows+1 || !strings.HasSuffix(b.String(), "\n'-x,-4999\n") {
		t.Errorf("the CSV ends with %q: %v", b.Bytes()[b.Len()-20:], err)
	}
}

func TestLaTeXText(t *testing.T) {
	const want = `\textbackslash{}input\{x\} \'{e} \ensuremath{\alpha} -{}- {[}U+4E2D{]}`
	if got := latex(`\input{x} é α -- 中`); got != want {
		t.Errorf("got %s", got)
	}
}

func TestAnAxisHoldsItsPoints(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		axis := Axis{Log: rapid.Bool().Draw(t, "log")}
		values := rapid.SliceOfN(rapid.Float64Range(-1e6, 1e6), 1, 3).Draw(t, "values")
		s := axis.scale(append([]float64(nil), values...), 0, 200)
		for _, v := range values {
			if at := s.at(v); (v >= 1e-100 || !axis.Log) && !(s.holds(v) && at >= 0 && at <= 200) {
				t.Fatalf("%v is at %v on %+v", v, at, s)
			}
		}
		if len(s.ticks) < 2 || len(s.ticks) > 9 {
			t.Fatalf("the ticks are %v", s.ticks)
		}
	})
}
