package e2e

import (
	"encoding/csv"
	"encoding/xml"
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestOutputsNoLongerAskedForAreRemoved(t *testing.T) {
	d := newDesk(t)
	d.runs(small + "[[threshold]]\ngamma = 0\n")
	d.write("out/data/mine.parquet", "mine")
	d.computes(small, work{})
	want, _ := reference(t, small)
	got := d.tree("out")
	want["data/mine.parquet"] = got["data/mine.parquet"]
	d.equal("the files", want, got)
	d.equal("the user's file", "mine", d.read("out/data/mine.parquet"))
}

func TestAUsersFileIsNeverOverwritten(t *testing.T) {
	for name := range strings.FieldsSeq("report.html manifest.toml run.json SHA256SUMS data figures/revenue.png") {
		d := newDesk(t)
		d.write("study.toml", small)
		d.write(name, "mine")
		before := d.tree(".")
		d.study("--out", ".").exits(2, name+" is in the way")
		d.equal("the files", before, d.tree("."))
		d.equal(name, "mine", d.read(name))
	}
}

func TestRunningIntoTheCurrentFolder(t *testing.T) {
	d := newDesk(t)
	d.write("study.toml", small)
	d.study("--out", ".").exits(0)
	d.write("tables/revenue.tex", "my edit")
	d.study("--out", ".").exits(0, "kept as revenue.tex.changed")
	d.equal("the edit and the manifest", []string{"my edit", small},
		[]string{d.read("tables/revenue.tex.changed"), d.read("study.toml")})
	d.start("verify", ".").exits(0, "extra: study.toml")
}

func TestAnEditedOutputThatIsNoLongerAskedFor(t *testing.T) {
	d := newDesk(t)
	d.computes(small, allOfSmall)
	d.write("out/figures/z-scores.svg", "my edit")
	d.write("study.toml", strings.Replace(small, "20000", "0", 1))
	d.study().exits(0, "removing out/figures/z-scores.pdf", "kept as z-scores.svg.changed")
	d.computes(small, work{})
	d.equal("the edit", "my edit", d.read("out/figures/z-scores.svg.changed"))
}

func TestDataInALinkedFolder(t *testing.T) {
	d := newDesk(t)
	// Where there is a /dev/shm, it is another file system.
	elsewhere, err := os.MkdirTemp("/dev/shm", "selfish-")
	if err != nil {
		elsewhere = t.TempDir()
	}
	defer os.RemoveAll(elsewhere)
	d.check(errors.Join(os.Mkdir(d.path("out"), 0o777), os.Symlink(elsewhere, d.path("out/data"))))
	d.computes(small, allOfSmall)
	if output := d.start("verify", "out").exits(0); strings.Contains(output, "extra") {
		t.Error(output)
	}
}

func TestAChangedVerdictFailsTheRun(t *testing.T) {
	d := newDesk(t)
	const claims = "[[threshold]]\ngamma = 0.5\ntruncation = 12\n[claims]\nonly = ['threshold-first-seen']\n"
	d.write("study.toml", claims+"differs = ['threshold-first-seen']")
	d.study().exits(1, "Verdicts: 1 reproduced", "threshold-first-seen was differs, and is now reproduced")
	d.start("verify", "out").exits(0)
	d.write("study.toml", strings.Replace(claims, "0.5", "0.6", 1))
	d.study().exits(2, "study.toml:4: threshold-first-seen cannot be judged: the run lacks a threshold for γ = 0.5")
}

// everything returns a manifest with every kind of table and figure, and names that
// are markup. It writes the rule file that the manifest names.
func everything(d desk) string {
	data, err := os.ReadFile(filepath.Join(root, "test/e2e/testdata/everything.toml"))
	d.check(err)
	rule := d.start("init", "--rule", "-").exits(0)
	d.write("my rules/100% <mine>.star", strings.Replace(rule, "parameters = {", `parameters = {"label": "",`, 1))
	return string(data)
}

const markup = `<b>&_%$#`

func TestUsersTextStaysText(t *testing.T) {
	d := newDesk(t)
	d.runs(everything(d))
	d.start("verify", "out").exits(0)
	for path, want := range map[string]string{
		"report.html":        `&lt;b&gt;&amp;_%$#`,
		"tables/revenue.md":  `| &lt;b&gt;&amp;\_%\$\# |`,
		"tables/b.md":        `**&lt;b&gt;&amp;\_%\$\#`,
		"tables/revenue.tex": `\textless{}b\textgreater{}\&\_\%\$\# &`,
	} {
		if text := d.read("out/" + path); !strings.Contains(text, want) || strings.Contains(text, "<b>") {
			t.Errorf("%s has the name as markup, or lacks %s", path, want)
		}
	}

	words := ""
	for decoder := xml.NewDecoder(strings.NewReader(d.read("out/figures/b.svg"))); ; {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			break
		}
		d.check(err)
		if text, ok := token.(xml.CharData); ok {
			words += string(text)
		}
	}
	if !strings.Contains(words, markup) {
		t.Errorf("the SVG's text lacks the title: %s", words)
	}

	rows, err := csv.NewReader(strings.NewReader(d.read("out/tables/revenue.csv"))).ReadAll()
	d.check(err)
	d.equal("the names in CSV", []string{markup, "'=1+1"}, []string{rows[1][0], rows[len(rows)-1][0]})
}
