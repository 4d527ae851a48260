package pipeline_test

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/selfish-mining/selfish/internal/ordered"
	"github.com/selfish-mining/selfish/pipeline"
)

func TestAGraphIsADAG(t *testing.T) {
	needs := func(name pipeline.StageName, needs ...pipeline.StageName) pipeline.Stage {
		return pipeline.Stage{Name: name, Needs: needs}
	}
	for want, stages := range map[string][]pipeline.Stage{
		"cycle":             {needs("a", "b"), needs("b", "a")},
		"not another stage": {needs("a", "c")},
		"two stages":        {needs("a"), needs("a")},
		"both a and b":      {{Name: "a", Writes: []string{"x"}}, {Name: "b", Writes: []string{"x"}}},
	} {
		if _, err := pipeline.NewGraph(stages...); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

type point int

func (p point) String() string { return fmt.Sprint(int(p)) }

// TestJobsIsTheOneLimit runs two stages side by side on a fake clock.
func TestJobsIsTheOneLimit(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var running atomic.Int32
		var mu sync.Mutex
		var peak int32
		job := pipeline.Job[point, int]{Kind: "nap", Compute: func(_ context.Context, p point) (int, error) {
			mu.Lock()
			peak = max(peak, running.Add(1))
			mu.Unlock()
			time.Sleep(time.Duration(100-p) * time.Second)
			running.Add(-1)
			return int(p * p), nil
		}}
		stage := func(name pipeline.StageName, points ...point) pipeline.Stage {
			return pipeline.Stage{Name: name, Run: func(ctx context.Context, env *pipeline.Env) error {
				var got []point
				inputs := ordered.Each(slices.Values(points))
				err := pipeline.Map(ctx, env, job, inputs, func(p point, square int) error {
					if square == int(p*p) {
						got = append(got, p)
					}
					return nil
				})
				if !slices.Equal(got, points) {
					t.Errorf("%s got %v", name, got)
				}
				return err
			}}
		}
		graph, err := pipeline.NewGraph(stage("a", 1, 2), stage("b", 3, 4))
		cache, cacheErr := pipeline.OpenCache(t.TempDir(), "build")
		if err != nil || cacheErr != nil {
			t.Fatal(err, cacheErr)
		}
		config := pipeline.Config{Out: t.TempDir(), Cache: cache, Jobs: 3}
		if _, err := graph.Run(t.Context(), config); err != nil || peak != 3 {
			t.Errorf("%d points ran at once, want 3: %v", peak, err)
		}
	})
}
