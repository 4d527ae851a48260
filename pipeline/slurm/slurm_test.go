package slurm

import (
	"slices"
	"testing"
	"time"

	"github.com/selfish-mining/selfish/pipeline"
)

func TestPointsArePackedByCost(t *testing.T) {
	tasks := slices.Concat(
		slices.Repeat([]pipeline.Task{{Cost: time.Second}}, 700),
		slices.Repeat([]pipeline.Task{{Cost: time.Hour}}, 3),
		slices.Repeat([]pipeline.Task{{}}, 200_000),
	)
	for cpus, want := range map[int][]int{0: {300, 300, 100, 1, 1, 1, 150_000, 50_000}, 2: {600, 100, 2, 2, 199_999}} {
		e, err := New(Options{CPUs: cpus})
		if err != nil {
			t.Fatal(err)
		}
		var got []int
		for _, c := range e.pack(tasks) {
			got = append(got, len(c.tasks))
		}
		if !slices.Equal(got, want) {
			t.Errorf("%d CPUs: got %v, want %v", cpus, got, want)
		}
	}
}

func TestArgumentsOfSbatch(t *testing.T) {
	for argument, allowed := range map[string]bool{
		"--qos=long": true, "-Mbig": true, "--exclusive": true, "--wait-all-nodes=1": true,
		"--array=1-2": false, "-Jname": false, "--output=log": false, "--qos long": false, "--": false, "long": false, "": false,
	} {
		if _, err := New(Options{Sbatch: []string{argument}}); (err == nil) != allowed {
			t.Errorf("%q: %v", argument, err)
		}
	}
}
