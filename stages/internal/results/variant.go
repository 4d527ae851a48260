package results

import (
	"cmp"
	"encoding/json"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/selfish-mining/selfish/internal/param"
	"github.com/selfish-mining/selfish/manifests"
	"github.com/selfish-mining/selfish/solver/protocol"
)

// A Variant is the columns that pick one model of a protocol, but for α.
type Variant struct {
	Protocol   manifests.ProtocolName `json:"protocol" show:"parameter" doc:"A built-in protocol, or the path of a rule file in the output folder."`
	Truncation *int                   `json:"truncation" label:"T" show:"parameter" doc:"T, the longest fork in the model. Null if the protocol has no such parameter."`
	Parameters string                 `json:"parameters" label:"Settings" doc:"The protocol's other parameters, as a JSON object with sorted keys."`
}

// VariantOf returns the columns of a protocol at some settings.
func VariantOf(name manifests.ProtocolName, settings protocol.Settings) Variant {
	v := Variant{Protocol: name, Parameters: settings.Parameters()}
	if t, ok := settings.Truncation(); ok {
		v.Truncation = &t
	}
	return v
}

func (v Variant) variant() Variant { return v }

// Settings returns the parameters and the truncation. A row that has been tampered
// with gives what could be read of them.
func (v Variant) Settings() protocol.Settings {
	var given protocol.Settings
	_ = json.Unmarshal([]byte(v.Parameters), &given)
	settings := make(protocol.Settings)
	maps.Copy(settings, given)
	if v.Truncation != nil {
		settings["truncation"] = protocol.Number(float64(*v.Truncation))
	}
	return settings
}

// String names the protocol, and every setting.
func (v Variant) String() string {
	parts, settings := []string{v.Protocol.Label()}, v.Settings()
	for _, name := range slices.Sorted(maps.Keys(settings)) {
		parts = append(parts, Setting(name, settings[name]))
	}
	return strings.Join(parts, ", ")
}

// Setting writes one parameter for people.
func Setting(name string, value protocol.Value) string {
	name = cmp.Or(map[string]string{"gamma": "γ", "truncation": "T"}[name], name)
	if isNumber(value) {
		return param.Equation(name, value.Float())
	}
	return name + " = " + value.String()
}

func isNumber(value protocol.Value) bool { return value == protocol.Number(value.Float()) }

// cost is a rough time for one solve.
func (v Variant) cost() time.Duration {
	// Only the protocols that are written in Go can guess their size.
	const ofARule = 2 * time.Second
	if model, err := protocol.Lookup(string(v.Protocol)); err == nil {
		return time.Millisecond + 2*time.Duration(model.Size(v.Settings()))*costOfAState
	}
	return ofARule
}
