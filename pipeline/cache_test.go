package pipeline_test

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"testing"
	"time"

	"github.com/selfish-mining/selfish/internal/ordered"
	"github.com/selfish-mining/selfish/pipeline"
)

type number int

func (n number) String() string { return fmt.Sprint(int(n)) }

// plainExecutor cannot stream. It has a cache of its own, which it never closes, as a worker elsewhere might.
type plainExecutor struct {
	work  pipeline.Worker
	given []string
}

func (e *plainExecutor) Describe(*pipeline.Cache, []pipeline.Task) string { return "" }

func (e *plainExecutor) Fill(
	ctx context.Context, cache *pipeline.Cache, tasks []pipeline.Task, _ pipeline.Report,
) error {
	for _, t := range tasks {
		result, err := e.work(ctx, t.Input)
		err = errors.Join(err, pipeline.JoinCache(cache.Dir(), cache.Build()).Put(t.Key, result))
		if err != nil || !cache.Has(t.Key) {
			return fmt.Errorf("%s is not in the cache: %w", t.Label, err)
		}
		e.given = append(e.given, t.Label)
	}
	return nil
}

func TestAPlainExecutorGetsEachMissingTaskOnce(t *testing.T) {
	cache, err := pipeline.OpenCache(t.TempDir(), "build")
	if err != nil {
		t.Fatal(err)
	}
	computed := 0
	square := pipeline.Job[number, number]{
		Kind: "square", Cost: func(number) time.Duration { return 0 },
		Compute: func(_ context.Context, n number) (number, error) { computed++; return n * n, nil },
	}
	var got []number
	stage := pipeline.Stage{Name: "squares", Run: func(ctx context.Context, env *pipeline.Env) error {
		inputs := ordered.Each(slices.Values([]number{2, 3, 2, 4}))
		return pipeline.Map(ctx, env, square, inputs, func(_, out number) error {
			got = append(got, out)
			return nil
		})
	}}
	graph, err := pipeline.NewGraph(stage)
	// The later of two results for a key is the one that counts.
	three := cache.Key(square.Kind, []byte("3"))
	if err = errors.Join(err, cache.Put(three, []byte("-1")), cache.Put(three, []byte("9"))); err != nil {
		t.Fatal(err)
	}
	executor := &plainExecutor{work: square.Work}
	_, err = graph.Run(t.Context(), pipeline.Config{Out: t.TempDir(), Cache: cache, Executor: executor})
	if err != nil || !slices.Equal(got, []number{4, 9, 4, 16}) ||
		!slices.Equal(executor.given, []string{"2", "4"}) || computed != 2 {
		t.Errorf("got %v and %v, with %v sent and %d computed", got, err, executor.given, computed)
	}
}

func TestCachesThatAreNeverClosedShareOnePack(t *testing.T) {
	dir := t.TempDir()
	for i := range 100 {
		if err := pipeline.JoinCache(dir, "build").Put(pipeline.Key(fmt.Sprint(i)), nil); err != nil {
			t.Fatal(err)
		}
	}
	if files, _ := os.ReadDir(dir); len(files) != 1 {
		t.Errorf("there are %d files", len(files))
	}
}
