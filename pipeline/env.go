package pipeline

import (
	"bufio"
	"bytes"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/selfish-mining/selfish/internal/checksum"
)

// A File is an open output.
type File interface {
	io.ReaderAt
	io.ReadSeekCloser
}

// Files opens outputs by their slash-separated paths.
type Files interface {
	Open(path string) (File, error)
}

// Dir is the Files of a folder.
type Dir string

// Open opens a file of the folder.
func (d Dir) Open(path string) (File, error) { return os.Open(d.join(path)) }

func (d Dir) join(path string) string { return filepath.Join(string(d), filepath.FromSlash(path)) }

// An Env is a stage's view of its run.
type Env struct {
	run   *run
	stage Stage
	plan  *StagePlan // set if the run is only being planned

	computed, cached atomic.Int64
}

// Open opens a file that an earlier stage wrote.
func (e *Env) Open(path string) (File, error) { return e.run.files.Open(path) }

// Write creates one of the stage's files from what fill writes.
func (e *Env) Write(path string, fill func(io.Writer) error) error {
	if !slices.Contains(e.stage.Writes, path) {
		return fmt.Errorf("pipeline: %s is not among the stage's Writes", path)
	}
	return e.run.files.write(path, fill)
}

// WriteBytes creates one of the stage's files.
func (e *Env) WriteBytes(path string, data []byte) error {
	return e.Write(path, func(w io.Writer) error {
		_, err := w.Write(data)
		return err
	})
}

// Note tells the user something.
func (e *Env) Note(line string) { e.run.Observer.Note(string(e.stage.Name) + ": " + line) }

// A store holds the files of a run until they are published.
type store interface {
	Files
	write(path string, fill func(io.Writer) error) error
}

// staging is a store on disk, which notes each file's checksum.
type staging struct {
	Dir
	mu   sync.Mutex
	sums checksum.List
}

func (s *staging) write(path string, fill func(io.Writer) error) error {
	if err := os.MkdirAll(filepath.Dir(s.join(path)), 0o777); err != nil {
		return err
	}
	f, err := os.Create(s.join(path))
	if err != nil {
		return err
	}
	hash := sha256.New()
	w := bufio.NewWriterSize(io.MultiWriter(f, hash), 1<<16)
	if err = fill(w); err == nil {
		err = w.Flush()
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.sums[path] = checksum.Of(hash)
	return errors.Join(err, f.Close())
}

// memory is the store of a plan.
type memory struct{ files *sync.Map }

func newMemory() memory { return memory{new(sync.Map)} }

type memoryFile struct{ *bytes.Reader }

func (memoryFile) Close() error { return nil }

func (m memory) Open(path string) (File, error) {
	data, _ := m.files.Load(path)
	if data, ok := data.([]byte); ok {
		return memoryFile{bytes.NewReader(data)}, nil
	}
	return nil, &fs.PathError{Op: "open", Path: path, Err: fs.ErrNotExist}
}

func (m memory) write(path string, fill func(io.Writer) error) error {
	var b bytes.Buffer
	err := fill(&b)
	m.files.Store(path, b.Bytes())
	return err
}
