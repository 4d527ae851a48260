package pipeline

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"time"

	"github.com/gofrs/flock"

	"github.com/selfish-mining/selfish/internal/checksum"
)

// ErrBusy means that another run is writing to the output folder.
var ErrBusy = errors.New("in use by another run")

// WorkFolder is within an output folder, and holds a run's lock and unfinished files.
// It is gone when the run ends, and the next run clears what a killed one left.
const WorkFolder = ".selfish-run"

// A folder is an output folder that this process has locked. The lock is the
// operating system's, so it ends with the process.
type folder struct {
	Dir
	work    Dir
	lock    *flock.Flock
	staging *staging
	created bool
}

func openFolder(path string) (*folder, error) {
	_, err := os.Stat(path)
	f := &folder{Dir: Dir(path), work: Dir(filepath.Join(path, WorkFolder)), created: errors.Is(err, fs.ErrNotExist)}
	f.staging = &staging{Dir: Dir(f.work.join("staging")), sums: checksum.List{}}
	if err := f.acquire(); err != nil {
		return nil, err
	}
	host, _ := os.Hostname()
	holder := fmt.Sprintf("process %d on %s, started at %s", os.Getpid(), host, time.Now().Format(time.RFC3339))
	err = errors.Join(os.WriteFile(f.work.join("holder"), []byte(holder), 0o666), os.RemoveAll(string(f.staging.Dir)))
	if err != nil {
		return nil, errors.Join(err, f.close())
	}
	return f, nil
}

func (f *folder) acquire() error {
	for {
		if err := os.MkdirAll(string(f.work), 0o777); err != nil {
			return fmt.Errorf("cannot create the output folder: %w", err)
		}
		f.lock = flock.New(f.work.join("lock"), flock.SetFlag(os.O_CREATE|os.O_RDWR), flock.SetPermissions(0o666))
		locked, err := f.lock.TryLock()
		switch {
		case errors.Is(err, fs.ErrNotExist):
			continue // a run that was just ending removed the folder
		case err != nil:
			return fmt.Errorf("cannot lock %s: %w", f.Dir, err)
		case !locked:
			return fmt.Errorf("%s is %w (%s): wait for it, or choose another folder", f.Dir, ErrBusy, f.holder())
		}
		// Such a run may also have removed the file that is now locked.
		held, err := f.lock.Stat()
		if current, missing := os.Stat(f.lock.Path()); err == nil && missing == nil && os.SameFile(held, current) {
			return nil
		}
		if err := errors.Join(err, f.lock.Unlock()); err != nil {
			return err
		}
	}
}

// holder names the run that has the lock. It writes its name just after taking it.
func (f *folder) holder() string {
	for range 20 {
		if name, _ := os.ReadFile(f.work.join("holder")); len(name) > 0 {
			return string(name)
		}
		time.Sleep(10 * time.Millisecond)
	}
	return "it has not given its name"
}

func (f *folder) close() error {
	err := os.RemoveAll(string(f.staging.Dir))
	// What cannot be removed here does no harm: Windows keeps an open lock file,
	// and a folder stays if it has results, or another run has come.
	_ = os.Remove(f.work.join("holder"))
	_ = os.Remove(f.lock.Path())
	err = errors.Join(err, f.lock.Unlock())
	_ = os.Remove(string(f.work))
	if f.created {
		_ = os.Remove(string(f.Dir))
	}
	return err
}
