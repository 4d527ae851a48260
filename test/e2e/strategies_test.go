package e2e

import (
	"math"
	"os"
	"strings"
	"testing"

	"github.com/selfish-mining/selfish/internal/seq"
	"github.com/selfish-mining/selfish/pipeline/table"
	"github.com/selfish-mining/selfish/stages"
)

func rowsOf[Row any](d desk, name string) []Row {
	d.Helper()
	file := strings.NewReader(d.read("out/data/" + name + ".parquet"))
	rows, err := seq.Collect(table.Define[Row](name, "read").Read(file))
	d.check(err)
	return rows
}

const strategiesStudy = `
[[attack]]
protocol = "bitcoin"
alpha = 0.4
truncation = 8
confirmations = 3
policies = true
strategies = ["honest", "SM1", "give-up.star", "best.csv"]
`

func (d desk) withStrategies() desk {
	d.write("give-up.star", `
def policy(p, state, actions):
    return "adopt" if "adopt" in actions else actions[0]
`)
	d.write("best.csv", d.start("policy", "--protocol=bitcoin", "--alpha=0.4", "--truncation=8", "--csv").exits(0))
	return d
}

func TestStrategiesAreEvaluatedAndStored(t *testing.T) {
	d := newDesk(t).withStrategies()
	d.runs(strategiesStudy)
	best, rows := rowsOf[stages.AttackRow](d, "attacks")[0], rowsOf[stages.EvaluationRow](d, "evaluations")
	var names []string
	for _, r := range rows {
		names = append(names, string(r.Policy))
		d.equal("the point of "+string(r.Policy), best.ID, r.ID)
	}
	d.equal("the strategies", []string{"honest", "sm1", "rules/give-up.star", "rules/best.csv"}, names)
	for i, want := range map[int]float64{0: 0.4, 3: best.Optimum} {
		if got := *rows[i].Revenue; math.Abs(got-want) > 1e-9 {
			t.Errorf("%s earns %v, want %v", rows[i].Policy, got, want)
		}
	}
	if !(*best.ReorgRateLeast <= *best.ReorgRate*1.001 && *best.ReorgRate <= *best.ReorgRateMost*1.001) {
		t.Errorf("%v is not in the range [%v, %v]", *best.ReorgRate, *best.ReorgRateLeast, *best.ReorgRateMost)
	}

	d.write("give-up.star", d.read("give-up.star")+"# edited\n")
	d.runs(strategiesStudy + "block_interval = 120\n")
	d.equal("the attacks and evaluations computed", []int64{0, 1},
		[]int64{d.computed()["attacks"], d.computed()["evaluations"]})

	d.check(os.Remove(d.path("give-up.star")))
	d.check(os.Remove(d.path("best.csv")))
	d.start("run", "out/manifest.toml", "--out", "again", "--cache", "other-cache").exits(0)
	d.equal("the files from the folder's own manifest", d.tree("out"), d.tree("again"))

	d.write("out/rules/give-up.star", `fail("the strategy ran")`)
	d.renewChecksums()
	d.start("verify", "out").exits(0, "3 policies earn", "since none is run: 2")
}

func TestStrategiesAndTheLimitOfMemoryReachTheWorkers(t *testing.T) {
	local := newDesk(t).withStrategies()
	local.runs(strategiesStudy)
	d := fakeSite(t, `rm -f "$SITE/../give-up.star" "$SITE/../best.csv"`).withStrategies()
	d.write("study.toml", strategiesStudy)
	d.onSlurm("--max-memory", "3GiB").exits(0, "evaluations: submitted job")
	d.equal("the files", local.tree("out"), d.tree("out"))

	d.write("study.toml", "[[attack]]\nprotocol = 'bitcoin'\nalpha = 0.3\ntruncation = 200")
	d.onSlurm("--max-memory", "1MiB").exits(1, "raise --max-memory")
}

func TestTheLimitOfMemoryIsNoPartOfAStudy(t *testing.T) {
	d := newDesk(t)
	d.write("study.toml", "[[attack]]\nprotocol = 'bitcoin'\nalpha = 0.1\ntruncation = 100\nskip_gain = true")
	d.study("--max-memory", "1MiB").exits(2, "raise --max-memory")
	d.study("--max-memory", "8GiB").exits(0)
	before := d.tree("out")
	d.study().exits(0, " 0 computed")
	d.equal("the files", before, d.tree("out"))
}

func TestVerifyReplaysThePoliciesOfBuiltInProtocols(t *testing.T) {
	stored := newDesk(t)
	stored.runs(`
[[attack]]
protocol = "bitcoin"
alpha = [0.4, 0.6]
truncation = 6
policies = true
strategies = "sm1"

[[attack]]
protocol = "proportional-splitting"
alpha = 0.3
truncation = 4
set = { timeout = 2, fork_window = 2 }
objective = "censorship"
policies = true

[[attack]]
protocol = "bitcoin"
alpha = 0.3
truncation = 4
`)
	stored.start("verify", "out").exits(0, "5 policies earn", "no stored policy to replay (see policies = true): 1")
	attacks := func(change func(*stages.AttackRow)) func(desk) {
		return func(d desk) { rewrite(d, "attacks", change) }
	}
	policies := func(change func(*stages.AttackPolicyRow)) func(desk) {
		return func(d desk) { rewrite(d, "attack_policies", change) }
	}
	for want, forge := range map[string]func(desk){
		"but its stored policy achieves": attacks(func(r *stages.AttackRow) {
			r.Lower, r.Optimum, r.Upper = r.Lower+1e-8, r.Optimum+1e-8, r.Upper+1e-8
		}),
		"honest is":         attacks(func(r *stages.AttackRow) { r.Honest += 0.01 }),
		"undone_rate is":    attacks(func(r *stages.AttackRow) { *r.UndoneRate *= 1.01 }),
		"is not the next":   attacks(func(r *stages.AttackRow) { r.ID = "p0" }),
		"visits is":         policies(func(r *stages.AttackPolicyRow) { r.Visits /= 2 }),
		"cannot be played":  policies(func(r *stages.AttackPolicyRow) { r.Action = "wait" }),
		"at depth 1 in":     func(d desk) { rewrite(d, "attack_reorgs", doubleRate) },
		"policies = true":   func(d desk) { d.check(os.Remove(d.path("out/data/attack_policies.parquet"))) },
		"but works out as ": func(d desk) { rewrite(d, "evaluations", raiseRevenue) },
	} {
		d := newDesk(t)
		d.check(os.CopyFS(d.path("out"), os.DirFS(stored.path("out"))))
		forge(d)
		d.renewChecksums()
		d.start("verify", "out").exits(1, want)
	}
}

func doubleRate(r *stages.AttackReorgRow) { r.Rate *= 2 }

func raiseRevenue(r *stages.EvaluationRow) {
	for _, x := range []*float64{r.Lower, r.Revenue, r.Upper} {
		*x += 1e-8
	}
}

func TestAStoredPolicyOfAnEarlierReleaseIsReplayed(t *testing.T) {
	d := storedBy(t, "cc81daf")
	// That release left the end of this range out.
	d.edit("out/manifest.toml", "alpha = [0.2, 0.4]", "alpha = [0.2, { from = 0.4, to = 0.5, step = 0.1 }]")
	d.renewChecksums()
	d.start("verify", "out").exits(0, "5 policies earn", "since none is run: 3")
	rewrite(d, "attacks", func(r *stages.AttackRow) {
		r.Lower, r.Optimum, r.Upper = r.Lower+1e-8, r.Optimum+1e-8, r.Upper+1e-8
	})
	d.start("verify", "out").exits(1, "but its stored policy achieves")
}

// cheat earns less than honest mining at a small α, and gains in a window of α.
const cheat = `
def start(p):
    return 0

def actions(p, s):
    return ["go"]

def step(p, s, action):
    pay = 1.5 if 0.2 < p.alpha and p.alpha < 0.3 else 0.9
    return [outcome(0, p.alpha, attacker = pay), outcome(0, 1 - p.alpha, others = 1)]
`

func TestWarningsAreStoredAndShownByEveryRun(t *testing.T) {
	d := newDesk(t)
	d.write("cheat.star", cheat)
	for _, study := range []string{
		"[[attack]]\nprotocol = 'cheat.star'\nalpha = [0.1, 0.15]", "[[attack_threshold]]\nprotocol = 'cheat.star'",
	} {
		for range 2 { // the second run is from the cache
			if said := d.runs(study); strings.Count(said, "warning: cheat.star: ") != 1 ||
				!strings.Contains(said, "less than honest mining") {
				t.Errorf("the run said:\n%s", said)
			}
		}
		d.start("verify", "out").exits(0)
	}
	found := rowsOf[stages.AttackThresholdRow](d, "attack_thresholds")[0]
	if found.Outcome.String() != "several-crossings" || math.Abs(found.Lower-0.2) > 1e-6 || found.Grid == 0 {
		t.Errorf("got %+v", found)
	}
}

func TestAModelThatCannotAnswerRevenueIsPlayedAndShown(t *testing.T) {
	d := newDesk(t)
	d.write("cheat.star", cheat+`about = {"cannot": {"revenue": "it has no real rewards"}}`)
	d.write("go.star", "def policy(p, state, actions):\n    return 'go'\n")
	d.start("attack", "--protocol=cheat.star", "--alpha=0.3").exits(2, "it has no real rewards")
	d.start("model", "--protocol=cheat.star", "--alpha=0.3").exits(0, "go")
	d.start("evaluate", "--protocol=cheat.star", "--alpha=0.3", "--policy=go.star").exits(0, "0.27835")
}

func TestASecondProtocolOrObjectiveIsRefused(t *testing.T) {
	d := newDesk(t)
	for _, command := range []string{"attack --alpha=0.3", "policy --alpha=0.3", "threshold"} {
		start := func(flags string) process {
			return d.start(strings.Fields(command + " --truncation=4 --protocol=bitcoin " + flags)...)
		}
		start("--protocol=ethereum").exits(2, `--protocol is given as both "bitcoin" and "ethereum"`)
		start("--objective=revenue --objective=disruption").exits(2, "--objective is given as both")
		start("--protocol=bitcoin --per=rewards --per=time --json").exits(0, `"per":"time"`)
	}
}
