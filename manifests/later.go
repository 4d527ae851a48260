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

// A LaterValue is a number that a later paper published for a built-in protocol.
// It is for comparison only.
type LaterValue struct {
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

// LaterValues returns what Zhang and Preneel, and Bar-Zur, Eyal and Tamar, published.
func LaterValues() ([]LaterValue, error) {
	rows, err := records("published/protocols.csv")
	var values []LaterValue
	for _, r := range rows {
		v := LaterValue{Where: PaperTable(r[0]), Protocol: ProtocolName(r[1]), Alpha: Printed(r[4]), Value: Printed(r[5]), Attained: r[6] == "true", ReadIn: r[7], Remark: r[8]}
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

func publishedPlaces() (places []PaperTable) {
	values, _ := LaterValues() // comparison reports its error
	for _, v := range values {
		if !slices.Contains(places, v.Where) {
			places = append(places, v.Where)
		}
	}
	return places
}

func (d *decoder) comparison(n *node) *Claims {
	s := d.block(n, "[published]", "tightened", "differs")
	values, err := LaterValues()
	s.fail(n, err)
	var known []ClaimID
	for _, v := range values {
		known = append(known, v.ID)
	}
	s.gives("published", comparisons)
	return s.expectations(known)
}
