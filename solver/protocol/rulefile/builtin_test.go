package rulefile_test

import (
	"encoding/csv"
	"encoding/json"
	"fmt"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/selfish-mining/selfish/solver/protocol"
	"github.com/selfish-mining/selfish/solver/protocol/rulefile"
)

// settingsOf reads settings from JSON.
func settingsOf(text string) (s protocol.Settings) {
	must(0, json.Unmarshal([]byte(text), &s))
	return s
}

// A referenceRow is an optimum from policy iteration with sparse LU, in a program that shares no code with this one.
type referenceRow struct {
	protocol string
	at       protocol.Point
	optimum  float64
}

func referenceRows() (rows []referenceRow) {
	records := must(csv.NewReader(strings.NewReader(string(must(os.ReadFile("testdata/objectives.csv"))))).ReadAll())
	for _, record := range records[1:] {
		cell := func(column string) string { return record[slices.Index(records[0], column)] }
		number := func(column string) float64 { return must(strconv.ParseFloat("0"+cell(column), 64)) }
		at := protocol.Point{
			Alpha: number("alpha"), Settings: settingsOf(cell("parameters")),
			Confirmations: int(number("confirmations")), Value: number("value"),
		}
		at.Settings["truncation"] = protocol.Number(number("truncation"))
		must(0, at.Objective.UnmarshalText([]byte(cell("objective"))))
		must(0, at.Per.UnmarshalText([]byte(cell("per"))))
		rows = append(rows, referenceRow{cell("protocol"), at, number("optimum")})
	}
	return rows
}

func TestEmbeddedProtocolsMatchTheReference(t *testing.T) {
	for _, row := range referenceRows() {
		t.Run(fmt.Sprint(row.protocol, row.at), func(t *testing.T) {
			const tolerance, printed = 1e-9, 1e-11 // both relative; the file has 12 digits
			p := must(rulefile.Lookup(row.protocol))
			got, want := must(p.Solve(t.Context(), row.at, protocol.Options{SkipGain: true})), row.optimum
			if math.Abs(got.Optimum-want) > tolerance*want {
				t.Errorf("got %v, want %v", got.Optimum, want)
			}
			if got.Lower > want*(1+printed) || got.Upper < want*(1-printed) {
				t.Errorf("[%v, %v] misses %v", got.Lower, got.Upper, want)
			}
		})
	}
}
