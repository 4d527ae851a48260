package claims

import (
	"github.com/selfish-mining/selfish/manifests"
	"github.com/selfish-mining/selfish/solver"
	"github.com/selfish-mining/selfish/stages/internal/results"
)

// judgePlannedClaims finds the claims that a manifest has no rows for, before any is computed.
// It judges the rows that the manifest plans, with blanks for their results. Where a
// judge picks rows by a result, the blank is one that it would pick.
func judgePlannedClaims(m *manifests.Manifest) error {
	paper, err := manifests.Published()
	if err != nil {
		return err
	}
	e := &evidence{paper: paper}
	for p := range results.Sweeps.Points(m) {
		e.planSweep(p)
	}
	for p := range results.ThresholdGrid.Points(m) {
		blank := results.Thresholds{Lower: new(0.0), PaperMethod: new(0.0)}
		e.thresholds = append(e.thresholds, results.ThresholdRow{ThresholdPoint: p, Thresholds: blank})
	}
	for p := range results.EnclosureGrid.Points(m) {
		e.enclosures = append(e.enclosures, results.EnclosureRow{EnclosurePoint: p})
	}
	for p := range results.DelayGrid.Points(m) {
		e.delays = append(e.delays, results.DelayRow{DelayPoint: p, ForkRate: p.Delay + p.ReturnDelay})
	}
	for p := range results.DoubleSpendGrid.Points(m) {
		e.doubleSpends = append(e.doubleSpends, results.DoubleSpendRow{DoubleSpendPoint: p})
	}
	for p := range results.ProbeGrid.Points(m) {
		e.readings = append(e.readings, results.ProbeRow{ProbePoint: p})
	}
	_, err = e.verdicts(m.Claims)
	return err
}

func (e *evidence) planSweep(p results.SweepPoint) {
	e.revenues = append(e.revenues, results.RevenueRow{SolvePoint: p.SolvePoint})
	if p.AuditEdge {
		e.edges = append(e.edges, results.EdgeRow{Point: p.Point})
	}
	if p.Rounds > 0 {
		blank := results.Observation{Observed: new(0.0), StandardError: new(0.0), Z: new(0.0)}
		row := results.SimulationRow{Point: p.Point, Rounds: p.Rounds, Observation: blank}
		e.simulations = append(e.simulations, row)
	}
	for a := range p.TableSize {
		for h := range p.TableSize {
			adopt := results.Move{A: a, H: h, Action: solver.Adopt}
			e.values = append(e.values, results.ValueRow{Point: p.Point, Move: adopt})
		}
	}
}
