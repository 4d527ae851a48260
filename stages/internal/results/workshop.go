package results

import (
	"context"
	"fmt"
	"math"
	"runtime"
	"runtime/debug"
	"time"

	"golang.org/x/sync/semaphore"

	"github.com/selfish-mining/selfish/manifests"
	"github.com/selfish-mining/selfish/solver/protocol"
	"github.com/selfish-mining/selfish/solver/protocol/rulefile"
)

// A workshop is what a solve has to hand, apart from its point. Nothing in it can
// change a result, so it travels in the context, and is no part of a cache key.
type workshop struct {
	// protocols have been read already, and name a fault by the user's own path.
	protocols map[manifests.ProtocolName]manifests.Protocol
	// note, if it is set, takes progress and what a rule prints.
	note func(line string)
}

type workshopKey struct{}

func workshopOf(protocols []manifests.Protocol, note func(string)) workshop {
	w := workshop{make(map[manifests.ProtocolName]manifests.Protocol), note}
	for _, p := range protocols {
		w.protocols[p.Name] = p
	}
	return w
}

func (w workshop) into(ctx context.Context) context.Context {
	return context.WithValue(ctx, workshopKey{}, w)
}

func openWorkshop(ctx context.Context, r run) context.Context {
	return workshopOf(r.manifest.Protocols(), r.Note).into(ctx)
}

// model returns a point's protocol, and the options to solve it with.
func (r ruled[P]) model(ctx context.Context) (model *protocol.Protocol, opts protocol.Options, err error) {
	name := r.Point.variant().Protocol
	w, _ := ctx.Value(workshopKey{}).(workshop) // a worker on a cluster has none
	if opts.Reserve = reserve; w.note != nil {
		opts.Print, opts.Progress = w.note, listing(name, w.note)
	}
	switch model = w.protocols[name].Model; {
	case model != nil:
	case name.IsRule():
		model, err = rulefile.Parse(ctx, string(name), r.Rule)
	default:
		model, err = protocol.Lookup(string(name))
	}
	return model, opts, err
}

// listing reports a listing that takes long, at ever longer intervals.
func listing(name manifests.ProtocolName, note func(string)) func(states int) {
	const first, longest = 2 * time.Second, 10 * time.Second
	var last time.Time
	wait, listed := first, math.MaxInt
	return func(states int) {
		if states < listed { // a new model
			last, wait = time.Now(), first
		}
		if listed = states; time.Since(last) >= wait {
			note(fmt.Sprintf("%s: listing the model, %d states so far", name, states))
			last, wait = time.Now(), min(2*wait, longest)
		}
	}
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
