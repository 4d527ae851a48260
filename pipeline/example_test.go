package pipeline_test

import (
	"context"
	"fmt"
	"io"
	"log"
	"os"
	"path/filepath"

	"github.com/selfish-mining/selfish/pipeline"
)

// A share is one point of a sweep.
type share float64

func (s share) String() string { return fmt.Sprint("alpha = ", float64(s)) }

// sweep is a stage that computes α/(1−α) at each point, and writes a line for each.
func sweep(points ...share) pipeline.Stage {
	ceiling := pipeline.Job[share, float64]{
		Kind:    "ceiling",
		Compute: func(_ context.Context, alpha share) (float64, error) { return float64(alpha / (1 - alpha)), nil },
	}
	inputs := func(yield func(share, error) bool) {
		for _, alpha := range points {
			if !yield(alpha, nil) {
				return
			}
		}
	}
	run := func(ctx context.Context, env *pipeline.Env) error {
		return env.Write("ceilings.txt", func(w io.Writer) error {
			return pipeline.Map(ctx, env, ceiling, inputs, func(alpha share, revenue float64) error {
				_, err := fmt.Fprintf(w, "%v: %.3f\n", alpha, revenue)
				return err
			})
		})
	}
	return pipeline.Stage{Name: "sweep", Writes: []string{"ceilings.txt"}, Run: run}
}

// A sweep that gains a point computes only that one.
func Example() {
	dir, err := os.MkdirTemp("", "study-")
	check(err)
	defer os.RemoveAll(dir)
	build, err := pipeline.ThisBuild()
	check(err)
	cache, err := pipeline.OpenCache(filepath.Join(dir, "cache"), build)
	check(err)
	config := pipeline.Config{Out: filepath.Join(dir, "out"), Cache: cache}

	for _, stage := range []pipeline.Stage{sweep(0.2, 0.4), sweep(0.2, 0.3, 0.4)} {
		graph, err := pipeline.NewGraph(stage)
		check(err)
		reports, err := graph.Run(context.Background(), config)
		check(err)
		fmt.Println(reports[0].Computed, "computed,", reports[0].Cached, "cached")
	}
	text, err := os.ReadFile(filepath.Join(config.Out, "ceilings.txt"))
	check(err)
	fmt.Print(string(text))
	// Output:
	// 2 computed, 0 cached
	// 1 computed, 2 cached
	// alpha = 0.2: 0.250
	// alpha = 0.3: 0.429
	// alpha = 0.4: 0.667
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}
