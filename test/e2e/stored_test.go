package e2e

import (
	"crypto/sha256"
	"fmt"
	"io/fs"
	"os"
	"strings"
	"testing"
)

// These tests keep an output folder as version control does.

var unsimulated = strings.Replace(small, "20000", "0", 1)

func TestOutputsThatAreLinks(t *testing.T) {
	d := newDesk(t)
	d.runs(small)
	first := d.tree("out")
	for _, path := range append(first.Paths(), "run.json") {
		d.write("store/"+path, d.read("out/"+path))
		d.check(os.Remove(d.path("out/" + path)))
		d.check(os.Symlink(d.path("store/"+path), d.path("out/"+path)))
	}
	d.start("verify", "out").exits(0)
	d.computes(small, work{})
	for _, path := range first.Paths() {
		if info, err := os.Lstat(d.path("out/" + path)); err != nil || info.Mode()&fs.ModeSymlink == 0 {
			t.Errorf("%s is unchanged, but is no longer a link: %v", path, err)
		}
	}

	for _, path := range []string{"report.html", "figures/z-scores.png"} {
		d.check(os.Remove(d.path("store/" + path)))
		delete(first, path)
	}
	d.start("verify", "out").exits(1, "missing: report.html", "links to nothing")
	d.runs(unsimulated)
	want, _ := reference(t, unsimulated)
	d.equal("the files", want, d.tree("out"))
	d.equal("the files that the links led to", first, d.tree("store"))
}

func TestOutputsCheckedOutWithCRLF(t *testing.T) {
	for _, next := range []string{small, unsimulated} {
		d := newDesk(t)
		d.runs(small)
		for _, path := range append(d.tree("out").Paths(), "run.json") {
			if text := d.read("out/" + path); !strings.Contains(text, "\x00") {
				d.write("out/"+path, strings.ReplaceAll(text, "\n", "\r\n"))
			}
		}
		d.write("out/tables/revenue.tex", "my edit\r\n")
		d.start("verify", "out").exits(1, "changed: report.html, but only in its line endings",
			"changed: tables/revenue.tex\n", "core.autocrlf")
		d.runs(next)
		d.equal("the edit", "my edit\r\n", d.read("out/tables/revenue.tex.changed"))
		d.check(os.Remove(d.path("out/tables/revenue.tex.changed")))
		want, _ := reference(t, next)
		d.equal("the files", want, d.tree("out"))
	}
}

func TestAFolderThatLostItsRecord(t *testing.T) {
	d := newDesk(t)
	d.runs(small)
	want := d.tree("out")
	d.check(os.Remove(d.path("out/run.json")))
	d.computes(small, work{})
	d.equal("the files", want, d.tree("out"))

	d.write("out/figures/mine.png", "mine")
	d.renewChecksums()
	d.write("out/report.html", "my edit")
	d.check(os.Remove(d.path("out/run.json")))
	d.write("study.toml", unsimulated)
	d.study().exits(0, "removing out/data/simulations.parquet",
		"out/figures/mine.png is no longer asked for, but is left")
	d.computes(unsimulated, work{})
	d.start("verify", "out").exits(0)
	d.equal("the user's files", []string{"mine", "my edit"},
		[]string{d.read("out/figures/mine.png"), d.read("out/report.html.changed")})
}

func TestAUsersOwnChecksumsClaimNothing(t *testing.T) {
	d := newDesk(t)
	d.write("study.toml", small)
	d.write("out/report.html", "mine")
	d.write("out/SHA256SUMS", fmt.Sprintf("%x  report.html\n", sha256.Sum256([]byte("mine"))))
	before := d.tree("out")
	d.study().exits(2, "is in the way, and neither a run.json nor a SHA256SUMS of this program's")
	d.equal("the files", before, d.tree("out"))
}
