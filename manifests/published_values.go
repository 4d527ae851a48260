package manifests

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/selfish-mining/selfish/solver/protocol"
)

// A PublishedValue is a number that a later paper published for a built-in protocol.
// It is for comparison only.
type PublishedValue struct {
	// ID is the protocol, a slash and α or "threshold", and each parameter that the paper sets.
	ID       ClaimID
	Where    PaperTable
	Protocol ProtocolName
	// Settings has every parameter, the truncation too.
	Settings protocol.Settings
	// Alpha is empty if Value is a threshold, and not a revenue.
	Alpha, Value Printed
	// Attained says that Value is what some policy earned, and so a lower bound.
	Attained bool
	// ReadIn says where it was read. Remark may explain a difference.
	ReadIn, Remark string
}

// PublishedValues returns what Zhang and Preneel, and Bar-Zur, Eyal and Tamar, published.
func PublishedValues() ([]PublishedValue, error) {
	rows, err := records("published/protocols.csv")
	var values []PublishedValue
	for _, r := range rows {
		v := PublishedValue{Where: PaperTable(r[0]), Protocol: ProtocolName(r[1]), Alpha: Printed(r[4]), Value: Printed(r[5]), Attained: r[6] == "true", ReadIn: r[7], Remark: r[8]}
		model, lookupErr := protocol.Lookup(r[1])
		if err = errors.Join(err, lookupErr, json.Unmarshal([]byte(r[3]), &v.Settings)); err != nil {
			break
		}
		v.ID = ClaimID(r[1] + "/" + cmp.Or(r[4], "threshold"))
		for _, name := range slices.Sorted(maps.Keys(v.Settings)) {
			v.ID += ClaimID(fmt.Sprintf("/%s=%v", name, v.Settings[name]))
		}
		v.Settings["truncation"] = protocol.Number(Printed(r[2]).Float())
		v.Settings, err = model.Settle(v.Settings)
		values = append(values, v)
	}
	if err != nil {
		return nil, fmt.Errorf("the published values: %w", err)
	}
	return values, nil
}

// LaterValue is another name for [PublishedValue].
type LaterValue = PublishedValue

// LaterValues returns those of the [PublishedValues] that are revenues or thresholds of a protocol in [protocol.All].
func LaterValues() ([]LaterValue, error) { return PublishedValues() }

func publishedPlaces() (places []PaperTable) {
	values, _ := PublishedValues() // comparison reports its error
	for _, v := range values {
		if !slices.Contains(places, v.Where) {
			places = append(places, v.Where)
		}
	}
	return places
}
