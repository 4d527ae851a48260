package rulefile_test

import (
	"encoding/csv"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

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

func TestEveryProtocolSaysWhatItIs(t *testing.T) {
	all := rulefile.All()
	if len(all) != 10 {
		t.Fatalf("there are %d protocols", len(all))
	}
	for _, builtIn := range all {
		for _, p := range []*protocol.Protocol{builtIn, parsedExample(t, builtIn.Name)} {
			texts := []string{p.Summary, p.Rule, p.Source, p.LeavesOut, p.Flatters}
			for _, q := range p.Parameters {
				texts = append(texts, q.Doc)
			}
			for _, field := range p.Fields {
				texts = append(texts, p.FieldDocs[field])
			}
			if slices.Contains(texts, "") || len(p.Fields) == 0 {
				t.Errorf("%s leaves something unsaid: %+v", p.Name, p.Description)
			}
		}
	}
}

// Every example can be played by each of its strategies at the least truncation, and honest mining earns its share.
func TestStrategiesOfEveryExample(t *testing.T) {
	const alpha = 0.3
	for _, name := range rulefile.Examples() {
		p := parsedExample(t, name)
		if !slices.Contains(p.Strategies, "honest") {
			t.Errorf("%s has the strategies %v", name, p.Strategies)
		}
		at := protocol.Point{Alpha: alpha, Settings: settingsOf(`{"truncation": 2}`)}
		for _, strategy := range p.Strategies {
			e := must(p.Evaluate(t.Context(), at, protocol.Strategy{Name: strategy}, protocol.Options{}))
			if e.Warnings != "" {
				t.Errorf("%s, %s: %s", name, strategy, e.Warnings)
			}
			want := protocol.Ledger{
				Revenue: new(alpha), AttackerRate: new(alpha), OthersRate: new(1 - alpha), UndoneRate: new(0.0),
			}
			if name == "share-or-perish" {
				want = protocol.Ledger{AttackerRate: new(0.0), OthersRate: new(0.0), UndoneRate: new(0.0)}
			}
			if diff := cmp.Diff(want, e.Ledger, nearly); strategy == "honest" && diff != "" {
				t.Errorf("%s: %s", name, diff)
			}
		}
	}
}

// At the end of a parameter's range, a protocol becomes another one.
func TestEmbeddedProtocolsHaveTheirSpecialCases(t *testing.T) {
	revenue := func(name, settings, strategy string, alpha float64) float64 {
		at := protocol.Point{Alpha: alpha, Settings: settingsOf(settings)}
		p := must(rulefile.Lookup(name))
		return *must(p.Evaluate(t.Context(), at, protocol.Strategy{Name: strategy}, protocol.Options{})).Ledger.Revenue
	}
	for _, c := range []struct {
		name, settings, as, asSettings, strategy string
		alpha                                    float64
	}{
		{"smallest-hash", `{"truncation": 9, "regions": 1}`, "bitcoin", `{"truncation": 9, "gamma": 0}`,
			"optimal", 0.4},
		{"smallest-hash", `{"truncation": 9, "regions": 1}`, "bitcoin", `{"truncation": 9, "gamma": 0}`, "sm1", 0.4},
		{"subchains", `{"truncation": 4, "ratio": 1}`, "bitcoin", `{"truncation": 4}`, "sm1", 0.4},
		{"proportional-splitting", `{"truncation": 6}`, "reward-splitting", `{"truncation": 6}`, "optimal", 0.5},
		{"proportional-splitting", `{"truncation": 6}`, "reward-splitting", `{"truncation": 6}`, "sm1", 0.5},
	} {
		got, want := revenue(c.name, c.settings, c.strategy, c.alpha), revenue(c.as, c.asSettings, c.strategy, c.alpha)
		if !cmp.Equal(got, want, nearly) {
			t.Errorf("%+v: got %v, want %v", c, got, want)
		}
	}
}

func TestShareOrPerishAnswersOnlyDisruptionPerTime(t *testing.T) {
	p := must(rulefile.Lookup("share-or-perish"))
	for objective := range protocol.Censorship + 1 {
		at := protocol.Point{Alpha: 0.3, Objective: objective, Confirmations: 2}
		at.Settings = settingsOf(`{"truncation": 3}`)
		_, err := p.Solve(t.Context(), at, protocol.Options{})
		if _, refused := errors.AsType[*protocol.Error](err); !refused || !strings.Contains(err.Error(), "time") {
			t.Errorf("%v: got %v", objective, err)
		}
	}
}

func TestLookup(t *testing.T) {
	for _, name := range []string{"Smallest_Hash", "publish_or_perish"} {
		p := must(rulefile.Lookup(name))
		if want := strings.ReplaceAll(strings.ToLower(name), "_", "-"); p.Name != want {
			t.Errorf("got %s, want %s", p.Name, want)
		}
		p.Name = "mine"
		if must(rulefile.Lookup(name)).Name == "mine" {
			t.Errorf("a caller renamed %s for everyone", name)
		}
	}
	if got := must(rulefile.Lookup("smallest-hash")).Summary; got != "a tie goes to the tip with the smaller hash" {
		t.Errorf("the summary is %q", got)
	}
	if _, err := rulefile.Lookup("subchain"); err == nil || !strings.Contains(err.Error(), `"subchains"`) {
		t.Errorf("got %v", err)
	}
}
