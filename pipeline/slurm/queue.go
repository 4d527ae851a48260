package slurm

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"
	"sync"
	"time"
)

// maxSilences is how many calls of squeue may fail in a row, not counting those that meet a rate limit.
const maxSilences = 20

// A queue is what squeue last said of the run's jobs. All stages share it, so a
// run asks once for all of them, and less often the longer it waits.
type queue struct {
	longest time.Duration

	mu      sync.Mutex
	watched []*batch
	// jobs has the highest entry of each job, and earlier the same from the answer before.
	jobs, earlier map[string]entry
	remarks       []string // those already passed on
	// taken is when the last answer was asked for, and before when the one before that was.
	taken, before time.Time
	next          time.Time
	pause         time.Duration
	silences      int
	failing       bool // whether the last call failed, for any reason
}

func (q *queue) watch(b *batch) {
	const firstPause = 2 * time.Second
	q.mu.Lock()
	defer q.mu.Unlock()
	b.since, q.pause = time.Now(), min(firstPause, q.longest)
	if soon := b.since.Add(q.pause); len(q.watched) == 0 || soon.Before(q.next) {
		q.next = soon
	}
	q.watched = append(q.watched, b)
}

func (q *queue) forget(b *batch) {
	q.mu.Lock()
	defer q.mu.Unlock()
	q.watched = slices.DeleteFunc(q.watched, func(other *batch) bool { return other == b })
}

// state takes a job as queued until squeue has said otherwise.
func (q *queue) state(ctx context.Context, b *batch, note func(string)) (jobState, error) {
	q.mu.Lock()
	defer q.mu.Unlock()
	if time.Now().After(q.next) {
		err := q.refresh(ctx, note)
		q.pause = min(q.pause+q.pause/2, q.longest)
		q.next = time.Now().Add(q.pause)
		if refusalOf(err) != tooSoon {
			q.silences++
		}
		switch {
		case err == nil:
			q.silences = 0
		case ctx.Err() != nil:
			return queued, ctx.Err()
		case q.silences >= maxSilences:
			return queued, fmt.Errorf("gave up after %d tries: %w", maxSilences, err)
		case !q.failing:
			note(fmt.Sprintf("will ask again: %v", err))
		}
		q.failing = err != nil
	}
	b.entry = q.jobs[b.name]
	state := b.entry.jobState()
	switch {
	case q.taken.Before(b.since):
		return queued, nil
	case state == unknown && !b.confirmed && q.before.Before(b.since):
		// A controller that was too busy to answer sbatch may take the job late, so it is asked twice.
		return queued, nil
	case state == unschedulable && q.earlier[b.name].jobState() != unschedulable:
		// A reason is that of the scheduler's last try, and its next may find otherwise.
		return queued, nil
	}
	return state, nil
}

// refresh asks by name, since squeue fails on an id that it has forgotten.
func (q *queue) refresh(ctx context.Context, note func(string)) error {
	names := make(map[address][]string)
	for _, b := range q.watched {
		names[b.address] = append(names[b.address], b.name)
	}
	taken, jobs := time.Now(), make(map[string]entry)
	for at, names := range names {
		out, err := at.call(ctx, "squeue", "--noheader", "--all", "--states=all", "--format=%j %T %r",
			"--name="+strings.Join(names, ","))
		if err != nil {
			return err
		}
		for _, e := range parseQueue(out) {
			e.cluster = cmp.Or(e.cluster, at.Clusters)
			if e.jobState() > jobs[e.name].jobState() {
				jobs[e.name] = e
			}
			if remark := e.remark(); remark != "" && !slices.Contains(q.remarks, remark) {
				q.remarks = append(q.remarks, remark)
				note(remark)
			}
		}
	}
	q.before, q.taken = q.taken, taken
	q.earlier, q.jobs = q.jobs, jobs
	return nil
}
