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

	"github.com/gofrs/flock"

	"github.com/selfish-mining/selfish/internal/atomicfile"
	"github.com/selfish-mining/selfish/pipeline"
)

// The files of a batch. Those with a suffix are named after a task's index.
const (
	scriptFile  = "job.sh"
	lockFile    = "lock"
	clusterFile = "cluster"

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
	cluster   string
	chunks    []chunk

	// lock is held for as long as the batch's submitter lives. It is nil if the batch is not this run's to cancel.
	lock *flock.Flock
	// confirmed is false unless this run saw sbatch accept the job.
	confirmed bool
	// since is when the watch began, and ended when the job was first seen gone.
	since, ended time.Time
	// done and points count the finished tasks, and their points.
	done, points int
}

func batchesOf(cache *pipeline.Cache) string { return filepath.Join(cache.Dir(), "slurm") }

func prefixOf(kind pipeline.Kind) string { return "selfish-" + string(kind) + "-" }

func newBatch(cache *pipeline.Cache, chunks []chunk, id string) *batch {
	name := prefixOf(chunks[0].tasks[0].Kind) + id
	return &batch{name: name, dir: filepath.Join(batchesOf(cache), name), chunks: chunks}
}

func (b *batch) path(name string) string { return filepath.Join(b.dir, name) }

func taskPath(dir string, index int, suffix string) string {
	return filepath.Join(dir, strconv.Itoa(index)+suffix)
}

// take tries to become the batch's submitter.
func (b *batch) take() error {
	lock := flock.New(b.path(lockFile), flock.SetFlag(os.O_CREATE|os.O_RDWR), flock.SetPermissions(0o666))
	locked, err := lock.TryLock()
	if locked {
		b.lock = lock
	}
	return err
}

// create writes the batch's folder.
func (b *batch) create(script string) error {
	if err := os.MkdirAll(b.dir, 0o777); err != nil {
		return err
	}
	if err := b.take(); err != nil {
		return err
	}
	for i, c := range b.chunks {
		err := atomicfile.Fill(taskPath(b.dir, i, tasksSuffix), func(w io.Writer) error {
			return json.NewEncoder(w).Encode(c.tasks)
		})
		if err != nil {
			return err
		}
	}
	return atomicfile.Write(b.path(scriptFile), []byte(script))
}

func readTasks(dir string, index int) ([]pipeline.Task, error) {
	f, err := os.Open(taskPath(dir, index, tasksSuffix))
	if err != nil {
		return nil, err
	}
	defer f.Close()
	var tasks []pipeline.Task
	err = json.NewDecoder(f).Decode(&tasks)
	return tasks, err
}

// release lets go of the batch, and removes its folder unless that has a log to show.
func (b *batch) release(keep bool) {
	if b.lock == nil {
		return
	}
	// Whatever stays is picked up by a later run, or goes when the cache is emptied.
	_ = b.lock.Unlock()
	if !keep {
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
			if i, err := strconv.Atoi(strings.TrimSuffix(entry.Name(), doneSuffix)); err == nil && i < len(b.chunks) {
				tasks, points = tasks+1, points+len(b.chunks[i].tasks)
			}
		case unfitSuffix:
			reason, _ := os.ReadFile(b.path(entry.Name()))
			return 0, 0, fmt.Errorf("%w: %s", errUnfit, reason)
		}
	}
	return tasks, points, nil
}

// delivered drops the points at the front that the cache has, and reports whether none is left.
func (b *batch) delivered(cache *pipeline.Cache) bool {
	for i := range b.chunks {
		for c := &b.chunks[i]; len(c.tasks) > 0; c.tasks = c.tasks[1:] {
			if !cache.Has(c.tasks[0].Key) {
				return false
			}
		}
	}
	return true
}

// A taskFailure is an array task that has used up its attempts.
type taskFailure struct {
	chunk
	state  jobState
	log    string
	logged bool
	lines  string
}

func (b *batch) failure(index int, c chunk, state jobState) *taskFailure {
	const lastLines = 10
	f := &taskFailure{chunk: c, state: state, log: taskPath(b.dir, index, logSuffix)}
	text, err := os.ReadFile(f.log)
	lines := strings.Split(strings.TrimSpace(string(text)), "\n")
	f.logged, f.lines = err == nil, strings.Join(lines[max(len(lines)-lastLines, 0):], "\n  ")
	return f
}

func (f *taskFailure) Error() string {
	head := fmt.Sprintf("a task failed %d times, and has %d points left, the first being %s.", f.failures, len(f.tasks), f.tasks[0].Label)
	if f.lines == "" {
		return fmt.Sprintf("%s Its log, %s, is empty or missing", head, f.log)
	}
	return fmt.Sprintf("%s Its log, %s, ends:\n  %s", head, f.log, f.lines)
}
