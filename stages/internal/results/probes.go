package results

import (
	"fmt"
	"iter"
	"slices"
	"time"

	"github.com/selfish-mining/selfish/internal/param"
	"github.com/selfish-mining/selfish/internal/seq"
	"github.com/selfish-mining/selfish/manifests"
	"github.com/selfish-mining/selfish/pipeline"
	"github.com/selfish-mining/selfish/solver"
)

// A Probe tries one of the paper's propositions on numbers. No exhibit needs
// them, so their points come with the claims that a manifest judges, and not from a block.
type Probe string

// The probes.
const (
	SlopeProbe     Probe = "slope"
	SandwichProbe  Probe = "sandwich"
	RepairProbe    Probe = "repairs"
	CorollaryProbe Probe = "corollary"
	AlgorithmProbe Probe = "algorithm-1"
	LastProbe      Probe = "last"
	DelayProbe     Probe = "more-delay"
)

// ProbePoint is the columns that define a probe.
type ProbePoint struct {
	Probe Probe `json:"probe" doc:"What is tried: slope, sandwich, repairs, corollary, algorithm-1, last or more-delay. docs/method.md explains each."`
	Game
	Truncation int     `json:"truncation" doc:"T, or 0 if the probe has none."`
	Rho        float64 `json:"rho" doc:"The ρ that weights the blocks in slope and sandwich, and otherwise 0."`
	Delay      float64 `json:"delay" doc:"The one-way delay in more-delay, in block intervals, and otherwise 0."`
}

func (p ProbePoint) String() string {
	text := fmt.Sprintf("%s at %v", p.Probe, p.Game)
	if p.Truncation > 0 {
		text += fmt.Sprintf(", T = %d", p.Truncation)
	}
	if p.Rho > 0 {
		text += ", " + param.Equation("ρ", p.Rho)
	}
	if p.Delay > 0 {
		text += ", " + param.Equation("delay", p.Delay)
	}
	return text
}

// A Reading is one number that a probe finds.
type Reading struct {
	Quantity Quantity `json:"quantity" doc:"What the number is."`
	Value    float64  `json:"value" doc:"The number."`
}

// A ProbeRow is a row of the table probes.
type ProbeRow struct {
	ProbePoint
	Reading
}

// The datasets of probes.
var (
	ProbeGrid = defineGrid("grid_probes", "The points at which the paper's propositions are tried.", probePoints)
	ProbeData = Define[ProbeRow]("probes", "The numbers behind the verdicts on the paper's propositions.")
)

var probes = &question[ProbePoint, []Reading]{
	name:   "probes",
	points: ProbeGrid.all(),
	job: pipeline.Job[ProbePoint, []Reading]{
		Kind:    "probe",
		Compute: takeReadings,
		Cost: func(p ProbePoint) time.Duration {
			if p.Probe == AlgorithmProbe {
				return 200 * costOfASolve(p.Truncation)
			}
			return time.Millisecond + costOfASolve(p.Truncation)
		},
	},
	outputs: []output[ProbePoint, []Reading]{
		rowsEach(ProbeData, func(_ run, p ProbePoint, readings []Reading, add func(ProbeRow) error) error {
			return addAll(slices.Values(readings), add, func(r Reading) ProbeRow { return ProbeRow{p, r} })
		}),
	},
}

// A plan is a grid of probes, and the claims that rest on it.
type plan struct {
	probe       Probe
	claims      []manifests.ClaimID
	alphas      []float64
	networks    []Network
	truncations []int
	// vary adds the points at one game and truncation. With none there is one.
	vary func(ProbePoint) []ProbePoint
}

var (
	noRaces     = []Network{{}}
	allNetworks = []Network{{}, {Gamma: 0.5}, {Gamma: 1}, {0.5, solver.Uniform}}
)

var plans = []plan{
	{SlopeProbe, []manifests.ClaimID{"value-decreases"}, []float64{0.1, 0.35, 0.45}, allNetworks, []int{75}, everyRho},
	{
		SandwichProbe, []manifests.ClaimID{"sandwich", "sandwich-closes"}, []float64{0.05, 0.25, 0.35, 0.4},
		allNetworks, []int{2, 5, 20, 75, 250}, profitableRho,
	},
	{RepairProbe, []manifests.ClaimID{"edge-over-pays"}, []float64{0.45}, noRaces, []int{95}, nil},
	{
		CorollaryProbe, []manifests.ClaimID{"threshold-corollary"}, []float64{0},
		[]Network{{}, {Gamma: 0.5}, {Gamma: 0.9}, {0.5, solver.Uniform}}, []int{5, 75}, nil,
	},
	// The paper's own method is slow, so only one point has the paper's T.
	{
		AlgorithmProbe, []manifests.ClaimID{"rho-within-epsilon"}, []float64{0.1, 0.3, 0.45}, allNetworks, []int{5, 15},
		nil,
	},
	{AlgorithmProbe, []manifests.ClaimID{"rho-within-epsilon"}, []float64{1.0 / 3}, noRaces, []int{75}, nil},
	{LastProbe, []manifests.ClaimID{"last-visit"}, []float64{0.1, 0.25, 0.35, 0.4}, noRaces, []int{0}, nil},
	{DelayProbe, []manifests.ClaimID{"more-delay"}, []float64{0.35, 0.45}, noRaces, []int{0}, someDelays},
}

func everyRho(p ProbePoint) (points []ProbePoint) {
	for tenths := range 11 {
		p.Rho = float64(tenths) / 10
		points = append(points, p)
	}
	return points
}

// profitableRho picks values of ρ that a known policy earns, so that v* ≥ 0.
func profitableRho(p ProbePoint) (points []ProbePoint) {
	for _, p.Rho = range slices.Compact([]float64{0, p.Alpha, max(p.Alpha, p.Rules().SM1Revenue()-Rounding)}) {
		points = append(points, p)
	}
	return points
}

func someDelays(p ProbePoint) (points []ProbePoint) {
	for _, p.Delay = range []float64{0.1, 0.25, 0.5} {
		points = append(points, p)
	}
	return points
}

func probePoints(m *manifests.Manifest) iter.Seq[ProbePoint] {
	return seq.Join(plans, func(pl plan) iter.Seq[ProbePoint] {
		var points []ProbePoint
		if m.Claims != nil && slices.ContainsFunc(pl.claims, m.Claims.Judges) {
			points = pl.points()
		}
		return slices.Values(points)
	})
}

func (pl plan) points() (points []ProbePoint) {
	for _, n := range pl.networks {
		for _, alpha := range pl.alphas {
			for _, t := range pl.truncations {
				if p := (ProbePoint{Probe: pl.probe, Game: Game{alpha, n}, Truncation: t}); pl.vary == nil {
					points = append(points, p)
				} else {
					points = append(points, pl.vary(p)...)
				}
			}
		}
	}
	return points
}
