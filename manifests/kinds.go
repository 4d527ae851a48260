package manifests

import "slices"

// A TableKind says what a table shows. docs/figures.md describes each.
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

	AttackTable          TableKind = "attack"
	AttackThresholdTable TableKind = "attack-threshold"
	PublishedTable       TableKind = "published"
	EvaluationTable      TableKind = "evaluation"
	ScoreboardTable      TableKind = "scoreboard"
)

// A FigureKind says what a figure shows. docs/figures.md describes each.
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

	AttackFigure          FigureKind = "attack"
	AttackDepthFigure     FigureKind = "attack-depths"
	RankingFigure         FigureKind = "ranking"
	AttackThresholdFigure FigureKind = "attack-threshold"
)

// A rowKind is a kind of rows that blocks give and exhibits show.
type rowKind struct {
	// blocks names those that give it, in messages.
	blocks, dataset string
	// beyondPaper marks rows that the paper does not have.
	beyondPaper bool
}

var (
	revenues        = rowKind{"[[sweep]]", "revenue", false}
	onePolicy       = rowKind{"[[sweep]] of one point that keeps its policy", "policies", false}
	simulations     = rowKind{"[[sweep]] with rounds", "simulations", false}
	thresholds      = rowKind{"[[threshold]]", "thresholds", false}
	plainThresholds = rowKind{"[[threshold]] without double spends", "thresholds", false}
	paidThresholds  = rowKind{"[[threshold]] with a value", "thresholds", true}
	enclosures      = rowKind{"[[enclosure]]", "enclosures", true}
	delays          = rowKind{"[[delay]]", "delays", true}
	doubleSpends    = rowKind{"[[double_spend]]", "double_spends", true}

	attacks          = rowKind{"[[attack]]", "attacks", true}
	attackReorgs     = rowKind{"[[attack]]", "attack_reorgs", true}
	evaluations      = rowKind{"[[attack]] with strategies", "evaluations", true}
	attackThresholds = rowKind{"[[attack_threshold]]", "attack_thresholds", true}
	comparisons      = rowKind{"[published]", "comparisons", true}
)

func (s rowKind) String() string { return s.blocks }

// A recipe describes a kind of exhibit. All else follows from it: the blocks that it
// may show, the stages that it waits for, and the data that the report links to.
type recipe[Kind ~string] struct {
	kind Kind
	// title and caption are the defaults.
	title, caption string
	// It cannot do without the rows that it needs, and can without those that it adds.
	needs, adds rowKind
	// A manifest that lists no table, or no figure, gets the usual ones that it has rows for.
	usual bool
}

var tableRecipes = []recipe[TableKind]{
	{
		kind: ModelTable, title: "The transitions and rewards of the model",
		caption: "The rules of the game: where each action leads, how likely that is, and whose blocks it makes final.",
	}, {
		kind: RevenueTable, needs: revenues, usual: true,
		title: "Revenue of SM1 and of the optimal policy, and the upper bound",
		caption: "An attack pays where its revenue is above α. " +
			"The best one earns at least ε-OPT, and none earns more than the upper bound.",
	}, {
		kind: PolicyTable, needs: onePolicy, title: "The optimal actions",
		caption: "What the best attacker does when its secret branch has a blocks and the public one has h.",
	}, {
		kind: ThresholdTable, needs: thresholds, usual: true, title: "Profit thresholds",
		caption: "The least hash power at which some attack beats honest mining. Higher is safer.",
	}, {
		kind: EnclosureTable, needs: enclosures, usual: true, title: "The optimal revenue with no truncation",
		caption: "What the best attack earns when a fork may grow without limit.",
	}, {
		kind: DelayTable, needs: delays, usual: true, title: "The gain from deviating under delays",
		caption: "A gain of several standard errors means that " +
			"it pays not to give up when one block behind in a deep fork.",
	}, {
		kind: DoubleSpendTable, needs: doubleSpends, usual: true, title: "Double spends",
		caption: "How often a confirmed payment is reversed. " +
			"Where the cost is not above 0, the attacker gives up nothing for it.",
	}, {
		kind: AttackTable, needs: attacks, usual: true, title: "The best attack",
		caption: "An attack pays where its optimum is above honest mining. " +
			"A large gain from T is a sign that a larger T would give more.",
	}, {
		kind: AttackThresholdTable, needs: attackThresholds, usual: true,
		title:   "The least hash power at which an attack pays",
		caption: "Below its threshold, no attack was found to beat honest mining by the margin. Higher is safer.",
	}, {
		kind: EvaluationTable, needs: evaluations, usual: true, title: "What each strategy achieves",
		caption: "The exact ledger of each strategy: whose blocks become final, and how many are undone.",
	}, {
		kind: ScoreboardTable, needs: attacks, adds: attackThresholds, title: "The protocols side by side",
		caption: "A protocol is safer with a higher threshold, less revenue and censorship, " +
			"and more time between reorganisations.",
	}, {
		kind: PublishedTable, needs: comparisons, usual: true, title: "Published values beside ours",
		caption: "Each row is a number from another paper, and what the same model gives here.",
	},
}

// Sweeps get one of the first three figures, as sweepFigure chooses.
var figureRecipes = []recipe[FigureKind]{
	{
		kind: RevenueFigure, needs: revenues, adds: enclosures, title: "Revenue of each policy, and the upper bounds",
		caption: "An attack pays where its curve is above the grey line of honest mining.",
	}, {
		kind: ComparisonFigure, needs: revenues, title: "Optimal revenue in each network",
		caption: "The higher a curve, the more the best attack earns in that network.",
	}, {
		kind: HeatMapFigure, needs: revenues, adds: plainThresholds,
		title:   "What the optimal policy earns beyond honest mining",
		caption: "The darker a point, the more an attack pays there.",
	}, {
		kind: GainFigure, needs: revenues, adds: enclosures, title: "What the optimal policy earns beyond SM1",
		caption: "Where a curve is above 0, SM1 is not the best that a miner can do.",
	}, {
		kind: PolicyFigure, needs: onePolicy, title: "The optimal action in each reachable state",
		caption: "The attacker is ahead above the diagonal, and behind below it.",
	}, {
		kind: ZScoreFigure, needs: simulations, usual: true, title: "Simulated against exact revenue",
		caption: "Each mark is a policy played block by block. " +
			"Between the two lines, it agrees with the computed revenue.",
	}, {
		kind: ThresholdFigure, needs: plainThresholds, usual: true,
		title:   "Profit thresholds of the optimal policy and of SM1",
		caption: "A miner with less hash power than the optimal policy's threshold does best by mining honestly.",
	}, {
		kind: ThresholdGapFigure, needs: plainThresholds, title: "How far the profit threshold lies below SM1's",
		caption: "Where the curve is above 0, some attack pays with less hash power than SM1 needs.",
	}, {
		kind: ValueFigure, needs: paidThresholds, usual: true, title: "The profit threshold when double spends pay",
		caption: "The lower a curve, the less hash power an attack needs to pay.",
	}, {
		kind: EnclosureFigure, needs: enclosures, usual: true, title: "The optimal revenue with no truncation",
		caption: "What the best attack earns when a fork may grow without limit.",
	}, {
		kind: DelayFigure, needs: delays, usual: true, title: "The gain from deviating under delays",
		caption: "Where the gain is above 0, it pays not to give up when one block behind in a fork of depth k.",
	}, {
		kind: ReorganisationFigure, needs: doubleSpends, usual: true,
		title:   "How often the attacker reverses n or more blocks",
		caption: "The risk to a payee who waits for n confirmations.",
	}, {
		kind: AttackFigure, needs: attacks, adds: evaluations, usual: true,
		title:   "The best attack beside honest mining",
		caption: "The higher a value, the more an attacker achieves. Honest mining causes no reorganisation.",
	}, {
		kind: AttackThresholdFigure, needs: attackThresholds, usual: true,
		title:   "The least hash power at which an attack pays",
		caption: "Below its threshold, no attack was found to beat honest mining by the margin. Higher is safer.",
	}, {
		kind: AttackDepthFigure, needs: attackReorgs, adds: attacks, usual: true,
		title: "How often one best attack undoes 1, 2, 3, … blocks",
		caption: "A payment with n confirmations is at risk from every depth of n or more. " +
			"Equally good attacks can differ here.",
	}, {
		kind: RankingFigure, needs: attacks, title: "The protocols, ranked by the best attack",
		caption: "The protocol at the top gives an attacker least.",
	},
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
