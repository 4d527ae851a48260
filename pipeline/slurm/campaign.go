package slurm

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/selfish-mining/selfish/pipeline"
	"github.com/selfish-mining/selfish/pipeline/internal/packs"
)

const (
	// maxAttempts is how often a task is submitted before it ends the run.
	maxAttempts = 4
	// maxRefusals is how often sbatch may fail in a row, for a reason that waiting
	// may not mend, before that ends the run.
	maxRefusals = 20
)

// A campaign sees some chunks through to the end.
type campaign struct {
	*Executor
	pipeline.Report
	cache *pipeline.Cache
	spool *spool
	kind  pipeline.Kind
	// attempts is 0 for the batches of other runs, which are only waited for.
	attempts int

	pending []chunk
	active  []*batch
	// seen names the batches of other runs that have been looked at.
	seen []string

	// room is the most tasks to offer a queue that has been full, or 0.
	room int
	// refusals counts those in a row, and doubts those among them that may never lift.
	refusals, doubts int
	notBefore        time.Time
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
	b := newBatch(c.cache, prefixOf(c.kind)+strings.ToLower(rand.Text()[:12]), slices.Clone(c.pending[:n]))
	b.label = label{c.options.destination(), c.options.Study}
	if err := b.create(c.spool, c.script(c.cache, b)); err != nil {
		b.release(false)
		return packs.Unwritable(err)
	}
	id, err := sbatch(ctx, b, c.arguments(b))
	refusal := classify(err)
	if err == nil || refusal == noAnswer || ctx.Err() != nil {
		// With no answer the job may be in the queue all the same. squeue will tell.
		c.pending, b.confirmed = c.pending[n:], err == nil
		c.watch(b)
	} else {
		if refusal == otherRefusal {
			// A site's wrapper may fail after Slurm has taken the job. The error to tell is sbatch's.
			_, _ = b.call(ctx, "scancel", "--name="+b.name)
		}
		b.release(false)
	}
	switch {
	case err == nil:
		c.refusals, c.doubts, c.room = 0, 0, min(2*c.room, c.arraySize)
		c.Note(fmt.Sprintf("submitted job %s (%s), an array of %d", id, b.name, n))
		return nil
	case ctx.Err() != nil:
		return ctx.Err()
	case n > 1 && refusal == arrayTooLarge:
		c.arraySize = n / 2
		return nil
	case n > 1 && (refusal == queueFull || refusal == unnamedLimit):
		c.room = n / 2
		return nil
	case refusal == otherRefusal || refusal == arrayTooLarge:
		return err
	}
	// A limit on submitted jobs counts all of a user's or an account's, and lifts as any of them ends.
	return c.backOff(err, refusal == queueFull || refusal == tooSoon || refusal == unnamedLimit && hasJobs(ctx, b.address))
}

// backOff puts off the next submission. For a refusal that will lift, it may do so for ever.
func (c *campaign) backOff(err error, lifts bool) error {
	if !lifts {
		c.doubts++
	}
	switch {
	case c.doubts == maxRefusals:
		return fmt.Errorf("gave up after %d tries: %w", maxRefusals, err)
	case c.refusals == 0 && lifts:
		c.Note(fmt.Sprintf("will try again for as long as it takes: %v", err))
	case c.refusals == 0:
		c.Note(fmt.Sprintf("will try again: %v", err))
	}
	c.notBefore = time.Now().Add(min(time.Second<<min(c.refusals, maxRefusals), c.options.Poll))
	c.refusals++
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
	c.inherit(b)
	state := finished
	// Another run's batch may go on long after the points that are wanted here.
	if done < len(b.chunks) && (b.lease != nil || !c.isDelivered(b)) {
		if state, err = c.queue.state(ctx, b, c.Note); err != nil || state == queued {
			b.ended = time.Time{}
			return err
		}
	}
	if b.ended.IsZero() {
		b.ended = time.Now()
	}
	wait := c.options.FileWait
	if state >= failed || state == unknown && !b.confirmed {
		wait /= 10 // there is no reason to expect more
	}
	if !c.isDelivered(b) && time.Since(b.ended) < wait {
		return nil
	}
	if state == stuck && b.ours() {
		if err := scancel(ctx, b); err != nil {
			return err
		}
	}
	return c.settle(b, state)
}

// isDelivered reports whether the cache has all the points of a batch.
func (c *campaign) isDelivered(b *batch) bool {
	c.cache.Refresh()
	for ; b.delivered < len(b.chunks); b.delivered++ {
		if _, missing, err := first(c.cache.Missing(c.spool.read(b.chunks[b.delivered]))); missing || err != nil {
			return false
		}
	}
	return true
}

// settle puts the unfinished points of a batch back among the pending ones.
func (c *campaign) settle(b *batch, state jobState) (err error) {
	c.queue.forget(b)
	c.active = slices.DeleteFunc(c.active, func(other *batch) bool { return other == b })
	defer func() { b.release(err != nil) }()
	for i := b.delivered; i < len(b.chunks) && c.attempts > 0; i++ {
		left, err := c.spool.writeOne(c.cache.Missing(c.spool.read(b.chunks[i])))
		if err != nil {
			return err
		}
		if left.failures = b.chunks[i].failures; left.points == 0 {
			continue
		}
		if ran := b.confirmed || state != unknown; ran {
			if left.failures++; left.failures == c.attempts {
				next, _, _ := first(c.spool.read(left))
				return b.failure(i, left, next.Label, state)
			}
			c.Note(fmt.Sprintf("task %d of %s ended with %d points unfinished: submitting those again", i, b.name, left.points))
		}
		c.pending = append(c.pending, left)
	}
	return nil
}

// abandon cancels the jobs that this run has submitted or taken over, and no others.
func (c *campaign) abandon(ctx context.Context) (err error) {
	for _, b := range c.active {
		c.queue.forget(b)
		c.inherit(b)
		var failure error
		if b.ours() {
			failure = scancel(context.WithoutCancel(ctx), b)
		}
		if failure != nil || !b.ours() {
			c.Note(fmt.Sprintf("the job %s is left to run: to end it, use %s. If its cluster is gone for good, remove %s",
				b.name, shellLine(b.command("scancel", "--name="+b.name)), b.dir))
		}
		b.release(failure != nil)
		err = errors.Join(err, failure)
	}
	c.active = nil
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
