package pipeline

import (
	"bytes"
	"crypto/sha256"
	"errors"
	"fmt"
	"maps"
	"os"
	"path"
	"slices"

	"github.com/selfish-mining/selfish/internal/checksum"
)

// ErrClash means that a run would have to overwrite a file that it did not write.
var ErrClash = errors.New("is in the way")

func clash(path, cause string) error {
	return fmt.Errorf("%s %w, and %s: move it, or choose another folder", path, ErrClash, cause)
}

// An inventory is the files that earlier runs left in an output folder.
type inventory struct {
	files map[string][]checksum.Sum
	// Of those that are no longer wanted, stale are removed, and doubtful are left.
	stale, doubtful []string
}

// survey checks that every wanted path is free, or was written by an earlier run.
func survey(dir string, wanted []string) (inventory, error) {
	out := Dir(dir)
	old, err := readRecord(out)
	if err != nil {
		return inventory{}, err
	}
	inv, unknown := inventory{files: old.Files}, RecordFile+" does not record it as an output"
	recorded := old.Generator != ""
	if !recorded {
		inv.files = out.listedOutputs()
		unknown = "neither a " + RecordFile + " nor a " + SumsFile + " of this program's records it as an output"
	}
	unwanted := maps.Clone(inv.files)
	for _, file := range append(slices.Clip(wanted), SumsFile) {
		delete(unwanted, file)
		if err := out.usable(path.Dir(file)); err != nil {
			return inventory{}, err
		}
		if _, err := os.Lstat(out.join(file)); err == nil && inv.files[file] == nil {
			return inventory{}, clash(out.join(file), unknown)
		}
		// A link stands for the file that it leads to, as DVC and git-annex have it.
		if info, err := os.Stat(out.join(file)); err == nil && !info.Mode().IsRegular() {
			return inventory{}, clash(out.join(file), "is not a file")
		}
	}
	for _, file := range slices.Sorted(maps.Keys(unwanted)) {
		if recorded || out.isOurTable(file) {
			inv.stale = append(inv.stale, file)
		} else {
			inv.doubtful = append(inv.doubtful, file) // a user may have added it to the list
			delete(inv.files, file)
		}
	}
	return inv, nil
}

// listedOutputs stands in for a record that was lost. Anyone may have a SumsFile,
// so it counts only if it lists a table that this program wrote.
func (d Dir) listedOutputs() map[string][]checksum.Sum {
	data, err := checksum.ReadList(os.DirFS(string(d)), SumsFile)
	if err != nil {
		return nil
	}
	sums, err := checksum.Parse(SumsFile, data)
	if err != nil || !slices.ContainsFunc(sums.Paths(), d.isOurTable) {
		return nil
	}
	hash := sha256.New()
	hash.Write(data)
	files := map[string][]checksum.Sum{SumsFile: {checksum.Of(hash)}}
	for file, sum := range sums {
		files[file] = []checksum.Sum{sum}
	}
	return files
}

// isOurTable looks for the name of the writer, which is near the end of a Parquet file.
func (d Dir) isOurTable(file string) bool {
	info, err := os.Stat(d.join(file))
	if err != nil || path.Ext(file) != ".parquet" || !info.Mode().IsRegular() {
		return false
	}
	f, err := d.Open(file)
	if err != nil {
		return false
	}
	defer f.Close()
	tail := make([]byte, min(info.Size(), 4<<10))
	_, err = f.ReadAt(tail, info.Size()-int64(len(tail)))
	return err == nil && bytes.Contains(tail, []byte(generator+" version "))
}

// usable checks a folder now, since a failure while publishing would leave the
// old results incomplete.
func (d Dir) usable(folder string) error {
	dir := d.join(folder)
	if _, err := os.Lstat(dir); err != nil {
		if folder == "." {
			return nil
		}
		return d.usable(path.Dir(folder)) // it will be made
	}
	if info, err := os.Stat(dir); err != nil || !info.IsDir() {
		return clash(dir, "is not a folder")
	}
	if err := writable(dir); err != nil {
		return fmt.Errorf("cannot write to %s: %w", dir, err)
	}
	return nil
}
