//go:build external

package e2e

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"
)

// analyst returns the desk with the Python that make has installed, which has pandas, polars and SciPy.
func (d desk) analyst() desk {
	return d.with(filepath.Join(root, ".tools/python/bin/python"), "-I")
}

// loads has pandas and polars read every table in a folder.
func (d desk) loads(folder string) process {
	return d.analyst().start(filepath.Join(root, "test/e2e/testdata/dataframes.py"), folder)
}

// lateFloats is a study whose floats are whole for more rows than polars looks at.
const lateFloats = `
[[sweep]]
alpha = "0.2:0.3:0.001"
gamma = [0, 0.5]
truncation = 5

[[attack]]
protocol = "bitcoin"
alpha = "0.2:0.3:0.001"
gamma = [0, 0.5]
truncation = 4
`

func TestDataFramesLoadEveryTable(t *testing.T) {
	d := withResults(t)
	d.write("late.toml", lateFloats)
	d.start("run", "late.toml", "--out", "late", "--cache", "cache").exits(0)
	for _, folder := range []string{"paper", "out", "late"} {
		tables, _ := filepath.Glob(d.path(folder + "/data/*.parquet"))
		sheets, _ := filepath.Glob(d.path(folder + "/tables/*.csv"))
		d.loads(folder).exits(0, fmt.Sprintf("loaded %d Parquet and %d CSV files", len(tables), len(sheets)))
	}

	d.write("late/tables/revenue.csv", strings.ReplaceAll(d.read("late/tables/revenue.csv"), ",0.0,", ",0,"))
	d.loads("late").exits(1, "could not parse `0.5`")
}

func TestDataFramesLoadWhatCommandsPrint(t *testing.T) {
	d := newDesk(t)
	d.runs(everything(d)) // its Parquet says which columns are floats
	commands := []string{
		"solve --alpha 0:0.3:0.002 --gamma 0,0.5 --truncation 5",
		"enclose --alpha 0 --gamma 0,1",
		"threshold --gamma 0,1 --truncation 5 --value 0,1",
		"policy --alpha 0.4 --gamma 0",
		"evaluate --alpha 0,0.3 --gamma 0 --policy honest",
		"delay --alpha 0.3 --delay 0 --blocks 1e4 --k 1 --trials 1e4",
		"double-spend --alpha 0,0.3 --gamma 0 --truncation 10",
		"protocols",
		"attack --protocol bitcoin --alpha 0:0.3:0.002 --truncation 4 --objective double-spend --value 0,0.5",
		"threshold --protocol bitcoin --gamma 0,1 --truncation 4",
		"policy --protocol bitcoin --alpha 0.4 --truncation 20",
		"evaluate --protocol bitcoin --alpha 0:0.3:0.002 --truncation 4 --policy honest --confirmations 1",
		"evaluate --protocol bitcoin --alpha 0.4 --policy sm1 --trace 200",
		"model --protocol reward-splitting --alpha 0.4 --truncation 8",
	}
	for i, command := range commands {
		d.with("sh", "-ec").start(fmt.Sprintf(`"$0" %s --csv > out/%d.csv`, command, i), binary).exits(0)
	}
	d.check(os.RemoveAll(d.path("out/tables")))
	d.loads("out").exits(0, fmt.Sprintf(" and %d CSV files", len(commands)))
}

// pythonBlock is a program of a page. Its last line, if it is a comment, is what it must print.
var pythonBlock = regexp.MustCompile("(?s)```python\n(import .*?)(?:\n# ([^\n]*))?\n```")

// runsPython runs the programs of a page, and returns their number.
func (d desk) runsPython(page string) int {
	blocks := pythonBlock.FindAllStringSubmatch(page, -1)
	for _, block := range blocks {
		d.analyst().start("-c", block[1]).exits(0, block[2])
	}
	return len(blocks)
}

func TestDataFramesRunTheExamplesOfTheDocs(t *testing.T) {
	d, page := withResults(t), desk{T: t, dir: root}.read("docs/data.md")
	// The paper has no attacks on other protocols.
	for _, path := range d.tree("out").Paths() {
		if !d.exists("paper/" + path) {
			d.write("paper/"+path, d.read("out/"+path))
		}
	}
	d.dir = d.path("paper")
	loaders := regexp.MustCompile("(?m)^\\| (pandas|polars) \\| `(.*)` \\|$").FindAllStringSubmatch(page, -1)
	if len(loaders) == 0 {
		t.Fatal("docs/data.md does not say how to load a table")
	}
	for _, loader := range loaders {
		d.analyst().start("-c", fmt.Sprintf("import %s\nassert len(%s) > 0", loader[1], loader[2])).exits(0)
	}
	if d.runsPython(page) == 0 {
		t.Error("docs/data.md has no program in Python")
	}
}

// TestDataFramesSolveAModelAgain holds the solver to a linear program, by the code in docs/protocols.md.
func TestDataFramesSolveAModelAgain(t *testing.T) {
	d, page := newDesk(t).withPath(), desk{T: t, dir: root}.read("docs/protocols.md")
	shell := d.with("sh", "-ec")
	shell.start(regexp.MustCompile(`selfish model .* > model\.csv`).FindString(page)).exits(0)
	d.equal("the blocks of Python", 1, d.runsPython(page))

	program := pythonBlock.FindStringSubmatch(page)[1]
	for _, point := range []string{
		"bitcoin --truncation 8 --set stale=0.05,eclipsed=0.1", "ethereum --truncation 4",
		"publish-or-perish --truncation 8", "subchains --truncation 4",
	} {
		var attack struct{ Optimum float64 }
		point = " --alpha 0.35 --protocol " + point
		d.check(json.Unmarshal([]byte(shell.start("selfish attack --json"+point).exits(0)), &attack))
		shell.start("selfish model --csv > model.csv" + point).exits(0)
		again, err := strconv.ParseFloat(strings.TrimSpace(d.analyst().start("-c", program).exits(0)), 64)
		if err != nil || math.Abs(again-attack.Optimum) > 1e-6 {
			t.Errorf("%s: SciPy finds %v, and attack %v: %v", point, again, attack.Optimum, err)
		}
	}
}
