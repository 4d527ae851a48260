package results

import (
	"cmp"
	"encoding/json"
	"fmt"
	"iter"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/selfish-mining/selfish/internal/param"
	"github.com/selfish-mining/selfish/manifests"
	"github.com/selfish-mining/selfish/solver/protocol"
)

// This file is what the questions about any protocol share: their columns and their points.

// A Variant is the columns that pick one model of a protocol, but for α.
type Variant struct {
	Protocol   manifests.ProtocolName `json:"protocol" doc:"A built-in protocol, or the path of a rule file in the output folder."`
	Truncation *int                   `json:"truncation" doc:"T, the longest fork in the model. Null if the protocol has no such parameter."`
	Parameters string                 `json:"parameters" doc:"The protocol's other parameters, as a JSON object with sorted keys."`
}

// A Goal is the columns that say what the attacker maximises.
type Goal struct {
	Objective     protocol.Objective `json:"objective" doc:"revenue, double-spend or disruption. Each is a long-run ratio over everyone's rewards."`
	Confirmations *int               `json:"confirmations" doc:"n: to undo this many public blocks, or more, counts. Null under revenue."`
	Value         *float64           `json:"value" doc:"V, what a double spend is worth, in the unit of the rewards. Null unless the objective is double-spend."`
}

// VariantOf returns the columns of a protocol at some settings.
func VariantOf(name manifests.ProtocolName, settings protocol.Settings) Variant {
	v := Variant{Protocol: name, Parameters: settings.Parameters()}
	if t, ok := settings.Truncation(); ok {
		v.Truncation = &t
	}
	return v
}

// cases returns the columns of each case.
func cases(c manifests.Cases) iter.Seq2[Variant, Goal] {
	return func(yield func(Variant, Goal) bool) {
		for p := range c.Points() {
			g := Goal{Objective: p.Objective}
			if p.Objective != protocol.Revenue {
				g.Confirmations = &p.Confirmations
			}
			if p.Objective == protocol.DoubleSpend {
				g.Value = &p.Value
			}
			if !yield(VariantOf(c.Protocol.Name, p.Settings), g) {
				return
			}
		}
	}
}

// Settings returns the parameters and the truncation. A row that has been tampered
// with gives what could be read of them.
func (v Variant) Settings() protocol.Settings {
	var given protocol.Settings
	_ = json.Unmarshal([]byte(v.Parameters), &given)
	settings := make(protocol.Settings)
	if maps.Copy(settings, given); v.Truncation != nil {
		settings["truncation"] = protocol.Number(float64(*v.Truncation))
	}
	return settings
}

// String names the protocol, and every setting.
func (v Variant) String() string {
	parts, settings := []string{string(v.Protocol)}, v.Settings()
	for _, name := range slices.Sorted(maps.Keys(settings)) {
		parts = append(parts, Setting(name, settings[name]))
	}
	return strings.Join(parts, ", ")
}

// Setting writes one parameter for people.
func Setting(name string, value protocol.Value) string {
	name = cmp.Or(map[string]string{"gamma": "γ", "truncation": "T"}[name], name)
	if value == protocol.Number(value.Float()) {
		return param.Equation(name, value.Float())
	}
	return name + " = " + value.String()
}

func (g Goal) String() string {
	text := g.Objective.String()
	if g.Confirmations != nil {
		text += fmt.Sprintf(", n = %d", *g.Confirmations)
	}
	if g.Value != nil {
		text += ", " + param.Equation("V", *g.Value)
	}
	return text
}

// Decimals is how many a reader needs to see the bounds on the objective.
func (g Goal) Decimals() int {
	if g.Objective == protocol.Disruption {
		return 13
	}
	return 10
}

func (g Goal) point(v Variant, alpha float64) protocol.Point {
	return protocol.Point{
		Alpha: alpha, Settings: v.Settings(), Objective: g.Objective,
		Confirmations: *cmp.Or(g.Confirmations, new(0)), Value: *cmp.Or(g.Value, new(0.0)),
	}
}

type protocolPoint interface {
	fmt.Stringer
	variant() Variant
}

// A ruled point carries the text of its rule file, if it has one, to the cache's
// key and to other machines.
type ruled[P protocolPoint] struct {
	Point P
	Rule  []byte `json:",omitempty"`
}

func (r ruled[P]) String() string  { return r.Point.String() }
func (v Variant) variant() Variant { return v }

// withRules is the source of a grid's points, each with its rule.
func withRules[P protocolPoint](g Grid[P]) source[ruled[P]] {
	return mapSource(g.all(), func(m *manifests.Manifest, p P) ruled[P] {
		return ruled[P]{p, m.Rules[p.variant().Protocol]}
	})
}

// cost is a rough time for one solve.
func (v Variant) cost() time.Duration {
	const ofARule = 2 * time.Second // of which nothing is known
	if model, err := protocol.Lookup(string(v.Protocol)); err == nil {
		return time.Millisecond + 2*time.Duration(model.Size(v.Settings()))*costOfAState
	}
	return ofARule
}
