package manifests

// This file reads what other papers published for the built-in protocols.

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/pelletier/go-toml/v2"

	"github.com/selfish-mining/selfish/solver/protocol"
	"github.com/selfish-mining/selfish/solver/protocol/rulefile"
)

// A PublishedValue is a number that another paper published for a built-in protocol. No result depends on it.
type PublishedValue struct {
	// ID is the protocol, α or "threshold", each parameter that the paper sets, and
	// the objective unless it is revenue, with slashes between.
	ID       ClaimID
	Where    PaperTable
	Protocol ProtocolName
	// Settings has every parameter, the truncation too.
	Settings protocol.Settings
	// Alpha is empty if Value is a threshold, and not an optimum.
	Alpha, Value Printed
	// Attained says that Value comes from some policy, and not from the best. It
	// is then a lower bound on the optimum, or an upper bound on the threshold.
	Attained bool
	// ReadIn says where it was read. Remark may explain a difference.
	ReadIn, Remark string

	Objective protocol.Objective
	Per       protocol.Per
	// Confirmations is 0 unless the objective is disruption.
	Confirmations int
}

// PublishedValues returns the numbers that a manifest's [published] block holds a run against.
func PublishedValues() ([]PublishedValue, error) {
	var remarks map[string]string
	rows, err := records("published/protocols.csv")
	if err = errors.Join(err, toml.Unmarshal(embedded("published/remarks.toml"), &remarks)); err != nil {
		return nil, fmt.Errorf("the published values: %w", err)
	}
	values := make([]PublishedValue, len(rows))
	for i, row := range rows {
		if values[i], err = publishedValue(row, remarks); err != nil {
			return nil, fmt.Errorf("the published value %v: %w", row, err)
		}
	}
	return values, nil
}

// The columns of published/protocols.csv.
const (
	whereColumn = iota
	protocolColumn
	truncationColumn
	parametersColumn
	objectiveColumn
	confirmationsColumn
	alphaColumn
	valueColumn
	attainedColumn
	readInColumn
	remarkColumn
)

func publishedValue(row []string, remarks map[string]string) (PublishedValue, error) {
	v := PublishedValue{
		Where: PaperTable(row[whereColumn]), Protocol: ProtocolName(row[protocolColumn]),
		Alpha: Printed(row[alphaColumn]), Value: Printed(row[valueColumn]), Attained: row[attainedColumn] == "true",
		ReadIn: row[readInColumn], Remark: remarks[row[remarkColumn]],
		Confirmations: int(Printed(row[confirmationsColumn]).Float()),
	}
	model, err := rulefile.Lookup(row[protocolColumn])
	err = errors.Join(err,
		json.Unmarshal([]byte(row[parametersColumn]), &v.Settings),
		v.Objective.UnmarshalText([]byte(row[objectiveColumn])))
	if err != nil {
		return v, err
	}
	v.ID = ClaimID(fmt.Sprintf("%s/%s", v.Protocol, cmp.Or(v.Alpha, "threshold")))
	for _, name := range slices.Sorted(maps.Keys(v.Settings)) {
		v.ID += ClaimID(fmt.Sprintf("/%s=%v", name, v.Settings[name]))
	}
	if v.Objective != protocol.Revenue {
		v.ID += ClaimID("/" + v.Objective.String())
		v.Per = protocol.PerTime
	}
	v.Settings["truncation"] = protocol.Number(Printed(row[truncationColumn]).Float())
	v.Settings, err = model.Settle(v.Settings)
	return v, err
}

// LaterValue is another name for [PublishedValue].
type LaterValue = PublishedValue

// LaterValues returns those of the [PublishedValues] that are revenues or thresholds of a protocol in [protocol.All].
func LaterValues() ([]LaterValue, error) {
	values, err := PublishedValues()
	return slices.DeleteFunc(values, func(v PublishedValue) bool {
		_, notInGo := protocol.Lookup(string(v.Protocol))
		return v.Objective != protocol.Revenue || notInGo != nil
	}), err
}

// publishedPlaces lists the tables and figures that the published values come from.
func publishedPlaces() (places []PaperTable) {
	values, _ := PublishedValues() // the reader of [published] reports its error
	for _, v := range values {
		if !slices.Contains(places, v.Where) {
			places = append(places, v.Where)
		}
	}
	return places
}
