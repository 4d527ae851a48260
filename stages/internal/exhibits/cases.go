package exhibits

import (
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/selfish-mining/selfish/internal/param"
	"github.com/selfish-mining/selfish/manifests"
	"github.com/selfish-mining/selfish/solver/protocol"
	"github.com/selfish-mining/selfish/stages/internal/results"
	"github.com/selfish-mining/selfish/stages/render"
)

// This file says in what the cases of a study differ, and in what they agree.

// A variable is something that a study may vary. A protocol's parameter may have the name of an option.
type variable struct {
	name        string
	isParameter bool
}

var (
	alphaVariable         = variable{name: "alpha"}
	objectiveVariable     = variable{name: "objective"}
	confirmationsVariable = variable{name: "confirmations"}
	valueVariable         = variable{name: "value"}
	marginVariable        = variable{name: "margin"}
	depthVariable         = variable{name: "depth"}
	gammaVariable         = variable{"gamma", true}
	truncationVariable    = variable{"truncation", true}
)

// A coordinate is the value of one variable.
type coordinate struct {
	variable
	value protocol.Value
	// text is both, for people.
	text string
}

func numberAt(v variable, symbol string, x float64) coordinate {
	return coordinate{v, protocol.Number(x), param.Equation(symbol, x)}
}

func isNumber(v protocol.Value) bool { return v == protocol.Number(v.Float()) }

// A location says which case a result is of.
type location struct {
	protocol    manifests.ProtocolName
	coordinates []coordinate
}

// locate puts the parameters in the order of their names, and the truncation last.
func locate(v results.Variant) location {
	at, settings := location{protocol: v.Protocol}, effectiveSettings(v)
	add := func(name string) {
		value := settings[name]
		at.coordinates = append(at.coordinates, coordinate{variable{name, true}, value, results.Setting(name, value)})
	}
	for _, name := range slices.Sorted(maps.Keys(settings)) {
		if name != truncationVariable.name {
			add(name)
		}
	}
	if v.Truncation != nil {
		add(truncationVariable.name)
	}
	return at
}

// effectiveSettings leaves out γ where a built-in protocol breaks ties uniformly.
func effectiveSettings(v results.Variant) protocol.Settings {
	settings := v.Settings()
	if settings["tie_breaking"] == protocol.Text("uniform") && !v.Protocol.IsRule() {
		delete(settings, gammaVariable.name)
	}
	return settings
}

func locateAttack(p results.AttackPoint) location {
	return locate(p.Variant).withAlpha(p.Alpha).with(payments(p.Goal)...)
}

func (at location) withAlpha(alpha float64) location {
	return location{at.protocol, []coordinate{numberAt(alphaVariable, "α", alpha)}}.with(at.coordinates...)
}

// payments returns a goal's numbers. Under revenue the confirmations change no result but the range.
func payments(g results.Goal) (coordinates []coordinate) {
	cells := g.Cells()
	for i, column := range g.Columns() {
		x, err := strconv.ParseFloat(cells[i].Number, 64)
		if err == nil && (g.Objective != protocol.Revenue || column.Key != confirmationsVariable.name) {
			coordinates = append(coordinates, numberAt(variable{name: column.Key}, column.Heading, x))
		}
	}
	return coordinates
}

// objectiveOf is for an exhibit whose axis does not name the objective.
func objectiveOf(g results.Goal) coordinate {
	text := "maximising " + g.Objective.String()
	if g.Per == protocol.PerTime && g.Objective != protocol.Censorship {
		text += " per time"
	}
	return coordinate{objectiveVariable, protocol.Text(text), text}
}

func (at location) with(more ...coordinate) location {
	return location{at.protocol, slices.Concat(at.coordinates, more)}
}

func (at location) without(v variable) location {
	others := slices.DeleteFunc(slices.Clone(at.coordinates), func(c coordinate) bool { return c.variable == v })
	return location{at.protocol, others}
}

// valueOf is the number 0 for a variable that the case does not have.
func (at location) valueOf(v variable) protocol.Value {
	value, _ := at.get(v)
	return value
}

func (at location) has(v variable) bool {
	_, has := at.get(v)
	return has
}

func (at location) get(v variable) (protocol.Value, bool) {
	for _, c := range at.coordinates {
		if c.variable == v {
			return c.value, true
		}
	}
	return protocol.Value{}, false
}

// key is equal for equal locations alone.
func (at location) key() string {
	key := []byte(at.protocol)
	for _, c := range at.coordinates {
		key = strconv.AppendQuote(append(key, c.name...), c.value.String())
	}
	return string(key)
}

// A spread is the values that one variable takes for one protocol, in the order of the rows.
type spread struct {
	protocol manifests.ProtocolName
	coordinate
	values map[protocol.Value]bool
}

type protocolVariable struct {
	protocol manifests.ProtocolName
	variable
}

func spreadsOf(all []location) (spreads []spread) {
	index := make(map[protocolVariable]int)
	for _, at := range all {
		for _, c := range at.coordinates {
			key := protocolVariable{at.protocol, c.variable}
			i, seen := index[key]
			if !seen {
				i, index[key] = len(spreads), len(spreads)
				spreads = append(spreads, spread{at.protocol, c, make(map[protocol.Value]bool)})
			}
			spreads[i].values[c.value] = true
		}
	}
	return spreads
}

// A labeller knows what a subtitle or a panel's title has said, and labels a case with the rest.
type labeller struct {
	study        *manifests.Manifest
	said         map[protocolVariable]bool
	protocolSaid bool
}

func (l labeller) label(at location) string {
	var texts []string
	if !l.protocolSaid {
		texts = append(texts, at.protocol.Label())
	}
	for _, c := range l.unsaid(at).coordinates {
		texts = append(texts, c.text)
	}
	return joinTraits(texts)
}

func (l labeller) unsaid(at location) location {
	said := func(c coordinate) bool { return l.said[protocolVariable{at.protocol, c.variable}] }
	return location{at.protocol, slices.DeleteFunc(slices.Clone(at.coordinates), said)}
}

// shared returns what some cases have in common and has not been said, and a labeller that leaves it out.
// The first time, for a subtitle, it adds what holds for each protocol. A panel's title has no room for that.
func (l labeller) shared(all []location) (string, labeller) {
	protocols := groupBy(all, func(at location) manifests.ProtocolName { return at.protocol })
	next := labeller{l.study, make(map[protocolVariable]bool), len(protocols) == 1}
	maps.Copy(next.said, l.said)
	isSubtitle := l.said == nil
	var common []string
	if next.protocolSaid && !l.protocolSaid {
		common = append(common, all[0].protocol.Label())
	}
	own, defaults := make(map[manifests.ProtocolName][]string), false
	for _, across := range groupBy(spreadsOf(all), func(s spread) variable { return s.variable }) {
		first := across[0]
		differs := func(s spread) bool { return len(s.values) > 1 || s.value != first.value }
		agree := !slices.ContainsFunc(across, differs)
		forAll := agree && (len(across) == len(protocols) || !first.isParameter || first.variable == gammaVariable)
		for _, s := range across {
			key := protocolVariable{s.protocol, s.variable}
			if len(s.values) > 1 || l.said[key] || !forAll && !isSubtitle {
				continue
			}
			next.said[key] = true
			switch {
			case isSubtitle && len(protocols) > 1 && goesWithoutSaying(l.study, s.protocol, s.coordinate):
				defaults = true
			case !forAll:
				own[s.protocol] = append(own[s.protocol], s.text)
			case !slices.Contains(common, s.text):
				common = append(common, s.text)
			}
		}
	}
	clauses := []string{joinTraits(common)}
	names := each(protocols, func(group []location) manifests.ProtocolName { return group[0].protocol })
	for _, alike := range groupBy(names, func(name manifests.ProtocolName) string { return joinTraits(own[name]) }) {
		if text := joinTraits(own[alike[0]]); text != "" {
			clauses = append(clauses, joinTraits(each(alike, manifests.ProtocolName.Label))+": "+text)
		}
	}
	if defaults {
		clauses = append(clauses, "other parameters at their defaults")
	}
	return joinClauses(clauses...), next
}

func joinClauses(clauses ...string) string {
	return strings.Join(slices.DeleteFunc(clauses, func(text string) bool { return text == "" }), "; ")
}

// goesWithoutSaying reports whether a parameter is at its default. Readers always ask for γ and T.
func goesWithoutSaying(m *manifests.Manifest, name manifests.ProtocolName, c coordinate) bool {
	p, known := parameterOf(m, name, c.variable)
	return known && p.Default == c.value && c.variable != gammaVariable && c.variable != truncationVariable
}

func modelOf(m *manifests.Manifest, name manifests.ProtocolName) protocol.Description {
	for _, p := range m.Protocols() {
		if p.Name == name && p.Model != nil {
			return p.Model.Description
		}
	}
	return protocol.Description{}
}

func parameterOf(m *manifests.Manifest, name manifests.ProtocolName, v variable) (protocol.Parameter, bool) {
	for _, p := range modelOf(m, name).Parameters {
		if v == (variable{p.Name, true}) {
			return p, true
		}
	}
	return protocol.Parameter{}, false
}

// groupBy keeps the order of the items, and of each key's first.
func groupBy[T any, Key comparable](items []T, key func(T) Key) (groups [][]T) {
	index := make(map[Key]int)
	for _, item := range items {
		k := key(item)
		if _, seen := index[k]; !seen {
			index[k], groups = len(groups), append(groups, nil)
		}
		groups[index[k]] = append(groups[index[k]], item)
	}
	return groups
}

func each[T, U any](items []T, of func(T) U) []U {
	mapped := make([]U, len(items))
	for i, item := range items {
		mapped[i] = of(item)
	}
	return mapped
}

// digits writes a value for a label.
func digits(x float64) string { return render.Rounded(x, 3).Text }
