package protocol_test

import (
	"context"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"math"
	"os"
	"slices"
	"strconv"
	"testing"

	"github.com/selfish-mining/selfish/solver/protocol"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// set reads settings from JSON.
func set(text string) (s protocol.Settings) {
	if err := json.Unmarshal([]byte(text), &s); err != nil {
		panic(err)
	}
	return s
}

func lookup(name string) *protocol.Protocol { return must(protocol.Lookup(name)) }

func solve(t *testing.T, p *protocol.Protocol, at protocol.Point) protocol.Result {
	t.Helper()
	r, err := p.Solve(t.Context(), at, protocol.Options{SkipGain: true})
	if err != nil {
		t.Fatal(err)
	}
	return r
}

// A row is a line of reference values, by column. They come from two solvers
// that share no code with this one.
type row map[string]string

func readRows(file string) (rows []row) {
	f := must(os.Open("testdata/" + file))
	defer f.Close()
	records := must(csv.NewReader(f).ReadAll())
	for _, record := range records[1:] {
		r := row{}
		for i, column := range records[0] {
			r[column] = record[i]
		}
		rows = append(rows, r)
	}
	return rows
}

func (r row) number(column string) float64 {
	if r[column] == "" {
		return 0
	}
	return must(strconv.ParseFloat(r[column], 64))
}

func (r row) point() protocol.Point {
	at := protocol.Point{
		Alpha: r.number("alpha"), Settings: set(r["parameters"]),
		Confirmations: int(r.number("confirmations")), Value: r.number("value"),
	}
	if name := r["per"]; name != "" {
		must(0, at.Per.UnmarshalText([]byte(name)))
	}
	at.Settings["truncation"] = protocol.Number(r.number("truncation"))
	if name := r["objective"]; name != "" {
		must(0, at.Objective.UnmarshalText([]byte(name)))
	}
	return at
}

func (r row) String() string {
	return fmt.Sprint(r["protocol"], r["parameters"], " T=", r["truncation"], " ", r["alpha"], " ", r["objective"])
}

func TestReferenceOptima(t *testing.T) {
	for _, r := range append(readRows("protocols.csv"), readRows("objectives.csv")...) {
		t.Run(r.String(), func(t *testing.T) {
			const tolerance, printed = 1e-9, 1e-11 // both relative; the file has 12 digits
			got, want := solve(t, lookup(r["protocol"]), r.point()), r.number("optimum")
			if math.Abs(got.Optimum-want) > tolerance*want {
				t.Errorf("got %v, want %v", got.Optimum, want)
			}
			encloses := got.Lower <= want*(1+printed) && got.Upper >= want*(1-printed)
			if !encloses || got.Upper-got.Lower > max(tolerance*want, 1e-12) {
				t.Errorf("[%v, %v] is no tight bound of %v", got.Lower, got.Upper, want)
			}
		})
	}
}

func TestReferenceThresholds(t *testing.T) {
	for _, r := range readRows("protocol-thresholds.csv") {
		t.Run(r.String(), func(t *testing.T) {
			got, want := threshold(t, lookup(r["protocol"]), r.point(), protocol.DefaultMargin), r.number("threshold")
			if got.Case != protocol.Crossing || max(want-got.Lower, got.Upper-want) > 1e-6 {
				t.Errorf("got %+v, want %v", got, want)
			}
			// Bisection would take 17.
			if beyondGrid(got) > 16 {
				t.Errorf("it took %d solves", got.Solves)
			}
		})
	}
}

// deep stays secret until it can undo four blocks, and gives up three behind.
var deep = protocol.Strategy{Name: "deep", At: func(context.Context, protocol.Setup) (protocol.Choose, error) {
	return func(state string, offered []string) (string, error) {
		var a, h int
		err := json.Unmarshal([]byte(state), &[]any{&a, &h})
		switch canWait := slices.Contains(offered, "wait"); {
		case a > h && (h >= 4 || !canWait):
			return "override", err
		case h-a < 3 && canWait:
			return "wait", err
		}
		return "adopt", err
	}, nil
}}

func wantClose(t *testing.T, name string, got *float64, want, tolerance float64) {
	t.Helper()
	if got == nil {
		t.Errorf("%s is missing, want %v", name, want)
	} else if math.Abs(*got-want) > tolerance*want {
		t.Errorf("%s = %v, want %v", name, *got, want)
	}
}

func TestReferenceLedgers(t *testing.T) {
	strategies := map[string]protocol.Strategy{"sm1.star": {Name: "sm1"}, "deep.star": deep}
	for _, r := range readRows("evaluations.csv") {
		t.Run(r.String(), func(t *testing.T) {
			got := must(
				lookup(r["protocol"]).Evaluate(t.Context(), r.point(), strategies[r["policy"]], protocol.Options{}),
			)
			for column, entry := range map[string]*float64{
				"revenue": got.Ledger.Revenue, "attacker_rate": got.Ledger.AttackerRate,
				"others_rate": got.Ledger.OthersRate, "undone_rate": got.Ledger.UndoneRate,
				"reorg_rate": got.Ledger.ReorgRate,
			} {
				wantClose(t, column, entry, r.number(column), 1e-9)
			}
			wantClose(t, "lower", got.Lower, r.number("revenue"), 1e-9)
			wantClose(t, "upper", got.Upper, r.number("revenue"), 1e-9)
		})
	}
}

func TestReferenceRanges(t *testing.T) {
	for _, r := range readRows("ranges.csv") {
		t.Run(r.String(), func(t *testing.T) {
			got := solve(t, lookup(r["protocol"]), r.point())
			if got.ReorgRange == nil {
				t.Fatalf("there is no range: %s", got.Warnings)
			}
			wantClose(t, "least", &got.ReorgRange.Least, r.number("reorg_rate_least"), 1e-3)
			wantClose(t, "most", &got.ReorgRange.Most, r.number("reorg_rate_most"), 1e-3)
		})
	}
}
