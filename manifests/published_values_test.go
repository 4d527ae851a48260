package manifests

import (
	"slices"
	"testing"

	"github.com/selfish-mining/selfish/solver/protocol"
)

func TestEachPublishedValueHasANameOfItsOwn(t *testing.T) {
	values, err := PublishedValues()
	if err != nil {
		t.Fatal(err)
	}
	named := make(map[ClaimID]PublishedValue)
	for _, v := range values {
		named[v.ID] = v
		if v.Where == "" || v.ReadIn == "" || v.Value.Float() <= 0 {
			t.Errorf("a credit or the number is missing: %+v", v)
		}
	}
	if len(values) != 275 || len(named) != len(values) {
		t.Errorf("%d values have %d names", len(values), len(named))
	}
	for id, want := range map[ClaimID]Printed{
		"ethereum/0.4": "0.534359",
		"publish-or-perish/threshold/as_published=true/k=3": "0.2500",
		"subchains/0.2/gamma=0/ratio=2":                     "0.2078",
		"subchains/0.2/gamma=0/ratio=2/censorship":          "0.1168",
		"share-or-perish/0.1/shares=16/disruption":          "8.59e-18",
	} {
		if got := named[id].Value; got != want {
			t.Errorf("%s is %q, want %s", id, got, want)
		}
	}
	v := named["share-or-perish/0.1/shares=16/disruption"]
	if v.Per != protocol.PerTime || v.Confirmations != 11 || v.Remark == "" || v.Value.Float() != 8.59e-18 {
		t.Errorf("got %+v", v)
	}
}

// A program that calls LaterValues takes each for a revenue or a threshold, and finds its protocol in protocol.Lookup.
func TestLaterValuesAreThoseOfItsRelease(t *testing.T) {
	values, err := LaterValues()
	other := func(v LaterValue) bool { return v.Objective != protocol.Revenue || v.Protocol == "subchains" }
	if err != nil || len(values) != 109 || slices.ContainsFunc(values, other) {
		t.Errorf("%d values: %v", len(values), err)
	}
}
