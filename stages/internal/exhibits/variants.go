package exhibits

import (
	"iter"
	"maps"
	"path"
	"slices"

	"github.com/selfish-mining/selfish/manifests"
	"github.com/selfish-mining/selfish/solver/protocol"
	"github.com/selfish-mining/selfish/stages/internal/results"
)

// This file gives the models of a study names that are short, and tell them apart.

// plainSettings has, for each built-in protocol, the settings that go without saying:
// those that are at their default in every row, but for γ.
type plainSettings map[manifests.ProtocolName]protocol.Settings

// plainIn looks through some rows. An error among them is left for whoever shows them.
func plainIn[Row any](rows iter.Seq2[Row, error], variant func(Row) results.Variant) plainSettings {
	plain := make(plainSettings)
	for _, p := range protocol.All() {
		defaults, _ := p.Settle(nil)
		delete(defaults, "gamma")
		plain[manifests.ProtocolName(p.Name)] = defaults
	}
	for row, err := range rows {
		if err != nil {
			break
		}
		v := variant(row)
		settings := v.Settings()
		maps.DeleteFunc(plain[v.Protocol], func(name string, value protocol.Value) bool { return settings[name] != value })
	}
	return plain
}

// others writes the rest of a variant's settings, but for the truncation.
func (plain plainSettings) others(v results.Variant) string {
	var parts []string
	settings := v.Settings()
	if settings["tie_breaking"] == protocol.Text("uniform") && !v.Protocol.IsRule() {
		delete(settings, "gamma") // which has no effect then
	}
	for _, name := range slices.Sorted(maps.Keys(settings)) {
		if _, unsaid := plain[v.Protocol][name]; !unsaid && name != "truncation" {
			parts = append(parts, results.Setting(name, settings[name]))
		}
	}
	return joinTraits(parts)
}

// protocolName leaves out the folder of a rule file.
func protocolName(v results.Variant) string { return path.Base(string(v.Protocol)) }
