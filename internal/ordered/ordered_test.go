package ordered

import (
	"context"
	"errors"
	"iter"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"
)

// Most of these tests run in a bubble, whose clock moves only when every goroutine is blocked.

var errBroken = errors.New("broken")

// count yields 0 to n−1, and then the error if there is one.
func count(n int, last error) iter.Seq2[int, error] {
	return func(yield func(int, error) bool) {
		for i := range n {
			if !yield(i, nil) {
				return
			}
		}
		if last != nil {
			yield(0, last)
		}
	}
}

func square(_ context.Context, i int) (int, error) { return i * i, nil }

func discard(int, int) error { return nil }

func collect(results *[]int) func(int, int) error {
	return func(_, result int) error {
		*results = append(*results, result)
		return nil
	}
}

func TestResultsComeInTheOrderOfTheInputs(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var got []int
		slower := func(ctx context.Context, i int) (int, error) {
			time.Sleep(time.Duration(i) * time.Second)
			return square(ctx, i)
		}
		err := Map(t.Context(), NewSlots(4), Each(slices.Values([]int{4, 3, 2, 1, 0})), slower, collect(&got))
		if err != nil || !slices.Equal(got, []int{16, 9, 4, 1, 0}) {
			t.Errorf("got %v, %v", got, err)
		}
	})
}

func TestMapsShareTheirSlots(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var busy atomic.Int32
		release := make(chan struct{})
		wait := func(context.Context, int) (int, error) {
			busy.Add(1)
			<-release
			return 0, nil
		}
		var maps sync.WaitGroup
		slots := NewSlots(3)
		for range 2 {
			maps.Go(func() {
				if err := Map(t.Context(), slots, count(10, nil), wait, discard); err != nil {
					t.Error(err)
				}
			})
		}
		synctest.Wait()
		if n := busy.Load(); n != 3 {
			t.Errorf("%d inputs are computed at once in 3 slots", n)
		}
		close(release)
		maps.Wait()
	})
}

func TestASlowInputLetsOthersRunAWindowAhead(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var computed atomic.Int32
		compute := func(_ context.Context, i int) (int, error) {
			if i == 0 {
				time.Sleep(time.Hour)
				return int(computed.Load()), nil
			}
			return int(computed.Add(1)), nil
		}
		var got []int
		if err := Map(t.Context(), NewSlots(2), count(3*window, nil), compute, collect(&got)); err != nil {
			t.Fatal(err)
		}
		if got[0] != window || len(got) != 3*window {
			t.Errorf("%d ran ahead, and %d were delivered", got[0], len(got))
		}
	})
}

func TestAllBeforeAnErrorOfTheInputsIsDelivered(t *testing.T) {
	var got []int
	err := Map(t.Context(), NewSlots(2), count(4, errBroken), square, collect(&got))
	if !errors.Is(err, errBroken) || !slices.Equal(got, []int{0, 1, 4, 9}) {
		t.Errorf("got %v, %v", got, err)
	}
}

func TestAnErrorEndsEndlessInputsAndFreesTheSlots(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		const endless = 1 << 30
		slots := NewSlots(2)
		ctx, cancel := context.WithCancel(t.Context())
		defer cancel()
		for name, c := range map[string]struct {
			run  func() error
			want error
		}{
			"computing": {func() error {
				fail := func(context.Context, int) (int, error) { return 0, errBroken }
				return Map(t.Context(), slots, count(endless, nil), fail, discard)
			}, errBroken},
			"delivering": {func() error {
				return Map(t.Context(), slots, count(endless, nil), square, func(int, int) error { return errBroken })
			}, errBroken},
			"the context": {func() error {
				return Map(ctx, slots, count(endless, nil), square, func(int, int) error {
					cancel()
					return nil
				})
			}, context.Canceled},
		} {
			if err := c.run(); !errors.Is(err, c.want) {
				t.Errorf("%s: got %v", name, err)
			}
			if !slots.free.TryAcquire(2) {
				t.Fatalf("%s: a slot is still held", name)
			}
			slots.free.Release(2)
		}
	})
}
