package e2e

import (
	"bytes"
	"crypto/sha256"
	encoding "encoding/binary"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/selfish-mining/selfish/pipeline"
)

var allOfSmall = work{"solves": 4, "simulations": 4, "figures": 2}

func TestOnlyWhatChangedIsComputed(t *testing.T) {
	d := newDesk(t)
	d.computes(small, allOfSmall)
	d.computes(small, work{})

	const one = "[[sweep]]\ngamma = 0\ntruncation = 12\nalpha = "
	const figure = "\n[[figure]]\nkind = 'revenue'\ntitle = "
	d.computes(one+"[0.3, 0.4]"+figure+"'A'", work{"figures": 1})
	d.computes(one+"[0.3, 0.35, 0.4]"+figure+"'A'", work{"solves": 1, "figures": 1})
	d.computes(one+"[0.3, 0.35, 0.4]"+figure+"'A new title'", work{"figures": 1})
	if !strings.Contains(d.read("out/figures/revenue.svg"), ">A new title<") {
		t.Error("the figure is stale")
	}
	d.computes("seed = 2"+small, work{"simulations": 4, "figures": 1})
}

func TestAChangedBinaryReusesNothing(t *testing.T) {
	d := newDesk(t)
	d.computes(small, allOfSmall)
	program, err := os.ReadFile(binary)
	d.check(err)
	d.write("copy", string(program))
	d.with(d.path("copy")).computes(small, work{})
	d.write("changed", string(program)+"\x00")
	changed := d.with(d.path("changed"))
	changed.study("--dry-run").exits(0, "results of other builds only")
	changed.computes(small, allOfSmall)
}

func TestTheSurroundingsChangeNoKeyAndNoByte(t *testing.T) {
	d := newDesk(t)
	d.computes(small, allOfSmall)
	want := d.tree("out")

	moved := newDesk(t)
	moved.dir, moved.env = moved.path("étude 'à' deux"), []string{"TZ=Asia/Kathmandu", "LC_ALL=tr_TR.UTF-8"}
	moved.write("study.toml", "")
	d.check(os.Rename(d.path("cache"), moved.path("cache")))
	for _, entry := range moved.packs() {
		d.check(os.Chtimes(entry, time.Unix(0, 0), time.Unix(0, 0)))
	}
	moved.computes(`# The same study.
[[sweep]]
rounds = 2e4 # comment
truncation = 12.0
gamma = [0.0, "1/2"]
alpha = ["30%", "0.4"]
name = "pools"`, work{}, "--jobs", "1")
	d.equal("the files", want, moved.tree("out"))
}

func TestJobsChangeNoByte(t *testing.T) {
	d := newDesk(t)
	d.start("run", "quick", "--out", "one", "--cache", "c1", "--jobs", "1").
		exits(0, "Verdicts: 8 reproduced, 1 tightened, 1 differs")
	d.env = []string{"GODEBUG=cpu.fma=off"}
	d.start("run", "quick", "--out", "five", "--cache", "c5", "--jobs", "5").exits(0)
	d.equal("the files", d.tree("one"), d.tree("five"))
}

func TestADryRunExplainsAndWritesNothing(t *testing.T) {
	d := newDesk(t)
	d.write("study.toml", small)
	d.study("--dry-run").exits(0, "solves: would compute 4 of 4", "α = 0.3, γ = 0, T = 12: not in the cache",
		"simulations: would run after solves")
	if d.exists("out") || d.exists("cache") {
		t.Fatal("a dry run made a folder")
	}
	d.computes(small, allOfSmall)
	d.study("--dry-run").exits(0, "simulations: nothing to compute, all 4 cached")

	d.write("study.toml", strings.NewReplacer("0.4]", "0.4, 0.45]", "20000", "0").Replace(small))
	before := d.tree(".")
	d.study("--dry-run").exits(0, "solves: would compute 2 of 6", "would remove out/data/simulations.parquet")
	d.study("--dry-run", "--force").exits(0, "solves: would compute 6 of 6", ": --force")
	d.equal("the files", before, d.tree("."))
}

// solved returns how the cached result of a solve begins.
func solved(alpha float64) []byte {
	return encoding.LittleEndian.AppendUint64([]byte{0}, math.Float64bits(alpha))
}

func TestADamagedEntryIsComputedAgain(t *testing.T) {
	d := newDesk(t)
	d.computes(small, allOfSmall)
	want := d.tree("out")
	data, err := os.ReadFile(d.packs()[0])
	d.check(err)
	d.check(os.WriteFile(d.packs()[0], bytes.Replace(data, solved(0.3), solved(0.2), 2), 0o666))
	output := d.study().exits(0)
	d.equal("the words about it, and the work", []int{2, 2},
		[]int{strings.Count(output, "is damaged"), d.computed().total()})
	d.equal("the files", want, d.tree("out"))
	d.computes(small, work{})
}

func TestForceFailsOnADifferentResult(t *testing.T) {
	d := newDesk(t)
	d.computes(small, allOfSmall)
	d.computes(small, allOfSmall, "--force")

	// Before a result stand 16 bytes of id, 4 of length, and 8 of the SHA-256 of the id and the result.
	data, err := os.ReadFile(d.packs()[0])
	d.check(err)
	at := bytes.Index(data, solved(0.3))
	id, result := data[at-28:at-12], data[at:][:encoding.LittleEndian.Uint32(data[at-12:])]
	copy(result, solved(0.2))
	sum := sha256.Sum256(slices.Concat(id, result))
	copy(data[at-8:at], sum[:])
	d.check(os.WriteFile(d.packs()[0], data, 0o666))
	d.study("--force").exits(1, "α = 0.3", "the result differs from the cached one")
}

func TestTwoRunsShareACache(t *testing.T) {
	d := newDesk(t)
	first := d.start("run", "quick", "--out", "a", "--cache", "cache")
	second := d.start("run", "quick", "--out", "b", "--cache", "cache")
	first.exits(0)
	second.exits(0)
	d.equal("the files", d.tree("a"), d.tree("b"))
	d.start("run", "quick", "--out", "out", "--cache", "cache").exits(0)
	d.equal("the work of a third", work{}, d.computed())
}

func TestClearingTheCacheLeavesOtherFiles(t *testing.T) {
	d := newDesk(t)
	d.write("cache/notes.txt", "mine")
	d.computes(small, allOfSmall)
	d.start("cache", "--cache", "cache").exits(0, "holds 10 results")
	d.start("cache", "clear", "--cache", "cache").exits(0)
	d.equal("the user's file", "mine", d.read("cache/notes.txt"))
	d.computes(small, allOfSmall)
}

// age makes everything in a folder look so much older.
func (d desk) age(folder string, by time.Duration) {
	d.check(filepath.WalkDir(d.path(folder), func(path string, entry fs.DirEntry, err error) error {
		d.check(err)
		info, err := entry.Info()
		d.check(err)
		return os.Chtimes(path, time.Time{}, info.ModTime().Add(-by))
	}))
}

func TestWhatIsNotUsedIsTrimmed(t *testing.T) {
	const day = 24 * time.Hour
	other := strings.Replace(small, "[0.3, 0.4]", "[0.35, 0.45]", 1)
	d := newDesk(t)
	d.computes(small, allOfSmall)
	d.computes(other, allOfSmall)
	d.write("cache/notes.txt", "mine")
	d.write("cache/selfish-points-1/0123456789abcdef/ab/cdef", "an entry of another build")
	d.age("cache", 29*day)
	d.computes(small, work{})
	d.equal("the results after 29 days", 20, d.cached())
	d.age("cache", 2*day)
	d.computes(small, work{})
	d.equal("the results after 31 days", 10, d.cached())
	if d.exists("cache/selfish-points-1/0123456789abcdef") || !d.exists("cache/notes.txt") {
		t.Error("an old build's folder is left, or the user's file is not")
	}
	d.computes(other, allOfSmall)
}

func TestNothingIsTrimmedUnderALiveRun(t *testing.T) {
	d := newDesk(t)
	d.computes(small, allOfSmall)
	d.age("cache", 40*24*time.Hour)
	d.write("long.toml", strings.Replace(endless, "0.3", "0.2", 1))
	live := d.start("run", "long.toml", "--out", "long", "--cache", "cache").says("solves: 1 computed")
	d.runs("[[threshold]]\ngamma = 0\ntruncation = 12\n")
	live.kill()
	d.computes(small, work{})
}

func TestManyPointsLeaveFewFiles(t *testing.T) {
	const many = "[[sweep]]\nalpha = '0.001:0.4:0.001'\ngamma = '0.02:1:0.02'\ntruncation = 2\npolicies = false\n"
	d := newDesk(t)
	d.computes(many, work{"solves": 20_000, "figures": 1})
	if usage, err := pipeline.CacheUsage(d.path("cache")); err != nil || usage.Files > 5 {
		t.Errorf("got %+v, %v", usage, err)
	}
	d.computes(many, work{})
}
