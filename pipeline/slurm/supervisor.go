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
	// maxAccountRefusals is the same for an account that has taken no job of this run. A job of the
	// user's may end between the refusal and the look at the queue, so one is too few.
	maxAccountRefusals = 3
)

// A supervisor submits some chunks, and watches their jobs until the cache has every point.
type supervisor struct {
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
	// refusals counts those in a row, and unexplained those among them that may never lift.
	refusals, unexplained int
	notBefore             time.Time
}

func (s *supervisor) watch(b *batch) {
	s.queue.watch(b)
	s.active = append(s.active, b)
}

func (s *supervisor) run(ctx context.Context) (err error) {
	defer func() { err = errors.Join(err, s.abandon(ctx)) }()
	// Looking at a folder costs the controller nothing, so that is done more often than squeue.
	const firstPause, longestPause = 50 * time.Millisecond, 2 * time.Second
	for pause := firstPause; ; pause = min(pause+pause/4, longestPause, s.options.Poll) {
		for _, b := range slices.Clone(s.active) {
			if err := s.review(ctx, b); err != nil {
				return err
			}
		}
		for len(s.pending) > 0 && time.Now().After(s.notBefore) {
			if err := s.submit(ctx); err != nil {
				return err
			}
		}
		if len(s.active) == 0 && len(s.pending) == 0 {
			return nil
		}
		if err := sleep(ctx, pause); err != nil {
			return err
		}
	}
}

// submit sends as many pending chunks as one array may hold.
func (s *supervisor) submit(ctx context.Context) error {
	s.submitting.Lock()
	defer s.submitting.Unlock()
	if s.arraySize == 0 {
		s.arraySize = maxArraySize(ctx)
	}
	n := min(len(s.pending), s.arraySize, cmp.Or(s.room, s.arraySize))
	b := newBatch(s.cache, prefixOf(s.kind)+strings.ToLower(rand.Text()[:12]), slices.Clone(s.pending[:n]))
	b.label = label{s.options.destination(), s.options.Study}
	if err := b.create(s.spool, s.script(s.cache, b)); err != nil {
		b.release(false)
		return packs.Unwritable(err)
	}
	id, err := sbatch(ctx, b, s.arguments(b))
	refusal := refusalOf(err)
	if err == nil || refusal == noAnswer || ctx.Err() != nil {
		// With no answer the job may be in the queue all the same. squeue will tell.
		s.pending, b.confirmed = s.pending[n:], err == nil
		s.watch(b)
	} else {
		if refusal == otherRefusal {
			// A site's wrapper may fail after Slurm has taken the job. The error to tell is sbatch's.
			_, _ = b.call(ctx, "scancel", "--name="+b.name)
		}
		b.release(false)
	}
	switch {
	case err == nil:
		s.refusals, s.unexplained, s.room = 0, 0, min(2*s.room, s.arraySize)
		s.accepted = true
		s.Note(fmt.Sprintf("submitted job %s (%s), an array of %d", id, b.name, n))
		return nil
	case ctx.Err() != nil:
		return ctx.Err()
	case n > 1 && refusal == arrayTooLarge:
		s.arraySize = n / 2
		return nil
	case n > 1 && refusal.countsJobs():
		s.room = n / 2
		return nil
	case refusal == requestTooLarge:
		return fmt.Errorf("%w. The request is beyond a limit: change --time, --cpus-per-task or --mem, "+
			"or give another --account or --partition", err)
	case refusal == otherRefusal || refusal == arrayTooLarge:
		return err
	case refusal == accountLimit || refusal == unnamedLimit:
		return s.awaitOwnJobs(ctx, b.address, err)
	case refusal == queueFull || refusal == tooSoon:
		return s.backOff(err, forEver)
	}
	return s.backOff(err, maxRefusals)
}

// awaitOwnJobs answers a limit that lifts as the user's jobs end. If there are none, it may be a limit of 0.
func (s *supervisor) awaitOwnJobs(ctx context.Context, at address, refused error) error {
	busy, err := hasJobs(ctx, at)
	switch {
	case busy:
		return s.backOff(refused, forEver)
	case err != nil || refusalOf(refused) != accountLimit:
		return s.backOff(refused, maxRefusals)
	}
	refused = fmt.Errorf("%w. You have no job queued, so this account may not submit, or others have filled it: "+
		"give --account one that you may charge", refused)
	if s.accepted {
		return s.backOff(refused, maxRefusals)
	}
	return s.backOff(refused, maxAccountRefusals)
}

// forEver is the number of tries for a refusal that will lift.
const forEver = 0

// backOff puts off the next submission, or gives up after so many tries.
func (s *supervisor) backOff(err error, tries int) error {
	lifts := tries == forEver
	if !lifts {
		s.unexplained++
	}
	switch {
	case !lifts && s.unexplained >= tries:
		return fmt.Errorf("gave up after %d tries: %w", s.unexplained, err)
	case s.refusals == 0 && lifts:
		s.Note(fmt.Sprintf("will try again for as long as it takes: %v", err))
	case s.refusals == 0:
		s.Note(fmt.Sprintf("will try again: %v", err))
	}
	s.notBefore = time.Now().Add(min(time.Second<<min(s.refusals, maxRefusals), s.options.Poll))
	s.refusals++
	return nil
}

// review retires a batch once its tasks are done, or its job is gone and its
// files have had time to arrive.
func (s *supervisor) review(ctx context.Context, b *batch) error {
	done, points, err := b.countDone()
	if err != nil && s.attempts > 0 {
		return err
	}
	tenths := func(n int) int { return 10 * n / len(b.chunks) }
	if tenths(done) > tenths(b.done) && len(b.chunks) > 1 {
		s.Note(fmt.Sprintf("%s: %d of %d tasks done", b.name, done, len(b.chunks)))
	}
	if points > b.points {
		s.Done(points - b.points)
	}
	b.done, b.points = done, max(points, b.points)
	s.inherit(b)
	state := finished
	// Another run's batch may go on long after the points that are wanted here.
	if done < len(b.chunks) && (b.lease != nil || !s.isDelivered(b)) {
		if state, err = s.queue.state(ctx, b, s.Note); err != nil || state == queued {
			b.ended = time.Time{}
			return err
		}
	}
	// Another run's job may have had other flags, so its points are submitted again with this run's.
	if state == unschedulable && s.attempts > 0 {
		return s.giveUp(b)
	}
	if b.ended.IsZero() {
		b.ended = time.Now()
	}
	wait := s.options.FileWait
	if state >= failed || state == unknown && !b.confirmed {
		wait /= 10 // there is no reason to expect more
	}
	if !s.isDelivered(b) && time.Since(b.ended) < wait {
		return nil
	}
	if state >= stuck && b.ours() {
		if err := scancel(ctx, b); err != nil {
			return err
		}
	}
	return s.retire(b, state)
}

// giveUp returns the error for a job that is unschedulable, unless it was sent to a list of partitions. Its
// reason is then that of the last one tried, and it may yet run in another. sbatch --test-only cannot
// tell either, since it ignores a partition's time limit.
func (s *supervisor) giveUp(b *batch) error {
	reason, remedy := b.entry.reason, b.entry.remedy()
	if !strings.Contains(s.options.partitions(), ",") || reason == "InvalidAccount" || reason == "InvalidQOS" {
		return fmt.Errorf("the job %s would wait for ever (%s): %s", b.name, reason, remedy)
	}
	if !b.warned {
		b.warned = true
		s.Note(fmt.Sprintf("one partition of the list cannot run the job %s (%s), so this run waits for the others. "+
			"If none of them can, it never starts: %s", b.name, reason, remedy))
	}
	return nil
}

// isDelivered reports whether the cache has all the points of a batch.
func (s *supervisor) isDelivered(b *batch) bool {
	s.cache.Refresh()
	for ; b.delivered < len(b.chunks); b.delivered++ {
		_, missing, err := first(s.cache.Missing(s.spool.read(b.chunks[b.delivered])))
		if missing || err != nil {
			return false
		}
	}
	return true
}

// retire stops watching a batch, and puts its unfinished points back among the pending ones.
func (s *supervisor) retire(b *batch, state jobState) (err error) {
	s.queue.forget(b)
	s.active = slices.DeleteFunc(s.active, func(other *batch) bool { return other == b })
	defer func() { b.release(err != nil) }()
	for i := b.delivered; i < len(b.chunks) && s.attempts > 0; i++ {
		left, err := s.spool.writeOne(s.cache.Missing(s.spool.read(b.chunks[i])))
		if err != nil {
			return err
		}
		left.failures = b.chunks[i].failures
		if left.points == 0 {
			continue
		}
		if ran := b.confirmed || state != unknown; ran {
			left.failures++
			if left.failures == s.attempts {
				next, _, _ := first(s.spool.read(left))
				return b.failure(i, left, next.Label, state)
			}
			s.Note(fmt.Sprintf("task %d of %s ended with %d points unfinished: submitting those again",
				i, b.name, left.points))
		}
		s.pending = append(s.pending, left)
	}
	return nil
}

// abandon cancels the jobs that this run has submitted or taken over, and no others.
func (s *supervisor) abandon(ctx context.Context) (err error) {
	for _, b := range s.active {
		s.queue.forget(b)
		s.inherit(b)
		var failure error
		if b.ours() {
			failure = scancel(context.WithoutCancel(ctx), b)
		}
		if failure != nil || !b.ours() {
			s.Note(fmt.Sprintf("the job %s is left to run: to end it, use %s. "+
				"If its cluster is gone for good, remove %s",
				b.name, shellLine(b.command("scancel", "--name="+b.name)), b.dir))
		}
		b.release(failure != nil)
		err = errors.Join(err, failure)
	}
	s.active = nil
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
