package pipeline_test

import (
	"context"
	"fmt"
	"path/filepath"
	"slices"
	"testing"

	"github.com/selfish-mining/selfish/internal/ordered"
	"github.com/selfish-mining/selfish/pipeline"
)

func TestAGroupHasOnlyThePointsThatTheCacheLacks(t *testing.T) {
	cache, err := pipeline.OpenCache(t.TempDir(), "build")
	if err != nil {
		t.Fatal(err)
	}
	var groups [][]number
	square := pipeline.Job[number, number]{Kind: "square", Sharing: &pipeline.Sharing[number, number]{
		Group: func(n number) string { return fmt.Sprint(n % 2) },
		Compute: func(_ context.Context, group []number) (squares []number, err error) {
			groups = append(groups, group)
			for _, n := range group {
				squares = append(squares, n*n)
			}
			return squares, nil
		},
	}}
	for _, run := range []struct {
		inputs           []number
		force            bool
		groups           string
		computed, cached int64
	}{
		{[]number{1, 2, 3}, false, "[[1 3] [2]]", 3, 0},
		{[]number{5, 1, 2, 7}, false, "[[5 7]]", 2, 2},
		{[]number{1, 9}, true, "[[1 9]]", 2, 0},
	} {
		groups = nil
		stage := pipeline.Stage{Name: "squares", Run: func(ctx context.Context, env *pipeline.Env) error {
			return pipeline.Map(ctx, env, square, ordered.Each(slices.Values(run.inputs)), func(n, out number) error {
				if out != n*n {
					t.Errorf("%d gives %d", n, out)
				}
				return nil
			})
		}}
		graph, err := pipeline.NewGraph(stage)
		if err != nil {
			t.Fatal(err)
		}
		config := pipeline.Config{Out: filepath.Join(t.TempDir(), "out"), Cache: cache, Jobs: 1, Force: run.force}
		reports, err := graph.Run(t.Context(), config)
		if err != nil {
			t.Fatal(err)
		}
		if r := reports[0]; fmt.Sprint(groups) != run.groups || r.Computed != run.computed || r.Cached != run.cached {
			t.Errorf("%v: the groups are %v, and the report is %+v", run.inputs, groups, r)
		}
	}
}
