package main

import (
	"crypto/sha256"
	"fmt"
	"os"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/selfish-mining/selfish/internal/enum"
	"github.com/selfish-mining/selfish/internal/param"
	"github.com/selfish-mining/selfish/manifests"
	"github.com/selfish-mining/selfish/pipeline"
	"github.com/selfish-mining/selfish/pipeline/slurm"
	"github.com/selfish-mining/selfish/stages"
)

// executorFlags say where points are computed.
type executorFlags struct {
	name    *string
	site    *pflag.FlagSet
	cpus    numberFlag
	options slurm.Options
}

// passedOn is the flags that go to sbatch under the same name.
var passedOn = []struct{ name, usage string }{
	{"partition", "the partition"},
	{"account", "the account to charge"},
	{"time", "the time limit of a task, as sbatch reads it"},
	{"mem", "the memory of a task, such as 2G"},
}

func addExecutor(c *cobra.Command) *executorFlags {
	f := &executorFlags{
		name: c.Flags().String("executor", "local", "where points are computed: `local|slurm`"),
		site: pflag.NewFlagSet("slurm", pflag.ContinueOnError), cpus: numberFlag{domain: param.CPUs},
	}
	for _, option := range passedOn {
		f.site.String(option.name, "", "Slurm: "+option.usage)
	}
	f.site.Var(&f.cpus, "cpus-per-task", "Slurm: the points that a task computes at once (default 1)")
	f.site.StringArrayVar(&f.options.Sbatch, "sbatch-arg", nil,
		"Slurm: any other `ARGUMENT` of sbatch, such as --sbatch-arg=--qos=long; may be repeated")
	f.site.DurationVar(&f.options.TaskTime, "task-time", slurm.DefaultTaskTime,
		"Slurm: the estimated work to pack into one task")
	f.site.DurationVar(&f.options.Poll, "poll", slurm.DefaultPoll,
		"Slurm: the longest time between two calls of squeue")
	f.site.DurationVar(&f.options.FileWait, "file-wait", slurm.NFSFileWait,
		"Slurm: how late a finished job's files may show up")
	c.Flags().AddFlagSet(f.site)
	c.Flags().SortFlags = false
	return f
}

// executor returns nil for a local run.
func (f *executorFlags) executor(m *manifests.Manifest, dryRun bool) (pipeline.Executor, error) {
	var given []string
	f.site.VisitAll(func(flag *pflag.Flag) {
		if flag.Changed {
			given = append(given, "--"+flag.Name)
		}
	})
	switch name := enum.Fold(*f.name); {
	case name == "local" && len(given) > 0:
		return nil, misuse("%s needs --executor slurm", strings.Join(given, ", "))
	case name == "local":
		return nil, nil
	case name != "slurm":
		return nil, misuse("--executor %q is not known: %s", *f.name, enum.Suggest(name, []string{"local", "slurm"}))
	case min(f.options.TaskTime, f.options.Poll, f.options.FileWait) <= 0:
		return nil, misuse("--task-time, --poll and --file-wait must be above 0")
	}
	for _, option := range passedOn {
		if value := f.site.Lookup(option.name).Value.String(); value != "" {
			f.options.Sbatch = append(f.options.Sbatch, "--"+option.name+"="+value)
		}
	}
	binary, err := os.Executable()
	if err != nil {
		return nil, err
	}
	f.options.Worker, f.options.CPUs = append([]string{binary, "worker"}, f.options.Worker...), int(f.cpus.value)
	f.options.Study = fmt.Sprintf("%x", sha256.Sum256(fmt.Appendf(nil, "%q %q", m.TOML, m.Rules)))
	executor, err := slurm.New(f.options)
	if err != nil {
		return nil, misuse("%w", err)
	}
	if dryRun {
		return executor, nil
	}
	return executor, slurm.Available()
}

func workerCommand() *cobra.Command {
	c := &cobra.Command{
		Use:    "worker BUILD CACHE BATCH INDEX",
		Short:  "Compute one task of a Slurm job array",
		Hidden: true,
		RunE: func(c *cobra.Command, arguments []string) error {
			defer needsCleanup()()
			return slurm.Work(c.Context(), arguments, stages.Workers(), c.OutOrStdout())
		},
	}
	addMaxMemory(c)
	return c
}
