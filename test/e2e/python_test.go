//go:build external

package e2e

import (
	"encoding/json"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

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
	truncated := slices.DeleteFunc(slices.Clone(all), func(c certificate.Certificate) bool {
		return c.Truncation() != 95
	})
	// Table 2's block is the first of the enclosures.
	first := slices.IndexFunc(all, func(c certificate.Certificate) bool { return c.Truncation() == 0 })
	d.writeCertificates(slices.Concat(truncated, all[first:first+14])...)
	python.start().exits(0, "28 of 28 certificates hold",
		"truncated at T = 95 (adopt at the edge), some policy earns at least 0.80172",
		"with no truncation, no policy earns more than 0.80826170")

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
		"--gamma 0,0.3,1 --truncation 9", "--gamma 0.8 --truncation 2 --at-edge override",
		"--gamma 0,0.6,1 --width 1e-4",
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

// checkEach runs the script on each file that it is given, in one process, and prints the exit codes.
const checkEach = `
import contextlib, io, runpy, sys
for path in sys.argv[1:]:
    sys.argv[1:] = [path]
    try:
        with contextlib.redirect_stdout(io.StringIO()), contextlib.redirect_stderr(io.StringIO()):
            runpy.run_path("check_certificates.py", run_name="__main__")
    except SystemExit as end:
        print(end.code)
`

// editedCertificates returns a certificate with each key in turn left out, repeated, misspelt and set to odd values.
func editedCertificates(method, side string) (texts []string) {
	members := []string{
		`"format":1`, `"alpha":0.25`, `"gamma":0`, `"tie_breaking":"first-seen"`, `"side":"` + side + `"`, `"rho":0`,
		`"method":"` + method + `"`, `"rows":[[0,2],[0,3]]`, `"overridden":[0,0]`, `"race_won":[0,0]`,
	}
	values := map[string]string{
		"format":       `1.0 1e0 2 "1"`,
		"alpha":        `-0 0.5 0.4999999999999 1e-400 NaN`,
		"gamma":        `1 1.5 1e999`,
		"tie_breaking": `"uniform" "first\u002dseen"`,
		"rho":          `"0" -1e-9 1 Infinity`,
		"rows": `[[0,2],[0,3.0]] [[false,2]] [[0,2,4]] [[0,2],[0,4]] [[0,2],"03"] [[0,2],null] [[-0,2]] ` +
			`[[0,9223372036854775807]] [[0,9223372036854775808]]`,
		"overridden": `[1e-30,0] [0,true] [0,1e19] [0,1152921504606846976] [0] [0,NaN]`,
		"race_won":   `[0,-1e19] [0,null] [0,1e999]`,
	}
	for i, member := range members {
		key := strings.Split(member, `"`)[1]
		edits := [][]string{nil, {member, member}, {member, strings.ToUpper(member[:2]) + member[2:]}}
		for _, value := range strings.Fields(`null true "" [] {} ` + values[key]) {
			edits = append(edits, []string{`"` + key + `":` + value})
		}
		for _, edit := range edits {
			texts = append(texts, "{"+strings.Join(slices.Concat(members[:i], edit, members[i+1:]), ",")+"}\n")
		}
	}
	return texts
}

func TestPythonAndGoAgreeOnWhatIsMalformed(t *testing.T) {
	d := newDesk(t)
	d.write("check_certificates.py", certificate.Python())
	line := strings.TrimSpace(honestBound)
	wide := func(order unicode.Endianness, mark unicode.BOMPolicy) string {
		text, err := unicode.UTF16(order, mark).NewEncoder().String(line + "\r\n" + line)
		d.check(err)
		return text
	}
	padded := func(size int) string { return "{" + strings.Repeat(" ", size-len(line)) + line[1:] }
	texts := slices.Concat(
		editedCertificates("cash-out", "lower"), editedCertificates("cash-out", "upper"),
		editedCertificates("honest", "lower"),
		[]string{
			"", "\n", "[]", "1", "[" + line + "]", line + line, line + ",", line + "\r" + line, line + "\r\r\n" + line,
			"\ufeff" + line + "\n\ufeff" + line, "\ufeff\ufeff" + line, "\u00a0" + line + "\f\n\u3000\n",
			line + "\x1c", line + "\n\x1a", line + "\n\xa0", "\xff" + line, "{\r" + line[1:],
			wide(unicode.LittleEndian, unicode.UseBOM), wide(unicode.BigEndian, unicode.UseBOM),
			wide(unicode.LittleEndian, unicode.IgnoreBOM), wide(unicode.LittleEndian, unicode.UseBOM) + "\n",
			padded(certificate.MaxBytes) + "\r\n", padded(certificate.MaxBytes + 1), padded(certificate.MaxBytes) + " ",
			strings.Repeat("[", 20_000),
		})
	var files []string
	for i, text := range texts {
		files = append(files, strconv.Itoa(i))
		d.write(files[i], text)
	}
	ofPython := strings.Fields(d.with("python3", "-I", "-S", "-c", checkEach).start(files...).exits(0))
	d.equal("the number of exit codes", len(files), len(ofPython))
	var counts [3]int
	for i, file := range files {
		p := d.start("check", file)
		_ = p.Wait() // the code tells
		ofGo := p.ProcessState.ExitCode()
		if strconv.Itoa(ofGo) != ofPython[i] {
			t.Errorf("%.200q: Go exits with %d, and Python with %s", texts[i], ofGo, ofPython[i])
		}
		counts[ofGo]++
	}
	if slices.Min(counts[:]) < 10 {
		t.Errorf("the exit codes 0, 1 and 2 came %v times, which is too one-sided to show agreement", counts)
	}
}
