package pipeline

import (
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/selfish-mining/selfish/internal/checksum"
)

// Copies says which of a stage's files hold a user's text. A later run sets such a file aside,
// and does not replace or remove it, if it may be the only copy.
type Copies struct {
	// Originals has the user's file for each such path. That may be the output itself.
	Originals map[string]string
	// Folder, if it is set, has only such files. It speaks for a run that left no record of its originals.
	Folder string
}

// originals has, for an output that copies a user's file, the path of that file from the output folder.
type originals map[string]string

// protectCopies takes back the old record's claim to each file that may be the only copy of a user's
// text, unless the new files have that text. It returns the originals for the new record.
func (p publisher) protectCopies(stages []Stage, sums checksum.List) (originals, error) {
	before, err := readRecord(p.Dir)
	if err != nil {
		return nil, err
	}
	next := make(originals)
	for _, s := range stages {
		for file, original := range s.Copies.Originals {
			next[file] = p.pathTo(original)
			// To run a folder's own files, as they were written, makes no original of them.
			_, changed, _ := p.current(file)
			if earlier := before.Originals[file]; next[file] == file && !changed && earlier != "" {
				next[file] = earlier
			}
		}
	}
	written := slices.Collect(maps.Values(sums))
	for file := range p.old.files {
		if !p.mayBeOnlyCopy(file, before.Originals, stages) {
			continue
		}
		if sum, changed, err := p.current(file); err == nil && !changed && !slices.Contains(written, sum) {
			p.old.files[file] = []checksum.Sum{}
		}
	}
	return next, nil
}

// mayBeOnlyCopy takes an original that is still there to have the text, or to have lost it by its author's hand.
func (d Dir) mayBeOnlyCopy(file string, recorded originals, stages []Stage) bool {
	original := recorded[file]
	if original == "" {
		return slices.ContainsFunc(stages, func(s Stage) bool {
			return s.Copies.Folder != "" && strings.HasPrefix(file, s.Copies.Folder+"/")
		})
	}
	path := filepath.FromSlash(original)
	if !filepath.IsAbs(path) {
		path = filepath.Join(resolved(string(d)), path)
	}
	_, err := os.Stat(path)
	return original == file || err != nil
}

// pathTo returns a relative path, which holds when a study moves with its outputs, and tells a
// reader of the record nothing more about the machine.
func (d Dir) pathTo(file string) string {
	file = resolved(file)
	if relative, err := filepath.Rel(resolved(string(d)), file); err == nil {
		file = relative
	}
	return filepath.ToSlash(file)
}

// resolved returns an absolute path with no link in it, as far as that can be found.
func resolved(path string) string {
	if absolute, err := filepath.Abs(path); err == nil {
		path = absolute
	}
	if target, err := filepath.EvalSymlinks(path); err == nil {
		return target
	}
	return path
}
