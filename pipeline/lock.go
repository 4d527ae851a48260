package pipeline

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/selfish-mining/selfish/internal/checksum"
	"github.com/selfish-mining/selfish/pipeline/internal/lease"
)

// ErrBusy means that another run is writing to the output folder.
var ErrBusy = errors.New("in use by another run")

// WorkFolder is within an output folder, and holds a run's lock and unfinished files.
// It is gone when the run ends, and the next run clears what a killed one left.
const WorkFolder = ".selfish-run"

// A folder is an output folder that this process holds.
type folder struct {
	Dir
	work    Dir
	lease   *lease.Lease
	staging *staging
	created bool
}

func openFolder(path string) (*folder, error) {
	_, err := os.Stat(path)
	f := &folder{Dir: Dir(path), work: Dir(filepath.Join(path, WorkFolder)), created: errors.Is(err, fs.ErrNotExist)}
	if err := f.acquire(); err != nil {
		f.removeIfEmpty()
		return nil, err
	}
	// Each run has its own, so one that wakes after losing the folder spoils nothing.
	f.staging = &staging{Dir: Dir(f.work.join("staging-" + f.lease.ID)), sums: checksum.List{}}
	left, err := os.ReadDir(string(f.work))
	for _, entry := range left {
		if !lease.Owns(entry.Name()) {
			err = errors.Join(err, os.RemoveAll(f.work.join(entry.Name())))
		}
	}
	if err != nil {
		return nil, errors.Join(err, f.close())
	}
	return f, nil
}

func (f *folder) acquire() (err error) {
	for {
		if err := os.MkdirAll(string(f.work), 0o777); err != nil {
			return fmt.Errorf("cannot create the output folder: %w", err)
		}
		f.lease, err = lease.Take(string(f.work))
		if busy, ok := errors.AsType[*lease.Busy](err); ok {
			return fmt.Errorf("%s is %w (%w): wait for it, or choose another folder", f.Dir, ErrBusy, busy)
		}
		switch {
		case errors.Is(err, fs.ErrNotExist):
			continue // a run that was just ending removed the folder
		case err != nil:
			return fmt.Errorf("cannot lock %s: %w", f.Dir, err)
		}
		return nil
	}
}

// checkHeld comes before anything is published.
func (f *folder) checkHeld() error {
	if !f.lease.Held() {
		return fmt.Errorf("%s is %w, which took it while this one was silent: "+
			"run again, and the cache will have the points", f.Dir, ErrBusy)
	}
	return nil
}

func (f *folder) close() error {
	err := os.RemoveAll(string(f.staging.Dir))
	f.lease.Release()
	f.removeIfEmpty()
	return err
}

// removeIfEmpty removes the run's folders. One stays if it has results, or another run has come.
func (f *folder) removeIfEmpty() {
	_ = os.Remove(string(f.work))
	if f.created {
		_ = os.Remove(string(f.Dir))
	}
}
