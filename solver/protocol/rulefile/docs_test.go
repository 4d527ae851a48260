package rulefile_test

import (
	"fmt"
	"math"
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/selfish-mining/selfish/solver/protocol"
)

// The page's code makes one file, which is a rule and a strategy too.
func TestTheManualsRuleRuns(t *testing.T) {
	page := string(must(os.ReadFile("../../../docs/rules.md")))
	var text strings.Builder
	for _, block := range regexp.MustCompile("(?s)```python\n(.*?)```").FindAllStringSubmatch(page, -1) {
		text.WriteString(block[1])
	}
	p := parsed(t, text.String())
	at := protocol.Point{Alpha: 0.4, Settings: protocol.Settings{"depth": protocol.Number(2)}}
	best := must(p.Solve(t.Context(), at, protocol.Options{}))
	if !strings.Contains(page, fmt.Sprintf("earns %.4f ", best.Optimum)) || best.Warnings != "" || p.Source == "" {
		t.Errorf("got %v with the warnings %q, for %+v", best.Optimum, best.Warnings, p.Description)
	}
	honest := must(p.Evaluate(t.Context(), at, protocol.Strategy{Name: "honest"}, protocol.Options{}))
	if math.Abs(*honest.Ledger.Revenue-at.Alpha) > 1e-12 {
		t.Errorf("honest mining earns %v", *honest.Ledger.Revenue)
	}
	for _, on := range []*protocol.Protocol{p, must(protocol.Lookup("bitcoin"))} {
		if e, err := play(t, on, text.String()); err != nil || *e.Upper >= 0.25 {
			t.Errorf("on %s, at an α where it must lose, the strategy gets %+v, %v", on.Name, e, err)
		}
	}
}
