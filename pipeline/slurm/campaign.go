package slurm

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/selfish-mining/selfish/pipeline"
)

const (
	// maxAttempts is how often a task is submitted before it ends the run.
	maxAttempts = 4
	// maxRefusals is how often sbatch may fail in a row, with none of the run's
	// jobs in the queue, before that ends the run.
	maxRefusals = 20
)

// A campaign sees some chunks through to the end.
type campaign struct {
	*Executor
	pipeline.Report
	cache *pipeline.Cache
	// attempts is 0 for the batches of other runs, which are only waited for.
	attempts int

	pending []chunk
	active  []*batch

	// room is the most tasks to offer a queue that has been full, or 0.
	room      int
	refusals  int
	notBefore time.Time
}

// adopt finds the batches of other runs that hold any of the tasks. It takes
// charge of one only if its submitter is dead, and all its work is wanted here.
func (c *campaign) adopt(tasks []pipeline.Task) error {
	entries, _ := os.ReadDir(batchesOf(c.cache)) // there is no folder before the first batch
	entries = slices.DeleteFunc(entries, func(e os.DirEntry) bool { return !strings.HasPrefix(e.Name(), prefixOf(tasks[0].Kind)) })
	if len(entries) == 0 {
		return nil
	}
	wanted := make(map[pipeline.Key]bool, len(tasks))
	for _, t := range tasks {
		wanted[t.Key] = true
	}
	for _, entry := range entries {
		b := &batch{name: entry.Name(), dir: filepath.Join(batchesOf(c.cache), entry.Name())}
		relevant, foreign := false, false
		for {
			theirs, err := readTasks(b.dir, len(b.chunks))
			if err != nil {
				break
			}
			foreign = foreign || slices.ContainsFunc(theirs, func(t pipeline.Task) bool { return !wanted[t.Key] && !c.cache.Has(t.Key) })
			theirs = slices.DeleteFunc(theirs, func(t pipeline.Task) bool { return !wanted[t.Key] })
			b.chunks, relevant = append(b.chunks, chunk{tasks: theirs}), relevant || len(theirs) > 0
		}
		if !relevant {
			continue
		}
		if !foreign {
			_ = b.take() // a batch that cannot be locked is only waited for
		}
		cluster, _ := os.ReadFile(b.path(clusterFile))
		b.cluster = string(cluster)
		c.Note(fmt.Sprintf("looking for the job %s, which another run submitted", b.name))
		c.watch(b)
	}
	return nil
}

func (c *campaign) watch(b *batch) {
	c.queue.watch(b)
	c.active = append(c.active, b)
}

func (c *campaign) run(ctx context.Context) (err error) {
	defer func() { err = errors.Join(err, c.abandon(ctx)) }()
	// Looking at a folder costs the controller nothing, so that is done more often than squeue.
	const firstPause, longestPause = 50 * time.Millisecond, 2 * time.Second
	for pause := firstPause; ; pause = min(pause+pause/4, longestPause, c.options.Poll) {
		for _, b := range slices.Clone(c.active) {
			if err := c.review(ctx, b); err != nil {
				return err
			}
		}
		for len(c.pending) > 0 && time.Now().After(c.notBefore) {
			if err := c.submit(ctx); err != nil {
				return err
			}
		}
		if len(c.active) == 0 && len(c.pending) == 0 {
			return nil
		}
		if err := sleep(ctx, pause); err != nil {
			return err
		}
	}
}

// submit sends as many pending chunks as one array may hold.
func (c *campaign) submit(ctx context.Context) error {
	c.submitting.Lock()
	defer c.submitting.Unlock()
	if c.arraySize == 0 {
		c.arraySize = maxArraySize(ctx)
	}
	n := min(len(c.pending), c.arraySize, cmp.Or(c.room, c.arraySize))
	b := newBatch(c.cache, slices.Clone(c.pending[:n]), strings.ToLower(rand.Text()[:12]))
	if err := b.create(c.script(c.cache, b)); err != nil {
		b.release(false)
		return fmt.Errorf("cannot write to the cache: %w", err)
	}
	id, err := sbatch(ctx, b, c.arguments(b))
	refusal := classify(err)
	if err == nil || refusal == noAnswer || ctx.Err() != nil {
		// With no answer the job may be in the queue all the same. squeue will tell.
		c.pending, b.confirmed = c.pending[n:], err == nil
		c.watch(b)
	} else {
		b.release(false)
	}
	switch {
	case err == nil:
		c.refusals, c.room = 0, min(2*c.room, c.arraySize)
		c.Note(fmt.Sprintf("submitted job %s (%s), an array of %d", id, b.name, n))
		return nil
	case ctx.Err() != nil:
		return ctx.Err()
	case n > 1 && refusal == arrayTooLarge:
		c.arraySize = n / 2
		return nil
	case n > 1 && refusal == queueFull:
		c.room = n / 2
		return nil
	case refusal != noAnswer && refusal != queueFull:
		return err
	}
	return c.backOff(err, refusal == queueFull && c.queue.watching())
}

// backOff puts off the next submission. If the run's own jobs fill the queue, it may wait for ever.
func (c *campaign) backOff(err error, ownJobs bool) error {
	if c.refusals == 0 {
		c.Note(fmt.Sprintf("will try again: %v", err))
	}
	if c.refusals++; ownJobs {
		c.refusals = min(c.refusals, maxRefusals/2)
	}
	if c.refusals == maxRefusals {
		return fmt.Errorf("gave up after %d tries: %w", maxRefusals, err)
	}
	c.notBefore = time.Now().Add(min(time.Second<<(c.refusals-1), c.options.Poll))
	return nil
}

// review settles a batch once its tasks are done, or its job is gone and its
// files have had time to arrive.
func (c *campaign) review(ctx context.Context, b *batch) error {
	done, points, err := b.countDone()
	if err != nil && c.attempts > 0 {
		return err
	}
	if tenths := func(n int) int { return 10 * n / len(b.chunks) }; tenths(done) > tenths(b.done) && len(b.chunks) > 1 {
		c.Note(fmt.Sprintf("%s: %d of %d tasks done", b.name, done, len(b.chunks)))
	}
	if points > b.points {
		c.Done(points - b.points)
	}
	b.done, b.points = done, max(points, b.points)
	state := finished
	// Another run's batch may go on long after the points that are wanted here.
	if done < len(b.chunks) && (b.lock != nil || !b.delivered(c.cache)) {
		if state, err = c.queue.state(ctx, b, c.Note); err != nil || state == queued {
			return err
		}
	}
	if b.ended.IsZero() {
		b.ended = time.Now()
	}
	wait := c.options.FileWait
	if state == failed || state == stopped || state == unknown && !b.confirmed {
		wait /= 10 // there is no reason to expect more
	}
	for i := range b.chunks {
		b.chunks[i].tasks = unfinished(c.cache, b.chunks[i].tasks)
		if len(b.chunks[i].tasks) > 0 && time.Since(b.ended) < wait {
			return nil
		}
	}
	return c.settle(b, state)
}

// settle puts the unfinished points of a batch back among the pending ones.
func (c *campaign) settle(b *batch, state jobState) error {
	c.queue.forget(b)
	c.active = slices.DeleteFunc(c.active, func(other *batch) bool { return other == b })
	for i, left := range b.chunks {
		if len(left.tasks) == 0 || c.attempts == 0 {
			continue
		}
		if ran := b.confirmed || state != unknown; ran {
			if left.failures++; left.failures == c.attempts {
				b.release(true)
				return b.failure(i, left, state)
			}
			c.Note(fmt.Sprintf("task %d of %s ended with %d points unfinished: submitting those again", i, b.name, len(left.tasks)))
		}
		c.pending = append(c.pending, left)
	}
	b.release(false)
	return nil
}

// abandon cancels the jobs that this run has taken charge of, and no others.
func (c *campaign) abandon(ctx context.Context) (err error) {
	for _, b := range c.active {
		c.queue.forget(b)
		if b.lock != nil {
			failure := scancel(context.WithoutCancel(ctx), b)
			if failure != nil {
				c.Note(fmt.Sprintf("could not cancel the job %s, so the next run will wait for it", b.name))
			}
			b.release(failure != nil)
			err = errors.Join(err, failure)
		}
	}
	return err
}

func sleep(ctx context.Context, d time.Duration) error {
	select {
	case <-ctx.Done():
		return ctx.Err()
	case <-time.After(d):
		return nil
	}
}
