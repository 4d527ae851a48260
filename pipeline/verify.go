package pipeline

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"
	"strings"

	"github.com/selfish-mining/selfish/internal/checksum"
)

// Contents sorts the files of an output folder. RecordFile is in neither list.
type Contents struct {
	// Outputs is SumsFile and all that it lists.
	Outputs []string
	// Extra is the files that the run did not write.
	Extra []string
}

// Check holds an output folder to its checksums. The error names each file that
// is missing or has changed.
func (d Dir) Check() (Contents, error) {
	// The record is no part of the results, so only a newer format matters.
	if r, err := readRecord(d); r.Generator == generator && r.Format > recordFormat {
		return Contents{}, err
	}
	files := os.DirFS(string(d))
	data, err := checksum.ReadList(files, SumsFile)
	if errors.Is(err, fs.ErrNotExist) {
		err = fmt.Errorf("missing: %s, so this is not an output folder, or its run did not finish", SumsFile)
		if target, notALink := os.Readlink(d.join(SumsFile)); notALink == nil {
			err = fmt.Errorf("missing: %s is a link to %s, which does not exist: fetch the folder's content",
				SumsFile, target)
		}
	}
	if err != nil {
		return Contents{}, err
	}
	sums, err := checksum.Parse(SumsFile, data)
	if err != nil {
		return Contents{}, err
	}
	extra, err := sums.Unlisted(files, ".")
	extra = slices.DeleteFunc(extra, func(path string) bool {
		return path == SumsFile || path == RecordFile || strings.HasPrefix(path, WorkFolder+"/") ||
			strings.HasPrefix(path, ".git/") || strings.Contains(path, cacheFolder+"/")
	})
	return Contents{append(sums.Paths(), SumsFile), extra}, errors.Join(append(sums.Check(files, sha256.New), err)...)
}
