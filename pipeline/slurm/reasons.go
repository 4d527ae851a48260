package slurm

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// A jobState sums up the tasks of an array. A later one outranks an earlier.
type jobState uint8

const (
	// unknown is a job that squeue has forgotten, or never had.
	unknown jobState = iota
	finished
	// failed is a job that ended of itself, and stopped one that Slurm or a user ended.
	failed
	stopped
	// stuck is a job that waits, and that nothing will start, though a new one like it may run.
	stuck
	// unschedulable is a job that waits because of what it asks for.
	unschedulable
	queued
)

var endStates = map[string]jobState{
	"COMPLETED": finished, "FAILED": failed, "CANCELLED": stopped, "TIMEOUT": stopped, "NODE_FAIL": stopped,
	"PREEMPTED": stopped, "BOOT_FAIL": stopped, "DEADLINE": stopped, "OUT_OF_MEMORY": stopped,
}

var heldStates = []string{"SPECIAL_EXIT", "REQUEUE_HOLD", "RESV_DEL_HOLD"}

// stuckReasons are those of a job that Slurm has held after a fault. A hold by a
// person is not among them: they may mean to release it.
var stuckReasons = regexp.MustCompile(`(?i)requeued.(in.)?held|JobHoldMaxRequeue|DependencyNeverSatisfied`)

// perJob matches the limits on one job or node. Those on a user, account or group clear as other jobs end.
func perJob(resource string) string {
	return fmt.Sprintf(`(?:QOS|Assoc)(?:Max%[1]s\w*Per(?:Job|Node)\w*|Min%[1]s\w*)`, resource)
}

// lastingReasons are those of Slurm's "Job Reason Codes" that no waiting clears, each with what to do.
// The first that matches decides.
var lastingReasons = []struct {
	*regexp.Regexp
	remedy string
}{
	{reason(`PartitionTimeLimit`), "lower --time, or give another --partition"},
	{reason(`PartitionNodeLimit`), "give another --partition, or change --nodes with --sbatch-arg; " +
		"the partition's nodes may also be down"},
	{reason(`PartitionConfig`), "give another --partition, or lower --cpus-per-task or --mem"},
	{reason(`BadConstraints`), "change --constraint with --sbatch-arg, " +
		"or else --cpus-per-task, --mem or --partition"},
	{reason(`InvalidQOS`), "give another QOS with --sbatch-arg=--qos=NAME"},
	{reason(`QOSNotAllowed|Job's.QOS.not.permitted.*`), "give another --partition, or --sbatch-arg=--qos=NAME"},
	{reason(`InvalidAccount`), "give another --account"},
	{reason(`AccountNotAllowed|Job's.account.not.permitted.*`), "give another --account or --partition"},
	{reason(perJob(`Wall`)), "lower --time"},
	{reason(perJob(`\w+Minutes`)), "lower --time, --cpus-per-task or --mem"},
	{reason(perJob(`Cpu`)), "change --cpus-per-task"},
	{reason(perJob(`Mem`) + `|MaxMemPerLimit`), "change --mem"},
	{reason(perJob(`Node`)), "change --nodes with --sbatch-arg"},
	{reason(perJob(`GRES`)), "change --gres or --gpus with --sbatch-arg, or give another --partition"},
	{reason(perJob(``)), "change --cpus-per-task, --mem or the resources that --sbatch-arg asks for"},
}

func reason(pattern string) *regexp.Regexp { return regexp.MustCompile(`^(?:` + pattern + `)$`) }

// An entry is a line of squeue.
type entry struct {
	name, state, reason string
	// cluster is empty unless squeue was given --clusters.
	cluster string
}

var entryLine = regexp.MustCompile(`^(.+?) +([A-Z_]{4,})(?: +(.*))?$`)

func parseQueue(out string) (entries []entry) {
	cluster := ""
	for line := range strings.Lines(out) {
		line = strings.TrimSpace(line)
		if name, isHeading := strings.CutPrefix(line, "CLUSTER: "); isHeading {
			cluster = name
		} else if m := entryLine.FindStringSubmatch(line); m != nil {
			entries = append(entries, entry{m[1], m[2], m[3], cluster})
		}
	}
	return entries
}

func (e entry) jobState() jobState {
	state, ended := endStates[e.state]
	switch {
	case ended:
		return state
	case e.state == "":
		return unknown
	case slices.Contains(heldStates, e.state), e.state == "PENDING" && stuckReasons.MatchString(e.reason):
		return stuck
	case e.state == "PENDING" && e.remedy() != "":
		return unschedulable
	}
	return queued
}

// remedy says which flag to change, if waiting does not clear the entry's reason.
func (e entry) remedy() string {
	for _, r := range lastingReasons {
		if r.MatchString(e.reason) {
			return r.remedy
		}
	}
	return ""
}

// remark returns what the user should know of a job that waits, if anything.
func (e entry) remark() string {
	on, clusters := "", ""
	if e.cluster != "" {
		on, clusters = " on the cluster "+e.cluster, " --clusters="+e.cluster
	}
	switch {
	case e.jobState() == stuck:
		return "Slurm holds a job, which will be cancelled and submitted again, for this reason: " + e.reason
	case e.state != "PENDING" || slices.Contains([]string{"", "None", "Resources", "Priority"}, e.reason):
		return ""
	case e.reason == "JobHeldAdmin":
		return fmt.Sprintf("an administrator has held the job %s%s (%s), and only an administrator can release it: "+
			"ask yours. This run waits", e.name, on, e.reason)
	case e.reason == "JobHeldUser":
		return fmt.Sprintf("someone has held a job (%s), and this run waits until it is released: "+
			"scontrol%s release jobname=%s", e.reason, clusters, e.name)
	}
	return "Slurm keeps a job waiting for this reason: " + e.reason
}
