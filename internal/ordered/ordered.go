// Package ordered computes in parallel and delivers in order.
package ordered

import (
	"cmp"
	"context"
	"iter"

	"golang.org/x/sync/errgroup"
	"golang.org/x/sync/semaphore"
)

// window is how far computing may run ahead of delivery. It bounds the memory,
// and is wide enough that one slow input does not idle the other workers.
const window = 1024

// Slots limit how many inputs are computed at once, over all the Maps that share them.
type Slots struct {
	count int
	free  *semaphore.Weighted
}

// NewSlots returns so many slots.
func NewSlots(count int) Slots { return Slots{count, semaphore.NewWeighted(int64(count))} }

// Map computes each input while holding one of the slots, and passes the
// results to deliver in the order of the inputs. It stops at the first error, but
// delivers all that came before an error of the inputs.
func Map[In, Out any](
	ctx context.Context, slots Slots, inputs iter.Seq2[In, error],
	compute func(context.Context, In) (Out, error), deliver func(In, Out) error,
) error {
	type pending struct {
		in   In
		out  Out
		done chan struct{}
	}
	// Whatever is in todo is in queue too, or being waited for, so sending to todo never blocks.
	queue, todo := make(chan *pending, window), make(chan *pending, window+1)
	group, ctx := errgroup.WithContext(ctx)
	var unread error
	work := func() (err error) {
		for p := range todo {
			if err := slots.free.Acquire(ctx, 1); err != nil {
				return err
			}
			p.out, err = compute(ctx, p.in)
			slots.free.Release(1)
			if err != nil {
				return err
			}
			close(p.done)
		}
		return nil
	}
	group.Go(func() error {
		defer close(queue)
		defer close(todo)
		workers := 0
		for in, err := range inputs {
			if err != nil {
				unread = err
				break
			}
			p := &pending{in: in, done: make(chan struct{})}
			select {
			case queue <- p:
			case <-ctx.Done():
				return ctx.Err()
			}
			todo <- p
			if workers < slots.count {
				workers++
				group.Go(work)
			}
		}
		return nil
	})
	group.Go(func() error {
		for p := range queue {
			select {
			case <-p.done:
				if err := deliver(p.in, p.out); err != nil {
					return err
				}
			case <-ctx.Done():
				return ctx.Err()
			}
		}
		return nil
	})
	err := group.Wait()
	return cmp.Or(err, unread)
}

// Each turns a sequence that cannot fail into inputs for Map.
func Each[In any](inputs iter.Seq[In]) iter.Seq2[In, error] {
	return func(yield func(In, error) bool) {
		for in := range inputs {
			if !yield(in, nil) {
				return
			}
		}
	}
}
