package exhibits

import (
	"iter"
	"maps"
	"slices"
	"strings"

	"github.com/selfish-mining/selfish/manifests"
	"github.com/selfish-mining/selfish/solver/protocol"
	"github.com/selfish-mining/selfish/stages/internal/results"
	"github.com/selfish-mining/selfish/stages/render"
)

const defaultsNote = " A parameter that is not named has its default."

func withVariant(columns ...render.Column) []render.Column {
	variant := []render.Column{
		parameter("protocol", "protocol"), column("parameters", "Settings"), parameter("truncation", "T"),
	}
	return append(variant, columns...)
}

func (plain plainSettings) cells(v results.Variant, others ...render.Cell) []render.Cell {
	variant := []render.Cell{render.Text(v.Protocol.Label()), render.Text(plain.others(v)), optional(v.Truncation)}
	return append(variant, others...)
}

// settingColumns are the parameters of a table's rows, a column for each that varies.
type settingColumns struct {
	varying []string
	// whole has those that are whole numbers in every row. The others are written as floats from the first.
	whole map[string]bool
	// shared is what the rows agree in, if they are all of one protocol.
	shared      string
	oneProtocol bool
}

// settingsIn looks through some rows. An error among them is left for whoever shows them.
func settingsIn[Row any](rows iter.Seq2[Row, error], variant func(Row) results.Variant) settingColumns {
	first, varies, protocols := make(protocol.Settings), make(map[string]bool), make(map[manifests.ProtocolName]bool)
	s, last := settingColumns{whole: make(map[string]bool)}, results.Variant{}
	for row, err := range rows {
		if err != nil {
			break
		}
		v := variant(row)
		v.Truncation = nil
		if v == last {
			continue
		}
		last, protocols[v.Protocol] = v, true
		for name, value := range v.Settings() {
			if _, seen := first[name]; !seen {
				first[name], s.whole[name] = value, name != gammaVariable.name
			}
			varies[name] = varies[name] || value != first[name]
			s.whole[name] = s.whole[name] && value.Float() == float64(value.Int())
		}
	}
	s.varying = slices.DeleteFunc(slices.Sorted(maps.Keys(varies)), func(name string) bool { return !varies[name] })
	constant := slices.DeleteFunc(locate(last).coordinates, func(c coordinate) bool { return varies[c.name] })
	s.shared = joinTraits(each(constant, func(c coordinate) string { return c.text }))
	s.oneProtocol = len(protocols) == 1
	return s
}

func (s settingColumns) columns() []render.Column {
	return each(s.varying, func(name string) render.Column {
		symbol, _, _ := strings.Cut(results.Setting(name, protocol.Bool(true)), " = ")
		return column("set_"+name, symbol)
	})
}

func (s settingColumns) cells(v results.Variant) []render.Cell {
	settings := v.Settings()
	return each(s.varying, func(name string) render.Cell {
		switch value, has := settings[name]; {
		case !has:
			return render.Cell{}
		case !isNumber(value):
			return render.Text(value.String())
		case s.whole[name]:
			return render.Exact(value.Int())
		default:
			return render.Exact(value.Float())
		}
	})
}

// protocolTable starts each row with its variant, and ends it with the parameters that vary. People see those
// first if there is one protocol, and else its settings in words. After them they see the columns named shown.
func protocolTable[Row any](
	t render.Table, rows iter.Seq2[Row, error], variant func(Row) results.Variant, of func(Row) []render.Cell,
) render.Table {
	plain, settings := plainIn(rows, variant), settingsIn(rows, variant)
	first := []string{"protocol", "parameters", "truncation"}
	switch {
	case !settings.oneProtocol:
		t.Note += defaultsNote
	case settings.shared != "":
		t.Note += " Fixed parameters: " + settings.shared + "."
		fallthrough
	default:
		first = slices.Replace(first, 1, 2, keysOf(settings.columns())...)
	}
	for i, c := range t.Columns {
		if k := slices.Index(goalKeys(), c.Key); k >= 0 {
			t.Columns[i] = results.Goal{}.Columns()[k]
		}
	}
	t.Columns, t.Shown = slices.Concat(withVariant(t.Columns...), settings.columns()), append(first, t.Shown...)
	t.Rows = cells(rows, func(r Row) []render.Cell {
		return slices.Concat(plain.cells(variant(r), of(r)...), settings.cells(variant(r)))
	})
	return t
}

// goalKeys are the columns of a goal, in the order that people see them.
func goalKeys(more ...string) []string {
	return append(keysOf(results.Goal{}.Columns()), more...)
}

// laterGoalKeys are those that a CSV file has after its results, where they move no column that a script counts on.
func laterGoalKeys(more ...string) []string {
	earlier := []string{"objective", "confirmations", "value"}
	return slices.DeleteFunc(goalKeys(more...), func(key string) bool { return slices.Contains(earlier, key) })
}

func (b tableBuilder) attack() (render.Table, error) {
	view := render.ViewOf[results.AttackRow](append(
		[]string{"objective", "confirmations", "value", "alpha", "honest", "lower", "upper", "truncation_gain"},
		laterGoalKeys("optimum", "point", "sweep", "reorg_rate_least", "reorg_rate_most")...)...)
	t := render.Table{
		Note: "The optimum lies between the two bounds, which are rounded outward. " +
			"The gain from T is the optimum less that at 0.8 T. " +
			"Per rewards is for each block reward paid to anyone, and per time for each block interval.",
		Columns: view.Columns(),
		Shown: goalKeys("alpha", "honest", "optimum", "lower", "upper", "truncation_gain",
			"reorg_rate_least", "reorg_rate_most"),
	}
	rows := results.From(results.AttackData, b.files, b.spec.From)
	for r, err := range rows {
		if err != nil {
			return t, err
		}
		if r.ReorgRateMost != nil {
			t.Note += " The least and the most are reorganisations of n or more blocks for each block interval, " +
				"among the attacks with the best revenue."
			break
		}
	}
	return protocolTable(t, rows, func(r results.AttackRow) results.Variant { return r.Variant }, view.Cells), nil
}

func (b tableBuilder) evaluation() (render.Table, error) {
	ledger := []string{"achieved", "revenue", "attacker_rate", "others_rate", "undone_rate", "reorg_rate"}
	shown := slices.Concat(goalKeys("alpha", "policy"), ledger)
	view := render.ViewOf[results.EvaluationRow](slices.Concat(shown, []string{"lower", "upper", "point", "sweep"})...)
	t := render.Table{
		Note:    "What a strategy achieves is under the row's objective. Each rate is for each block interval.",
		Columns: view.Columns(), Shown: shown,
	}
	rows := results.From(results.EvaluationData, b.files, b.spec.From)
	return protocolTable(t, rows, func(r results.EvaluationRow) results.Variant { return r.Variant }, view.Cells), nil
}

var thresholdRemarks = map[protocol.Case]string{
	protocol.NoGain:           "no gain below 0.5",
	protocol.AlwaysGains:      "a gain at every α",
	protocol.SeveralCrossings: "several crossings: this is the least",
	protocol.Fades:            "fades: the margin decides",
}

func (b tableBuilder) attackThreshold() (render.Table, error) {
	const decimals = 7
	type row = results.AttackThresholdRow
	bounds := render.ViewOf[row]("objective", "confirmations", "value", "margin", "lower", "upper").Decimals(decimals)
	keys := render.ViewOf[row](laterGoalKeys("outcome", "grid", "point", "sweep")...)
	t := render.Table{
		Note: "The best attack passes honest mining by the margin between the two bounds. " +
			"A crossing between two neighbours on the grid of α could be missed.",
		Columns: slices.Concat(bounds.Columns(), []render.Column{column("remark", "Remark")}, keys.Columns()),
		Shown:   goalKeys("margin", "grid", "lower", "upper", "remark"),
	}
	rows := results.From(results.AttackThresholdData, b.files, b.spec.From)
	return protocolTable(t, rows, func(r row) results.Variant { return r.Variant }, func(r row) []render.Cell {
		return slices.Concat(bounds.Cells(r), []render.Cell{render.Text(thresholdRemarks[r.Outcome])}, keys.Cells(r))
	}), nil
}
