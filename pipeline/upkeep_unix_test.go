//go:build unix

package pipeline

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"syscall"
	"testing"
	"time"
)

func TestWhatCannotBeMarkedAsUsedIsNotTrimmed(t *testing.T) {
	t.Chdir(t.TempDir())
	c := &Cache{dir: filepath.Join(cacheFolder, "build")}
	mine, theirs := filepath.Join(c.dir, "mine.pack"), filepath.Join(c.dir, "theirs.pack")
	err := errors.Join(os.MkdirAll(c.dir, 0o777), os.WriteFile(mine, nil, 0o666), os.WriteFile(theirs, nil, 0o444))
	for _, path := range []string{".", cacheFolder, c.dir, mine} {
		err = errors.Join(err, os.Chmod(path, 0o777))
	}
	if os.Getuid() == 0 { // root may write to anything
		const nobody, unchanged = 65534, -1
		err = errors.Join(err, syscall.Setreuid(nobody, unchanged))
		t.Cleanup(func() { _ = syscall.Setreuid(0, unchanged) })
	}
	if err != nil {
		t.Fatal(err)
	}
	c.trim(time.Now().Add(2 * keepUnused))
	if left, _ := filepath.Glob(filepath.Join(c.dir, "*")); !slices.Equal(left, []string{theirs}) {
		t.Errorf("got %v, want only %s", left, theirs)
	}
}
