package slurm

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os/exec"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
)

// call runs a Slurm command, and returns what it printed.
func call(ctx context.Context, command string, arguments ...string) (string, error) {
	const patience = 3 * time.Minute
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	cmd := exec.CommandContext(ctx, command, arguments...)
	cmd.Env = environment(command)
	detach(cmd)
	var stderr bytes.Buffer
	cmd.Stderr, cmd.WaitDelay = &stderr, time.Second
	out, err := cmd.Output()
	if errors.Is(err, exec.ErrWaitDelay) {
		err = nil // a site's wrapper has succeeded, and left a child that holds its output
	}
	words, reason := strings.Join(strings.Fields(stderr.String()), " "), classify(stderr.String())
	switch {
	case err != nil && ctx.Err() != nil:
		return "", &commandError{fmt.Errorf("%s timed out: %w", command, ctx.Err()), noAnswer}
	case err != nil:
		if cmd.ProcessState != nil && !cmd.ProcessState.Exited() {
			reason = noAnswer // a signal ended it
		}
		return "", &commandError{fmt.Errorf("%s failed (%w): %s", command, err, words), reason}
	case command != "sbatch" && (reason == noAnswer || reason == noCluster):
		// Of several clusters, squeue and scancel skip one that they cannot reach, and still exit 0.
		return "", &commandError{fmt.Errorf("%s failed: %s", command, words), reason}
	}
	return string(out), nil
}

// command returns the words of squeue or scancel for the jobs at an address. With
// no --user, each call would load every job of the cluster.
func (a address) command(name string, arguments ...string) []string {
	words := []string{name}
	if a.Clusters != "" {
		words = append(words, "--clusters="+a.Clusters)
	}
	return slices.Concat(words, arguments, []string{"--user=" + a.User})
}

// call runs a command on the jobs at an address. Another cluster's silence must
// never be taken for this one's answer. But --clusters needs a database, and the
// local cluster can be asked without.
func (a address) call(ctx context.Context, name string, arguments ...string) (string, error) {
	out, err := call(ctx, name, a.command(name, arguments...)[1:]...)
	if err != nil && a.Clusters != "" && strings.EqualFold(a.Clusters, setting(ctx, "ClusterName")) {
		return address{User: a.User}.call(ctx, name, arguments...)
	}
	return out, err
}

// setting returns one of the local cluster's, or "" if it does not say.
func setting(ctx context.Context, name string) string {
	out, _ := call(ctx, "scontrol", "show", "config")
	for line := range strings.Lines(out) {
		if key, value, _ := strings.Cut(line, "="); strings.TrimSpace(key) == name {
			return strings.TrimSpace(value)
		}
	}
	return ""
}

var parsable = regexp.MustCompile(`(?m)^(\d+)(?:;(\S+))?\s*$`)

// sbatch submits a batch, notes its cluster, and returns the job's id.
func sbatch(ctx context.Context, b *batch, arguments []string) (string, error) {
	// The controller may take the job of an sbatch that was cut off, and only after the scancel
	// that was meant for it. So when ctx ends, sbatch has a little longer to answer.
	const grace = 5 * time.Second
	if err := ctx.Err(); err != nil {
		return "", err
	}
	lingering, cancel := context.WithCancel(context.WithoutCancel(ctx))
	defer cancel()
	defer context.AfterFunc(ctx, func() { time.AfterFunc(grace, cancel) })()
	out, err := call(lingering, "sbatch", arguments...)
	if err != nil {
		return "", err
	}
	m := parsable.FindStringSubmatch(out)
	if m == nil {
		return "of unknown id", nil // a site's wrapper may print anything, and the name is enough
	}
	if m[2] != "" && m[2] != b.Clusters {
		b.Clusters = m[2]
		_ = b.writeAddress() // only a later run needs this, and the first address has the cluster too
	}
	return m[1], nil
}

func scancel(ctx context.Context, b *batch) (err error) {
	const tries, patience = 3, 20 * time.Second
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	for range tries {
		if _, err = b.call(ctx, "scancel", "--name="+b.name); err == nil || sleep(ctx, time.Second) != nil {
			break
		}
	}
	return err
}

// maxArraySize returns the most tasks in an array whose first index is 0. If the
// site does not say, it is Slurm's default, and a refusal by sbatch will lower it.
func maxArraySize(ctx context.Context) int {
	const slurmDefault = 1001
	if size, err := strconv.Atoi(setting(ctx, "MaxArraySize")); err == nil {
		return min(max(size, 1), slurmDefault)
	}
	return slurmDefault
}

// hasJobs reports whether the user has any job in the queue.
func hasJobs(ctx context.Context, a address) (bool, error) {
	out, err := a.call(ctx, "squeue", "--noheader", "--all", "--format=%j %T %r")
	return len(parseQueue(out)) > 0, err
}
