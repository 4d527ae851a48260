// Package archive packs an output folder into one zip, with the same bytes each
// time, and checks such a zip. The zip is a BagIt 1.0 bag (RFC 8493) whose
// payload is an RO-Crate 1.1.
package archive

import (
	"archive/zip"
	"crypto/sha512"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/selfish-mining/selfish/internal/atomicfile"
	"github.com/selfish-mining/selfish/internal/checksum"
)

// The files of a bag.
const (
	declarationFile = "bagit.txt"
	infoFile        = "bag-info.txt"
	manifestFile    = "manifest-sha512.txt"
	tagManifestFile = "tagmanifest-sha512.txt"
	payloadFolder   = "data"

	// ReadmeFile and CrateFile are what an archive adds to the outputs.
	ReadmeFile = "README.md"
	CrateFile  = "ro-crate-metadata.json"
)

const (
	declaration = "BagIt-Version: 1.0\nTag-File-Character-Encoding: UTF-8\n"
	// format is the version of the archive's layout, and formatLabel its key in infoFile.
	format      = 1
	formatLabel = "Selfish-Archive-Format"
	// comment marks a zip as one that Save may replace.
	comment = "A BagIt bag written by selfish"
)

// NoDate stands in for the date of publication, which RO-Crate requires, if there is none.
const NoDate = "1980-01-01"

// entryTime is the time of every entry. A zip cannot hold a local time before
// 1980, and this is past that in every time zone.
var entryTime = time.Date(1980, time.January, 2, 12, 0, 0, 0, time.UTC)

// A Description says what an archive holds. Each text is one line.
type Description struct {
	// Folder is the name of the bag within the zip.
	Folder          string
	Title, Abstract string
	// Creators, Licence and Date may be empty. Licence is an SPDX id, a URL with or without a name, or any words.
	Creators      []string
	Licence, Date string
	Readme        []byte
}

// ErrNotAnArchive means that Save would have to overwrite some other file.
var ErrNotAnArchive = errors.New("is in the way, and is not an archive that this program wrote")

// Save writes an archive of some files, whole or not at all.
func Save(to string, files fs.FS, paths []string, d Description) error {
	if _, err := os.Lstat(to); err == nil && !isOurs(to) {
		return fmt.Errorf("%s %w: move it, or choose another name", to, ErrNotAnArchive)
	}
	if err := os.MkdirAll(filepath.Dir(to), 0o777); err != nil {
		return err
	}
	return atomicfile.Fill(to, func(w io.Writer) error { return write(w, files, paths, d) })
}

func isOurs(path string) bool {
	f, err := os.Open(path)
	if err != nil {
		return false
	}
	defer f.Close()
	r, err := openZip(f)
	return err == nil && r.Comment == comment
}

// A bag is a zip that is being written. It keeps the first error.
type bag struct {
	zip    *zip.Writer
	folder string
	names  names
	err    error
}

// add writes a file, notes its checksum in a list, and returns its size.
func (b *bag) add(list checksum.List, path string, content io.Reader) (size int64) {
	if b.err != nil {
		return 0
	}
	header := &zip.FileHeader{Name: b.folder + "/" + path, Method: zip.Deflate, Modified: entryTime}
	if b.err = b.names.add(header.Name); b.err != nil {
		return 0
	}
	header.SetMode(0o644)
	var w io.Writer
	if w, b.err = b.zip.CreateHeader(header); b.err == nil {
		hash := sha512.New()
		size, b.err = io.Copy(io.MultiWriter(w, hash), content)
		list[path] = checksum.Of(hash)
	}
	return size
}

func write(w io.Writer, files fs.FS, paths []string, d Description) error {
	b := bag{zip: zip.NewWriter(w), folder: d.Folder, names: names{}}
	tags, payload := checksum.List{}, checksum.List{}
	b.add(tags, declarationFile, strings.NewReader(declaration))

	sizes := make(map[string]int64)
	for _, path := range slices.Sorted(slices.Values(paths)) {
		f, err := files.Open(path)
		if err != nil {
			return err
		}
		sizes[path] = b.add(payload, payloadFolder+"/"+path, f)
		b.err = errors.Join(b.err, f.Close())
	}
	sizes[ReadmeFile] = b.add(payload, payloadFolder+"/"+ReadmeFile, strings.NewReader(string(d.Readme)))
	crate, err := d.crate(sizes)
	if err != nil {
		return err
	}
	total := b.add(payload, payloadFolder+"/"+CrateFile, strings.NewReader(crate))
	for _, size := range sizes {
		total += size
	}

	info := fmt.Sprintf("External-Description: %s\nPayload-Oxum: %d.%d\n%s: %d\n",
		d.Title, total, len(payload), formatLabel, format)
	b.add(tags, infoFile, strings.NewReader(info))
	b.add(tags, manifestFile, strings.NewReader(string(respell(payload, escape).Format())))
	b.add(checksum.List{}, tagManifestFile, strings.NewReader(string(tags.Format())))
	return errors.Join(b.err, b.zip.SetComment(comment), b.zip.Close())
}
