package slurm

import (
	"errors"
	"regexp"
	"strings"
)

// A refusal is a reason why a command failed. Slurm gives it only in words.
type refusal uint8

const (
	otherRefusal refusal = iota
	// After noAnswer the job may have been taken. After the rest it has not.
	noAnswer
	noCluster
	tooSoon
	arrayTooLarge
	// requestTooLarge is a limit on something else than the number of jobs. No waiting lifts it.
	requestTooLarge
	queueFull
	// accountLimit is a limit on an association's jobs. Many sites set it to 0 for a user's default account.
	accountLimit
	// unnamedLimit is a full queue, or a limit that will never lift.
	unnamedLimit
)

// countsJobs reports whether a smaller array may be taken.
func (r refusal) countsJobs() bool { return r == queueFull || r == accountLimit || r == unnamedLimit }

// A commandError is a Slurm command that failed.
type commandError struct {
	error
	refusal refusal
}

func (e *commandError) Unwrap() error { return e.error }

func refusalOf(err error) refusal {
	if failed, ok := errors.AsType[*commandError](err); ok {
		return failed.refusal
	}
	return otherRefusal
}

// phrase matches any of Slurm's messages where it begins a line or follows a colon.
func phrase(patterns ...string) *regexp.Regexp {
	return regexp.MustCompile(`(?m)(?:^|: )(?:` + strings.Join(patterns, "|") + `)`)
}

// limitName matches the name of a limit, which sbatch prints on a line of its own before its verdict.
func limitName(pattern string) *regexp.Regexp {
	return regexp.MustCompile(`(?m)(?:^|error: |failed: )(?:` + pattern + `)\b`)
}

// phrases are those of Slurm's error table (slurm_errno.c), its commands and the C library, and the
// names of its "Job Reason Codes". The first that matches decides.
var phrases = []struct {
	refusal refusal
	*regexp.Regexp
}{
	{accountLimit, limitName(`AssocMaxSubmitJobLimit|AssocGrpSubmitJobsLimit`)},
	{queueFull, limitName(`QOSMaxSubmitJobPerUserLimit|QOSGrpSubmitJobsLimit|MaxSubmitJobsPerAccount`)},
	{requestTooLarge, limitName(`(?:QOS|Assoc)(?:Max|Min|Grp)\w+|Max\w+PerAccount`)},
	{unnamedLimit, phrase(`Job violates accounting/QOS policy`)},
	{noAnswer, phrase(
		`Socket timed out`, `Unable to contact slurm controller`, `Zero Bytes were transmitted or received`,
		`Communication connection failure`, `Message (?:send|receive) failure`, `Unexpected message received`,
		`Slurm backup controller in standby mode`, `Controller is in standby mode`,
		`Connection (?:refused|reset by peer|timed out)$`)},
	{noCluster, phrase(
		`'.*' can't be reached now`, `No clusters can be reached now`, `No cluster '.*' known by database`,
		`Slurmctld on '.*' hasn't registered yet`,
		`There is a problem talking to the database`, `Problem talking to database`)},
	{tooSoon, phrase(`Rate limit exceeded, please retry`)},
	{queueFull, phrase(
		`Resource temporarily unavailable$`, `Unable to create job record, try again`, `Slurm job queue full`,
		`Slurm temporarily unable to accept job`, `Job creation temporarily disabled`)},
	{arrayTooLarge, phrase(`Invalid job array specification`)},
}

// classify reads a command's standard error. That may have a site's banner and the user's own names too,
// and messages of tries that sbatch made by itself. So where sbatch gives a verdict, that decides.
func classify(stderr string) refusal {
	if _, verdict, found := strings.Cut(stderr, "Batch job submission failed: "); found {
		verdict, _, _ = strings.Cut(verdict, "\n")
		if r := firstPhrase(verdict); r != unnamedLimit {
			return r
		}
	}
	return firstPhrase(stderr)
}

func firstPhrase(text string) refusal {
	for _, p := range phrases {
		if p.MatchString(text) {
			return p.refusal
		}
	}
	return otherRefusal
}
