package stages

import (
	"cmp"
	"flag"
	"fmt"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/selfish-mining/selfish/manifests"
	"github.com/selfish-mining/selfish/pipeline/table"
	"github.com/selfish-mining/selfish/stages/internal/claims"
	"github.com/selfish-mining/selfish/stages/internal/results"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

var update = flag.Bool("update", false, "write the list of tables in docs/data.md")

func readDoc(path string) string { return string(must(os.ReadFile("../" + path))) }

// catalogue explains each column where it first occurs, and only names it after that.
func catalogue() string {
	var b strings.Builder
	var explained []table.Column
	isGrid := func(d results.AnyDataset) int { return strings.Count(d.Path(), "/grid") }
	gridsLast := func(p, q results.AnyDataset) int { return cmp.Compare(isGrid(p), isGrid(q)) }
	for _, d := range slices.SortedStableFunc(slices.Values(datasets), gridsLast) {
		var known, rows []string
		for _, c := range d.Description().Columns {
			same := func(e table.Column) bool { return e.Name == c.Name && e.Meaning == c.Meaning && e.Type == c.Type }
			if slices.ContainsFunc(explained, same) {
				known = append(known, "`"+c.Name+"`")
				continue
			}
			explained = append(explained, c)
			rows = append(rows, fmt.Sprintf("| `%s` | %s%s | %s |\n",
				c.Name, c.Type, map[bool]string{true: " or null"}[c.Nullable], c.Meaning))
		}
		fmt.Fprintf(&b, "\n### `%s`\n\n%s", d.Description().Name, d.Description().Meaning)
		if len(known) > 0 {
			fmt.Fprintf(&b, " As above: %s.", strings.Join(known, ", "))
		}
		b.WriteString("\n")
		if len(rows) > 0 {
			fmt.Fprintf(&b, "\n| column | type | meaning |\n|---|---|---|\n%s", strings.Join(rows, ""))
		}
	}
	return b.String()
}

func TestDataDocListsEveryColumn(t *testing.T) {
	const marker = "<!-- go test ./stages -run DataDoc -update writes the rest from the row types. -->\n"
	head, got, _ := strings.Cut(readDoc("docs/data.md"), marker)
	if *update {
		if err := os.WriteFile("../docs/data.md", []byte(head+marker+catalogue()), 0o666); err != nil {
			t.Fatal(err)
		}
	} else if got != catalogue() {
		t.Errorf("docs/data.md is stale: %s", marker)
	}
}

func TestReproduceDocHasTheExpectedVerdicts(t *testing.T) {
	m, text := must(manifests.Load("paper")), readDoc("REPRODUCE.md")
	documented := make(map[manifests.ClaimID]manifests.Verdict)
	verdictRow := regexp.MustCompile(`(?m)^\| (reproduced|tightened|differs) \|([^|]*)\|`)
	for _, row := range verdictRow.FindAllStringSubmatch(text, -1) {
		for _, id := range regexp.MustCompile("`(.*?)`").FindAllStringSubmatch(row[2], -1) {
			documented[manifests.ClaimID(id[1])] = manifests.Verdict(row[1])
		}
	}
	for _, c := range must(manifests.Published()).Claims {
		if got := cmp.Or(documented[c.ID], documented[c.ID.Column()]); got != m.Claims.Expected(c.ID) {
			t.Errorf("REPRODUCE.md has %s as %q, and the manifest as %s", c.ID, got, m.Claims.Expected(c.ID))
		}
	}
	var files []string
	for _, e := range m.Tables {
		files = append(files, "tables/"+e.Name)
	}
	for _, e := range m.Figures {
		files = append(files, "figures/"+e.Name)
	}
	for _, file := range files {
		if !strings.Contains(text, "`"+file+"`") {
			t.Errorf("REPRODUCE.md lacks %s", file)
		}
	}
}

func TestManifestDocHasEveryKeyAndKind(t *testing.T) {
	text := readDoc("docs/manifest.md") + readDoc("docs/figures.md")
	var words []string
	paper := must(manifests.Load("paper")).TOML
	for _, key := range regexp.MustCompile(`(?m)^(\w+) =`).FindAllStringSubmatch(paper, -1) {
		words = append(words, key[1])
	}
	for _, o := range manifests.ForAttacks.Options() {
		words = append(words, o.Name)
	}
	for _, key := range []string{"table", "figure"} {
		_, err := manifests.Parse("study.toml", []byte("[[sweep]]\nalpha = 0.3\ngamma = 0\n[["+key+"]]\nkind = '?'"))
		_, kinds, _ := strings.Cut(err.Error(), "one of ")
		words = append(words, strings.Split(kinds, ", ")...)
	}
	for _, word := range words {
		if !strings.Contains(text, "`"+word+"`") {
			t.Fatalf("docs/manifest.md and docs/figures.md lack %s", word)
		}
	}
}

func TestReproduceDocListsWhatIsNotChecked(t *testing.T) {
	text := readDoc("REPRODUCE.md")
	for _, o := range claims.NotChecked {
		if line := fmt.Sprintf("| %s | %s | %s |\n", o.Where, o.What, o.Why); !strings.Contains(text, line) {
			t.Errorf("REPRODUCE.md lacks %s", line)
		}
	}
}
