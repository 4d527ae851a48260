package exhibits

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/selfish-mining/selfish/manifests"
	"github.com/selfish-mining/selfish/pipeline"
	"github.com/selfish-mining/selfish/solver/protocol"
	"github.com/selfish-mining/selfish/stages/internal/results"
	"github.com/selfish-mining/selfish/stages/render"
)

// testRule is never solved. Its parameter value has the name of an option.
const testRule = `parameters = {"k": 3, "value": 0.5, "eager": False, "checkpoint_interval": 32}
def start(p): return 0
def actions(p, s): return ["go"]
def step(p, s, action): return [outcome(0, p.alpha, attacker = 1), outcome(0, 1 - p.alpha, others = 1)]
`

// A study is a manifest with made-up results at its points, so that exhibits are tested with no solver.
type study struct {
	*manifests.Manifest
	t      testing.TB
	folder string
}

// newStudy can name the rule files fee+10.star and fee-10.star.
func newStudy(t testing.TB, text string) study {
	t.Helper()
	s := study{t: t, folder: t.TempDir()}
	s.must(os.Mkdir(filepath.Join(s.folder, "data"), 0o777))
	for _, name := range []string{"fee+10.star", "fee-10.star"} {
		s.must(os.WriteFile(filepath.Join(s.folder, name), []byte(testRule), 0o666))
	}
	var err error
	s.Manifest, err = manifests.Parse(filepath.Join(s.folder, "study.toml"), []byte(text))
	s.must(err)
	s.attacks(func(*results.AttackRow) {})
	s.thresholds(func(*results.AttackThresholdRow) {})
	return s
}

func (s study) must(err error) {
	s.t.Helper()
	if err != nil {
		s.t.Fatal(err)
	}
}

func store[Row any](s study, d results.Dataset[Row], rows []Row) {
	f, err := os.Create(filepath.Join(s.folder, d.Path()))
	s.must(err)
	s.must(d.Write(f, func(add func(Row) error) error {
		for _, r := range rows {
			s.must(add(r))
		}
		return nil
	}))
	s.must(f.Close())
}

// attacks stores an optimum that differs at each point, as change leaves it.
func (s study) attacks(change func(*results.AttackRow)) (rows []results.AttackRow) {
	for p := range results.AttackGrid.Points(s.Manifest) {
		r := results.AttackRow{AttackPoint: p.AttackPoint}
		r.Honest, r.Optimum = p.Alpha, 0.5+float64(len(rows))/1024
		change(&r)
		r.Lower, r.Upper = r.Optimum, r.Optimum
		rows = append(rows, r)
	}
	store(s, results.AttackData, rows)
	return rows
}

func (s study) thresholds(change func(*results.AttackThresholdRow)) {
	var rows []results.AttackThresholdRow
	for p := range results.AttackThresholdGrid.Points(s.Manifest) {
		r := results.AttackThresholdRow{AttackThresholdPoint: p, Lower: 0.25, Outcome: protocol.Crossing}
		change(&r)
		r.Upper = &r.Lower
		rows = append(rows, r)
	}
	store(s, results.AttackThresholdData, rows)
}

func (s study) figure(i int) render.Figure {
	d, err := draft(s.Manifest, pipeline.Dir(s.folder), s.Figures[i])
	s.must(err)
	return d.Figure
}

func (s study) table(i int) render.Table {
	t, err := buildTable(s.Manifest, pipeline.Dir(s.folder), s.Tables[i])
	s.must(err)
	return t
}
