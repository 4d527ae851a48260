package slurm

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"github.com/selfish-mining/selfish/internal/atomicfile"
	"github.com/selfish-mining/selfish/pipeline"
	"github.com/selfish-mining/selfish/pipeline/internal/lease"
)

// The files of a batch. Those with a suffix are named after a task's index.
const (
	scriptFile  = "job.sh"
	addressFile = "address.json"

	tasksSuffix = ".tasks"
	logSuffix   = ".log"
	doneSuffix  = ".done"
	unfitSuffix = ".unfit"
)

// A batch is one job array, and its folder in the cache. The job has the folder's
// name, which is unique. So it can be found, and cancelled, even if its submitter
// died before it learnt the job's id.
type batch struct {
	name, dir string
	label
	chunks []chunk

	// lease is held for as long as the batch's submitter lives. It is nil if the batch is not this run's to cancel.
	lease *lease.Lease
	// heir says that this run should take the batch over if its submitter dies.
	heir bool
	// confirmed is false unless this run saw sbatch accept the job.
	confirmed bool
	// entry is what squeue last said of the job.
	entry entry
	// warned says that the user has been told that the job may never start.
	warned bool
	// since is when the watch began, and ended when the job was first seen gone.
	since, ended time.Time
	// done and points count the finished tasks, and their points.
	done, points int
	// delivered counts the chunks at the front whose points are all in the cache.
	delivered int
}

func batchesOf(cache *pipeline.Cache) string { return filepath.Join(cache.Dir(), "slurm") }

func prefixOf(kind pipeline.Kind) string { return "selfish-" + string(kind) + "-" }

func newBatch(cache *pipeline.Cache, name string, chunks []chunk) *batch {
	return &batch{name: name, dir: filepath.Join(batchesOf(cache), name), chunks: chunks}
}

func (b *batch) path(name string) string { return filepath.Join(b.dir, name) }

func taskPath(dir string, index int, suffix string) string {
	return filepath.Join(dir, strconv.Itoa(index)+suffix)
}

// take tries to become the batch's submitter.
func (b *batch) take() (err error) {
	b.lease, err = lease.Take(b.dir)
	return err
}

// ours reports whether this run may cancel the job and remove its folder.
func (b *batch) ours() bool { return b.lease != nil && b.lease.Held() }

// create writes the batch's folder. Its address comes after its tasks, and is what other runs look for.
func (b *batch) create(from *spool, script string) error {
	if err := os.MkdirAll(b.dir, 0o777); err != nil {
		return err
	}
	if err := b.take(); err != nil {
		return err
	}
	for i, c := range b.chunks {
		err := atomicfile.Fill(taskPath(b.dir, i, tasksSuffix), func(w io.Writer) error {
			_, err := io.Copy(w, from.text(c))
			return err
		})
		if err != nil {
			return err
		}
	}
	if err := b.writeAddress(); err != nil {
		return err
	}
	return atomicfile.Write(b.path(scriptFile), []byte(script))
}

// A label is what other runs read of a batch.
type label struct {
	address
	Study string `json:"study"`
}

func (b *batch) writeAddress() error {
	return atomicfile.Fill(b.path(addressFile), func(w io.Writer) error {
		return json.NewEncoder(w).Encode(b.label)
	})
}

func (b *batch) readAddress() error {
	text, err := os.ReadFile(b.path(addressFile))
	if err != nil {
		return err
	}
	return json.Unmarshal(text, &b.label)
}

func readTasks(dir string, index int) pipeline.Tasks {
	return func(yield func(pipeline.Task, error) bool) {
		f, err := os.Open(taskPath(dir, index, tasksSuffix))
		if err != nil {
			yield(pipeline.Task{}, err)
			return
		}
		defer f.Close()
		decodeTasks(f)(yield)
	}
}

// release lets go of the batch, and removes its folder unless that has a log to show.
func (b *batch) release(keep bool) {
	if b.lease == nil {
		return
	}
	remove := !keep && b.ours()
	// Whatever stays is picked up by a later run, or goes when the cache is trimmed.
	b.lease.Release()
	if remove {
		_ = os.RemoveAll(b.dir)
	}
}

// errUnfit is a worker's word that it cannot do any task.
var errUnfit = errors.New("the workers do not run the same binary")

// countDone lists the folder, which also makes a network file system look again.
func (b *batch) countDone() (tasks, points int, err error) {
	entries, _ := os.ReadDir(b.dir) // another run may have removed its own batch
	for _, entry := range entries {
		switch filepath.Ext(entry.Name()) {
		case doneSuffix:
			i, err := strconv.Atoi(strings.TrimSuffix(entry.Name(), doneSuffix))
			if err == nil && i < len(b.chunks) {
				tasks, points = tasks+1, points+b.chunks[i].points
			}
		case unfitSuffix:
			reason, _ := os.ReadFile(b.path(entry.Name()))
			return 0, 0, fmt.Errorf("%w: %s", errUnfit, reason)
		}
	}
	return tasks, points, nil
}

// A taskFailure is an array task that has used up its attempts.
type taskFailure struct {
	chunk
	// next names the first point that is left.
	next   string
	state  jobState
	log    string
	logged bool
	lines  string
}

func (b *batch) failure(index int, c chunk, next string, state jobState) *taskFailure {
	const lastLines = 10
	f := &taskFailure{chunk: c, next: next, state: state, log: taskPath(b.dir, index, logSuffix)}
	text, err := os.ReadFile(f.log)
	lines := strings.Split(strings.TrimSpace(string(text)), "\n")
	f.logged, f.lines = err == nil, strings.Join(lines[max(len(lines)-lastLines, 0):], "\n  ")
	return f
}

func (f *taskFailure) Error() string {
	head := fmt.Sprintf("a task failed %d times, and has %d points left, the first being %s.",
		f.failures, f.points, f.next)
	if f.state == stuck {
		head += " Slurm held it, and would never have started it."
	}
	if f.lines == "" {
		return fmt.Sprintf("%s Its log, %s, is empty or missing", head, f.log)
	}
	return fmt.Sprintf("%s Its log, %s, ends:\n  %s", head, f.log, f.lines)
}
