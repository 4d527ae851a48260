package slurm

import (
	"cmp"
	"fmt"
	"os"
	"slices"
	"strconv"
	"strings"
	"time"
)

// Defaults of [Options].
const (
	DefaultTaskTime = 5 * time.Minute
	DefaultPoll     = 30 * time.Second
	// NFSFileWait is the default FileWait. NFS may remember for 60 s that a file was absent.
	NFSFileWait = 90 * time.Second
)

// DefaultFileWait is a FileWait for a file system that caches little.
//
// Deprecated: it is too short for NFS. Leave FileWait at 0, or use [NFSFileWait].
const DefaultFileWait = 30 * time.Second

// Options are a site's settings. None of them changes a result or a key.
type Options struct {
	// Worker is the command that calls [Work]. An array task adds Work's
	// arguments to it.
	Worker []string
	// Sbatch is further arguments of sbatch, one word each.
	Sbatch []string
	// CPUs is how many points a task computes at once. 0 leaves it to Sbatch.
	CPUs int
	// TaskTime is the estimated work that is packed into one task.
	TaskTime time.Duration
	// Poll is the longest time between two calls of squeue.
	Poll time.Duration
	// FileWait is how late a finished job's files may show up.
	FileWait time.Duration
	// Study is the same for runs of the same work, and no others. It may be empty.
	Study string
}

// reserved is the options of sbatch that the executor sets or cannot work with,
// each with its letter and its variable of the environment, where it has them.
var reserved = []struct{ name, letter, variable string }{
	{"--array", "a", "SBATCH_ARRAY_INX"},
	{"--job-name", "J", "SBATCH_JOB_NAME"},
	{"--output", "o", "SBATCH_OUTPUT"},
	{"--error", "e", "SBATCH_ERROR"},
	{"--wait", "W", "SBATCH_WAIT"},
	{"--chdir", "D", ""},
	{"--help", "h", ""},
	{"--version", "V", ""},
	{"--workdir", "", ""},
	{"--wrap", "", ""},
	{"--test-only", "", ""},
	{"--usage", "", ""},
}

// An option is one argument of sbatch: a long name, which may be cut short, or a letter.
type option struct{ name, letter, value string }

func parseOption(argument string) option {
	if strings.HasPrefix(argument, "--") {
		name, value, _ := strings.Cut(argument, "=")
		return option{name: name, value: value}
	}
	// Letters that take no value may stand before another, as in -vW.
	rest := strings.TrimLeft(strings.TrimPrefix(argument, "-"), "HOQsv")
	return option{letter: rest[:min(len(rest), 1)], value: rest[min(len(rest), 1):]}
}

func (o option) is(name, letter string) bool {
	return o.name != "" && strings.HasPrefix(name, o.name) || o.letter != "" && o.letter == letter
}

func checkArgument(argument string) error {
	name, _, _ := strings.Cut(argument, "=")
	if strings.Contains(name, " ") || !strings.HasPrefix(name, "-") || strings.Trim(name, "-") == "" {
		return fmt.Errorf("the sbatch argument %q is not one option: write it as --name=value", argument)
	}
	for _, r := range reserved {
		if parseOption(argument).is(r.name, r.letter) {
			return fmt.Errorf("the sbatch argument %s cannot be given (here as %q): "+
				"selfish sets up the job array itself", r.name, argument)
		}
	}
	return nil
}

// request returns the arguments of sbatch that say what a job asks for.
func (o Options) request() []string {
	arguments := slices.Clone(o.Sbatch)
	if o.CPUs > 0 {
		arguments = append(arguments, fmt.Sprintf("--cpus-per-task=%d", o.CPUs))
	}
	return arguments
}

// partitions returns the list that sbatch is given, or "" for the site's default.
func (o Options) partitions() string {
	list := os.Getenv("SBATCH_PARTITION")
	for _, argument := range o.Sbatch {
		if given := parseOption(argument); given.is("--partition", "p") {
			list = given.value
		}
	}
	return list
}

// overridden returns the arguments that lose to a later one, among the options that have flags of their own.
func (o Options) overridden() (lost []string) {
	for _, flag := range []option{
		{name: "--partition", letter: "p"}, {name: "--account", letter: "A"}, {name: "--time", letter: "t"},
		{name: "--mem"}, {name: "--cpus-per-task", letter: "c"},
	} {
		given := slices.DeleteFunc(o.request(), func(argument string) bool {
			return !parseOption(argument).is(flag.name, flag.letter)
		})
		lost = append(lost, given[:max(len(given)-1, 0)]...)
	}
	return lost
}

// environment returns this process's, less the defaults that would get in a command's way.
func environment(command string) []string {
	return slices.DeleteFunc(os.Environ(), func(entry string) bool {
		name, _, _ := strings.Cut(entry, "=")
		if command != "sbatch" {
			// These would filter out our jobs, or look for them elsewhere.
			return strings.HasPrefix(name, "SQUEUE_") || strings.HasPrefix(name, "SCANCEL_") ||
				name == "SLURM_CLUSTERS"
		}
		for _, r := range reserved {
			if name != "" && name == r.variable {
				return true
			}
		}
		return false
	})
}

// An address says where a job is to be looked for.
type address struct {
	// Clusters is a list for --clusters, or empty for the local cluster.
	Clusters string `json:"clusters"`
	User     string `json:"user"`
}

// destination returns where sbatch will send a job, which must be known even if it never answers.
func (o Options) destination() address {
	to := address{cmp.Or(os.Getenv("SLURM_CLUSTERS"), os.Getenv("SBATCH_CLUSTERS")), strconv.Itoa(os.Getuid())}
	for _, argument := range o.Sbatch {
		switch given := parseOption(argument); {
		case given.is("--clusters", "M"):
			to.Clusters = given.value
		case given.is("--uid", ""):
			to.User = given.value
		}
	}
	return to
}
