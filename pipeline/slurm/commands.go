package slurm

import (
	"bytes"
	"context"
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/selfish-mining/selfish/internal/atomicfile"
)

// call runs a Slurm command, and returns what it printed.
func call(ctx context.Context, command string, arguments ...string) (string, error) {
	const patience = 3 * time.Minute
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	cmd := exec.CommandContext(ctx, command, arguments...)
	// A user's own defaults for these commands would filter out our jobs.
	cmd.Env = slices.DeleteFunc(os.Environ(), func(v string) bool {
		return strings.HasPrefix(v, "SQUEUE_") || strings.HasPrefix(v, "SCANCEL_")
	})
	var complaint bytes.Buffer
	cmd.Stderr, cmd.WaitDelay = &complaint, time.Second
	out, err := cmd.Output()
	if err != nil && ctx.Err() != nil {
		return "", fmt.Errorf("%s timed out: %w", command, ctx.Err())
	}
	if err != nil {
		return "", fmt.Errorf("%s failed (%w): %s", command, err, strings.Join(strings.Fields(complaint.String()), " "))
	}
	return string(out), nil
}

// callOn runs a command on the cluster that took a job. A site with one cluster
// may print its name and yet lack the database that --clusters needs.
func callOn(ctx context.Context, cluster, command string, arguments ...string) (string, error) {
	if cluster != "" {
		out, err := call(ctx, command, append([]string{"--clusters=" + cluster}, arguments...)...)
		if err == nil || classify(err) == noAnswer {
			return out, err
		}
	}
	return call(ctx, command, arguments...)
}

// A refusal is a reason why a command failed. Slurm gives it only in words.
type refusal uint8

const (
	otherRefusal refusal = iota
	noAnswer
	queueFull
	arrayTooLarge
)

var refusalWords = map[refusal]*regexp.Regexp{
	noAnswer:      regexp.MustCompile(`(?i)timed out|unable to contact|zero bytes|connection (failure|refused|reset)|standby`),
	queueFull:     regexp.MustCompile(`(?i)MaxSubmit|SubmitJobsLimit|temporarily|queue full|policy \(job submit limit`),
	arrayTooLarge: regexp.MustCompile(`(?i)invalid job array`),
}

// otherLimit is the name of a limit that waiting does not lift. Slurm follows
// it with the same sentence as for a full queue.
var otherLimit = regexp.MustCompile(`(?:QOS|Assoc)(?:Max|Min|Grp)(?:Wall|Cpu|CPU|Node|Mem|GRES|TRES|Billing)`)

func classify(err error) refusal {
	for r := noAnswer; err != nil && r <= arrayTooLarge; r++ {
		if refusalWords[r].MatchString(err.Error()) && !otherLimit.MatchString(err.Error()) {
			return r
		}
	}
	return otherRefusal
}

var (
	parsable     = regexp.MustCompile(`(?m)^(\d+)(?:;(\S+))?\s*$`)
	arraySetting = regexp.MustCompile(`(?m)^MaxArraySize\s*=\s*(\d+)`)
)

// sbatch submits a batch, notes its cluster, and returns the job's id.
func sbatch(ctx context.Context, b *batch, arguments []string) (string, error) {
	out, err := call(ctx, "sbatch", arguments...)
	if err != nil {
		return "", err
	}
	m := parsable.FindStringSubmatch(out)
	if m == nil {
		return "of unknown id", nil // a site's wrapper may print anything, and the name is enough
	}
	if b.cluster = m[2]; b.cluster != "" {
		// Only a later run needs this, and it can do without.
		_ = atomicfile.Write(b.path(clusterFile), []byte(b.cluster))
	}
	return m[1], nil
}

func scancel(ctx context.Context, b *batch) (err error) {
	const tries, patience = 3, 20 * time.Second
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	for range tries {
		if _, err = callOn(ctx, b.cluster, "scancel", "--name="+b.name); err == nil || sleep(ctx, time.Second) != nil {
			break
		}
	}
	return err
}

// maxArraySize returns the most tasks in an array whose first index is 0. If the
// site does not say, it is Slurm's default, and a refusal by sbatch will lower it.
func maxArraySize(ctx context.Context) int {
	const slurmDefault = 1001
	out, _ := call(ctx, "scontrol", "show", "config")
	if m := arraySetting.FindStringSubmatch(out); m != nil {
		size, _ := strconv.Atoi(m[1])
		return min(max(size, 1), slurmDefault)
	}
	return slurmDefault
}
