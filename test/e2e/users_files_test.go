package e2e

import (
	"math"
	"os"
	"strconv"
	"strings"
	"testing"
)

// coin is a rule of one state, whose attacker earns α and a fee.
func coin(fee string) string {
	return `
def start(p):
    return 0

def actions(p, s):
    return ["mine"]

def step(p, s, action):
    share = p.alpha + ` + fee + `
    return [outcome(0, share, attacker = 1), outcome(0, 1 - share, others = 1)]
`
}

func attackOn(rules ...string) (manifest string) {
	for _, rule := range rules {
		manifest += "[[attack]]\nprotocol = '" + rule + "'\nalpha = 0.3\n"
	}
	return manifest
}

// keeps checks that some file of the output folder has a text.
func (d desk) keeps(text string) {
	d.Helper()
	for path := range d.tree("out") {
		if strings.Contains(d.read("out/"+path), text) {
			return
		}
	}
	d.Fatalf("no file has %q any more", text)
}

func (d desk) edit(name, from, to string) {
	d.Helper()
	d.write(name, strings.Replace(d.read(name), from, to, 1))
}

func (d desk) runsItsOwnManifest() {
	d.Helper()
	d.start("run", "out/manifest.toml", "--out", "out", "--cache", "cache").exits(0)
}

func TestTheOnlyCopyOfAUsersTextIsKept(t *testing.T) {
	const mark = "# the only copy"
	editInFolder := func(d desk) {
		d.write("out/rules/a.star", coin("0.2")+mark)
		d.runsItsOwnManifest()
		d.runsItsOwnManifest()
	}
	for name, story := range map[string]func(desk) (kept string){
		"edited in the folder, and replaced": func(d desk) string {
			editInFolder(d)
			d.study().exits(0, "may be the only copy", "a.star.changed")
			return mark
		},
		"edited in the folder, and no longer asked for": func(d desk) string {
			editInFolder(d)
			d.runs(attackOn("b.star"))
			return mark
		},
		"edited in the folder, whose record is lost": func(d desk) string {
			editInFolder(d)
			d.check(os.Remove(d.path("out/run.json")))
			d.study().exits(0)
			return mark
		},
		"the original is deleted": func(d desk) string {
			d.check(os.Remove(d.path("a.star")))
			d.runs(attackOn("b.star"))
			return coin("0.1")
		},
		"the folder's manifest is edited": func(d desk) string {
			d.edit("out/manifest.toml", "alpha = 0.3", "alpha = 0.3125")
			d.runsItsOwnManifest()
			d.study().exits(0)
			return "alpha = 0.3125"
		},
	} {
		t.Run(name, func(t *testing.T) {
			d := newDesk(t)
			d.write("a.star", coin("0.1"))
			d.write("b.star", coin("0.05"))
			d.runs(attackOn("a.star"))
			d.keeps(story(d))
			d.start("verify", "out").exits(0)
		})
	}
}

func TestACopyWhoseOriginalIsThereLeavesNoLitter(t *testing.T) {
	d := newDesk(t)
	d.write("a.star", coin("0.1"))
	d.runs(attackOn("a.star"))
	d.runsItsOwnManifest()
	d.write("a.star", coin("0.2"))
	d.runs(attackOn("a.star") + "name = 'edited'")
	d.check(os.Rename(d.path("a.star"), d.path("b.star")))
	d.runs(attackOn("b.star"))
	if output := d.start("verify", "out").exits(0); strings.Contains(output, "extra") {
		t.Error(output)
	}
}

func TestRulesKeepTheirAuthorsNames(t *testing.T) {
	d := newDesk(t)
	rules := []string{"fee+10.star", "fee-10.star", "old/mine.star", "new/mine.star", "Règle 2.star", "50%.star"}
	for i, rule := range rules {
		d.write(rule, coin("0.0"+strconv.Itoa(1+i)))
	}
	d.runs(attackOn(rules...))
	table := strings.Split(d.read("out/tables/attack.csv"), "\n")
	for i, rule := range rules {
		if row := table[1+i]; !strings.Contains(row, rule) {
			t.Errorf("the row of %s is %s", rule, row)
		}
		got, want := d.numbers("out/tables/attack.csv", "upper")[i], 0.31+float64(i)/100
		if math.Abs(got-want) > 1e-9 {
			t.Errorf("%s earns %v, want %v", rule, got, want)
		}
	}
	d.equal("the stored rule", d.read("fee+10.star"), d.read("out/rules/fee+10.star"))
	d.start("archive", "out", "--to", "out.zip").exits(0)
	d.start("verify", "out.zip").exits(0)
	d.start("run", "out/manifest.toml", "--out", "again", "--cache", "cache").exits(0)
	d.equal("the files from the folder's own manifest", d.tree("out"), d.tree("again"))
}
