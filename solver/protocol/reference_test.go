package protocol_test

import (
	"encoding/csv"
	"encoding/json"
	"fmt"
	"math"
	"os"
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
	at := protocol.Point{Alpha: r.number("alpha"), Settings: set(r["parameters"]), Confirmations: int(r.number("confirmations")), Value: r.number("value")}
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
	for _, r := range readRows("protocols.csv") {
		t.Run(r.String(), func(t *testing.T) {
			const tolerance, printed = 1e-9, 1e-11 // both relative; the file has 12 digits
			got, want := solve(t, lookup(r["protocol"]), r.point()), r.number("optimum")
			if math.Abs(got.Optimum-want) > tolerance*want {
				t.Errorf("got %v, want %v", got.Optimum, want)
			}
			if got.Lower > want*(1+printed) || got.Upper < want*(1-printed) || got.Upper-got.Lower > max(tolerance*want, 1e-12) {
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
			// Bisection would take 20.
			if got.Solves > 16 {
				t.Errorf("it took %d solves", got.Solves)
			}
		})
	}
}
