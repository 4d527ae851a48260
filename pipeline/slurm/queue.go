package slurm

import (
	"context"
	"fmt"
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
	queued
)

var endStates = map[string]jobState{
	"COMPLETED": finished, "FAILED": failed, "CANCELLED": stopped, "TIMEOUT": stopped, "NODE_FAIL": stopped,
	"PREEMPTED": stopped, "BOOT_FAIL": stopped, "DEADLINE": stopped, "OUT_OF_MEMORY": stopped,
}

// maxSilences is how many calls of squeue may fail in a row.
const maxSilences = 20

// A queue is what squeue last said of the run's jobs. All stages share it, so a
// run asks once for all of them, and less often the longer it waits.
type queue struct {
	longest time.Duration

	mu       sync.Mutex
	watched  []*batch
	states   map[string]jobState
	reasons  []string // those already passed on
	taken    time.Time
	next     time.Time
	pause    time.Duration
	silences int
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

func (q *queue) watching() bool {
	q.mu.Lock()
	defer q.mu.Unlock()
	return len(q.watched) > 0
}

// state takes a job as queued until squeue has said otherwise.
func (q *queue) state(ctx context.Context, b *batch, note func(string)) (jobState, error) {
	q.mu.Lock()
	defer q.mu.Unlock()
	if time.Now().After(q.next) {
		err := q.refresh(ctx, note)
		q.pause = min(q.pause+q.pause/2, q.longest)
		q.next = time.Now().Add(q.pause)
		if q.silences++; err == nil {
			q.silences = 0
		} else if ctx.Err() != nil {
			return queued, ctx.Err()
		} else if q.silences >= maxSilences {
			return queued, fmt.Errorf("gave up after %d tries: %w", maxSilences, err)
		} else if q.silences == 1 {
			note(fmt.Sprintf("will ask again: %v", err))
		}
	}
	if q.taken.Before(b.since) {
		return queued, nil
	}
	return q.states[b.name], nil
}

// refresh asks by name, since squeue fails on an id that it has forgotten.
func (q *queue) refresh(ctx context.Context, note func(string)) error {
	names := make(map[string][]string)
	for _, b := range q.watched {
		names[b.cluster] = append(names[b.cluster], b.name)
	}
	taken, states := time.Now(), make(map[string]jobState)
	for cluster, names := range names {
		out, err := callOn(ctx, cluster, "squeue", "--noheader", "--all", "--states=all", "--format=%j %T %r", "--name="+strings.Join(names, ","))
		if err != nil {
			return err
		}
		for line := range strings.Lines(out) {
			fields := append(strings.Fields(line), "", "", "")
			state, ended := endStates[fields[1]]
			if !ended {
				state = queued
			}
			states[fields[0]] = max(states[fields[0]], state)
			if reason := fields[2]; fields[1] == "PENDING" && !slices.Contains(append(q.reasons, "", "None", "Resources", "Priority"), reason) {
				q.reasons = append(q.reasons, reason)
				note("Slurm keeps a job waiting for this reason: " + reason)
			}
		}
	}
	q.taken, q.states = taken, states
	return nil
}
