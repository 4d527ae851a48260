package exhibits

import (
	"context"
	"iter"
	"maps"

	"github.com/selfish-mining/selfish/manifests"
	"github.com/selfish-mining/selfish/solver/protocol"
	"github.com/selfish-mining/selfish/stages/internal/results"
)

// This file writes the settings in a table's rows, short but so as to tell them apart.

// plainSettings has, for each built-in protocol, the settings that go without saying:
// those that are at their default in every row, but for γ.
type plainSettings map[manifests.ProtocolName]protocol.Settings

// plainIn looks through some rows. An error among them is left for whoever shows them.
func plainIn[Row any](rows iter.Seq2[Row, error], variant func(Row) results.Variant) plainSettings {
	plain := make(plainSettings)
	for row, err := range rows {
		if err != nil {
			break
		}
		v := variant(row)
		if _, seen := plain[v.Protocol]; !seen {
			plain[v.Protocol] = builtInDefaults(v.Protocol)
		}
		if len(plain[v.Protocol]) > 0 {
			given := v.Settings()
			differs := func(name string, value protocol.Value) bool { return given[name] != value }
			maps.DeleteFunc(plain[v.Protocol], differs)
		}
	}
	return plain
}

func builtInDefaults(name manifests.ProtocolName) protocol.Settings {
	if name.IsRule() {
		return nil
	}
	p, err := manifests.LoadProtocol(context.Background(), name)
	if err != nil {
		return nil
	}
	defaults, _ := p.Model.Settle(nil)
	delete(defaults, gammaVariable.name)
	return defaults
}

// others writes the rest of a variant's settings, but for the truncation.
func (plain plainSettings) others(v results.Variant) string {
	var parts []string
	for _, c := range locate(v).without(truncationVariable).coordinates {
		if _, unsaid := plain[v.Protocol][c.name]; !unsaid {
			parts = append(parts, c.text)
		}
	}
	return joinTraits(parts)
}
