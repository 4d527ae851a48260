// Package ordered computes in parallel and delivers in order.
package ordered

import (
	"context"
	"iter"

	"golang.org/x/sync/errgroup"
	"golang.org/x/sync/semaphore"
)

// window is how far computing may run ahead of delivery. It bounds the memory,
// and is wide enough that one slow input does not idle the other workers.
const window = 1024

// Map computes each input while holding one of the slots, and passes the
// results to deliver in the order of the inputs. It stops at the first error.
func Map[In, Out any](
	ctx context.Context, slots *semaphore.Weighted, inputs iter.Seq2[In, error],
	compute func(context.Context, In) (Out, error), deliver func(In, Out) error,
) error {
	type pending struct {
		in  In
		out chan Out
	}
	queue := make(chan pending, window)
	group, ctx := errgroup.WithContext(ctx)
	group.Go(func() error {
		defer close(queue)
		for in, err := range inputs {
			if err != nil {
				return err
			}
			p := pending{in, make(chan Out, 1)}
			select {
			case queue <- p:
			case <-ctx.Done():
				return ctx.Err()
			}
			if err := slots.Acquire(ctx, 1); err != nil {
				return err
			}
			group.Go(func() error {
				defer slots.Release(1)
				out, err := compute(ctx, in)
				if err == nil {
					p.out <- out
				}
				return err
			})
		}
		return nil
	})
	group.Go(func() error {
		for p := range queue {
			select {
			case out := <-p.out:
				if err := deliver(p.in, out); err != nil {
					return err
				}
			case <-ctx.Done():
				return ctx.Err()
			}
		}
		return nil
	})
	return group.Wait()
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
