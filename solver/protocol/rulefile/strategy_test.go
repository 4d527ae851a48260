package rulefile_test

import (
	"math"
	"strings"
	"testing"

	"github.com/selfish-mining/selfish/solver/protocol"
	"github.com/selfish-mining/selfish/solver/protocol/rulefile"
)

const selfishMining = `def policy(p, state, actions):
    a, h = state[0], state[1]
    if h > a:
        return "adopt"
    if a == 1 and h == 1 and "match" in actions:
        return "match"
    if a == h + 1 and h > 0 or a == p.truncation:
        return "override"
    return "wait"
`

func play(t *testing.T, p *protocol.Protocol, text string) (protocol.Evaluation, error) {
	strategy, err := rulefile.ParseStrategy(t.Context(), "mine.star", []byte(text))
	if err != nil {
		return protocol.Evaluation{}, err
	}
	return p.Evaluate(t.Context(), protocol.Point{Alpha: 0.25}, strategy, protocol.Options{})
}

func TestAStrategyEarnsEyalAndSirersRevenue(t *testing.T) {
	const a, g = 0.25, 0.5
	const want = (a*(1-a)*(1-a)*(4*a+g*(1-2*a)) - a*a*a) / (1 - a*(1+(2-a)*a))
	own := parsed(t, string(rulefile.Starter())+selfishMining+`strategies = {"mine": policy}`)
	for name, e := range map[string]protocol.Evaluation{
		"on a Go protocol": must(play(t, must(protocol.Lookup("bitcoin")), selfishMining)),
		"on a rule file":   must(play(t, example(t, "bitcoin"), selfishMining)),
		"as the rule's own": must(own.Evaluate(t.Context(), protocol.Point{Alpha: a},
			protocol.Strategy{Name: "mine"}, protocol.Options{})),
	} {
		if math.Abs(*e.Ledger.Revenue-want) > 1e-6 {
			t.Errorf("%s: got %v, want %v", name, *e.Ledger.Revenue, want)
		}
	}
}

func TestMistakesOfAStrategyNameItsLine(t *testing.T) {
	bitcoin := must(protocol.Lookup("bitcoin"))
	for _, c := range []struct{ old, mistake, want string }{
		{"def policy", "def choose", "mine.star: the strategy does not define policy(p, state, actions)"},
		{"state, actions)", "state, actions, more)", "mine.star:1: policy has the wrong number of arguments"},
		{"h + 1", "h ** 1", "mine.star:7: syntax error"},
		{"p.truncation", "p.depth", "mine.star:7: p.depth is not among the parameters"},
		{`"adopt"`, `"quit"`, `mine.star:1: policy returns "quit", which is not offered (the actions are adopt, wait)` +
			`, in state (0, 1, "relevant", 0)`},
		{`return "wait"`, "pass", "mine.star:1: policy returns None"},
		{`return "wait"`, "while True: pass", "mine.star:9: " + tooManySteps},
	} {
		_, err := play(t, bitcoin, strings.Replace(selfishMining, c.old, c.mistake, 1))
		wantBlame(t, err, c.want)
	}
	e := must(play(t, bitcoin, strings.Replace(selfishMining, "if h > a:", "if h > a or (a > 0) == 1:", 1)))
	if !strings.HasPrefix(string(e.Warnings), "in the strategy, line 3: a boolean is compared") {
		t.Errorf("got the warnings %q", e.Warnings)
	}
}
