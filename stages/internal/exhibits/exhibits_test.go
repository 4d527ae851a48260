package exhibits

import (
	"strings"
	"testing"

	"github.com/selfish-mining/selfish/manifests"
)

func TestEveryKindThatAManifestTakesIsBuilt(t *testing.T) {
	for key, built := range map[string]func(kind string) bool{
		"table": func(kind string) bool {
			k := manifests.TableKind(kind)
			return tableKinds[k] != nil && (len(shownBy(k)) > 0 || k == manifests.ModelTable)
		},
		"figure": func(kind string) bool {
			k := manifests.FigureKind(kind)
			return figureKinds[k] != nil && len(shownBy(k)) > 0
		},
	} {
		// The refusal of an unknown kind lists the known ones.
		_, err := manifests.Parse("study.toml", []byte("[[sweep]]\nalpha = 0.3\ngamma = 0\n[["+key+"]]\nkind = '?'"))
		_, kinds, _ := strings.Cut(err.Error(), "one of ")
		for kind := range strings.SplitSeq(kinds, ", ") {
			if !built(kind) {
				t.Errorf("the %s %q has no function or no data", key, kind)
			}
		}
	}
}
