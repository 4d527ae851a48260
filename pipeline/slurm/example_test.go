package slurm_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/selfish-mining/selfish/pipeline"
	"github.com/selfish-mining/selfish/pipeline/slurm"
)

// A seed is one point of the study.
type seed int

func (s seed) String() string { return fmt.Sprint("seed ", int(s)) }

// trial stands for a minute of work. Only a job with a Cost goes to the cluster.
var trial = pipeline.Job[seed, int]{
	Kind:    "trial",
	Compute: func(_ context.Context, s seed) (int, error) { return int(s * s), nil },
	Cost:    func(seed) time.Duration { return time.Minute },
}

func trials(ctx context.Context, env *pipeline.Env) error {
	seeds := func(yield func(seed, error) bool) {
		for s := range seed(100) {
			if !yield(s, nil) {
				return
			}
		}
	}
	return pipeline.Map(ctx, env, trial, seeds, func(s seed, result int) error {
		_, err := fmt.Println(s, result)
		return err
	})
}

// One program is both the submitter and the worker. This one only plans: with Run in place of Plan, it submits.
func Example() {
	ctx := context.Background()
	if len(os.Args) > 1 && os.Args[1] == "worker" {
		check(slurm.Work(ctx, os.Args[2:], map[pipeline.Kind]pipeline.Worker{trial.Kind: trial.Work}, os.Stdout))
		return
	}
	program, err := os.Executable()
	check(err)
	cluster, err := slurm.New(slurm.Options{
		Worker: []string{program, "worker"}, Sbatch: []string{"--time=30"}, TaskTime: 10 * time.Minute,
	})
	check(err)

	scratch := filepath.Join(os.TempDir(), "trials") // on a cluster, a folder that the nodes share
	build, err := pipeline.ThisBuild()
	check(err)
	cache, err := pipeline.OpenCache(filepath.Join(scratch, "cache"), build)
	check(err)
	graph, err := pipeline.NewGraph(pipeline.Stage{Name: "trials", Run: trials})
	check(err)
	plan, err := graph.Plan(ctx, pipeline.Config{Out: filepath.Join(scratch, "out"), Cache: cache, Executor: cluster})
	check(err)

	summary, _, _ := strings.Cut(plan.Stages[0].Submission, ",")
	fmt.Println(summary)
	// Output: # 100 points in 10 array tasks
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}
