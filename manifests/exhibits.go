package manifests

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/selfish-mining/selfish/internal/enum"
	"github.com/selfish-mining/selfish/internal/param"
	"github.com/selfish-mining/selfish/internal/slug"
)

// An Exhibit is what tables and figures have in common.
type Exhibit struct {
	// Name is the name of its files. It is plain ASCII.
	Name  string
	Title string
	// From names the blocks whose rows it shows.
	From []BlockName
	// Size is the number of values of a, and of h, in a policy's table or map.
	Size int
	// Published names the table of the paper to show beside it, or is empty.
	Published PaperTable
	// BeyondPaper marks what the paper does not have.
	BeyondPaper bool
}

// A Table is written as LaTeX, Markdown and CSV.
type Table struct {
	Exhibit
	Kind TableKind
}

// A Figure is written as PDF, SVG and PNG.
type Figure struct {
	Exhibit
	Kind FigureKind
}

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
type supply string

const (
	revenues     supply = "[[sweep]]"
	onePolicy    supply = "[[sweep]] of one point that keeps its policy"
	simulations  supply = "[[sweep]] with rounds"
	thresholds   supply = "[[threshold]]"
	plainLimits  supply = "[[threshold]] without double spends"
	paidLimits   supply = "[[threshold]] with a value"
	enclosures   supply = "[[enclosure]]"
	delays       supply = "[[delay]]"
	doubleSpends supply = "[[double_spend]]"
)

// A recipe gives the default title of a kind of exhibit, the rows that it needs,
// and those that it can add.
type recipe struct {
	title       string
	needs, adds supply
}

var tableRecipes = map[TableKind]recipe{
	ModelTable:       {title: "The transitions and rewards of the model"},
	RevenueTable:     {title: "Revenue of SM1 and of the optimal policy, and the upper bound", needs: revenues},
	PolicyTable:      {title: "The optimal actions", needs: onePolicy},
	ThresholdTable:   {title: "Profit thresholds", needs: thresholds},
	EnclosureTable:   {title: "The optimal revenue with no truncation", needs: enclosures},
	DelayTable:       {title: "The gain from deviating under delays", needs: delays},
	DoubleSpendTable: {title: "Double spends", needs: doubleSpends},
}

var figureRecipes = map[FigureKind]recipe{
	RevenueFigure:        {"Revenue of each policy, and the upper bounds", revenues, enclosures},
	ComparisonFigure:     {title: "Optimal revenue in each network", needs: revenues},
	GainFigure:           {"What the optimal policy earns beyond SM1", revenues, enclosures},
	HeatMapFigure:        {"What the optimal policy earns beyond honest mining", revenues, plainLimits},
	PolicyFigure:         {title: "The optimal action in each reachable state", needs: onePolicy},
	ZScoreFigure:         {title: "Simulated against exact revenue", needs: simulations},
	EnclosureFigure:      {title: "The optimal revenue with no truncation", needs: enclosures},
	ThresholdFigure:      {title: "Profit thresholds of the optimal policy and of SM1", needs: plainLimits},
	ThresholdGapFigure:   {title: "How far the profit threshold lies below SM1's", needs: plainLimits},
	DelayFigure:          {title: "The gain from deviating under delays", needs: delays},
	ReorganisationFigure: {title: "How often the attacker reverses n or more blocks", needs: doubleSpends},
	ValueFigure:          {title: "The profit threshold when double spends pay", needs: paidLimits},
}

// supplies lists the blocks that give each kind of rows.
func (m *Manifest) supplies() map[supply][]BlockName {
	blocks := make(map[supply][]BlockName)
	add := func(s supply, name BlockName, gives bool) {
		if gives {
			blocks[s] = append(blocks[s], name)
		}
	}
	for _, b := range m.Sweeps {
		add(revenues, b.Name, true)
		add(onePolicy, b.Name, b.Policies && len(b.Alpha)*len(b.Gamma) == 1)
		add(simulations, b.Name, b.Rounds > 0)
	}
	for _, b := range m.Thresholds {
		add(thresholds, b.Name, true)
		add(plainLimits, b.Name, len(b.Value) == 0)
		add(paidLimits, b.Name, len(b.Value) > 0)
	}
	for _, b := range m.Enclosures {
		add(enclosures, b.Name, true)
	}
	for _, b := range m.Delays {
		add(delays, b.Name, true)
	}
	for _, b := range m.DoubleSpends {
		add(doubleSpends, b.Name, true)
	}
	return blocks
}

// readExhibits reads the tables and figures. A manifest that lists none of
// either gets one for each kind of block that it has.
func (m *Manifest) readExhibits(top section) {
	blocks := catalogue{m.supplies(), make(map[[2]supply]choice)}
	if !top.has("table") {
		top.adopt(defaults("table", blocks.blocks, tableRecipes, RevenueTable, ThresholdTable, EnclosureTable, DelayTable, DoubleSpendTable))
	}
	if !top.has("figure") {
		top.adopt(defaults("figure", blocks.blocks, figureRecipes,
			m.sweepFigure(), ZScoreFigure, ThresholdFigure, ValueFigure, EnclosureFigure, DelayFigure, ReorganisationFigure))
	}
	for _, key := range []string{"table", "figure"} {
		if len(top.items(key)) == 0 {
			top.fail(top.at(key), fmt.Errorf("%s is an empty list: leave it out to get the usual ones", key))
		}
	}
	m.Tables = each(top, "table", func(n *node, names namespace) Table {
		s := top.block(n, "[[table]]", "kind", "name", "title", "from", "size", "published", "beyond_paper")
		e, kind := readExhibit(s, names, blocks, tableRecipes)
		e.Published = s.published(kind)
		return Table{e, kind}
	})
	m.Figures = each(top, "figure", func(n *node, names namespace) Figure {
		s := top.block(n, "[[figure]]", "kind", "name", "title", "from", "size", "beyond_paper")
		e, kind := readExhibit(s, names, blocks, figureRecipes)
		return Figure{e, kind}
	})
}

// sweepFigure chooses the figure that has room for the sweeps' curves.
func (m *Manifest) sweepFigure() FigureKind {
	const panelsOnAPage, curvesInAPanel = 3, 6
	curves := 0
	for _, b := range m.Sweeps {
		if min(len(b.Alpha), len(b.Gamma)) > curvesInAPanel {
			return HeatMapFigure
		}
		curves += min(len(b.Alpha), len(b.Gamma))
	}
	if curves > panelsOnAPage {
		return ComparisonFigure
	}
	return RevenueFigure
}

// defaults returns the blocks that a user would have written for the kinds that have rows.
func defaults[Kind ~string](key string, blocks map[supply][]BlockName, recipes map[Kind]recipe, kinds ...Kind) *node {
	list := &node{shape: array, key: key}
	for _, kind := range kinds {
		if len(blocks[recipes[kind].needs]) > 0 {
			n := newTable(0)
			n.adopt(&node{key: "kind", text: string(kind)})
			if from := blocks[recipes[kind].needs]; len(from) == 1 {
				n.adopt(&node{key: "title", text: fmt.Sprintf("%s (%s)", recipes[kind].title, from[0])})
			}
			list.children = append(list.children, n)
		}
	}
	return list
}

func readExhibit[Kind ~string](s section, names namespace, blocks catalogue, recipes map[Kind]recipe) (Exhibit, Kind) {
	s.require("kind")
	kind := oneOf(s, "kind", slices.Sorted(maps.Keys(recipes))...)
	r := recipes[kind]
	fileName := func(name string) string { return slug.Of(name, string(kind)) }
	e := Exhibit{
		Name:  fileName(s.name(names, string(kind), fileName)),
		Title: s.line("title", r.title),
		From:  s.from(r, blocks),
	}
	if e.Title == "" {
		s.fail(s.at("title"), fmt.Errorf("title is empty: leave it out to get %q", r.title))
	}
	if r.needs == onePolicy {
		const paperSize, widest = 9, 25
		if e.Size = int(s.number(param.Size, paperSize)); e.Size > widest && s.header == "[[table]]" {
			s.fail(s.at("size"), fmt.Errorf("size = %d is more than the %d columns that fit a page: use a [[figure]]", e.Size, widest))
		}
	} else if s.has("size") {
		s.fail(s.at("size"), fmt.Errorf("size applies to the kind policy, not to %s", kind))
	}
	e.BeyondPaper = s.flag("beyond_paper", slices.Contains([]supply{enclosures, delays, doubleSpends, paidLimits}, r.needs))
	return e, kind
}

// A choice is the blocks that an exhibit may show.
type choice struct {
	all    []BlockName
	byName map[string]BlockName // in lower case
	needed map[BlockName]bool
}

// A catalogue has the blocks that give each supply. It works each choice out
// once, so that an exhibit costs no more than the names that it lists.
type catalogue struct {
	blocks  map[supply][]BlockName
	choices map[[2]supply]choice
}

func (c catalogue) choice(needs, adds supply) choice {
	ch, known := c.choices[[2]supply{needs, adds}]
	if known {
		return ch
	}
	ch = choice{byName: make(map[string]BlockName), needed: make(map[BlockName]bool)}
	for _, name := range c.blocks[needs] {
		ch.needed[name] = true
	}
	for _, name := range slices.Concat(c.blocks[needs], c.blocks[adds]) {
		if key := strings.ToLower(string(name)); ch.byName[key] == "" {
			ch.byName[key], ch.all = name, append(ch.all, name)
		}
	}
	ch.all = slices.Clip(ch.all)
	c.choices[[2]supply{needs, adds}] = ch
	return ch
}

// from reads the blocks of an exhibit. The default is all that it can show, and
// is not written down.
func (s section) from(r recipe, blocks catalogue) []BlockName {
	if r.needs == "" {
		if s.has("from") {
			s.fail(s.at("from"), fmt.Errorf("this %s shows no block: leave from out", s.header))
		}
		return nil
	}
	ch := blocks.choice(r.needs, r.adds)
	from := ch.all
	if s.has("from") {
		from = nil
		for _, name := range s.lines("from") {
			if from = append(from, ch.byName[strings.ToLower(name)]); from[len(from)-1] == "" && len(ch.all) > 0 {
				s.fail(s.at("from"), fmt.Errorf("from = %q is not the name of a %s: %s", name, r.needs, enum.Suggest(name, ch.all)))
				break
			}
		}
		echoAll(s, "from", from)
	}
	if len(ch.needed) == 0 || !slices.ContainsFunc(from, func(name BlockName) bool { return ch.needed[name] }) {
		s.fail(s.at("from"), fmt.Errorf("this %s needs a %s", s.header, r.needs))
	}
	if r.needs == onePolicy && len(from) > 1 {
		s.fail(s.at("from"), fmt.Errorf("this %s shows one policy: name its sweep in from", s.header))
	}
	return from
}

func (s section) published(kind TableKind) PaperTable {
	switch {
	case !s.has("published"):
		return ""
	case kind == PolicyTable:
		return oneOf[PaperTable](s, "published", "Table 3", "Table 4", "Table 5")
	case kind != RevenueTable && kind != EnclosureTable:
		s.fail(s.at("published"), fmt.Errorf("the paper publishes no numbers for a table of the kind %s", kind))
	}
	return oneOf[PaperTable](s, "published", "Table 2")
}
