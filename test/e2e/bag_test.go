package e2e

import (
	"archive/zip"
	"crypto/md5"
	"crypto/sha512"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"
)

// A bag is the files of an archive, by their paths within its folder.
type bag map[string]string

func (b bag) replace(name, pattern, with string) {
	b[name] = regexp.MustCompile(pattern).ReplaceAllString(b[name], with)
}

// sign renews the tag manifest, so that only an edit itself can be at fault.
func (b bag) sign() {
	b["tagmanifest-sha512.txt"] = ""
	for name, content := range b {
		if !strings.HasPrefix(name, "data/") && !strings.HasPrefix(name, "tagmanifest-") {
			b["tagmanifest-sha512.txt"] += fmt.Sprintf("%x  %s\n", sha512.Sum512([]byte(content)),
				strings.ReplaceAll(name, "%", "%25"))
		}
	}
}

func (b bag) addMD5() {
	for name, content := range b {
		if strings.HasPrefix(name, "data/") {
			b["manifest-md5.txt"] += fmt.Sprintf("%x %s\n", md5.Sum([]byte(content)), name)
		}
	}
}

func TestVerifyHoldsToTheBagItStandard(t *testing.T) {
	d := fixture(t)
	original := bag{}
	for name, content := range d.unzip("out.zip") {
		original[strings.TrimPrefix(name, "format-1/")] = content
	}
	const info, manifest, sound = "bag-info.txt", "manifest-sha512.txt", "is sound"
	for name, c := range map[string]struct {
		edit func(bag)
		want string
	}{
		"an added tag file":     {func(b bag) { b["metadata/datacite.xml"] = "<resource/>" }, sound},
		"a listed tag file":     {func(b bag) { b["100%25 notes.txt"] = "x"; b.sign() }, sound},
		"an added manifest":     {bag.addMD5, sound},
		"another manifest only": {func(b bag) { b.addMD5(); delete(b, manifest); b.sign() }, sound},
		"no optional file":      {func(b bag) { delete(b, info); delete(b, "tagmanifest-sha512.txt") }, sound},
		"tabs":                  {func(b bag) { b.replace(manifest, "  ", "\t \t"); b.sign() }, sound},
		"lines that end in CR": {func(b bag) {
			for _, name := range []string{manifest, info, "bagit.txt"} {
				b.replace(name, "\n", "\r")
			}
			b.sign()
		}, sound},
		"version 0.97": {func(b bag) { b.replace("bagit.txt", `1\.0`, "0.97"); b.sign() }, sound},
		"a long value": {func(b bag) { b[info] += "Note: not a\n  Payload-Oxum: 1.1\n"; b.sign() }, sound},

		"a junk declaration": {
			func(b bag) { b["bagit.txt"] = "junk\n"; b.sign() }, "bagit.txt does not declare a bag",
		},
		"a byte-order mark": {
			func(b bag) { b["bagit.txt"] = "\ufeff" + b["bagit.txt"]; b.sign() }, "bagit.txt does not declare a bag",
		},
		"a third line": {
			func(b bag) { b["bagit.txt"] += "More: 1\n"; b.sign() }, "bagit.txt does not declare a bag",
		},
		"an unknown version": {
			func(b bag) { b.replace("bagit.txt", `1\.0`, "2.0"); b.sign() }, "BagIt version 2.0",
		},
		"an unknown encoding": {
			func(b bag) { b.replace("bagit.txt", "UTF-8", "junk"); b.sign() }, "the encoding junk",
		},
		"a wrong size": {
			func(b bag) { b.replace(info, `Payload-Oxum: `, "payload-oxum: 1"); b.sign() }, "gives the Payload-Oxum 1",
		},
		"a wrong count": {
			func(b bag) { b.replace(info, `\.\d+\n`, ".3\n"); b.sign() }, ".3, but the payload's is",
		},
		"two sizes": {
			func(b bag) { b[info] += "Payload-Oxum: 1.1\n"; b.sign() }, "must give Payload-Oxum one value",
		},
		"a changed tag file": {func(b bag) { b[info] += "Note: x\n" }, "changed: bag-info.txt"},
		"a wrong added manifest": {
			func(b bag) {
				b.addMD5()
				b.replace("manifest-md5.txt", `\w+ data/README`, "00 data/README")
			}, "changed: data/README.md",
		},
		"a short added manifest": {
			func(b bag) {
				b.addMD5()
				b.replace("manifest-md5.txt", `\w+ data/README.md`, "")
			}, "does not match its manifest-md5.txt",
		},
		"no manifest": {func(b bag) { delete(b, manifest); b.sign() }, "missing: manifest-sha512.txt"},
		"a tag listed as payload": {
			func(b bag) {
				b[manifest] += fmt.Sprintf("%x  %s\n", sha512.Sum512([]byte(b[info])), info)
				b.sign()
			}, "lies outside data/",
		},
	} {
		t.Run(name, func(t *testing.T) {
			d, b, code := newDesk(t), maps.Clone(original), 1
			c.edit(b)
			if c.want == sound {
				code = 0
			}
			d.zip("bag.zip", b)
			for name, content := range b {
				d.write("bag/"+name, content)
			}
			zipped, unzipped := d.start("verify", "bag.zip"), d.start("verify", "bag")
			zipped.exits(code, c.want)
			unzipped.exits(code, c.want)
		})
	}
}

func TestTheNamesOfAZipAreLimited(t *testing.T) {
	d := newDesk(t)
	many := func(n int, tail string) bag {
		b := bag{}
		for i := range n {
			b[fmt.Sprint(i, tail)] = ""
		}
		return b
	}
	for _, c := range []struct {
		files bag
		want  string
	}{
		{many(1, strings.Repeat("/a", 16_000)), "longer than the limit of 1024 bytes"},
		{many(250, strings.Repeat("/a", 500)), "more files and folders than the limit"},
		{many(600, strings.Repeat("a", 60_000)), "more files and folders than the limit"},
	} {
		d.zip("bad.zip", c.files)
		if output := d.start("verify", "bad.zip").exits(1, c.want); len(output) > 300 {
			t.Errorf("the message has %d bytes", len(output))
		}
	}
}

func TestFollowingTheReadmeLeavesTheBagValid(t *testing.T) {
	d := newDesk(t)
	d.runs(small)
	d.start("archive", "out", "--to", "a.zip").exits(0, "gives no [archive] date", "gives no [archive] licence")
	for path, content := range d.unzip("a.zip") {
		d.write(path, content)
	}
	reader := d.with("sh", "-ec")
	reader.dir, reader.env = d.path("study/data"), []string{"PATH=" + filepath.Dir(binary) + ":" + os.Getenv("PATH")}
	commands := regexp.MustCompile(`(?m)^    (selfish|diff) .*`).FindAllString(d.read("study/data/README.md"), -1)
	reader.start(strings.Join(commands, "\n")).exits(0, "is sound", "Done in")
	d.start("verify", "study").exits(0)

	r, err := zip.OpenReader(d.path("a.zip"))
	d.check(err)
	defer r.Close()
	for _, f := range r.File {
		if west := f.Modified.In(time.FixedZone("", -12*60*60)); west.Year() < 1980 {
			t.Fatalf("%s unpacks as %v, which no zip can hold", f.Name, west)
		}
	}
}
