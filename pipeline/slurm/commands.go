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
	var complaint bytes.Buffer
	cmd.Stderr, cmd.WaitDelay = &complaint, time.Second
	out, err := cmd.Output()
	if errors.Is(err, exec.ErrWaitDelay) {
		err = nil // a site's wrapper has succeeded, and left a child that holds its output
	}
	if err != nil && ctx.Err() != nil {
		return "", fmt.Errorf("%s timed out: %w", command, ctx.Err())
	}
	words := strings.Join(strings.Fields(complaint.String()), " ")
	if err != nil {
		return "", fmt.Errorf("%s failed (%w): %s", command, err, words)
	}
	// Of several clusters, squeue and scancel skip one that they cannot reach, and still exit 0.
	if command != "sbatch" && (refusalWords[noAnswer].MatchString(words) || refusalWords[noCluster].MatchString(words)) {
		return "", fmt.Errorf("%s failed: %s", command, words)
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

// A refusal is a reason why a command failed. Slurm gives it only in words.
type refusal uint8

const (
	otherRefusal refusal = iota
	// After noAnswer the job may have been taken. After the rest it has not.
	noAnswer
	noCluster
	tooSoon
	queueFull
	// unnamedLimit is a full queue, or a limit that will never lift.
	unnamedLimit
	arrayTooLarge
)

var refusalWords = map[refusal]*regexp.Regexp{
	noAnswer: regexp.MustCompile(
		`(?i)timed out|unable to contact|zero bytes|connection (failure|refused|reset)|standby|(send|receive) failure|unexpected message|\(signal: `),
	noCluster:     regexp.MustCompile(`(?i)can't be reached now|talking to (the )?database|known by database|hasn't registered yet`),
	tooSoon:       regexp.MustCompile(`(?i)rate limit`),
	queueFull:     regexp.MustCompile(`(?i)MaxSubmit|SubmitJobsLimit|temporarily|queue full`),
	unnamedLimit:  regexp.MustCompile(`(?i)policy \(job submit limit`),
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

var parsable = regexp.MustCompile(`(?m)^(\d+)(?:;(\S+))?\s*$`)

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
func hasJobs(ctx context.Context, a address) bool {
	out, _ := a.call(ctx, "squeue", "--noheader", "--all", "--format=%j %T %r")
	return len(parseQueue(out)) > 0
}
