//go:build external

package stages

import (
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"regexp"
	"strings"
	"testing"

	"github.com/selfish-mining/selfish/manifests"
	"github.com/selfish-mining/selfish/pipeline"
	"github.com/selfish-mining/selfish/stages/internal/results"
)

// paperOutputs is where make has put the paper's results.
const paperOutputs = "../outputs/paper"

// protocolOutputs runs a study with the datasets that the paper lacks.
func protocolOutputs(t *testing.T) pipeline.Dir {
	const study = `
[[attack]]
protocol = "publish-or-perish"
alpha = 0.3
set = { as_published = true }
policies = true
strategies = "honest"
[[attack_threshold]]
protocol = "bitcoin"
truncation = 6
[published]`
	return outputsOf(t, study)
}

func outputsOf(t *testing.T, study string) pipeline.Dir {
	config := pipeline.Config{Out: t.TempDir(), Cache: must(pipeline.OpenCache(t.TempDir(), "test"))}
	must(must(Graph(must(manifests.Parse("study.toml", []byte(study))))).Run(t.Context(), config))
	return pipeline.Dir(config.Out)
}

// duckDB returns a line of JSON for each row of a query.
func duckDB(t *testing.T, dir pipeline.Dir, query string) []string {
	t.Helper()
	cmd := exec.Command("node", must(filepath.Abs("../.ci/node/duckdb.js")), query)
	cmd.Dir, cmd.Stderr = string(dir), t.Output()
	out, err := cmd.Output()
	if err != nil || len(out) == 0 {
		t.Fatalf("%s gave no rows: %v", query, err)
	}
	return strings.Split(strings.TrimSpace(string(out)), "\n")
}

// compareWith reads a dataset into its own type of row, whichever that is, and DuckDB's lines into the same.
func compareWith(t *testing.T, dir pipeline.Dir, d results.AnyDataset, lines []string) {
	rows := reflect.ValueOf(d).MethodByName("Rows").Call([]reflect.Value{reflect.ValueOf(dir)})[0]
	read := 0
	for ours, failed := range rows.Seq2() {
		if !failed.IsNil() || read == len(lines) {
			t.Fatalf("%s: row %d of DuckDB's %d: %v", d.Path(), read, len(lines), failed)
		}
		theirs := reflect.New(ours.Type())
		err := json.Unmarshal([]byte(lines[read]), theirs.Interface())
		if err != nil || !reflect.DeepEqual(theirs.Elem().Interface(), ours.Interface()) {
			t.Fatalf("%s: DuckDB reads row %d as %s: %v", d.Path(), read, lines[read], err)
		}
		read++
	}
	if read != len(lines) {
		t.Fatalf("%s: %d rows against DuckDB's %d", d.Path(), read, len(lines))
	}
}

func TestDuckDBReadsTheSameValues(t *testing.T) {
	protocols := protocolOutputs(t)
	for _, d := range datasets {
		dir := pipeline.Dir(paperOutputs)
		if _, err := os.Stat(filepath.Join(paperOutputs, d.Path())); err != nil {
			dir = protocols
		}
		compareWith(t, dir, d, duckDB(t, dir, fmt.Sprintf("FROM '%s'", d.Path())))
		describe := fmt.Sprintf("SELECT column_name, column_type FROM (DESCRIBE FROM '%s')", d.Path())
		for i, line := range duckDB(t, dir, describe) {
			c := d.Description().Columns[i]
			if line != fmt.Sprintf(`{"column_name":%q,"column_type":%q}`, c.Name, c.Type) {
				t.Errorf("%s: DuckDB has %s for %s %s", d.Path(), line, c.Name, c.Type)
			}
		}
	}
}

// TestDuckDBAnswersTheDocs runs each query of docs/data.md, whose last line gives its first row.
// Those about attacks are on the study that the page shows.
func TestDuckDBAnswersTheDocs(t *testing.T) {
	query := regexp.MustCompile("(?s)```sql\n(.*?)-- (\\{.*?)\n```")
	queries := query.FindAllStringSubmatch(readDoc("docs/data.md"), -1)
	if len(queries) < 3 {
		t.Fatalf("docs/data.md has %d queries", len(queries))
	}
	study := regexp.MustCompile("(?s)```toml\n(.*?)```").FindStringSubmatch(readDoc("docs/data.md"))[1]
	attacks := outputsOf(t, study)
	for _, q := range queries {
		dir := pipeline.Dir(paperOutputs)
		if strings.Contains(q[1], "data/attack") {
			dir = attacks
		}
		if got := duckDB(t, dir, q[1])[0]; got != q[2] {
			t.Errorf("%sgives %s", q[1], got)
		}
	}
}
