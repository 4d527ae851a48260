package results

import (
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/selfish-mining/selfish/internal/seq"
	"github.com/selfish-mining/selfish/manifests"
	"github.com/selfish-mining/selfish/pipeline"
	"github.com/selfish-mining/selfish/solver/protocol"
)

// chatty says so each time that its model is explored.
const chatty = `
parameters = {"k": 1}

def start(p):
    print("explored")
    return 0

def actions(p, s):
    return ["go"]

def step(p, s, action):
    return [outcome(0, p.alpha, attacker = p.k, undone = 2, time = 1), outcome(0, 1 - p.alpha, others = 1, time = 1)]
`

const manyGoals = `
[[attack]]
protocol = "chatty.star"
alpha = [0.2, 0.3]
set = { k = [1, 2] }
objective = "double-spend"
confirmations = [2, 3]
value = [0, 5]

[[attack]]
protocol = "chatty.star"
alpha = 0.2
objective = "censorship"
`

// explorations counts what chatty says.
type explorations struct{ atomic.Int64 }

func (e *explorations) Note(line string) {
	if strings.HasSuffix(line, "explored") {
		e.Add(1)
	}
}
func (*explorations) PointDone(pipeline.StageName)   {}
func (*explorations) StageDone(pipeline.StageReport) {}

func TestGoalsShareAnExplorationAndKeepTheirOrder(t *testing.T) {
	dir := t.TempDir()
	if err := os.WriteFile(filepath.Join(dir, "chatty.star"), []byte(chatty), 0o666); err != nil {
		t.Fatal(err)
	}
	m := must(manifests.Parse(filepath.Join(dir, "study.toml"), []byte(manyGoals)))

	var inRun, inCommand explorations
	config := pipeline.Config{Out: t.TempDir(), Cache: must(pipeline.OpenCache(t.TempDir(), "test")), Observer: &inRun}
	must(must(Graph(m)).Run(t.Context(), config))
	stored := must(seq.Collect(AttackData.Rows(pipeline.Dir(config.Out))))
	var found []AttackRow
	err := FindAttacks(t.Context(), m.Attacks[0], inCommand.Note, func(r AttackRow) error {
		found = append(found, r)
		return nil
	})
	if err != nil || inRun.Load() != 4 || inCommand.Load() != 4 {
		t.Errorf("four models took %d and %d explorations: %v", inRun.Load(), inCommand.Load(), err)
	}
	if len(stored) != 17 || !reflect.DeepEqual(found, stored[:16]) {
		t.Errorf("a command finds\n%v\nand a run stores\n%v", found, stored)
	}
	// A worker on a cluster solves each point by itself.
	for i, p := range slices.Collect(AttackGrid.Points(m)) {
		alone := p.row(must(solveAttack(t.Context(), attackTask{Point: p, Rule: []byte(chatty)})))
		if !reflect.DeepEqual(alone, stored[i]) {
			t.Errorf("alone it is %+v, and with others %+v", alone, stored[i])
		}
	}
}

func TestAPointsHashTellsItFromEveryOther(t *testing.T) {
	m := must(manifests.Parse("study.toml", []byte(`
[[attack]]
protocol = "bitcoin"
alpha = [0, 0.3]
truncation = [8, 9]
gamma = [0, 1]
[[attack]]
protocol = "bitcoin"
alpha = 0.3
confirmations = [5, 6]
[[attack]]
protocol = "bitcoin"
alpha = 0.3
objective = "double-spend"
confirmations = [5, 6]
value = [0, 1]
[[attack]]
protocol = "bitcoin"
alpha = 0.3
per = "time"
[[attack]]
protocol = "bitcoin"
alpha = 0.3
objective = "censorship"
[[attack]]
protocol = "bitcoin"
alpha = 0.3
[[attack]]
name = "the same again"
protocol = "bitcoin"
alpha = "30%"
per = "rewards"
skip_gain = true
`)))
	var ids []PointID
	for p := range AttackGrid.Points(m) {
		ids = append(ids, p.ID)
	}
	// Users keep the hash in their own files, so it is the same in every release.
	const kept = "pe157f19904496ab6"
	last := ids[len(ids)-2:]
	if last[0] != kept || last[1] != kept || len(slices.Compact(slices.Sorted(slices.Values(ids)))) != len(ids)-1 {
		t.Errorf("the hashes are %v", ids)
	}
}

func TestAGoalNamesWhatHasAnEffect(t *testing.T) {
	for want, p := range map[string]protocol.Point{
		"revenue":                      {},
		"revenue per time, n = 11":     {Per: protocol.PerTime, Confirmations: 11},
		"double-spend, n = 6, V = 0":   {Objective: protocol.DoubleSpend, Confirmations: 6},
		"disruption per time, n = 200": {Objective: protocol.Disruption, Confirmations: 200, Per: protocol.PerTime},
		"censorship":                   {Objective: protocol.Censorship, Per: protocol.PerTime},
	} {
		if g := goalOf(p); g.String() != want || !reflect.DeepEqual(g.point(), p) {
			t.Errorf("%+v is %q, and comes back as %+v", p, g, g.point())
		}
	}
}

func TestEachOptionOfAGoalHasItsColumn(t *testing.T) {
	var options, columns []string
	for _, c := range (Goal{}).Columns() {
		options = append(options, c.Key)
	}
	for _, c := range Define[Goal]("goal", "a goal").Columns {
		columns = append(columns, c.Name)
	}
	if !slices.Equal(slices.Sorted(slices.Values(options)), slices.Sorted(slices.Values(columns))) {
		t.Errorf("the options are %v, and the columns %v", options, columns)
	}
}
