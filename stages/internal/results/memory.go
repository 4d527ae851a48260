package results

import (
	"context"
	"math"
	"runtime"
	"runtime/debug"

	"golang.org/x/sync/semaphore"
)

type maxMemoryKey struct{}

// WithMaxMemory sets the limit on the memory of one model, in bytes. The limit decides whether
// there is a result and never what it is, so it is no part of a cache key or of a stored file.
func WithMaxMemory(ctx context.Context, bytes int64) context.Context {
	return context.WithValue(ctx, maxMemoryKey{}, bytes)
}

// maxMemory returns 0 for the solver's default.
func maxMemory(ctx context.Context) int64 {
	bytes, _ := ctx.Value(maxMemoryKey{}).(int64)
	return bytes
}

// memoryBudget is what the large models of one process may hold together: 1 GiB, or
// half of GOMEMLIMIT if that is set. A model that needs more is solved alone.
var memoryBudget = func() int64 {
	if limit := debug.SetMemoryLimit(-1); limit < math.MaxInt64 {
		return max(limit/2, 1)
	}
	return 1 << 30
}()

var memory = semaphore.NewWeighted(memoryBudget)

func reserve(ctx context.Context, bytes int64) (release func(), err error) {
	bytes = min(bytes, memoryBudget)
	if err := memory.Acquire(ctx, bytes); err != nil {
		return nil, err
	}
	runtime.GC() // so that the models before this one are gone before it grows
	return func() { memory.Release(bytes) }, nil
}
