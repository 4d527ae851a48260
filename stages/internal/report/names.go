package report

import (
	"maps"
	"slices"
	"strings"

	"github.com/selfish-mining/selfish/solver/protocol"
	"github.com/selfish-mining/selfish/stages/internal/results"
)

// name gives a model as a sentence does: its protocol, and in brackets what is not at its default.
func (p *page) name(v results.Variant, more ...string) string {
	settings := v.Settings()
	for _, used := range p.study.Protocols() {
		if used.Name == v.Protocol && used.Model != nil {
			dropDefaults(settings, used.Model.Parameters)
		}
	}
	var parts []string
	for _, name := range slices.Sorted(maps.Keys(settings)) {
		parts = append(parts, results.Setting(name, settings[name]))
	}
	if parts = append(parts, more...); len(parts) == 0 {
		return v.Protocol.Label()
	}
	return v.Protocol.Label() + " (" + strings.Join(parts, ", ") + ")"
}

func dropDefaults(settings protocol.Settings, parameters []protocol.Parameter) {
	for _, q := range parameters {
		if settings[q.Name] == q.Default {
			delete(settings, q.Name)
		}
	}
}

// listOf joins words as a sentence does.
func listOf(words []string) string {
	last := len(words) - 1
	if last == 0 {
		return words[0]
	}
	return strings.Join(words[:last], ", ") + " and " + words[last]
}
