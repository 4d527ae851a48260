package e2e

import (
	"bytes"
	"os"
	"strings"
	"testing"

	"github.com/selfish-mining/selfish/pipeline/table"
	"github.com/selfish-mining/selfish/solver"
	"github.com/selfish-mining/selfish/stages"
)

func (d desk) renewChecksums() {
	sums := d.tree("out")
	delete(sums, "SHA256SUMS")
	d.write("out/SHA256SUMS", string(sums.Format()))
}

func TestVerifyNamesEachFault(t *testing.T) {
	d := fixture(t)
	d.write("out/notes.txt", "mine")
	d.start("verify", "out").exits(0, "extra: notes.txt")
	d.write("out/report.html", "changed")
	d.check(os.Remove(d.path("out/data/grid.parquet")))
	d.start("verify", "out").exits(1, "extra: notes.txt", "changed: report.html", "missing: data/grid.parquet")
	d.start("archive", "out", "--to", "new.zip").exits(1, "does not verify")
	d.check(os.Remove(d.path("out/SHA256SUMS")))
	d.start("verify", "out").exits(1, "missing: SHA256SUMS")
}

// rewrite changes the rows of a table, and renews the checksums.
func rewrite[Row any](d desk, name string, change func(*Row)) {
	path, t := "out/data/"+name+".parquet", table.Define[Row](name, "altered")
	var b bytes.Buffer
	d.check(t.Write(&b, func(add func(Row) error) error {
		for row, err := range t.Read(strings.NewReader(d.read(path))) {
			d.check(err)
			change(&row)
			d.check(add(row))
		}
		return nil
	}))
	d.write(path, b.String())
	d.renewChecksums()
}

func TestAWrongNumberFailsWithRenewedChecksums(t *testing.T) {
	for want, alter := range map[string]func(desk){
		"revenue is": func(d desk) { rewrite(d, "revenue", func(r *stages.RevenueRow) { r.Revenue += 1e-8 }) },
		"sm1 is":     func(d desk) { rewrite(d, "revenue", func(r *stages.RevenueRow) { r.SM1 += 1e-8 }) },
		"≤ upper_bound": func(d desk) {
			rewrite(d, "revenue", func(r *stages.RevenueRow) { r.UpperBound = r.Revenue - 1e-6 })
		},
		"under the policy": func(d desk) {
			rewrite(d, "policies", func(r *stages.PolicyRow) {
				if r.A == 2 && r.H == 2 {
					r.Action = solver.Adopt
				}
			})
		},
		"z is":      func(d desk) { rewrite(d, "simulations", func(r *stages.SimulationRow) { r.Expected += 0.01 }) },
		"upper is":  func(d desk) { rewrite(d, "thresholds", func(r *stages.ThresholdRow) { r.Upper += 1e-6 }) },
		"≤ lower ≤": func(d desk) { rewrite(d, "enclosures", func(r *stages.EnclosureRow) { r.Lower += 1e-6 }) },
		"q is":      func(d desk) { rewrite(d, "delays", func(r *stages.DelayRow) { r.Q *= 1.01 }) },
		"cost is":   func(d desk) { rewrite(d, "double_spends", func(r *stages.DoubleSpendRow) { r.Cost = 0 }) },
		"edges.parquet": func(d desk) {
			d.write("out/data/edges.parquet", "PAR1 not a table PAR1")
			d.renewChecksums()
		},
		"has 0 rows": func(d desk) {
			d.check(os.Remove(d.path("out/data/delays.parquet")))
			d.renewChecksums()
		},
	} {
		d := fixture(t)
		alter(d)
		d.start("verify", "out").exits(1, want)
	}
}

func TestANewerFormatSaysSo(t *testing.T) {
	for path, edit := range map[string][2]string{
		"manifest.toml":        {"format = 1", "format = 2\nnew_key = 1"},
		"run.json":             {`"format": 1`, `"format": 2`},
		"data/revenue.parquet": {"selfish.format\x18\x011", "selfish.format\x18\x012"},
	} {
		d := fixture(t)
		d.write("out/"+path, strings.Replace(d.read("out/"+path), edit[0], edit[1], 1))
		d.renewChecksums()
		d.start("verify", "out").exits(1, path, "newer than this program's 1: upgrade")
	}
}
