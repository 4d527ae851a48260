package rulefile_test

import (
	"math"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/selfish-mining/selfish/solver/protocol"
	"github.com/selfish-mining/selfish/solver/protocol/rulefile"
)

func parsed(t *testing.T, text string) *protocol.Protocol {
	t.Helper()
	p, err := rulefile.Parse(t.Context(), "my.star", []byte(text))
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func TestDescribesARule(t *testing.T) {
	p := parsed(t, `"""One line.

Two
more."""`+"\n"+lead+`
parameters = {
    "bonus": 0.0,  # paid for a chain
    "k": 3,
    "ties": "first-seen",
    "truncation": 10,
}
about = {
    "source": """A. Author,
        2020""",
    "leaves_out": "Delay.",
    "flatters": "The protocol.",
    "parameters": {
        "bonus": {"min": 0, "below": 1},
        "k": {"min": 1, "enlarges": True, "doc": "a depth"},
        "ties": {"words": ["first-seen", "uniform"]},
    },
    "fields": {"lead": "secret blocks"},
    "cannot": {"censorship": "it has no time"},
}
strategies = {"honest": lambda p, state, actions: actions[0], "last": lambda p, s, offered: offered[-1]}
`)
	want := protocol.Description{
		Name: "my.star", Summary: "One line.", Rule: "Two more.",
		Source: "A. Author, 2020", LeavesOut: "Delay.", Flatters: "The protocol.",
		Parameters: []protocol.Parameter{
			{Name: "bonus", Doc: "paid for a chain", Default: protocol.Number(0), Max: 1, BelowMax: true},
			{Name: "k", Doc: "a depth", Default: protocol.Number(3), Integer: true, Min: 1, Max: math.MaxInt32,
				Enlarges: true, File: "my.star"},
			{Name: "ties", Default: protocol.Text("first-seen"), Words: []string{"first-seen", "uniform"}},
			{Name: "truncation", Default: protocol.Number(10), Integer: true, Max: math.MaxInt32, Enlarges: true},
		},
		Fields: []string{"lead"}, FieldDocs: map[string]string{"lead": "secret blocks"},
		Cannot:     map[protocol.Objective]string{protocol.Censorship: "it has no time"},
		Strategies: []string{"honest", "last"},
	}
	if diff := cmp.Diff(want, p.Description, cmp.AllowUnexported(protocol.Value{})); diff != "" {
		t.Error(diff)
	}
	wantBlame(t, p.Validate(protocol.Point{Objective: protocol.Censorship}), "it has no time")
	wantBlame(t, p.Validate(protocol.Point{Settings: protocol.Settings{"bonus": protocol.Number(1)}}), "0 to below 1")

	if p := parsed(t, "# One line.\n# Two\n# more.\n"+lead); p.Summary != "One line." || p.Rule != "Two more." {
		t.Errorf("got %+v", p.Description)
	}
}

func TestAGlobalOfAnotherShapeIsLeftAlone(t *testing.T) {
	plain := parsed(t, lead).Description
	for global, warning := range map[string]string{
		`about = "my rule"`:                               "",
		`about = {"author": "me", "year": 2020}`:          "",
		`def about(): pass`:                               "",
		`strategies = ["wait", "publish"]`:                "",
		`strategies = {"wait": 1}`:                        "",
		`strategies = {"wait": lambda p, s: 1}`:           "",
		`strategies = {"wait": lambda p, s, action: [1]}`: "",
		`strategies = {"honest": lambda a, h, p: 1}`:      "",
		`strategies = {"honest": lambda lead, x, y: 1}`:   "",
		`policy = 3`: "",

		`about = {"sorce": "x"}`:                            `about has the key "sorce": did you mean "source"?`,
		`about = {"source": 3}`:                             `about["source"] is 3, where it must be a string`,
		`about = {"source": "x", "fields": {"led": "y"}}`:   `did you mean "lead"?`,
		`about = {"parameters": {"bonus": {"min": 1}}}`:     `["bonus"] does not allow the default`,
		`about = {"parameters": {"bonus": {"words": []}}}`:  `["words"] lists words, and bonus is a number`,
		`about = {"cannot": {"revenue": ""}}`:               `say why the model cannot answer revenue`,
		`strategies = {"a": lambda p, s, all: 1, "b": 2}`:   `strategies["b"] is not a function of (p, state, actions)`,
		`strategies = {"optimal": lambda p, s, offered: 1}`: `names the solver's own policy`,
	} {
		text := global + "\n" + lead
		if diff := cmp.Diff(plain, parsed(t, text).Description, cmp.AllowUnexported(protocol.Value{})); diff != "" {
			t.Errorf("%s: %s", global, diff)
		}
		got := strings.Join(warningsOf(t, text, "is ignored"), "\n")
		if (got == "") != (warning == "") || !strings.Contains(got, warning) || got != "" && got[:7] != "line 1:" {
			t.Errorf("%s: got %q, want %q", global, got, warning)
		}
	}
}
