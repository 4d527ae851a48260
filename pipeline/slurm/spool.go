package slurm

import (
	"bufio"
	"encoding/json"
	"errors"
	"io"
	"os"
	"time"

	"github.com/selfish-mining/selfish/pipeline"
	"github.com/selfish-mining/selfish/pipeline/internal/packs"
)

// A spool keeps tasks on disk as lines of JSON, so that a million take no memory.
// Its file has no name, and so is gone however the process ends.
type spool struct {
	dir  string
	file *os.File
	out  *bufio.Writer
	size int64
}

// A chunk is the points of one array task, as a stretch of a spool.
type chunk struct {
	offset, size int64
	points       int
	// failures counts the times that it ran and did not finish.
	failures int
}

func (s *spool) open() (err error) {
	if err = os.MkdirAll(s.dir, 0o777); err == nil {
		s.file, err = os.CreateTemp(s.dir, "spool-")
	}
	if err == nil {
		_ = os.Remove(s.file.Name()) // where an open file cannot be removed, close does it
		s.out = bufio.NewWriterSize(s.file, 1<<16)
	}
	return packs.Unwritable(err)
}

func (s *spool) close() {
	if s.file != nil {
		_ = s.file.Close()
		_ = os.Remove(s.file.Name())
	}
}

// A line is a task with its cost, which Task's own JSON leaves out.
type line struct {
	pipeline.Task
	Estimate time.Duration `json:"cost"`
}

// write adds tasks, and begins a new chunk at each one that the chunk before is too full for.
func (s *spool) write(tasks pipeline.Tasks, tooFull func(pipeline.Task) bool) (chunks []chunk, err error) {
	for t, err := range tasks {
		if err == nil && s.file == nil {
			err = s.open()
		}
		if err != nil {
			return nil, err
		}
		text, err := json.Marshal(line{t, t.Cost})
		if err != nil {
			return nil, err
		}
		n, err := s.out.Write(append(text, '\n'))
		if err != nil {
			return nil, packs.Unwritable(err)
		}
		if tooFull(t) || len(chunks) == 0 {
			chunks = append(chunks, chunk{offset: s.size})
		}
		last := &chunks[len(chunks)-1]
		last.size, last.points, s.size = last.size+int64(n), last.points+1, s.size+int64(n)
	}
	if len(chunks) == 0 {
		return nil, nil
	}
	return chunks, packs.Unwritable(s.out.Flush())
}

// writeOne adds tasks as one chunk, which may be empty.
func (s *spool) writeOne(tasks pipeline.Tasks) (chunk, error) {
	chunks, err := s.write(tasks, func(pipeline.Task) bool { return false })
	return append(chunks, chunk{})[0], err
}

func (s *spool) text(c chunk) io.Reader { return io.NewSectionReader(s.file, c.offset, c.size) }

func (s *spool) read(chunks ...chunk) pipeline.Tasks {
	texts := make([]io.Reader, len(chunks))
	return func(yield func(pipeline.Task, error) bool) {
		for i, c := range chunks {
			texts[i] = s.text(c)
		}
		decodeTasks(io.MultiReader(texts...))(yield)
	}
}

func decodeTasks(r io.Reader) pipeline.Tasks {
	return func(yield func(pipeline.Task, error) bool) {
		for decoder := json.NewDecoder(r); ; {
			var l line
			err := decoder.Decode(&l)
			l.Cost = l.Estimate
			if errors.Is(err, io.EOF) || !yield(l.Task, err) || err != nil {
				return
			}
		}
	}
}

// first returns the first of some tasks, if there is one.
func first(tasks pipeline.Tasks) (t pipeline.Task, found bool, err error) {
	for t, err = range tasks {
		return t, err == nil, err
	}
	return t, false, nil
}
