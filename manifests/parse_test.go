package manifests

import (
	"errors"
	"fmt"
	"regexp"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"github.com/pelletier/go-toml/v2"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/selfish-mining/selfish/internal/input"
	"github.com/selfish-mining/selfish/solver"
)

func parsed(t *testing.T, text string) *Manifest {
	t.Helper()
	m, err := Parse("study.toml", []byte(text))
	if err != nil {
		t.Fatalf("%v in:\n%.300s", err, text)
	}
	return m
}

func TestDefaults(t *testing.T) {
	m := parsed(t, "[[sweep]]\nalpha = { from = 0.05, to = 0.085, step = 0.01 }\ngamma = [0, '1/3', 0.0]")
	want := Sweep{
		Name: "sweep", Alpha: []float64{0.05, 0.06, 0.07, 0.08},
		Networks:   Networks{[]float64{0, 1.0 / 3}, solver.FirstSeen},
		Truncation: 75, Epsilon: 1e-5, Policies: true,
	}
	diff := cmp.Diff([]Sweep{want}, m.Sweeps)
	if diff != "" || m.Seed != 1 || len(m.Tables) != 1 || len(m.Figures) != 1 {
		t.Errorf("%s%+v", diff, m)
	}
	m = parsed(t, "[[sweep]]\nalpha = 0.3\ngamma = [0, 1]\ntie_breaking = 'uniform'")
	if !cmp.Equal(m.Sweeps[0].Gamma, []float64{0.5}) {
		t.Errorf("under uniform tie breaking, gamma = %v", m.Sweeps[0].Gamma)
	}
}

const wellFormed = `name = "café"
[[sweep]]
alpha = 0.35
gamma = { from = 0, to = 1, step = 0.5 }
tie_breaking = "first-seen"
truncation = 75
rounds = 10000000
policies = true
`

func TestFilesAsPeopleSaveThem(t *testing.T) {
	replace := func(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(wellFormed) }
	encode := func(e encoding.Encoding) string {
		text, err := e.NewEncoder().String(wellFormed)
		if err != nil {
			t.Fatal(err)
		}
		return text
	}
	want := parsed(t, wellFormed).TOML
	for name, text := range map[string]string{
		"byte-order mark":     "\ufeff" + wellFormed,
		"UTF-16":              encode(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)),
		"UTF-16 with no mark": encode(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)),
		"Windows-1252":        encode(charmap.Windows1252),
		"CRLF":                replace("\n", "\r\n"),
		"CR":                  replace("\n", "\r"),
		"no last newline":     strings.TrimSpace(wellFormed),
		"spaces":              replace("\n", " \t\n\n  ", " = ", "\u00a0=  ", `"café"`, `" café "`),
		"letter case": replace(
			"sweep", "Sweep", "alpha", "ALPHA", "true", "TRUE", "first-seen", "First Seen", "tie_breaking",
			"Tie-Breaking",
		),
		"numbers":         replace("0.35", `"35%"`, "75", "75.0", "10000000", "1e7", "0.5", `"1/2"`),
		"other integers":  replace("75", "0x4B", "10000000", "0o46_113_200", "to = 1", "to = 0b1"),
		"numbers as text": replace("0.35", `"0.35"`, "75", `" 75 "`, "10000000", "10_000_000", "true", `"true"`),
		"a range as text": replace("{ from = 0, to = 1, step = 0.5 }", `"0:1:0.5"`),
		"dotted keys": replace(
			"gamma = { from = 0, to = 1, step = 0.5 }", "gamma.to = 1\ngamma.from = 0\ngamma.step = 0.5",
		),
		"a single table": replace("[[sweep]]", "[sweep]"),
		"a mebibyte":     wellFormed + strings.Repeat("# A long comment\n", 1<<16),
	} {
		if diff := cmp.Diff(want, parsed(t, text).TOML); diff != "" {
			t.Errorf("%s: %s", name, diff)
		}
	}
}

var faults = map[string]string{
	"[[sweep]]\ngamma = 0\nalpha = [\n0.1,\n-0.1]":                   "5: alpha = -0.1 is below",
	"[[sweep]]\nalpha = '0,35'\ngamma = 0":                           "2: alpha = 0,35: a comma",
	"[[sweep]]\nalpha = 1/3\ngamma = 0":                              "2: .*in straight quotes",
	"[[sweep]]\nalpha = NaN\ngamma = 0":                              `2: alpha = "nan" is not a number`,
	"[[sweep]]\nalpha = '1/0'\ngamma = 0":                            "2: alpha = 1/0 divides by zero",
	"[[sweep]]\nalpha = [[0.1]]\ngamma = 0":                          "2: alpha takes a single value",
	"\n[[swep]]\nalpha = 0.3":                                        `2: .*did you mean "sweep"`,
	"\n[[sweep]]\nalpha = 0.3":                                       `2: \[\[sweep]] needs gamma`,
	"[[sweep]]\nalpha = []\ngamma = 0":                               "2: alpha is an empty list",
	"[[sweep]]\nalpha = 0.3\nAlpha = 0.4":                            "3: Alpha is given twice: it is on line 2",
	"[[sweep]]\ngamma = 0\nalpha = {from = 0, to = 0.4, step = 0}":   "3: alpha: step = 0 is not above 0",
	"[[sweep]]\ngamma = 0\nalpha = {from = 0.4, to = 0, step = 0.1}": "3: alpha: the range from 0.4 to 0 is empty",
	"[[sweep]]\ngamma = 0\nalpha = {from = 0, to = 0.4}":             "3: the range of alpha needs step",
	"[[sweep]]\ngamma = '0:1:1e-6'\nalpha = '0:0.4:1e-6'":            "1: .*more than the limit of 2000000 points",
	"a.b.c.d.e.f.g.h.i = 1":                                          "1: a key has more than 8 parts",
	"name = '../up'":                                                 `1: name = "../up" is a path`,
	"name = 'C:'":                                                    "1: .*is a path",
	`name = "a\u0007"`:                                               "1: name has a control character",
	"format = 2\nunknown = 1":                                        "1: format 2 is newer",
	"name = 'é'\n# \xe9":                                             "2: the byte 0xe9 is not UTF-8",
	"name = “a”":                                                     "1: .*curly quotes",
	"a = 0.1:0.4:0.1":                                                "1: .*a range in straight quotes",
	"# nothing":                                                      "1: there is nothing to compute",
	"\n\x00\x01":                                                     "2: this is not a text file",
	"[[delay]]\nalpha = 0.1\ndelay=-1":                               "3: delay = -1 is below",
	sweep + "truncation = 7.5":                                       "4: truncation = 7.5 is not a whole number",
	sweep + "policies = false\nrounds = 1":                           "4: policies = false needs rounds = 0",
	sweep + "name = 'a'\n" + sweep + "name = 'A'":                    `8: name = "A" is used twice: .* line 4`,
	sweep + "[[figure]]\nkind = 'revenu'":                            `5: .*did you mean "revenue"`,
	sweep + "[[figure]]\nkind = 'delay'":                             `4: this \[\[figure]] needs a \[\[delay]]`,
	sweep + "[[table]]\nkind = 'revenue'\nfrom = 'swep'":             `6: .*did you mean "sweep"`,
	sweep + "[claims]\nonly = 'table3'":                              `5: .*did you mean "table-3"`,
	sweep + "[archive]\ndate = '01/02/2026'":                         "5: date = 01/02/2026 is not a day",

	"[[sweep]]\ngamma = 0\nalpha = 35": `3: alpha = 35 is not below 0.5: write 0.35 or "35%"`,

	"[[sweep]]\nalpha = 0,35\ngamma = 0": "2: alpha = 0,35: a comma in a number is ambiguous",

	"[[sweep]]\nalpah = 0.3\ngamma = 0": `2: "alpah" is not a key of \[\[sweep]]: did you mean "alpha"`,

	"[[sweep]]\ngamma = 0\nalpha = {from = 0, to = 0.4, step = 1e-12}": "" +
		"3: alpha: step = 1e-12 makes more than the limit",
	"[[sweep]]\nalpha = 0.3\ngamma = '0:0.1:1'": `3: gamma = 0:0.1:1 cannot .* did you mean 0:1:0.1\?`,

	"[[threshold]]\ngamma = 0\nconfirmations = '1:3:0.5'": "3: confirmations: step = 0.5 is not a whole number",

	sweep + "truncation = 1001": "4: truncation = 1001 is above the greatest value, 1000",
}

const sweep = "[[sweep]]\nalpha = 0.3\ngamma = 0\n"

func TestFaultsNameTheLineAndTheCause(t *testing.T) {
	for text, want := range faults {
		_, err := Parse("study.toml", []byte(text))
		_, ok := errors.AsType[*input.Error](err)
		if !ok || !regexp.MustCompile("^study.toml:("+want+")").MatchString(err.Error()) {
			t.Errorf("%q:\n got %v\nwant %s", text, err, want)
		}
	}
}

func TestLimits(t *testing.T) {
	m := parsed(t, "[[sweep]]\nalpha = '0:0.4995:0.0005'\ngamma = '0.001:1:0.001'\ntruncation = 1000")
	if points := len(m.Sweeps[0].Alpha) * len(m.Sweeps[0].Gamma); points != 1e6 {
		t.Errorf("%d points", points)
	}
	var many strings.Builder
	for i := 0; many.Len() < 1<<20; i++ {
		fmt.Fprintf(&many, "[[sweep]]\nalpha=0.%06d\ngamma=0\n", i)
	}
	if m := parsed(t, many.String()); len(m.Sweeps) < 30_000 {
		t.Errorf("%d sweeps", len(m.Sweeps))
	}
	refusal := func() { _, _ = Parse("", []byte("[[sweep]]\ngamma = '0:1:1e-6'\nalpha = '0:0.4:1e-6'")) }
	if allocations := testing.AllocsPerRun(1, refusal); allocations > 1000 {
		t.Errorf("a refusal makes %v allocations", allocations)
	}
}

func TestStarterWithEveryBlock(t *testing.T) {
	m := parsed(t, regexp.MustCompile(`(?m)^# (\[|\w+ = )`).ReplaceAllString(string(Starter()), "$1"))
	if len(m.Thresholds)+len(m.Enclosures)+len(m.Delays)+len(m.DoubleSpends) != 4 || m.Archive.Licence == "" {
		t.Errorf("%+v", m)
	}
}

// FuzzParse checks that any text is refused with its place, or is understood as
// strict TOML that means the same.
func FuzzParse(f *testing.F) {
	for _, name := range []string{"paper.toml", "quick.toml", "atlas.toml", "starter.toml"} {
		if _, err := Parse(name, embedded(name)); err != nil {
			f.Fatal(err)
		}
		f.Add(embedded(name))
	}
	for text := range faults {
		f.Add([]byte(text))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		m, err := Parse("study.toml", data)
		if err != nil {
			if fault, ok := errors.AsType[*input.Error](err); !ok || fault.Line < 1 {
				t.Fatalf("no place in %v", err)
			}
			return
		}
		if err := toml.Unmarshal([]byte(m.TOML), new(struct{})); err != nil {
			t.Fatalf("%v in:\n%s", err, m.TOML)
		}
		again := parsed(t, m.TOML)
		again.Folder, again.Notes = m.Folder, m.Notes
		diff := cmp.Diff(m, again, cmp.AllowUnexported(Claims{}), cmpopts.IgnoreFields(Protocol{}, "Model"))
		if diff != "" {
			t.Fatal(diff)
		}
	})
}

func TestAStringKeepsItsLetters(t *testing.T) {
	for written, want := range map[string]string{
		`"""a \""" True"""`: `a """ True`, `"""a""""` + "\ndescription = 'True'": `a"`,
		`'''INF'''''`: "INF''", `"""\\"""` + "\ndescription = 'True'": `\`,
	} {
		if a := parsed(t, sweep+"[archive]\ntitle = "+written).Archive; a.Title != want || a.Description == "true" {
			t.Errorf("%s is read as %+v", written, a)
		}
	}
}

func TestNotes(t *testing.T) {
	m := parsed(t, "[[sweep]]\nalpha = '0.3:0.5:0.1'\ngamma = 0.30000000000000004\n"+
		"[[enclosure]]\nalpha = 0.4\ngamma = 0.3")
	if len(m.Notes) != 2 || !strings.HasPrefix(m.Notes[0], "study.toml:2: alpha = 0.5 is left out") ||
		!strings.HasPrefix(m.Notes[1], "study.toml:3: gamma = 0.30000000000000004 here and gamma = 0.3 on line 6") {
		t.Errorf("the notes are %q", m.Notes)
	}
	if b := parsed(t, m.TOML).Sweeps[0]; !cmp.Equal(b.Alpha, []float64{0.3, 0.4}) || b.Gamma[0] != 0.30000000000000004 {
		t.Errorf("it is stored as %+v", b)
	}
}

func TestParsingIsLinear(t *testing.T) {
	for name, manifest := range map[string]func(n int) string{
		"tables with no from": func(n int) string { return strings.Repeat(sweep+"[[table]]\nkind = 'revenue'\n", n) },
		"tables with one": func(n int) string {
			return strings.Repeat(sweep+"[[table]]\nkind = 'revenue'\nfrom = 'sweep'\n", n)
		},
		"unknown names": func(n int) string {
			return strings.Repeat(sweep, n) + "[[table]]\nkind = 'revenue'\nfrom = [" + strings.Repeat("'x',", n) + "]"
		},
		"names in the way": func(n int) string {
			text := sweep
			for i := range n {
				text += fmt.Sprintf("%sname = 'sweep-%d'\n", sweep, n+2+i)
			}
			return text + strings.Repeat(sweep, n)
		},
	} {
		allocations := func(n int) float64 {
			text := []byte(manifest(n))
			return testing.AllocsPerRun(1, func() { _, _ = Parse("", text) })
		}
		if few, many := allocations(200), allocations(800); many > 5*few {
			t.Errorf("%s: four times the blocks take %.1f times the allocations", name, many/few)
		}
	}
}

func TestWhatIsStoredKeepsToTheLimits(t *testing.T) {
	// Earlier versions named every block in every exhibit.
	from := "from = [" + strings.Repeat(`"`+strings.Repeat("n", 200)+`", `, 250) + "]\n"
	earlier := sweep + "name = '" + strings.Repeat("n", 200) + "'\n" +
		strings.Repeat("[[table]]\nkind = 'revenue'\n"+from, 100)
	if m := parsed(t, earlier); len(earlier) < 5e6 || len(m.Tables) != 100 {
		t.Errorf("%d bytes give %d tables", len(earlier), len(m.Tables))
	}
	_, err := Parse("study.toml", []byte("a = ["+strings.Repeat("0,", maxValues)))
	if err == nil || !strings.Contains(err.Error(), "limit of 5000000") {
		t.Errorf("got %v", err)
	}
}
