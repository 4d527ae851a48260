package manifests_test

import (
	"strings"
	"testing"

	"github.com/selfish-mining/selfish/manifests"
	"github.com/selfish-mining/selfish/solver/protocol"
)

func TestATableOfDecisionsIsReadHoweverItWasSaved(t *testing.T) {
	for _, text := range []string{
		"state,action\n\"[1,\"\"a\"\"]\",wait\n'-1,'+1\n",
		"\ufeffMy policy\r\nAction;visits;State\r\nwait;0,5;\"[1, \"\"a\"\"]\"\r\n;;\r\n+1;0,5;-1\r\n",
	} {
		s, err := manifests.ParseStrategy(t.Context(), "mine.CSV", []byte(text))
		if err != nil {
			t.Fatal(err)
		}
		choose, err := s.Play.At(t.Context(), protocol.Setup{})
		if err != nil {
			t.Fatal(err)
		}
		for state, want := range map[string]string{`[1,"a"]`: "wait", "-1": "+1"} {
			if got, err := choose(state, nil); got != want {
				t.Errorf("%q: in %s it takes %q, %v", text, state, got, err)
			}
		}
	}
}

func TestAFaultInATableOfDecisionsHasItsLine(t *testing.T) {
	for text, want := range map[string]string{
		"state,action\n0,wait\n1,":            "p.csv:3: the row has no action",
		"state,action\n\"(1, 'a')\",wait":     `p.csv:2: state = "(1, 'a')" is not JSON text`,
		"a,h,fork,action\n1,0,relevant,adopt": "p.csv:1: the header lacks the column state",
		"state,action\n":                      "p.csv: there is no row below the header",
	} {
		_, err := manifests.ParseStrategy(t.Context(), "p.csv", []byte(text))
		if err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("%q: got %v, want %s", text, err, want)
		}
	}
}
