package manifests

import "slices"

// A TableKind says what a table shows. docs/manifest.md describes each.
type TableKind string

// The kinds of table.
const (
	ModelTable       TableKind = "model"
	RevenueTable     TableKind = "revenue"
	PolicyTable      TableKind = "policy"
	ThresholdTable   TableKind = "threshold"
	EnclosureTable   TableKind = "enclosure"
	DelayTable       TableKind = "delay"
	DoubleSpendTable TableKind = "double-spend"
)

// A FigureKind says what a figure shows. docs/manifest.md describes each.
type FigureKind string

// The kinds of figure.
const (
	RevenueFigure        FigureKind = "revenue"
	ComparisonFigure     FigureKind = "comparison"
	GainFigure           FigureKind = "gain"
	HeatMapFigure        FigureKind = "heat-map"
	PolicyFigure         FigureKind = "policy"
	ZScoreFigure         FigureKind = "z-scores"
	EnclosureFigure      FigureKind = "enclosure"
	ThresholdFigure      FigureKind = "threshold"
	ThresholdGapFigure   FigureKind = "threshold-gap"
	DelayFigure          FigureKind = "delay"
	ReorganisationFigure FigureKind = "reorganisations"
	ValueFigure          FigureKind = "threshold-by-value"
)

// A supply is a kind of rows that blocks give and exhibits show.
type supply struct {
	// blocks names those that give it, in messages.
	blocks, dataset string
	// beyondPaper marks rows that the paper does not have.
	beyondPaper bool
}

var (
	revenues     = supply{"[[sweep]]", "revenue", false}
	onePolicy    = supply{"[[sweep]] of one point that keeps its policy", "policies", false}
	simulations  = supply{"[[sweep]] with rounds", "simulations", false}
	thresholds   = supply{"[[threshold]]", "thresholds", false}
	plainLimits  = supply{"[[threshold]] without double spends", "thresholds", false}
	paidLimits   = supply{"[[threshold]] with a value", "thresholds", true}
	enclosures   = supply{"[[enclosure]]", "enclosures", true}
	delays       = supply{"[[delay]]", "delays", true}
	doubleSpends = supply{"[[double_spend]]", "double_spends", true}
)

func (s supply) String() string { return s.blocks }

// A recipe describes a kind of exhibit. All else follows from it: the blocks that it
// may show, the stages that it waits for, and the data that the report links to.
type recipe[Kind ~string] struct {
	kind Kind
	// title is the default.
	title string
	// It cannot do without the rows that it needs, and can without those that it adds.
	needs, adds supply
	// A manifest that lists no table, or no figure, gets the usual ones that it has rows for.
	usual bool
}

var tableRecipes = []recipe[TableKind]{
	{kind: ModelTable, title: "The transitions and rewards of the model"},
	{kind: RevenueTable, title: "Revenue of SM1 and of the optimal policy, and the upper bound", needs: revenues, usual: true},
	{kind: PolicyTable, title: "The optimal actions", needs: onePolicy},
	{kind: ThresholdTable, title: "Profit thresholds", needs: thresholds, usual: true},
	{kind: EnclosureTable, title: "The optimal revenue with no truncation", needs: enclosures, usual: true},
	{kind: DelayTable, title: "The gain from deviating under delays", needs: delays, usual: true},
	{kind: DoubleSpendTable, title: "Double spends", needs: doubleSpends, usual: true},
}

// Sweeps get one of the first three figures, as sweepFigure chooses.
var figureRecipes = []recipe[FigureKind]{
	{kind: RevenueFigure, title: "Revenue of each policy, and the upper bounds", needs: revenues, adds: enclosures},
	{kind: ComparisonFigure, title: "Optimal revenue in each network", needs: revenues},
	{kind: HeatMapFigure, title: "What the optimal policy earns beyond honest mining", needs: revenues, adds: plainLimits},
	{kind: GainFigure, title: "What the optimal policy earns beyond SM1", needs: revenues, adds: enclosures},
	{kind: PolicyFigure, title: "The optimal action in each reachable state", needs: onePolicy},
	{kind: ZScoreFigure, title: "Simulated against exact revenue", needs: simulations, usual: true},
	{kind: ThresholdFigure, title: "Profit thresholds of the optimal policy and of SM1", needs: plainLimits, usual: true},
	{kind: ThresholdGapFigure, title: "How far the profit threshold lies below SM1's", needs: plainLimits},
	{kind: ValueFigure, title: "The profit threshold when double spends pay", needs: paidLimits, usual: true},
	{kind: EnclosureFigure, title: "The optimal revenue with no truncation", needs: enclosures, usual: true},
	{kind: DelayFigure, title: "The gain from deviating under delays", needs: delays, usual: true},
	{kind: ReorganisationFigure, title: "How often the attacker reverses n or more blocks", needs: doubleSpends, usual: true},
}

// Shows reports whether this kind of table shows rows of the named dataset.
func (k TableKind) Shows(dataset string) bool { return shows(tableRecipes, k, dataset) }

// Shows reports whether this kind of figure shows rows of the named dataset.
func (k FigureKind) Shows(dataset string) bool { return shows(figureRecipes, k, dataset) }

func shows[Kind ~string](recipes []recipe[Kind], kind Kind, dataset string) bool {
	return slices.ContainsFunc(recipes, func(r recipe[Kind]) bool {
		return r.kind == kind && (r.needs.dataset == dataset || r.adds.dataset == dataset)
	})
}
