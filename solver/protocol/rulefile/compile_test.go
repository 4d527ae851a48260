package rulefile

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"go.starlark.net/starlark"

	"github.com/selfish-mining/selfish/solver/mdp"
	"github.com/selfish-mining/selfish/solver/protocol"
	"github.com/selfish-mining/selfish/solver/protocol/rulefile/internal/states"
)

// counter has 200 states, and runs a statement in each, at line 7.
const counter = `def start(p):
    return 0
def actions(p, n):
    return ["count"]
def step(p, n, action):
    def depth(d): return d and depth(d - 1)
    STATEMENT
    return [outcome(0, 0.5, others = 1), outcome(min(n + 1, 199), 0.5, attacker = 1)]
def honest(p):
    return 0.5
`

func solveCounter(t *testing.T, statement string, opts protocol.Options, alphas ...float64) {
	t.Helper()
	p, err := Parse(t.Context(), "my.star", []byte(strings.Replace(counter, "STATEMENT", statement, 1)))
	if err != nil {
		t.Fatal(err)
	}
	for _, alpha := range alphas {
		r, err := p.Solve(t.Context(), protocol.Point{Alpha: alpha}, opts)
		if err != nil || r.States != 200 || r.Optimum != 0.5 {
			t.Fatalf("%s: got %+v, %v", statement, r, err)
		}
	}
}

func TestARuleThatMostlyFallsBackIsToldOnce(t *testing.T) {
	const slow = "the rule runs many times slower than it could, because of "
	for statement, want := range map[string]string{
		"x = dir(n)":                "line 7: " + slow + "an operation that is not compiled",
		"x = {depth: n}":            "line 7: " + slow + "a key that is a function",
		"x = n == True":             "line 7: " + slow + "a boolean that is compared with a number",
		"x = 'a' * (5000 + n)":      "line 7: " + slow + "a string of more than 4 KiB",
		"x = (lambda: n == True)()": "line 7: " + slow + "a boolean that is compared with a number",
		"x = depth(9000)":           "line 6: " + slow + "calls that are nested thousands deep",
		"x = n < 20 and dir(n)":     "",
		"x = pow(3, 100 + n) % 7":   "",
	} {
		var advice []string
		note := func(line string) { advice = append(advice, line) }
		solveCounter(t, statement, protocol.Options{Advise: note}, 0.3, 0.4)
		if len(advice) != min(len(want), 1) || want != "" && !strings.HasPrefix(advice[0], want) {
			t.Errorf("%s: got %q, want %q", statement, advice, want)
		}
	}
}

func TestALineIsPrintedOnceThoughItsStateFallsBack(t *testing.T) {
	var got, want []string
	for n := range 200 {
		want = append(want, fmt.Sprintf("%d {%d: set([1])}", n, n))
	}
	solveCounter(t, "print(n, {n: set([1])}); n % 2 and dir(n)", protocol.Options{
		Print: func(line string) { got = append(got, line) },
	}, 0.4)
	if !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
}

func TestStringsThatAreDoneWithAreForgotten(t *testing.T) {
	// These come to 80 MB, so that the compiler starts afresh on the way.
	var advice string
	solveCounter(t, "x = [str(n * 100 + i) + 'x' * 4000 for i in range(100)]", protocol.Options{
		Advise: func(line string) { advice = line },
	}, 0.4)
	if advice != "" {
		t.Error(advice)
	}
}

func TestCompiledCodeSpendsTheBudgetAndStopsWhenCancelled(t *testing.T) {
	endless := strings.NewReplacer("STATEMENT", "for i in range(100000): pass", "min(n + 1, 199)", "n + 1")
	src, setup := parsed(t, endless.Replace(counter))
	for _, want := range []error{mdp.ErrTooLarge, context.Canceled} {
		ctx, cancel := context.WithCancel(t.Context())
		defer cancel()
		m, _ := src.run(ctx, setup)
		rule := m.compile(setup.Advise)
		s, err := m.state(starlark.MakeInt(0))
		m.budget.model = 1_000_000
		if errors.Is(want, context.Canceled) {
			cancel()
		}
		for ; err == nil; s++ {
			err = rule.offer(s, new(mdp.Menu[states.ID, *action]))
		}
		if !errors.Is(err, want) || s > 20 || len(rule.fallbacks) > 0 {
			t.Errorf("got %v after %d states and fallbacks %v, want %v", err, s, rule.fallbacks, want)
		}
	}
}

func TestAnEndlessRuleThatFallsBackIsRefusedAndToldWhy(t *testing.T) {
	tr := newTrial(t, strings.NewReplacer("STATEMENT", "dir(())", "min(n + 1, 199)", "n + 1").Replace(counter))
	tr.budget.model = 100_000
	s, err := tr.state(starlark.MakeInt(0))
	for ; err == nil; s++ {
		err = tr.offer(s, new(mdp.Menu[states.ID, *action]))
	}
	if !strings.Contains(err.Error(), "more than 200 of its states") || len(tr.said) != 1 {
		t.Errorf("got %v and %q", err, tr.said)
	}
}

func TestStrategiesAreCompiled(t *testing.T) {
	text, err := Example("ethereum")
	if err != nil {
		t.Fatal(err)
	}
	fast, slow := newTrial(t, string(text)), newTrial(t, string(text))
	slow.plain = nil
	for i := range 64 {
		offered := []string{"adopt", "override", "match", "wait"}[:2+i%3]
		key := states.Key(nil).Tuple(2).Int(int64(i / 8)).Int(int64(i % 8))
		got, ok := fast.chooseCompiled(fast.globals["sm1"], key, offered)
		if want, err := slow.choose(slow.globals["sm1"], key, offered); err != nil || !ok || got != want {
			t.Errorf("case %d: got %d, %v, want %d, %v", i, got, ok, want, err)
		}
	}
}

// BenchmarkExplore builds the state space of each example, and does not solve it.
func BenchmarkExplore(b *testing.B) {
	files, _ := filepath.Glob("examples/*.star")
	for _, file := range files {
		b.Run(strings.TrimSuffix(filepath.Base(file), ".star"), func(b *testing.B) {
			text, err := os.ReadFile(file)
			if err != nil {
				b.Fatal(err)
			}
			src, setup := parsed(b, string(text))
			for b.Loop() {
				model, err := src.model(b.Context(), setup)
				_, errOfModel := mdp.Explore(b.Context(), model.Rule, protocol.DefaultMaxMemory, nil)
				if err := errors.Join(err, errOfModel); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
