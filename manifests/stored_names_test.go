package manifests

import (
	"io/fs"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

func TestAFileIsStoredUnderItsAuthorsName(t *testing.T) {
	for _, want := range []map[string]string{
		{"fee+10.star": "rules/fee+10.star", "../fee-10.star": "rules/fee-10.star", "/x/规则 2.csv": "rules/规则 2.csv"},
		{"a/x/m.star": "rules/a/x/m.star", "b/x/m.star": "rules/b/x/m.star", "b/y/m.star": "rules/y/m.star"},
		{"m.star": "rules/m.star", "rules/m.star": "rules/rules/m.star", "../m.star": "rules/~2E~2E/m.star"},
		{"Mine.star": "rules/~4Dine.star", "mine.star": "rules/mine.star"},
		{"aux.star": "rules/~61ux.star", "50%<.star": "rules/50~25~3C.star", "a~25.star": "rules/a~7E25.star"},
		{"rules/a/m.star": "rules/a/m.star", "rules/~61ux.star": "rules/~61ux.star"},
	} {
		if diff := cmp.Diff(want, storedNames(slices.Sorted(maps.Keys(want)))); diff != "" {
			t.Errorf("(-want +got):\n%s", diff)
		}
	}
}

func TestStoredNamesStayApartAndReadBack(t *testing.T) {
	pieces := []string{"a", "A", "/", "/", "../", "rules/", "~41", "%", " ", ".", "é", "e\u0301", "É", "nul", ":"}
	random := rand.New(rand.NewPCG(1, 2))
	for range 3000 {
		var files []string
		for range 1 + random.IntN(4) {
			var name strings.Builder
			for range 1 + random.IntN(3) {
				name.WriteString(pieces[random.IntN(len(pieces))])
			}
			files = append(files, cleanPath(name.String()+".star"))
		}
		slices.Sort(files)
		files = slices.Compact(files)
		names, taken := storedNames(files), make(map[string]bool)
		for file, name := range names {
			label := labelOf(name)
			recognised := strings.HasSuffix("/"+file, "/"+label) || file == name
			if taken[strings.ToLower(name)] || !recognised || !fs.ValidPath(name) {
				t.Fatalf("among %q, %q is stored as %q and shown as %q", files, file, name, label)
			}
			taken[strings.ToLower(name)] = true
		}
		for stored, again := range storedNames(slices.Sorted(maps.Values(names))) {
			if again != stored {
				t.Fatalf("among %q, %q is stored again as %q", files, stored, again)
			}
		}
	}
}
