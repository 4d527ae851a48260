package claims

// This file gives each claim of the paper to its judge.

import (
	"errors"
	"fmt"
	"slices"

	"github.com/selfish-mining/selfish/internal/seq"
	"github.com/selfish-mining/selfish/manifests"
	"github.com/selfish-mining/selfish/pipeline"
	"github.com/selfish-mining/selfish/stages/internal/results"
)

// A Row is a row of the table claims.
type Row struct {
	Claim     manifests.ClaimID `json:"claim" doc:"The claim's name, as the manifest lists it."`
	Where     string            `json:"where" doc:"Its place in the paper."`
	Statement string            `json:"statement" doc:"What the paper says."`
	Tolerance float64           `json:"tolerance" doc:"The allowance in the comparison. The note says what it applies to, where that is not the two values."`
	finding
}

// A finding is what the data says about a claim.
type finding struct {
	Published string            `json:"published" doc:"The paper's number as printed, or its assertion."`
	Computed  string            `json:"computed" doc:"The same thing as computed."`
	Verdict   manifests.Verdict `json:"verdict" doc:"reproduced, tightened or differs."`
	Note      string            `json:"note" doc:"A sentence of explanation."`
}

// Data is the table claims.
var Data = results.Define[Row]("claims", "A verdict on each claim of the paper.")

func (r Row) outcome() outcome { return outcome{r.Claim, r.Verdict, r.Published, r.Computed} }

var paperReads = []results.AnyDataset{
	results.RevenueData, results.PolicyData, results.ValueData, results.EdgeData, results.SimulationData,
	results.ThresholdData, results.EnclosureData, results.DelayData, results.DoubleSpendData, results.ProbeData,
}

// A judge finds the verdict on a claim from the data alone.
type judge func(*evidence, manifests.Claim) (finding, error)

var judges = map[manifests.ClaimID]judge{
	"table-2-sm1":           (*evidence).sm1Cell,
	"table-2-optimal":       (*evidence).optimalCell,
	"table-2-upper":         (*evidence).upperCell,
	"table-2-upper-formula": (*evidence).upperFormula,
	"table-3":               (*evidence).printedPolicy,
	"table-3-at-0.4":        (*evidence).printedPolicy,
	"table-4":               (*evidence).printedPolicy,
	"table-4-in-text":       (*evidence).printedPolicy,
	"table-5":               (*evidence).printedPolicy,
	"threshold-first-seen":  (*evidence).printedThreshold,
	"threshold-uniform":     (*evidence).printedThreshold,

	"dominates-sm1":          (*evidence).dominatesSM1,
	"ceiling-holds":          (*evidence).ceilingHolds,
	"ceiling-reached":        (*evidence).ceilingReached,
	"ceiling-reached-by-sm1": (*evidence).ceilingReachedBySM1,
	"uniform-helps-middle":   (*evidence).uniformHelps,
	"uniform-helps-weak":     (*evidence).uniformHelps,
	"uniform-limits-strong":  (*evidence).uniformLimits,
	"threshold-below-sm1":    (*evidence).thresholdBelowSM1,
	"threshold-equals-sm1":   (*evidence).thresholdEqualsSM1,

	"beats-sm1-above-threshold": (*evidence).beatsSM1AboveThreshold,

	"ceiling-only-at-1": (*evidence).ceilingOnlyAtOne,
	"gain-is-small":     (*evidence).gainIsSmall,

	"value-decreases":     (*evidence).valueDecreases,
	"sandwich":            (*evidence).sandwich,
	"sandwich-closes":     (*evidence).sandwichCloses,
	"upper-bound-holds":   (*evidence).upperBoundHolds,
	"threshold-corollary": (*evidence).thresholdCorollary,
	"last-visit":          (*evidence).lastVisit,
	"more-delay":          (*evidence).moreDelay,

	"edge-over-pays":       (*evidence).edgeOverPays,
	"rho-within-epsilon":   (*evidence).rhoWithinEpsilon,
	"longest-chain":        (*evidence).longestChain,
	"simulation-precision": (*evidence).simulationPrecision,
	"delays":               (*evidence).delaysPay,
	"double-spend-free":    (*evidence).doubleSpendIsFree,
	"double-spend-lowers":  (*evidence).doubleSpendLowers,
}

// evidence is what the paper published, and what the run computed.
type evidence struct {
	paper *manifests.Paper
	files pipeline.Files

	revenues     []results.RevenueRow
	values       []results.ValueRow
	edges        []results.EdgeRow
	simulations  []results.SimulationRow
	thresholds   []results.ThresholdRow
	enclosures   []results.EnclosureRow
	delays       []results.DelayRow
	doubleSpends []results.DoubleSpendRow
	readings     []results.ProbeRow
}

func gather(paper *manifests.Paper, files pipeline.Files) (*evidence, error) {
	e := &evidence{paper: paper, files: files}
	return e, errors.Join(
		load(&e.revenues, results.RevenueData, files),
		load(&e.values, results.ValueData, files),
		load(&e.edges, results.EdgeData, files),
		load(&e.simulations, results.SimulationData, files),
		load(&e.thresholds, results.ThresholdData, files),
		load(&e.enclosures, results.EnclosureData, files),
		load(&e.delays, results.DelayData, files),
		load(&e.doubleSpends, results.DoubleSpendData, files),
		load(&e.readings, results.ProbeData, files),
	)
}

// A selection says which claims to judge. One that has no expected verdict may be left out for want of rows.
type selection interface {
	Judges(manifests.ClaimID) bool
	Foresees(manifests.ClaimID) bool
}

func (e *evidence) verdicts(asked selection) ([]Row, error) {
	var rows []Row
	for _, c := range e.paper.Claims {
		if !asked.Judges(c.ID) {
			continue
		}
		judge := judges[c.ID.Column()]
		if judge == nil {
			return nil, fmt.Errorf("nothing judges the claim %s", c.ID)
		}
		f, err := judge(e, c)
		if _, lacking := errors.AsType[results.Missing](err); lacking && !asked.Foresees(c.ID) {
			continue
		}
		if err != nil {
			const advice = "Add that, or list the claims to judge in [claims] only"
			return nil, fmt.Errorf("%s cannot be judged: %w. %s", c.ID, err, advice)
		}
		rows = append(rows, Row{c.ID, c.Where, c.Statement, c.Tolerance, f})
	}
	return rows, nil
}

func judgeClaims(m *manifests.Manifest, files pipeline.Files) ([]Row, error) {
	paper, err := manifests.Published()
	if err != nil {
		return nil, err
	}
	e, err := gather(paper, files)
	if err != nil {
		return nil, err
	}
	return e.verdicts(m.Claims)
}

// need returns the rows that pass a test. A claim that no row bears on is never
// called reproduced, so none is an error.
func need[Row any](rows []Row, what string, keep func(Row) bool) ([]Row, error) {
	rows = filter(rows, keep)
	if len(rows) == 0 {
		return nil, results.Missing(what)
	}
	return rows, nil
}

func filter[Row any](rows []Row, keep func(Row) bool) []Row {
	return slices.DeleteFunc(slices.Clone(rows), func(r Row) bool { return !keep(r) })
}

func every[Row any](Row) bool { return true }

func verdictIf(holds bool) manifests.Verdict {
	if holds {
		return manifests.Reproduced
	}
	return manifests.Differs
}

// everywhere is the finding on a claim that must hold at every point.
func everywhere[Row any](rows []Row, holds func(Row) bool, note string) finding {
	n := seq.Count(rows, holds)
	return finding{"holds", fmt.Sprintf("holds at %d of %d points", n, len(rows)), verdictIf(n == len(rows)), note}
}
