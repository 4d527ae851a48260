package pipeline

import (
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"path"
	"path/filepath"
	"slices"
	"syscall"

	"github.com/selfish-mining/selfish/internal/atomicfile"
	"github.com/selfish-mining/selfish/internal/checksum"
)

// publish moves the staged files into the folder. It may be killed between any
// two steps: RecordFile claims each file before it appears, and SumsFile is
// absent for as long as the folder mixes two runs.
func (f *folder) publish(r record, stages []Stage, observer Observer) error {
	paths := f.staging.sums.Paths()
	old, err := survey(string(f.Dir), paths)
	if err != nil {
		return err
	}
	list := f.staging.sums.Format()
	if err := f.staging.write(SumsFile, func(w io.Writer) error { _, err := w.Write(list); return err }); err != nil {
		return err
	}
	sums := maps.Clone(f.staging.sums)
	p := publisher{f, old, observer}
	if r.Originals, err = p.protectCopies(stages, sums); err != nil {
		return err
	}

	final := make(map[string][]checksum.Sum)
	r.Files = make(map[string][]checksum.Sum)
	maps.Copy(r.Files, old.files)
	for file, sum := range sums {
		final[file] = []checksum.Sum{sum}
		r.Files[file] = slices.Compact(append(slices.Clip(old.files[file]), sum))
	}
	if err := f.writeRecord(r); err != nil {
		return err
	}

	for _, file := range old.doubtful {
		observer.Note(fmt.Sprintf("%s is no longer asked for, but is left: "+
			"the folder had no %s to show that a run wrote it", f.join(file), RecordFile))
	}
	// A folder whose files stay the same keeps its SumsFile, which may be a link.
	obsolete := old.stale
	if sum, _, _ := p.current(SumsFile); sum != sums[SumsFile] {
		obsolete = slices.Concat([]string{SumsFile}, obsolete)
	}
	for _, file := range obsolete {
		if err := p.remove(file); err != nil {
			return err
		}
	}
	for _, file := range append(paths, SumsFile) {
		if err := p.replace(file, sums[file]); err != nil {
			return err
		}
	}
	r.Files = final
	return f.writeRecord(r)
}

func (f *folder) writeRecord(r record) error {
	err := f.staging.write(RecordFile, func(w io.Writer) error {
		encoder := json.NewEncoder(w)
		encoder.SetIndent("", "  ")
		return encoder.Encode(r)
	})
	if err != nil {
		return err
	}
	return f.move(RecordFile)
}

// move puts a staged file in its place, once it is safely on disk.
func (f *folder) move(file string) error {
	from, to := f.staging.join(file), f.join(file)
	staged, err := os.OpenFile(from, os.O_WRONLY, 0)
	if err != nil {
		return err
	}
	if err := errors.Join(staged.Sync(), staged.Close(), os.MkdirAll(filepath.Dir(to), 0o777)); err != nil {
		return err
	}
	if err := os.Rename(from, to); !errors.Is(err, syscall.EXDEV) {
		return err
	}
	// The folder is a link to another file system.
	if staged, err = os.Open(from); err != nil {
		return err
	}
	defer staged.Close()
	return atomicfile.Fill(to, func(w io.Writer) error {
		_, err := io.Copy(w, staged)
		return err
	})
}

// A publisher changes single files, and never loses an edit that a user made.
type publisher struct {
	*folder
	old      inventory
	observer Observer
}

// current returns the checksum of a published file, which is empty if there is
// no such file, and whether someone has changed more than its line endings.
func (p publisher) current(file string) (sum checksum.Sum, changed bool, err error) {
	files, written := os.DirFS(string(p.Dir)), p.old.files[file]
	sum, err = checksum.File(files, file, sha256.New)
	if errors.Is(err, fs.ErrNotExist) {
		return "", false, nil
	}
	return sum, !slices.Contains(written, sum) && !checksum.OnlyLineEnds(files, file, sha256.New, written...), err
}

func (p publisher) remove(file string) error {
	if _, err := os.Lstat(p.join(file)); errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	switch _, changed, err := p.current(file); {
	case err != nil:
		return err
	case changed:
		return p.setAside(file)
	case file != SumsFile:
		p.observer.Note("removing " + p.join(file) + ", which is no longer asked for")
	}
	err := os.Remove(p.join(file))
	for dir := path.Dir(file); dir != "."; dir = path.Dir(dir) {
		if info, err := os.Lstat(p.join(dir)); err == nil && info.IsDir() {
			_ = os.Remove(p.join(dir)) // fails unless the folder is now empty
		}
	}
	return err
}

func (p publisher) replace(file string, want checksum.Sum) error {
	sum, changed, err := p.current(file)
	if err != nil || sum == want {
		return err
	}
	if changed {
		if err := p.setAside(file); err != nil {
			return err
		}
	}
	return p.move(file)
}

func (p publisher) setAside(file string) error {
	aside := p.join(file) + ".changed"
	for n := 2; ; n++ {
		if _, err := os.Lstat(aside); err != nil {
			break
		}
		aside = fmt.Sprintf("%s.changed-%d", p.join(file), n)
	}
	why := "was changed after it was written"
	if len(p.old.files[file]) == 0 {
		why = "may be the only copy of its text"
	}
	p.observer.Note(fmt.Sprintf("%s %s: that version is kept as %s", p.join(file), why, filepath.Base(aside)))
	return os.Rename(p.join(file), aside)
}
