package stages_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"os"
	"path/filepath"

	"github.com/selfish-mining/selfish/manifests"
	"github.com/selfish-mining/selfish/pipeline"
	"github.com/selfish-mining/selfish/stages"
)

const study = `
[[attack]]
protocol = "bitcoin"
alpha = 0.4
gamma = 0.5
truncation = 40
policies = true
strategies = ["honest", "sm1"]
`

// Set the best attack beside some known ones, with no cache and no files.
func ExampleEvaluateStrategies() {
	m, err := manifests.Parse("study.toml", []byte(study))
	if err != nil {
		log.Fatal(err)
	}
	ctx, block := context.Background(), m.Attacks[0]
	err = stages.FindAttacks(ctx, block, nil, func(r stages.AttackRow) error {
		_, err := fmt.Printf("the optimum is %.2f\n", r.Optimum)
		return err
	})
	if err != nil {
		log.Fatal(err)
	}
	err = stages.EvaluateStrategies(ctx, block, nil, func(r stages.EvaluationRow) error {
		_, err := fmt.Printf("%s earns %.2f\n", r.Policy, *r.Revenue)
		return err
	})
	if err != nil {
		log.Fatal(err)
	}
	// Output:
	// the optimum is 0.57
	// honest earns 0.40
	// sm1 earns 0.53
}

// Run a study into a folder, as selfish run does, and check what it wrote.
func ExampleGraph() {
	m, err := manifests.Parse("study.toml", []byte(study))
	if err != nil {
		log.Fatal(err)
	}
	graph, err := stages.Graph(m)
	if err != nil {
		log.Fatal(err)
	}
	dir, err := os.MkdirTemp("", "study-")
	if err != nil {
		log.Fatal(err)
	}
	cache, err := pipeline.OpenCache(filepath.Join(dir, "cache"), "example")
	if err != nil {
		log.Fatal(err)
	}
	ctx, out := context.Background(), filepath.Join(dir, "out")
	if _, err := graph.Run(ctx, pipeline.Config{Out: out, Cache: cache}); err != nil {
		log.Fatal(err)
	}
	v, err := stages.Verify(ctx, pipeline.Dir(out))
	if err := errors.Join(err, os.RemoveAll(dir)); err != nil {
		log.Fatal(err)
	}
	fmt.Println(v.Policies, "policies earn their revenue")
	// Output: 3 policies earn their revenue
}
