package stages

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/selfish-mining/selfish/manifests"
	"github.com/selfish-mining/selfish/pipeline"
)

type claimRow struct {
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

var claimData = define[claimRow]("claims", "A verdict on each claim of the paper.")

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

	revenues     []RevenueRow
	values       []valueRow
	edges        []edgeRow
	simulations  []SimulationRow
	thresholds   []ThresholdRow
	enclosures   []EnclosureRow
	delays       []DelayRow
	doubleSpends []DoubleSpendRow
}

func gather(paper *manifests.Paper, files pipeline.Files) (*evidence, error) {
	e := &evidence{paper: paper, files: files}
	return e, errors.Join(
		load(&e.revenues, revenueData, files), load(&e.values, valueData, files), load(&e.edges, edgeData, files),
		load(&e.simulations, simulationData, files), load(&e.thresholds, thresholdData, files),
		load(&e.enclosures, enclosureData, files), load(&e.delays, delayData, files), load(&e.doubleSpends, doubleSpendData, files),
	)
}

func load[Row any](rows *[]Row, d dataset[Row], files pipeline.Files) (err error) {
	*rows, err = collect(d.rows(files))
	return err
}

func (e *evidence) verdicts(wanted func(manifests.ClaimID) bool) ([]claimRow, error) {
	var rows []claimRow
	for _, c := range e.paper.Claims {
		if !wanted(c.ID) {
			continue
		}
		judge := judges[c.ID.Column()]
		if judge == nil {
			return nil, fmt.Errorf("nothing judges the claim %s", c.ID)
		}
		f, err := judge(e, c)
		if err != nil {
			return nil, fmt.Errorf("%s cannot be judged: %w. Add that, or list the claims to judge in [claims] only", c.ID, err)
		}
		rows = append(rows, claimRow{c.ID, c.Where, c.Statement, c.Tolerance, f})
	}
	return rows, nil
}

func (s study) claims() pipeline.Stage {
	if s.Claims == nil {
		return pipeline.Stage{}
	}
	return pipeline.Stage{Name: "claims", Writes: []string{claimData.path()}, Run: func(_ context.Context, env *pipeline.Env) error {
		paper, err := manifests.Published()
		if err != nil {
			return err
		}
		e, err := gather(paper, env)
		if err != nil {
			return err
		}
		rows, err := e.verdicts(s.Claims.Judges)
		if err != nil {
			return err
		}
		return claimData.writeAll(env, slices.Values(rows))
	}}
}

// errMissing names rows that the run does not have.
type errMissing string

func (e errMissing) Error() string { return "the run lacks " + string(e) }

// need returns the rows that pass a test. A claim that no row bears on is never
// called reproduced, so none is an error.
func need[Row any](rows []Row, what string, keep func(Row) bool) ([]Row, error) {
	rows = slices.DeleteFunc(slices.Clone(rows), func(r Row) bool { return !keep(r) })
	if len(rows) == 0 {
		return nil, errMissing(what)
	}
	return rows, nil
}

func every[Row any](Row) bool { return true }

func count[Row any](rows []Row, test func(Row) bool) int {
	n := 0
	for _, r := range rows {
		if test(r) {
			n++
		}
	}
	return n
}

// greatest returns the first row with the greatest measure, and that measure.
func greatest[Row any](rows []Row, measure func(Row) float64) (Row, float64) {
	best := rows[0]
	for _, r := range rows {
		if measure(r) > measure(best) {
			best = r
		}
	}
	return best, measure(best)
}

func verdictIf(holds bool) manifests.Verdict {
	if holds {
		return manifests.Reproduced
	}
	return manifests.Differs
}

// everywhere is the finding on a claim that must hold at every point.
func everywhere[Row any](rows []Row, holds func(Row) bool, note string) finding {
	n := count(rows, holds)
	return finding{"holds", fmt.Sprintf("holds at %d of %d points", n, len(rows)), verdictIf(n == len(rows)), note}
}

func gameOf(c manifests.Claim) Game { return Game{c.Alpha.Float(), Network{c.Gamma, c.TieBreaking}} }
