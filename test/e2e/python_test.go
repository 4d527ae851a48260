//go:build external

package e2e

import (
	"encoding/json"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/selfish-mining/selfish/solver/certificate"
)

// withChecker returns a desk with the Python checker of the paper's archive, and that archive's certificates.
func withChecker(t *testing.T) (d, python desk, all []certificate.Certificate) {
	d = newDesk(t)
	d.start("archive", filepath.Join(root, "outputs/paper"), "--to", "paper.zip").exits(0)
	b := d.readBag("paper.zip")
	d.write("check_certificates.py", b["data/check_certificates.py"])
	for line := range strings.Lines(b["data/certificates.jsonl"]) {
		c, err := certificate.Parse([]byte(line))
		d.check(err)
		all = append(all, c)
	}
	// -I and -S leave it nothing but the standard library.
	return d, d.with("python3", "-I", "-S", "check_certificates.py"), all
}

func (d desk) writeCertificates(certificates ...certificate.Certificate) {
	var lines strings.Builder
	for _, c := range certificates {
		d.check(json.NewEncoder(&lines).Encode(c))
	}
	d.write("certificates.jsonl", lines.String())
}

func TestPythonChecksTable2(t *testing.T) {
	d, python, all := withChecker(t)
	truncated := slices.DeleteFunc(slices.Clone(all), func(c certificate.Certificate) bool { return c.Truncation() != 95 })
	// Table 2's block is the first of the enclosures.
	first := slices.IndexFunc(all, func(c certificate.Certificate) bool { return c.Truncation() == 0 })
	d.writeCertificates(slices.Concat(truncated, all[first:first+14])...)
	python.start().exits(0, "28 of 28 certificates hold",
		"truncated at T = 95 (adopt at the edge), some policy earns at least 0.80172", "with no truncation, no policy earns more than 0.80826170")

	forged := truncated[13]
	forged.Rho -= 1e-9
	d.writeCertificates(truncated[12], forged)
	python.start().exits(1, "line 2: NOT PROVEN", "1 of 2 certificates hold")

	forged.Overridden[0] = 1
	d.writeCertificates(forged)
	python.start().exits(2, "overridden[0] = 0")
}

func TestPythonAgreesWithGo(t *testing.T) {
	d := newDesk(t)
	d.write("check_certificates.py", certificate.Python())
	var cases []certificate.Certificate
	random := rand.New(rand.NewPCG(1, 1))
	for _, flags := range []string{
		"--gamma 0,0.3,1 --truncation 9", "--gamma 0.8 --truncation 2 --at-edge override", "--gamma 0,0.6,1 --width 1e-4",
		"--tie-breaking uniform --truncation 7 --at-edge override", "--tie-breaking uniform --width 1e-4",
	} {
		for line := range strings.Lines(d.start(strings.Fields("certify --alpha 0,0.2,0.38 " + flags)...).exits(0)) {
			for _, nudge := range []float64{0, 1e-15, 1e-13, 1e-11, 1e-7} {
				c, err := certificate.Parse([]byte(line))
				d.check(err)
				c.Rho = max(c.Rho+nudge*random.NormFloat64(), 0)
				for k := range c.RaceWon {
					c.RaceWon[k] += nudge * random.NormFloat64() / 8
				}
				cases = append(cases, c)
			}
		}
	}
	d.writeCertificates(cases...)
	said := strings.Split(d.with("python3", "-I", "-S", "check_certificates.py").start().exits(1), "\n")
	held := 0
	for i, c := range cases {
		holds := c.Check(t.Context()) == nil
		if holds != strings.Contains(said[i], ": proven: ") {
			t.Errorf("Go finds %v, and Python: %s", holds, said[i])
		}
		if holds {
			held++
		}
	}
	if held < len(cases)/5 || held > len(cases)*4/5 {
		t.Errorf("%d of %d hold, which is too one-sided to show agreement", held, len(cases))
	}
}
