package checksum

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"hash"
	"io"
	"io/fs"
	"slices"
	"strings"
)

// Check returns an error for each listed file that is missing or has changed,
// and then one for each known cause.
func (l List) Check(files fs.FS, newHash func() hash.Hash) []error {
	var problems []error
	var dangling, converted error
	for _, path := range l.Paths() {
		switch sum, err := File(files, path, newHash); {
		case errors.Is(err, fs.ErrNotExist):
			problems = append(problems, fmt.Errorf("missing: %s", path))
			if _, err := fs.ReadLink(files, path); err == nil {
				dangling = errDangling
			}
		case err != nil:
			problems = append(problems, fmt.Errorf("unreadable: %s: %w", path, err))
		case sum == l[path]:
		case OnlyLineEnds(files, path, newHash, l[path]):
			problems = append(problems, fmt.Errorf("changed: %s, but only in its line endings", path))
			converted = errConverted
		default:
			problems = append(problems, fmt.Errorf("changed: %s", path))
		}
	}
	return slices.DeleteFunc(append(problems, dangling, converted), func(err error) bool { return err == nil })
}

var (
	errDangling = errors.New("some missing files are links to nothing: " +
		"fetch their content, as with `git annex get` or `dvc pull`")
	errConverted = errors.New("git converts line endings between LF and CRLF if core.autocrlf is set: " +
		"put the line `* -text` in a .gitattributes file for this folder, and check it out again")
)

// OnlyLineEnds reports whether a file would have one of the sums if its lines
// all ended in LF, or all in CRLF.
func OnlyLineEnds(files fs.FS, path string, newHash func() hash.Hash, sums ...Sum) bool {
	f, err := files.Open(path)
	if err != nil {
		return false
	}
	defer f.Close()
	lf, crlf := newHash(), newHash()
	for r := bufio.NewReaderSize(f, 1<<16); err == nil; {
		var piece []byte
		if piece, err = r.ReadSlice('\n'); errors.Is(err, bufio.ErrBufferFull) {
			// The last byte may be a CR whose LF is still to come.
			piece, err = piece[:len(piece)-1], r.UnreadByte()
		}
		text, ended := bytes.CutSuffix(piece, []byte("\n"))
		if ended {
			text = bytes.TrimSuffix(text, []byte("\r"))
		}
		lf.Write(text)
		crlf.Write(text)
		if ended {
			lf.Write([]byte("\n"))
			crlf.Write([]byte("\r\n"))
		}
	}
	return errors.Is(err, io.EOF) && (slices.Contains(sums, Of(lf)) || slices.Contains(sums, Of(crlf)))
}

// Unlisted returns the files within root that the list does not have.
func (l List) Unlisted(files fs.FS, root string) ([]string, error) {
	var extra []string
	listed := l.Paths()
	err := fs.WalkDir(files, root, func(path string, entry fs.DirEntry, err error) error {
		if _, known := l[path]; err != nil || known || entry.IsDir() {
			return err
		}
		// A folder with listed files is no extra file, even if it is a link.
		if i, _ := slices.BinarySearch(listed, path+"/"); i == len(listed) || !strings.HasPrefix(listed[i], path+"/") {
			extra = append(extra, path)
		}
		return nil
	})
	return extra, err
}
