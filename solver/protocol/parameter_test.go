package protocol_test

import (
	"encoding/json"
	"errors"
	"math"
	"strings"
	"testing"

	"github.com/selfish-mining/selfish/solver/protocol"
)

func wantFault(t *testing.T, err error, want string) {
	t.Helper()
	if _, ok := errors.AsType[*protocol.Error](err); !ok || !strings.Contains(err.Error(), want) {
		t.Errorf("got %v, want a fault with %q", err, want)
	}
}

func TestWrongSettingsAreRefusedBeforeAnyWork(t *testing.T) {
	for _, c := range []struct{ name, settings, want string }{
		{"bitcoin", `{"gama": 0}`, `bitcoin has no parameter "gama": did you mean "gamma"`},
		{"ethereum", `{"gamma": 0}`, `ethereum has no parameter "gamma"`},
		{"bitcoin", `{"gamma": 1.5}`, "gamma = 1.5 is out of range, which is 0 to 1"},
		{"bitcoin", `{"gamma": 50}`, `for a percentage write "50%"`},
		{"bitcoin", `{"gamma": "half"}`, `gamma = "half" is not a number`},
		{"bitcoin", `{"gamma": 0, "Gamma": 1}`, "gamma is set twice"},
		{"bitcoin", `{"stale": 1}`, "stale = 1 is out of range, which is 0 to below 1"},
		{"bitcoin", `{"eclipsed": -0.1}`, "eclipsed = -0.1 is out of range"},
		{"bitcoin", `{"tie_breaking": "random"}`, `tie_breaking = "random" is not known`},
		{"bitcoin", `{"truncation": 7.5}`, "truncation = 7.5 is not a whole number"},
		{"unpredictable-ties", `{"truncation": 65546}`, "truncation = 65546 is out of range"},
		{"publish-or-perish", `{"k": 0}`, "k = 0 is out of range"},
		{"publish-or-perish", `{"as_published": 1}`, "as_published = 1 is neither true nor false"},
		{"reward-splitting", `{"timeout": 1}`, "timeout = 1 is out of range"},
		{"fruitchains", `{"gamma": 0.5}`, "gamma = 0.5 is not a whole number: use 0 or 1"},
		{"fruitchains", `{"fruits": 0}`, "fruits = 0 is out of range"},
	} {
		p, at := lookup(c.name), protocol.Point{Alpha: 0.3, Settings: set(c.settings)}
		opts := protocol.Options{Progress: func(int) { t.Errorf("%s was explored with %s", c.name, c.settings) }}
		wantFault(t, p.Validate(at), c.want)
		_, err := p.Solve(t.Context(), at, opts)
		wantFault(t, err, c.want)
		_, err = p.Threshold(t.Context(), at, protocol.DefaultMargin, opts)
		wantFault(t, err, c.want)
	}
}

func TestWrongPointsAreRefused(t *testing.T) {
	for want, at := range map[string]protocol.Point{
		"alpha = 1 ":            {Alpha: 1},
		"add up to less than 1": {Alpha: 0.6, Settings: set(`{"eclipsed": 0.4}`)},
		"unknown denominator":   {Per: 2},
		"alpha = -0.1 ":         {Alpha: -0.1},
		"alpha = NaN ":          {Alpha: math.NaN()},
		"unknown objective":     {Objective: 4},
		"needs confirmations":   {Objective: protocol.Disruption},
		"value = -1 ":           {Objective: protocol.DoubleSpend, Confirmations: 1, Value: -1},
		"value = +Inf ":         {Objective: protocol.DoubleSpend, Confirmations: 1, Value: math.Inf(1)},
		"not a finite number":   {Settings: protocol.Settings{"gamma": protocol.Number(math.NaN())}},
	} {
		wantFault(t, lookup("bitcoin").Validate(at), want)
	}
	_, err := protocol.Lookup("fruitchain")
	wantFault(t, err, `did you mean "fruitchains"`)
}

// Each end of a range must give a model that solves, and a step past it a refusal.
// Those that enlarge the model meet the limit of states first.
func TestEveryParameterWorksToTheEndsOfItsRange(t *testing.T) {
	for _, p := range protocol.All() {
		for _, q := range p.Parameters {
			if q.Name == "truncation" || q.Kind() != protocol.Float && q.Kind() != protocol.Whole {
				continue
			}
			most := q.Max
			if q.BelowMax {
				most -= 0.001
			}
			for x, past := range map[float64]float64{q.Min: q.Min - 1, most: q.Max + 1} {
				at := truncated(0.45, 3)
				at.Settings[q.Name] = protocol.Number(x)
				if q.Enlarges {
					at.Settings[q.Name] = protocol.Number(min(x, 10))
				}
				r, err := p.Solve(t.Context(), at, protocol.Options{SkipGain: true})
				if err != nil || r.Lower < 0.45-1e-9 || r.Upper > 1+1e-9 {
					t.Errorf("%s with %s = %v: got [%v, %v], %v", p.Name, q.Name, x, r.Lower, r.Upper, err)
				}
				at.Settings[q.Name] = protocol.Number(past)
				wantFault(t, p.Validate(at), "is out of range")
			}
		}
	}
}

func TestValuesAreReadAsPeopleWriteThem(t *testing.T) {
	for _, c := range []struct {
		protocol, parameter, text string
		want                      protocol.Value
	}{
		{"bitcoin", "gamma", "35%", protocol.Number(0.35)},
		{"bitcoin", "gamma", "1/3", protocol.Number(1.0 / 3)},
		{"bitcoin", "gamma", "1", protocol.Number(1)},
		{"Bitcoin", "Tie-Breaking", " First_Seen ", protocol.Text("first-seen")},
		{"publish_or_perish", "as_published", "TRUE", protocol.Bool(true)},
	} {
		if got, err := must(lookup(c.protocol).Parameter(c.parameter)).Parse(c.text); err != nil || got != c.want {
			t.Errorf("%s = %s: got %v, %v", c.parameter, c.text, got, err)
		}
	}
}

func TestDefaults(t *testing.T) {
	for name, want := range map[string]string{
		"bitcoin":            `{"eclipsed":0,"gamma":0.5,"stale":0,"tie_breaking":"first-seen","truncation":75}`,
		"unpredictable-ties": `{"truncation":75}`,
		"publish-or-perish":  `{"as_published":false,"k":3,"truncation":30}`,
		"reward-splitting":   `{"gamma":0.5,"timeout":6,"truncation":30}`,
		"fruitchains":        `{"fruit_limit":40,"fruits":1,"gamma":0,"timeout":7,"truncation":20}`,
		"ethereum":           `{"truncation":20}`,
	} {
		if got := must(json.Marshal(must(lookup(name).Settle(nil)))); string(got) != want {
			t.Errorf("%s: got %s", name, got)
		}
	}
}
