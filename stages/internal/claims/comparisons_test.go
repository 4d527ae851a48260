package claims

import (
	"testing"

	"github.com/selfish-mining/selfish/manifests"
)

func TestCountermeasuresHasARowForEveryPublishedValue(t *testing.T) {
	m, err := manifests.Load("countermeasures")
	if err != nil {
		t.Fatal(err)
	}
	values, err := manifests.PublishedValues()
	if err != nil || len(values) == 0 {
		t.Fatalf("%d values: %v", len(values), err)
	}
	rows := planned(m)
	for _, v := range values {
		if _, found := rows.judge(v); !found {
			t.Errorf("nothing is computed for %s", v.ID)
		}
	}
}
