package manifests

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/selfish-mining/selfish/internal/enum"
	"github.com/selfish-mining/selfish/internal/input"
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
	// Caption tells a reader of the report what to see in it.
	Caption string
}

// A Table is written as LaTeX, Markdown and CSV.
type Table struct {
	Exhibit
	Kind TableKind
	// Scoreboard is zero for the other kinds.
	Scoreboard Scoreboard
}

// A Figure is written as PDF, SVG and PNG.
type Figure struct {
	Exhibit
	Kind FigureKind
	// X names the parameter, or the key of the blocks, on the horizontal axis. It is empty for whatever varies.
	X string
}

// readExhibits reads the tables and figures. A manifest that lists none of
// either gets one for each kind of block that it has.
func (m *Manifest) readExhibits(top section) {
	blocks := catalogue{top.blocksOf, make(map[[2]rowKind]choice), top.has("claims")}
	if !top.has("table") {
		top.adopt(defaults("table", blocks.blocks, tableRecipes, ""))
	}
	if !top.has("figure") {
		// The depths of a scoreboard's attacks are too many, and too unlike, for a figure that nobody asked for.
		usual := maps.Clone(blocks.blocks)
		usual[attackReorgs] = slices.DeleteFunc(slices.Clone(usual[attackReorgs]), func(name BlockName) bool {
			return top.implied[name]
		})
		top.adopt(defaults("figure", usual, figureRecipes, m.sweepFigure()))
	}
	for _, key := range []string{"table", "figure"} {
		if len(top.items(key)) == 0 {
			top.fail(top.at(key), fmt.Errorf("%s is an empty list: leave it out to get the usual ones", key))
		}
	}
	m.Tables = each(top, "table", func(n *node, names namespace) Table {
		s := top.block(n, "[[table]]", slices.Concat(exhibitKeys, []string{"published"}, scoreboardKeys)...)
		e, kind := readExhibit(s, names, blocks, tableRecipes)
		e.Published = s.published(kind)
		return Table{e, kind, m.scoreboard(s, kind, e.From)}
	})
	m.Figures = each(top, "figure", func(n *node, names namespace) Figure {
		s := top.block(n, "[[figure]]", slices.Concat(exhibitKeys, []string{"x"})...)
		e, kind := readExhibit(s, names, blocks, figureRecipes)
		return Figure{e, kind, m.abscissa(s, kind, e.From)}
	})
}

var exhibitKeys = []string{"kind", "name", "title", "caption", "from", "size", "beyond_paper"}

// abscissa reads a figure's x, which one of its blocks must have.
func (m *Manifest) abscissa(s section, kind FigureKind, from []BlockName) string {
	if !s.has("x") {
		return ""
	}
	var cases []Cases
	var names []string
	shown := setOf(from)
	switch kind {
	case AttackFigure:
		names = []string{param.AttackAlpha.Name}
		for _, b := range m.Attacks {
			if shown[b.Name] {
				cases = append(cases, b.Cases)
			}
		}
	case AttackThresholdFigure:
		names = []string{param.Margin.Name}
		for _, b := range m.AttackThresholds {
			if shown[b.Name] {
				cases = append(cases, b.Cases)
			}
		}
	default:
		s.fail(s.at("x"), fmt.Errorf("x applies to the kinds %s and %s, not to %s",
			AttackFigure, AttackThresholdFigure, kind))
	}
	x := s.plain("x", s.at("x"), s.get("x", ""))
	for _, c := range cases {
		if c.Protocol.Model == nil {
			names = append(names, x) // of a rule that is left unread, and was checked when it was stored
		}
		names = append(names, c.variables()...)
	}
	names = slices.Compact(slices.Sorted(slices.Values(names)))
	i := slices.Index(names, x)
	if i < 0 {
		i = slices.IndexFunc(names, func(name string) bool { return enum.Fold(name) == enum.Fold(x) })
	}
	if i < 0 {
		s.fail(s.at("x"), fmt.Errorf("x = %q is nothing that this figure's blocks have: %s",
			input.Excerpt(x), enum.Suggest(x, names)))
		return ""
	}
	s.echo("x", quote(names[i]))
	return names[i]
}

func setOf(names []BlockName) map[BlockName]bool {
	set := make(map[BlockName]bool)
	for _, name := range names {
		set[name] = true
	}
	return set
}

// variables names what the cases can differ in.
func (c Cases) variables() (names []string) {
	if len(c.Confirmations) > 0 {
		names = append(names, param.Confirmations.Name)
	}
	if len(c.Value) > 0 {
		names = append(names, param.Prize.Name)
	}
	return slices.AppendSeq(names, maps.Keys(c.combination(0)))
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

// defaults returns the blocks that a user would have written for the usual kinds, and one more, that have rows.
func defaults[Kind ~string](key string, blocks map[rowKind][]BlockName, recipes []recipe[Kind], also Kind) *node {
	list := &node{shape: array, key: key}
	for _, r := range recipes {
		if from := blocks[r.needs]; len(from) > 0 && (r.usual || r.kind == also) {
			n := newTable(0)
			n.adopt(&node{key: "kind", text: string(r.kind)})
			// The name that a block of attacks has by default would add nothing.
			if len(from) == 1 && from[0] != "attack" && from[0] != "attack-threshold" {
				n.adopt(&node{key: "title", text: fmt.Sprintf("%s (%s)", r.title, from[0])})
			}
			list.children = append(list.children, n)
		}
	}
	return list
}

func readExhibit[Kind ~string](s section, names namespace, blocks catalogue, recipes []recipe[Kind]) (Exhibit, Kind) {
	s.require("kind")
	var kinds []Kind
	for _, r := range recipes {
		kinds = append(kinds, r.kind)
	}
	kind := oneOf(s, "kind", slices.Sorted(slices.Values(kinds))...)
	r := recipes[slices.Index(kinds, kind)]
	fileName := func(name string) string { return slug.Of(name, string(kind)) }
	e := Exhibit{
		Name:    fileName(s.name(names, string(kind), fileName)),
		Title:   s.line("title", r.title),
		Caption: cmp.Or(s.line("caption", ""), r.caption),
		From:    s.from(r.needs, r.adds, blocks),
	}
	if e.Title == "" {
		s.fail(s.at("title"), fmt.Errorf("title is empty: leave it out to get %q", r.title))
	}
	if r.needs == onePolicy {
		const paperSize, widest = 9, 25
		e.Size = int(s.number(param.Size, paperSize))
		if e.Size > widest && s.header == "[[table]]" {
			s.fail(s.at("size"), fmt.Errorf("size = %d is more than the %d columns that fit a page: use a [[figure]]",
				e.Size, widest))
		}
	} else if s.has("size") {
		s.fail(s.at("size"), fmt.Errorf("size applies to the kind policy, not to %s", kind))
	}
	e.BeyondPaper = s.flag("beyond_paper", r.needs.beyondPaper && blocks.ofThePaper)
	return e, kind
}

// A choice is the blocks that an exhibit may show.
type choice struct {
	all    []BlockName
	byName map[string]BlockName // in lower case
	needed map[BlockName]bool
}

// A catalogue has the blocks that give each kind of rows. It works each choice out
// once, so that an exhibit costs no more than the names that it lists.
type catalogue struct {
	blocks  map[rowKind][]BlockName
	choices map[[2]rowKind]choice
	// ofThePaper says that the study judges the paper, and so has exhibits that go beyond it.
	ofThePaper bool
}

func (c catalogue) choice(needs, adds rowKind) choice {
	ch, known := c.choices[[2]rowKind{needs, adds}]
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
	c.choices[[2]rowKind{needs, adds}] = ch
	return ch
}

// from reads the blocks of an exhibit. The default is all that it can show, and
// is not written down unless it leaves out a scoreboard's.
func (s section) from(needs, adds rowKind, blocks catalogue) []BlockName {
	if needs == (rowKind{}) {
		if s.has("from") {
			s.fail(s.at("from"), fmt.Errorf("this %s shows no block: leave from out", s.header))
		}
		return nil
	}
	ch := blocks.choice(needs, adds)
	from := ch.all
	if s.has("from") {
		from = nil
		for _, name := range s.lines("from") {
			block := ch.byName[strings.ToLower(name)]
			from = append(from, block)
			if block == "" && len(ch.all) > 0 {
				s.fail(s.at("from"), fmt.Errorf("from = %q is not the name of a %s: %s",
					name, needs, enum.Suggest(name, ch.all)))
				break
			}
		}
		echoAll(s, "from", from)
	} else if len(s.implied) > 0 {
		from = s.withoutImplied(ch)
		echoAll(s, "from", from)
	}
	if len(ch.needed) == 0 || !slices.ContainsFunc(from, func(name BlockName) bool { return ch.needed[name] }) {
		s.fail(s.at("from"), fmt.Errorf("this %s needs a %s", s.header, needs))
	}
	if needs == onePolicy && len(from) > 1 {
		s.fail(s.at("from"), fmt.Errorf("this %s shows one policy: name its sweep in from", s.header))
	}
	return from
}

// withoutImplied keeps a scoreboard's blocks out of an exhibit that has some of the user's own to show.
func (s section) withoutImplied(ch choice) []BlockName {
	hidden := s.auxiliary
	if slices.ContainsFunc(ch.all, func(name BlockName) bool { return ch.needed[name] && !s.implied[name] }) {
		hidden = s.implied
	}
	return slices.DeleteFunc(slices.Clone(ch.all), func(name BlockName) bool { return hidden[name] })
}

func (s section) published(kind TableKind) PaperTable {
	switch {
	case !s.has("published"):
		return ""
	case kind == PolicyTable:
		return oneOf[PaperTable](s, "published", "Table 3", "Table 4", "Table 5")
	case kind == PublishedTable:
		return oneOf(s, "published", publishedPlaces()...)
	case kind != RevenueTable && kind != EnclosureTable:
		s.fail(s.at("published"), fmt.Errorf("the paper publishes no numbers for a table of the kind %s", kind))
	}
	return oneOf[PaperTable](s, "published", "Table 2")
}
