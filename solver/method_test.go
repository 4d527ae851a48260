package solver

import (
	"fmt"
	"os"
	"strings"
	"testing"
)

func TestTheWorkedExampleOfAnEnclosure(t *testing.T) {
	g := Game{Alpha: 0.4, Gamma: 0.5}
	var table strings.Builder
	for _, height := range []int{3, 12, 48, 192} {
		states := band(g, height)
		low, high, err := Enclosure{Lower: g.SM1Revenue()}.solveBand(t.Context(), g, states, MinWidth)
		if err != nil {
			t.Fatal(err)
		}
		fmt.Fprintf(&table, "| %d | %d | %.7f | %.7f | %.1e |\n",
			height, states.cells, low.ratio, high.ratio, high.ratio-low.ratio)
	}
	doc, err := os.ReadFile("../docs/method.md")
	if err != nil || !strings.Contains(string(doc), table.String()) {
		t.Errorf("docs/method.md lacks these rows (%v):\n%s", err, &table)
	}
}
