package e2e

import (
	"encoding/csv"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// These tests open what earlier releases wrote. Every later version must verify
// those files as they are, so they are never made again.

func storedBy(t *testing.T, release string) desk {
	d := newDesk(t)
	d.check(os.CopyFS(d.dir, os.DirFS(filepath.Join(root, "test/e2e/testdata", release))))
	return d
}

// fixture returns a desk with the first output folder and archive of format 1.
func fixture(t *testing.T) desk { return storedBy(t, "format-1") }

func TestFormat1StillOpens(t *testing.T) {
	d := fixture(t)
	d.start("verify", "out").exits(0, "in 15 tables, and 2 policies")
	d.start("verify", "out.zip").exits(0, "in 15 tables, and 2 policies")
	d.start("evaluate", "--alpha", "0.4", "--gamma", "0.5", "--policy", "policy.csv").exits(0, " 0.5")
	d.runs(d.read("out/manifest.toml"))
	d.start("verify", "out").exits(0)
}

// The study of cc81daf has attacks with their policies, thresholds, certificates
// and two rule files. One of those mixes tabs and spaces.
func TestStoredAttacksStillOpen(t *testing.T) {
	d := storedBy(t, "cc81daf")
	d.start("archive", "out", "--to", "again.zip").exits(0)
	for _, stored := range []string{"out", "out.zip", "again.zip"} {
		d.start("verify", stored).exits(0, "is sound", "355 rows in 12 tables", "4 certificates hold")
	}
	d.write("certificates.jsonl", d.unzip("out.zip")["attacks/data/certificates.jsonl"])
	d.start("check", "certificates.jsonl").exits(0, "line 4 holds")
}

func TestAStoredStudyOfAttacksGivesItsNumbersAgain(t *testing.T) {
	d := storedBy(t, "cc81daf")
	// That release read this tab as eight spaces.
	d.write("out/rules/tabs.star", strings.ReplaceAll(d.read("out/rules/tabs.star"), "\t", "        "))
	d.start("run", "out/manifest.toml", "--out", "again", "--cache", "cache").exits(0)
	d.start("verify", "again").exits(0)
	for _, name := range []string{"attack.csv", "attack-threshold.csv"} {
		for _, column := range []string{"lower", "upper"} {
			d.equal(column+" in "+name, d.numbers("out/tables/"+name, column), d.numbers("again/tables/"+name, column))
		}
	}
}

// numbers returns a column of a CSV file.
func (d desk) numbers(name, column string) (numbers []float64) {
	d.Helper()
	rows, err := csv.NewReader(strings.NewReader(d.read(name))).ReadAll()
	d.check(err)
	for _, row := range rows[1:] {
		x, err := strconv.ParseFloat(row[slices.Index(rows[0], column)], 64)
		d.check(err)
		numbers = append(numbers, x)
	}
	return numbers
}
