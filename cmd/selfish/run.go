package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/selfish-mining/selfish/internal/param"
	"github.com/selfish-mining/selfish/manifests"
	"github.com/selfish-mining/selfish/pipeline"
	"github.com/selfish-mining/selfish/pipeline/slurm"
	"github.com/selfish-mining/selfish/stages"
)

func runCommand() *cobra.Command {
	c := &cobra.Command{
		Use:   "run [MANIFEST]",
		Short: "Compute a study: its data, tables, figures and report",
		Long: `Run a manifest, which is a path or a built-in name: paper (the default), quick or
countermeasures. Points are cached, so a run that was stopped or changed computes
only what is new.`,
		Example: `  selfish run
  selfish run study.toml --jobs 4 --dry-run
  selfish run study.toml --executor slurm --partition short --time 30`,
		Args: cobra.MaximumNArgs(1),
	}
	out := c.Flags().String("out", "", "the output `DIR` (default outputs/NAME)")
	cacheDir := addCacheDir(c)
	jobs := addNumber(c, param.Jobs, 0, "the most cores to use (default all)")
	dryRun := c.Flags().Bool("dry-run", false, "say what would run and why, and write nothing")
	force := c.Flags().Bool("force", false, "compute every point again, and fail if one differs from the cache")
	addMaxMemory(c)
	cluster := addExecutor(c)

	c.RunE = func(c *cobra.Command, arguments []string) error {
		m, graph, err := loadGraph(c, arguments)
		if err != nil {
			return err
		}
		config := pipeline.Config{
			Out: cmp.Or(*out, filepath.Join("outputs", m.Folder)), Jobs: int(jobs.value), Force: *force,
			Version: version(),
		}
		if err := checkFolder("--out", config.Out); err != nil {
			return err
		}
		if limit := c.Flags().Lookup("max-memory"); limit.Changed {
			cluster.options.Worker = []string{"--max-memory=" + limit.Value.String()}
		}
		if config.Executor, err = cluster.executor(m, *dryRun); err != nil {
			return err
		}
		if config.Cache, err = openCache(*cacheDir); err != nil {
			return err
		}
		if config.Jobs > 0 {
			runtime.GOMAXPROCS(config.Jobs) // which limits the writing of files too
		}
		if *dryRun {
			return printPlan(c.Context(), c.OutOrStdout(), graph, config)
		}
		return run(c, m, graph, config)
	}
	return c
}

func loadGraph(c *cobra.Command, arguments []string) (*manifests.Manifest, *pipeline.Graph, error) {
	m, err := manifests.LoadContext(c.Context(), append(arguments, "paper")[0])
	if err != nil {
		return nil, nil, err
	}
	for _, note := range m.Notes {
		c.PrintErrln(note)
	}
	graph, err := stages.Graph(m)
	return m, graph, err
}

// checkFolder refuses a path that a file is in the way of.
func checkFolder(flag, path string) error {
	for ; path != filepath.Dir(path); path = filepath.Dir(path) {
		info, err := os.Stat(path)
		if err == nil && !info.IsDir() {
			return misuse("%s: %s is a file, and not a folder", flag, path)
		}
		if target, notALink := os.Readlink(path); err != nil && notALink == nil {
			return misuse("%s: %s is a link to %s, which does not exist", flag, path, target)
		}
	}
	return nil
}

func run(c *cobra.Command, m *manifests.Manifest, graph *pipeline.Graph, config pipeline.Config) error {
	defer needsCleanup()()
	started, progress := time.Now(), newProgress(c.ErrOrStderr(), graph.Stages())
	config.Observer = progress
	reports, err := graph.Run(c.Context(), config)
	if cluster, ok := config.Executor.(*slurm.Executor); ok && err != nil && c.Context().Err() != nil {
		err = errors.Join(err, cluster.CancelLeftovers(c.Context(), config.Cache, progress.Note))
	}
	progress.close()
	if err != nil {
		return err
	}
	warnings, err := stages.Warnings(pipeline.Dir(config.Out))
	if err != nil {
		return err
	}
	for _, line := range warnings {
		c.PrintErrln("warning:", line)
	}
	var computed, cached int64
	for _, r := range reports {
		computed, cached = computed+r.Computed, cached+r.Cached
	}
	out := c.OutOrStdout()
	err = stages.Summarise(out, m, pipeline.Dir(config.Out))
	fmt.Fprintf(out, "Done in %.1f s: %d computed, %d cached. The files are in %s: open %s\n",
		time.Since(started).Seconds(), computed, cached, config.Out, filepath.Join(config.Out, stages.ReportFile))
	return err
}

func printPlan(ctx context.Context, w io.Writer, graph *pipeline.Graph, config pipeline.Config) error {
	const mostListed = 5
	plan, err := graph.Plan(ctx, config)
	if err != nil {
		return err
	}
	for _, s := range plan.Stages {
		switch {
		case len(s.WaitsFor) > 0:
			fmt.Fprintf(w, "%s: would run after %s, whose results it needs\n",
				s.Name, strings.Trim(fmt.Sprint(s.WaitsFor), "[]"))
		case s.Points == 0:
			fmt.Fprintf(w, "%s: nothing to compute\n", s.Name)
		case len(s.Compute) == 0:
			fmt.Fprintf(w, "%s: nothing to compute, all %d cached\n", s.Name, s.Points)
		default:
			fmt.Fprintf(w, "%s: would compute %d of %d\n", s.Name, len(s.Compute), s.Points)
		}
		for _, p := range s.Compute[:min(len(s.Compute), mostListed)] {
			fmt.Fprintf(w, "  %s: %s\n", p.Label, p.Reason)
		}
		if more := len(s.Compute) - mostListed; more > 0 {
			fmt.Fprintf(w, "  and %d more\n", more)
		}
		fmt.Fprint(w, s.Submission)
	}
	for _, path := range plan.Remove {
		fmt.Fprintf(w, "would remove %s, which is no longer asked for\n", filepath.Join(config.Out, path))
	}
	return nil
}
