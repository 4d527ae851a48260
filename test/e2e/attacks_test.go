package e2e

import (
	"os"
	"strings"
	"testing"

	"github.com/selfish-mining/selfish/stages"
)

const ruledStudy = `
[[attack]]
protocol = "mine.star"
alpha = [0.3, 0.4]
truncation = 8
set = { depth = [1, 3] }
policies = true

[[attack_threshold]]
protocol = "mine.star"
truncation = 8
`

var allOfRuled = work{"attacks": 4, "attack-thresholds": 1, "figures": 3}

func (d desk) withRule() desk {
	d.start("init", "--rule", "mine.star", "--from", "checkpoints").exits(0)
	return d
}

func TestARulesTextIsItsKey(t *testing.T) {
	d := newDesk(t).withRule()
	d.computes(ruledStudy, allOfRuled)
	for _, path := range []string{
		"tables/attack.md", "tables/attack-threshold.md", "figures/attack.svg", "figures/attack-depths.svg",
		"data/attack_policies.parquet",
	} {
		if !d.exists("out/" + path) {
			t.Errorf("there is no %s", path)
		}
	}
	d.computes(strings.Replace(ruledStudy, "0.4]", "0.4, 0.45]", 1), work{"attacks": 2, "figures": 2})
	d.write("mine.star", strings.Replace(d.read("mine.star"), "h > p.depth", "h >= p.depth", 1))
	d.computes(ruledStudy, allOfRuled)
}

func TestAStudyRerunsFromItsFolderAndItsArchive(t *testing.T) {
	d := newDesk(t).withRule()
	d.runs(ruledStudy)
	d.equal("the stored rule", d.read("mine.star"), d.read("out/rules/mine.star"))
	d.check(os.Remove(d.path("mine.star")))
	d.start("archive", "out", "--to", "out.zip").exits(0)
	for name, content := range d.readBag("out.zip") {
		d.write("bag/"+name, content)
	}
	for _, stored := range []string{"out", "bag/data"} {
		d.start("run", stored+"/manifest.toml", "--out", "again", "--cache", stored+"-cache").exits(0)
		d.equal("the files from "+stored, d.tree("out"), d.tree("again"))
	}
}

func TestVerifyRunsNoRuleAndCatchesAWrongRow(t *testing.T) {
	d := newDesk(t).withRule()
	d.runs(ruledStudy)
	d.write("out/rules/mine.star", `fail("the rule ran")`)
	d.renewChecksums()
	d.start("verify", "out").exits(0, "tables\nNot checked", "since none is run: 4", "thresholds of protocols: 1")
	rewrite(d, "attacks", func(r *stages.AttackRow) { r.Optimum += 1e-6 })
	d.start("verify", "out").exits(1, "lower ≤ optimum ≤ upper")
}

func TestARuleReachesTheWorkersWithoutItsFile(t *testing.T) {
	local := newDesk(t).withRule()
	local.runs(ruledStudy)
	d := fakeSite(t, `rm -f "$SITE/../mine.star"`).withRule()
	d.write("study.toml", ruledStudy)
	d.onSlurm().exits(0, "attacks: submitted job", "attack-thresholds: submitted job")
	d.equal("the files", local.tree("out"), d.tree("out"))
}

// A part of the manifest countermeasures, with a verdict of each kind.
const publishedStudy = `
[[attack]]
protocol = "publish-or-perish"
alpha = 0.4
set = { as_published = [false, true] }

[[attack]]
protocol = "ethereum"
alpha = 0.4

[[attack_threshold]]
protocol = "publish-or-perish"
truncation = 20
set = { as_published = true }

[published]
differs = ["publish-or-perish/threshold/as_published=true/k=3"]
`

func TestPublishedValuesGetVerdicts(t *testing.T) {
	d := newDesk(t)
	d.write("study.toml", publishedStudy)
	d.study().exits(1, "ethereum/0.4 was reproduced, and is now tightened")
	d.write("study.toml", publishedStudy+`tightened = ["ethereum/0.4"]`)
	d.study().exits(0, "Published values: 1 of 3 reproduced", "published 0.2500, computed 0.2")
	if !strings.Contains(d.read("out/report.html"), "Under the rule itself the attacker earns 0.4911") {
		t.Error("the report does not say what the rule itself pays")
	}
}
