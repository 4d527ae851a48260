//go:build external

package stages

import (
	"encoding/json"
	"fmt"
	"os/exec"
	"path/filepath"
	"reflect"
	"regexp"
	"strings"
	"testing"

	"github.com/selfish-mining/selfish/pipeline"
)

// paperOutputs is where make has put the paper's results.
const paperOutputs = "../outputs/paper"

// duckDB returns a line of JSON for each row of a query.
func duckDB(t *testing.T, query string) []string {
	t.Helper()
	cmd := exec.Command("node", must(filepath.Abs("../.ci/node/duckdb.js")), query)
	cmd.Dir, cmd.Stderr = paperOutputs, t.Output()
	out, err := cmd.Output()
	if err != nil || len(out) == 0 {
		t.Fatalf("%s gave no rows: %v", query, err)
	}
	return strings.Split(strings.TrimSpace(string(out)), "\n")
}

func (d dataset[Row]) compareWith(t *testing.T, lines []string) {
	ours := must(collect(d.rows(pipeline.Dir(paperOutputs))))
	if len(ours) != len(lines) {
		t.Fatalf("%s: %d rows against DuckDB's %d", d.Name, len(ours), len(lines))
	}
	for i, line := range lines {
		var theirs Row
		if err := json.Unmarshal([]byte(line), &theirs); err != nil || !reflect.DeepEqual(theirs, ours[i]) {
			t.Fatalf("%s: DuckDB reads row %d as %s: %v", d.Name, i, line, err)
		}
	}
}

func TestDuckDBReadsTheSameValues(t *testing.T) {
	for _, d := range datasets {
		d.(interface{ compareWith(*testing.T, []string) }).compareWith(t, duckDB(t, fmt.Sprintf("FROM '%s'", d.path())))
		for i, line := range duckDB(t, fmt.Sprintf("SELECT column_name, column_type FROM (DESCRIBE FROM '%s')", d.path())) {
			if c := d.schema().Columns[i]; line != fmt.Sprintf(`{"column_name":%q,"column_type":%q}`, c.Name, c.Type) {
				t.Errorf("%s: DuckDB has %s for %s %s", d.path(), line, c.Name, c.Type)
			}
		}
	}
}

// TestDuckDBAnswersTheDocs runs each query of docs/data.md, whose last line gives its first row.
func TestDuckDBAnswersTheDocs(t *testing.T) {
	queries := regexp.MustCompile("(?s)```sql\n(.*?)-- (\\{.*?)\n```").FindAllStringSubmatch(readDoc("docs/data.md"), -1)
	if len(queries) < 3 {
		t.Fatalf("docs/data.md has %d queries", len(queries))
	}
	for _, q := range queries {
		if got := duckDB(t, q[1])[0]; got != q[2] {
			t.Errorf("%sgives %s", q[1], got)
		}
	}
}
