// Package atomicfile writes files that no reader ever sees in part.
package atomicfile

import (
	"crypto/rand"
	"errors"
	"io"
	"os"
	"path/filepath"
)

// Write replaces the file at path with data.
func Write(path string, data []byte) error {
	return Fill(path, func(w io.Writer) error {
		_, err := w.Write(data)
		return err
	})
}

// Fill replaces the file at path with what fill writes.
func Fill(path string, fill func(io.Writer) error) error {
	// Unlike os.CreateTemp, this leaves the permissions to the umask.
	temporary := filepath.Join(filepath.Dir(path), ".partial-"+rand.Text())
	f, err := os.OpenFile(temporary, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	if err = errors.Join(fill(f), f.Close()); err == nil {
		err = os.Rename(temporary, path)
	}
	if err != nil {
		_ = os.Remove(temporary) // the first error is the one to report
	}
	return err
}

// Sync takes the writer that [Fill] gave, and waits until what was written is on the disk.
func Sync(w io.Writer) error {
	f, ok := w.(*os.File)
	if !ok {
		return errors.ErrUnsupported
	}
	return f.Sync()
}
