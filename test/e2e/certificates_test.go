package e2e

import (
	"archive/zip"
	"bytes"
	"crypto/sha512"
	"fmt"
	"io/fs"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/selfish-mining/selfish/pipeline/table"
	"github.com/selfish-mining/selfish/stages"
)

// No policy is kept, so only the certificates can catch a forged revenue.
const certifiedStudy = `
[[sweep]]
name = "plain"
alpha = 0.3
gamma = 0

[[sweep]]
name = "proven"
alpha = [0, 0.4]
gamma = 0.5
truncation = 12
policies = false
certificates = true

[[sweep]]
name = "longer"
alpha = 0.4
gamma = 0.5
truncation = 13
at_edge = "override"
policies = false
certificates = true

[[enclosure]]
name = "proven"
alpha = [0.1, 0.4]
gamma = [0.5, 1]
width = 1e-6
certificates = true
`

// alterCertificates changes the table as a whole, and renews the checksums.
func alterCertificates(d desk, change func([]stages.CertificateRow) []stages.CertificateRow) {
	const path = "out/data/certificates.parquet"
	t := table.Define[stages.CertificateRow]("certificates", "altered")
	var rows []stages.CertificateRow
	for row, err := range t.Read(strings.NewReader(d.read(path))) {
		d.check(err)
		rows = append(rows, row)
	}
	var b bytes.Buffer
	d.check(t.Write(&b, func(add func(stages.CertificateRow) error) error {
		for _, row := range change(rows) {
			d.check(add(row))
		}
		return nil
	}))
	d.write(path, b.String())
	d.renewChecksums()
}

func TestForgeriesFailAgainstCertificates(t *testing.T) {
	type rows = []stages.CertificateRow
	original := newDesk(t)
	original.runs(certifiedStudy)
	original.start("verify", "out").exits(0, "14 certificates hold, and prove the bounds of 7 rows")

	revenue := func(change func(*stages.RevenueRow)) func(desk) {
		return func(d desk) {
			rewrite(d, "revenue", func(r *stages.RevenueRow) {
				if r.Alpha == 0.4 {
					change(r)
				}
			})
		}
	}
	enclosure := func(change func(*stages.EnclosureRow)) func(desk) {
		return func(d desk) {
			rewrite(d, "enclosures", func(r *stages.EnclosureRow) {
				if r.Alpha == 0.4 && r.Gamma == 0.5 {
					change(r)
				}
			})
		}
	}
	certificates := func(change func(rows) rows) func(desk) { return func(d desk) { alterCertificates(d, change) } }
	// The rows 2 and 3 back T = 12, 4 and 5 back T = 13, and 8 and 9 back the enclosure at α = 0.4, γ = 0.5.
	move := func(to, from int) func(desk) {
		return certificates(func(r rows) rows { r[to].Proven = r[from].Proven; return r })
	}
	for name, c := range map[string]struct {
		forge func(desk)
		want  string
	}{
		"a higher revenue": {
			revenue(func(r *stages.RevenueRow) { r.Revenue += 1e-9 }), "its certificate's lower bound is",
		},
		"a slightly higher one": {revenue(func(r *stages.RevenueRow) { r.Revenue += 1e-11 }), "do not fit"},
		"with an error to match": {
			revenue(func(r *stages.RevenueRow) {
				r.Revenue, r.RevenueError = r.Revenue-1e-7, 1e-6
			}), "its certificate's lower bound is",
		},
		"a lower upper_bound": {revenue(func(r *stages.RevenueRow) { r.UpperBound -= 1e-5 }), "upper_bound is"},
		"a higher lower bound": {
			enclosure(func(r *stages.EnclosureRow) {
				r.Lower = (r.Lower + r.Upper) / 2
			}), "its certificate's lower bound is",
		},
		"a lower upper bound": {
			enclosure(func(r *stages.EnclosureRow) { r.Upper = r.Lower + 1e-9 }), "its certificate's",
		},
		"a row of another game": {
			enclosure(func(r *stages.EnclosureRow) { r.Gamma = 0.49 }), "enclosures.parquet lacks α = 0.4, γ = 0.5",
		},
		"another truncation":      {move(2, 4), "is one of something else"},
		"the other side":          {move(2, 3), "is one of something else"},
		"a truncated upper bound": {move(9, 3), "is one of something else"},
		"another game":            {move(8, 12), "is one of something else"},
		"a dropped pair": {
			certificates(func(r rows) rows { return slices.Delete(r, 2, 4) }), "is one of something else",
		},
		"the last one dropped": {
			certificates(func(r rows) rows { return r[:len(r)-1] }), "lacks its upper certificate",
		},
		"one too many":    {certificates(func(r rows) rows { return append(r, r[0]) }), "has more rows than"},
		"a forged column": {certificates(func(r rows) rows { r[8].Rho += 1e-7; return r }), "do not fit"},
		"a malformed text": {
			certificates(func(r rows) rows { r[8].Certificate = "{}"; return r }), "is malformed",
		},
		"forged evidence": {certificates(func(r rows) rows {
			r[8].Certificate = strings.Replace(r[8].Certificate, `"race_won":[-`, `"race_won":[`, 1)
			return r
		}), "its lower bound is not proven"},
		"no table": {func(d desk) {
			d.check(os.Remove(d.path("out/data/certificates.parquet")))
			d.renewChecksums()
		}, "lacks its lower certificate"},
	} {
		t.Run(name, func(t *testing.T) {
			d := newDesk(t)
			d.check(os.CopyFS(d.path("out"), os.DirFS(original.path("out"))))
			c.forge(d)
			d.start("verify", "out").exits(1, c.want)
		})
	}
}

func TestAnArchiveCarriesItsCertificatesAsText(t *testing.T) {
	d := newDesk(t)
	d.runs(certifiedStudy)
	d.start("archive", "out", "--to", "out.zip").exits(0)
	d.start("verify", "out.zip").exits(0, "14 certificates hold")
	b := d.readBag("out.zip")
	d.write("lines.jsonl", b["data/certificates.jsonl"])
	d.start("check", "lines.jsonl").exits(0, "line 14 holds")
	if !strings.Contains(b["data/check_certificates.py"], "def holds") ||
		!strings.Contains(b["data/README.md"], "python3 check_certificates.py") {
		t.Error("the archive lacks the checker, or does not say how to run it")
	}

	// The same number of bytes, so that only the checksums need renewing.
	forged := strings.Replace(b["data/certificates.jsonl"], `"rho":0.5`, `"rho":0.6`, 1)
	b.replace("manifest-sha512.txt", `\w+(  data/certificates.jsonl)`,
		fmt.Sprintf("%x$1", sha512.Sum512([]byte(forged))))
	b["data/certificates.jsonl"] = forged
	b.sign()
	for name, content := range b {
		d.write("bag/"+name, content)
	}
	d.start("verify", "bag").exits(1, "certificates.jsonl does not have the certificates of")
}

func (d desk) readBag(name string) bag {
	r, err := zip.OpenReader(d.path(name))
	d.check(err)
	defer r.Close()
	b := bag{}
	for _, f := range r.File {
		content, err := fs.ReadFile(r, f.Name)
		d.check(err)
		_, path, _ := strings.Cut(f.Name, "/")
		b[path] = string(content)
	}
	return b
}
