package e2e

import (
	"archive/zip"
	"bytes"
	"encoding/json"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"slices"
	"strings"
	"testing"
	"time"
)

func (d desk) unzip(name string) map[string]string {
	r, err := zip.OpenReader(d.path(name))
	d.check(err)
	defer r.Close()
	files := make(map[string]string)
	for _, f := range r.File {
		data, err := fs.ReadFile(r, f.Name)
		d.check(err)
		files[f.Name] = string(data)
	}
	return files
}

func (d desk) zip(name string, files map[string]string) {
	var b bytes.Buffer
	w := zip.NewWriter(&b)
	for _, path := range slices.Sorted(maps.Keys(files)) {
		header := &zip.FileHeader{Name: path, Method: zip.Deflate}
		if strings.HasSuffix(path, "link") {
			header.SetMode(fs.ModeSymlink)
		}
		f, err := w.CreateHeader(header)
		d.check(err)
		_, err = f.Write([]byte(files[path]))
		d.check(err)
	}
	d.check(w.Close())
	d.write(name, b.String())
}

func TestAnArchiveHasTheSameBytesEachTime(t *testing.T) {
	d := fixture(t)
	d.start("archive", "out", "--to", "a.zip").exits(0)
	d.check(os.Rename(d.path("out"), d.path("else where")))
	d.check(os.Chtimes(d.path("else where/report.html"), time.Now(), time.Unix(1e9, 0)))
	d.write("else where/notes.txt", "mine")
	d.env = []string{"TZ=Asia/Kathmandu"}
	for range 2 {
		d.start("archive", "else where", "--to", "new/b.zip").exits(0, "notes.txt is not an output of the run")
	}
	if d.read("a.zip") != d.read("new/b.zip") {
		t.Error("two archives differ")
	}
	d.start("archive", "else where", "--to", "policy.csv").exits(2, "policy.csv is in the way")
}

type crateEntity struct {
	ID            string `json:"@id"`
	Name          string
	DatePublished string
	Author        []crateEntity
	HasPart       []crateEntity
	License       *crateEntity
}

func TestAnArchiveIsABagAndACrate(t *testing.T) {
	const described = "[archive]\ntitle = 'A \"title\"'\ncreators = 'A. Placeholder'\n" +
		"license = 'CC0-1.0'\ndate = 2026-01-02\n"
	for block, want := range map[string][]string{
		described: {`A "title"`, "2026-01-02", "CC0-1.0", "A. Placeholder"},
		"":        {"study", "1980-01-01", "No licence is stated"},
	} {
		d := newDesk(t)
		d.computes(small+block, allOfSmall)
		d.start("archive", "out", "--to", "a.zip").exits(0)
		d.start("verify", "a.zip").exits(0)
		files := d.unzip("a.zip")
		for path, content := range files {
			d.write(path, content)
		}
		d.start("verify", "study").exits(0)
		d.write("study/data/README.md", "changed")
		d.start("verify", "study").exits(1, "changed: data/README.md")
		d.equal("bagit.txt", "BagIt-Version: 1.0\nTag-File-Character-Encoding: UTF-8\n", files["study/bagit.txt"])

		var crate struct {
			Graph []crateEntity `json:"@graph"`
		}
		d.check(json.Unmarshal([]byte(files["study/data/ro-crate-metadata.json"]), &crate))
		entities := make(map[string]crateEntity)
		for _, e := range crate.Graph {
			entities[e.ID] = e
		}
		dataset := entities["./"]
		got := []string{dataset.Name, dataset.DatePublished, entities[dataset.License.ID].Name}
		for _, author := range dataset.Author {
			got = append(got, entities[author.ID].Name)
		}
		d.equal("the description", want, got)

		parts, size := []string{}, len(files["study/data/ro-crate-metadata.json"])
		for _, part := range dataset.HasPart {
			parts, size = append(parts, entities[part.ID].ID), size+len(files["study/data/"+part.ID])
		}
		d.equal("the payload", slices.Sorted(slices.Values(append(d.tree("out").Paths(), "README.md"))), parts)
		oxum := fmt.Sprintf("Payload-Oxum: %d.%d\n", size, len(parts)+1)
		if !strings.Contains(files["study/bag-info.txt"], oxum) {
			t.Errorf("bag-info.txt lacks %s", oxum)
		}
	}
}

func TestVerifyRefusesABadArchive(t *testing.T) {
	d := fixture(t)
	d.env = []string{"TMPDIR=" + d.dir}
	for _, c := range []struct{ path, content, want string }{
		{"format-1/data/report.html", "changed", "changed: data/report.html"},
		{"format-1/data/report.html", "", "missing: data/report.html"},
		{"format-1/data/notes.txt", "x", "extra: data/notes.txt"},
		{"format-1/bag-info.txt", "Selfish-Archive-Format: 2\n", "format 2, which is newer"},
		{"format-1/bagit.txt", "", "not a bag"},
		{"beside.txt", "x", "beside.txt lies outside the bag"},
		{"format-1/../../escaped", "x", "leaves the bag"},
		{"/escaped", "x", "leaves the bag"},
		{`format-1\..\escaped`, "x", "leaves the bag"},
		{"format-1/data/link", "../..", "is a link"},
		{"format-1/manifest-sha512.txt", "00  ../escaped\n", "leaves the folder"},
		{"format-1/data/zeros", strings.Repeat("0", 3<<20), "more than the limit of 2 MiB"},
	} {
		files := d.unzip("out.zip")
		files[c.path] = c.content
		if c.content == "" {
			delete(files, c.path)
		}
		d.zip("bad.zip", files)
		before := d.tree(".")
		d.start("verify", "bad.zip", "--max-size", "2").exits(1, c.want)
		d.equal("the files", before, d.tree("."))
	}
	d.write("bad.zip", d.read("out.zip")[:5000])
	d.start("verify", "bad.zip").exits(1, "not a whole zip")
}
