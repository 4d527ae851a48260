package slurm

import (
	"context"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"sync"
	"time"
)

// A jobState sums up the tasks of an array. A later one outranks an earlier.
type jobState uint8

const (
	// unknown is a job that squeue has forgotten, or never had.
	unknown jobState = iota
	finished
	// failed is a job that ended of itself, and stopped one that Slurm or a user ended.
	failed
	stopped
	// stuck is a job that waits, but that nothing will start.
	stuck
	queued
)

var endStates = map[string]jobState{
	"COMPLETED": finished, "FAILED": failed, "CANCELLED": stopped, "TIMEOUT": stopped, "NODE_FAIL": stopped,
	"PREEMPTED": stopped, "BOOT_FAIL": stopped, "DEADLINE": stopped, "OUT_OF_MEMORY": stopped,
}

// stuckReasons are those of a job that Slurm has held after a fault. A hold by a
// person is not among them: they may mean to release it.
var stuckReasons = regexp.MustCompile(`(?i)requeued.(in.)?held|JobHoldMaxRequeue|DependencyNeverSatisfied`)

// An entry is a line of squeue.
type entry struct{ name, state, reason string }

var entryLine = regexp.MustCompile(`(?m)^ *(.+?) +([A-Z_]{4,})(?: +(.*?))? *$`)

func parseQueue(out string) (entries []entry) {
	for _, m := range entryLine.FindAllStringSubmatch(out, -1) {
		if m[1] != "CLUSTER:" {
			entries = append(entries, entry{m[1], m[2], m[3]})
		}
	}
	return entries
}

func (e entry) jobState() jobState {
	if state, ended := endStates[e.state]; ended {
		return state
	}
	if e.state == "SPECIAL_EXIT" || e.state == "REQUEUE_HOLD" || e.state == "RESV_DEL_HOLD" || e.state == "PENDING" && stuckReasons.MatchString(e.reason) {
		return stuck
	}
	return queued
}

// remark returns what the user should know of a job that waits, if anything.
func (e entry) remark() string {
	switch {
	case e.jobState() == stuck:
		return "Slurm holds a job, which will be cancelled and submitted again, for this reason: " + e.reason
	case e.state != "PENDING" || slices.Contains([]string{"", "None", "Resources", "Priority"}, e.reason):
		return ""
	case strings.HasPrefix(e.reason, "JobHeld"):
		return fmt.Sprintf("someone has held a job (%s), and this run waits until it is released: scontrol release jobname=%s", e.reason, e.name)
	}
	return "Slurm keeps a job waiting for this reason: " + e.reason
}

// maxSilences is how many calls of squeue may fail in a row, not counting those that meet a rate limit.
const maxSilences = 20

// A queue is what squeue last said of the run's jobs. All stages share it, so a
// run asks once for all of them, and less often the longer it waits.
type queue struct {
	longest time.Duration

	mu      sync.Mutex
	watched []*batch
	states  map[string]jobState
	remarks []string // those already passed on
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
		if classify(err) != tooSoon {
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
	// A controller that was too busy to answer sbatch may take the job late, so it is asked twice.
	if q.taken.Before(b.since) || !b.confirmed && q.states[b.name] == unknown && q.before.Before(b.since) {
		return queued, nil
	}
	return q.states[b.name], nil
}

// refresh asks by name, since squeue fails on an id that it has forgotten.
func (q *queue) refresh(ctx context.Context, note func(string)) error {
	names := make(map[address][]string)
	for _, b := range q.watched {
		names[b.address] = append(names[b.address], b.name)
	}
	taken, states := time.Now(), make(map[string]jobState)
	for at, names := range names {
		out, err := at.call(ctx, "squeue", "--noheader", "--all", "--states=all", "--format=%j %T %r", "--name="+strings.Join(names, ","))
		if err != nil {
			return err
		}
		for _, e := range parseQueue(out) {
			states[e.name] = max(states[e.name], e.jobState())
			if remark := e.remark(); remark != "" && !slices.Contains(q.remarks, remark) {
				q.remarks = append(q.remarks, remark)
				note(remark)
			}
		}
	}
	q.before, q.taken, q.states = q.taken, taken, states
	return nil
}
