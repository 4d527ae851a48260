package policyfile

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/selfish-mining/selfish/internal/input"
	"github.com/selfish-mining/selfish/solver"
)

var spellings = map[string]string{
	"as written": "a,h,fork,action\n1,0,irrelevant,wait\n2,1,relevant,match\n",
	"Excel":      "\ufeffsep=;\r\nA;H;Fork;Action\r\n1.0;0;Irrelevant;WAIT\r\n;;;\r\n2;1;relevant;match",
	"UTF-16": "\xff\xfe" +
		strings.Join(
			strings.Split("a\th\tfork\taction\n1\t0\tirrelevant\twait\n2\t1\trelevant\tmatch\n", ""), "\x00",
		) + "\x00",
	"numpy":            "# a,h,fork,action\n1.000e+00,0.000e+00,irrelevant,wait\n2,1,relevant,match\n",
	"numpy's spaces":   "# a h fork action\n1 0 irrelevant wait\n2  1 relevant match\n",
	"a comment first":  "#a,h,fork,action\nh;a;fork;action\n0;1;irrelevant;wait\n1;2;relevant;match\n",
	"two headers":      "# a,h,fork,action\n1,0,irrelevant,wait\na,h,fork,action\n2,1,relevant,match\n",
	"a column named #": "#,a,h,fork,action\n1,1,0,irrelevant,wait\n2,2,1,relevant,match\n",
	"a title": "My \"best\" id\xe9e, 2026\n\n a , h , fork , action \n\n" +
		" 2 , 1 , \"relevant\" , \"match\"\n# a comment\n1,0,irrelevant,wait\n",
	"other columns": "note,action,h,a,fork\n\"#1, two\nlines\",wait,0,1,irrelevant\n" +
		"\"5\"\" disk\",match,1,2e0,relevant\n,match,1,2,relevant\n",
}

func TestFilesAsPeopleSaveThem(t *testing.T) {
	want := []solver.Move{
		{State: solver.State{A: 1}, Action: solver.Wait},
		{State: solver.State{A: 2, H: 1, Fork: solver.Relevant}, Action: solver.Match},
	}
	for name, text := range spellings {
		p, err := parse("p.csv", []byte(text), solver.FirstSeen, []float64{0.5})
		if err != nil || !slices.Equal(slices.Collect(p.Moves()), want) {
			t.Errorf("%s: got %v, %v", name, slices.Collect(p.Moves()), err)
		}
	}
}

func TestFaultsNameTheLineAndTheCause(t *testing.T) {
	const header = "a,h,fork,action\n1,0,irrelevant,wait\n"
	for text, want := range map[string]string{
		"":                               "1: there is no header",
		"\na,h,frok,action":              "2: the header lacks the column fork",
		"a,h,fork,action,a":              "1: the header has the column a twice",
		header + "1,2,relevant,override": "3: cannot override in (1, 2, relevant): an override needs a > h",
		header + "1,1,relevant,wait\n2,1,irrelevant,match": "4: cannot match in (2, 1, irrelevant): under first-seen",
		header + "1,1,relevant,NaN": "3: the row has no action, " +
			"and the policy reaches (1, 1, relevant)",
		header + "1,1,1,3": "3: fork = 1 is a numeric code, and those differ between tools: " +
			"replace each code by its word, irrelevant,",
		header + "1,1,relevant,3.0e+00":        "3: action = 3.0e+00 is a numeric code",
		header + "1.5,1,relevant,wait":         "3: a = 1.5 is not a whole number",
		header + "1,1e9,relevant,wait":         "3: h = 1e9 is above the greatest value, 1000",
		header + "\n1,1,relevant,wiat":         `4: action = "wiat" is not known: did you mean "wait"?`,
		header + "1,1,relevant":                "3: the row has no action",
		header + "1,1,relevant,wait,\"open\n2": "3: a cell has a stray \"",
		header + "1,1,relevant,wait\n\n1,1,relevant,match": "5: cannot match in (1, 1, relevant): " +
			"the state is already listed with wait (see line 3)",
	} {
		_, err := parse("p.csv", []byte(text), solver.FirstSeen, []float64{0.5})
		if err == nil || !strings.HasPrefix(err.Error(), "p.csv:"+want) {
			t.Errorf("%q:\n got %v\nwant %s", text, err, want)
		}
	}
}

// FuzzParse checks that any text is refused with its place, or is a policy that survives being written.
func FuzzParse(f *testing.F) {
	for _, text := range spellings {
		f.Add([]byte(text))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		p, err := parse("p.csv", data, solver.Uniform, []float64{0.5})
		if err != nil {
			if fault, ok := errors.AsType[*input.Error](err); !ok || fault.Line < 1 {
				t.Fatalf("no place in %v", err)
			}
			return
		}
		var b bytes.Buffer
		moves := slices.Collect(p.Moves())
		err = Write(&b, moves)
		again, readErr := parse("p.csv", b.Bytes(), solver.Uniform, []float64{0.5})
		if errors.Join(err, readErr) != nil || !slices.Equal(slices.Collect(again.Moves()), moves) {
			t.Fatalf("%v does not read back: %v", moves, errors.Join(err, readErr))
		}
	})
}

// A full table has a row for every (a, h, fork), with anything at all where the policy never goes.
func TestAFullTableEarnsWhatItsPolicyDoes(t *testing.T) {
	const size = 9
	for _, gamma := range []float64{0, 0.5, 1} {
		game := solver.Game{Alpha: 0.4, Gamma: gamma}
		best, err := solver.Solve(t.Context(), game, solver.Options{Truncation: size - 1})
		if err != nil {
			t.Fatal(err)
		}
		reached, text := slices.Collect(best.Policy.Moves()), "a,h,fork,action\n"
		for i := range size * size * 3 {
			s := solver.State{A: i / 3 / size, H: i / 3 % size, Fork: solver.Fork(i % 3)}
			action := []string{"wait", "match", "override", ""}[i%4]
			if m := (solver.Move{State: s, Action: best.Policy.Action(s)}); slices.Contains(reached, m) {
				action = m.Action.String()
			}
			text += fmt.Sprintf("%d,%d,%v,%s\n", s.A, s.H, s.Fork, action)
		}
		f, err := parse("p.csv", []byte(text), solver.FirstSeen, []float64{gamma})
		if err != nil || f.Unreached != size*size*3-len(reached) {
			t.Fatalf("γ = %v: %d rows are unreached: %v", gamma, f.Unreached, err)
		}
		earned, err := solver.Evaluate(t.Context(), game, f.Policy)
		if err != nil || math.Abs(earned.Value-best.Revenue) > 1e-12 {
			t.Errorf("γ = %v: it earns %v, not %v: %v", gamma, earned.Value, best.Revenue, err)
		}
	}
}
