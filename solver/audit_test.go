package solver_test

import (
	"testing"

	"github.com/selfish-mining/selfish/solver"
)

func TestOnlyThePrintedEdgeUnderPays(t *testing.T) {
	for _, g := range []solver.Game{{Alpha: 0.35}, {Alpha: 0.4, Gamma: 1}, {Alpha: 0.3, TieBreaking: solver.Uniform}} {
		audits, err := solver.AuditEdge(t.Context(), g, solver.Options{Truncation: 60})
		if err != nil {
			t.Fatal(err)
		}
		behind, ahead := audits[0], audits[1]
		if g.Gamma == 0 && behind.Printed >= behind.Earned || behind.Corrected < behind.Earned || ahead.Corrected < ahead.Earned-1e-9 {
			t.Errorf("%+v: %+v", g, audits)
		}
	}
}
