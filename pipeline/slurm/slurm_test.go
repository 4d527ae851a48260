package slurm

import (
	"slices"
	"strings"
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
		begins := e.packer()
		for _, task := range tasks {
			if begins(task) {
				got = append(got, 0)
			}
			got[len(got)-1]++
		}
		if !slices.Equal(got, want) {
			t.Errorf("%d CPUs: got %v, want %v", cpus, got, want)
		}
	}
}

func TestArgumentsOfSbatch(t *testing.T) {
	for argument, allowed := range map[string]bool{
		"--qos=long": true, "-Mbig": true, "--exclusive": true, "--wait-all-nodes=1": true,
		"--array=1-2": false, "-Jname": false, "--output=log": false, "--qos long": false,
		"--": false, "long": false, "": false,
		"--err=x": false, "--out=x": false, "--wai": false, "--job=x": false,
		"-vW": false, "-Qex": false, "--help": false,
		"-vpshort": true, "-Aweb": true, "--export=NONE": true, "--hint=nomultithread": true,
	} {
		if _, err := New(Options{Sbatch: []string{argument}}); (err == nil) != allowed {
			t.Errorf("%q: %v", argument, err)
		}
	}
}

func TestTheDestinationIsKnownBeforeSbatchAnswers(t *testing.T) {
	t.Setenv("SLURM_CLUSTERS", "")
	t.Setenv("SBATCH_CLUSTERS", "usual")
	for argument, want := range map[string]string{
		"--qos=long": "usual", "--cluster-constraint=fast": "usual", "-Mbig": "big",
		"-vMbig": "big", "--clusters=a,b": "a,b", "--cluster=big": "big",
	} {
		if got := (Options{Sbatch: []string{argument}}).destination().Clusters; got != want {
			t.Errorf("%s: got %q, want %q", argument, got, want)
		}
	}
}

func TestLinesOfSqueue(t *testing.T) {
	for line, want := range map[string]jobState{
		"job PENDING launch failed requeued held":               stuck,
		"job PENDING launch_failed_requeued_held":               stuck,
		"job PENDING job requeued in held state":                stuck,
		"job SPECIAL_EXIT JobHeldUser":                          stuck,
		"job PENDING JobHeldAdmin":                              queued,
		"job PENDING Nodes required for job are DOWN, DRAINED":  queued,
		"job PENDING ReqNodeNotAvail, Reserved for maintenance": queued,
		"job A_NEW_STATE None":                                  queued,
		"job CANCELLED launch failed requeued held":             stopped,
		"job COMPLETED": finished,
	} {
		entries := parseQueue("CLUSTER: BIG_ONE\n" + line + "\n\n")
		if len(entries) != 1 || entries[0].jobState() != want ||
			strings.TrimSpace("job "+entries[0].state+" "+entries[0].reason) != line {
			t.Errorf("%q: got %+v", line, entries)
		}
	}
}

func TestReasonsThatNoWaitingClearsNameAFlag(t *testing.T) {
	for flag, reasons := range map[string][]string{
		"--time": {
			"PartitionTimeLimit", "QOSMaxWallDurationPerJobLimit", "AssocMaxWallDurationPerJobLimit",
			"AssocMaxCpuMinutesPerJobLimit", "QOSMaxBillingMinutesPerJob",
		},
		"--nodes":         {"PartitionNodeLimit", "QOSMaxNodePerJobLimit", "QOSMinNode"},
		"--constraint":    {"BadConstraints"},
		"--cpus-per-task": {"QOSMaxCpuPerJobLimit", "AssocMaxCpuPerNode", "QOSMinCpuNotSatisfied", "QOSMaxBBPerJob"},
		"--mem":           {"AssocMaxMemPerJob", "QOSMaxMemoryPerJob", "MaxMemPerLimit"},
		"--gres":          {"QOSMaxGRESPerJob", "QOSMinGRES"},
		"--qos": {
			"InvalidQOS", "QOSNotAllowed", "Job's QOS not permitted to use this partition (a allows b not c)",
		},
		"--account": {
			"InvalidAccount", "AccountNotAllowed",
			"Job's account not permitted to use this partition (a allows b not c)",
		},
	} {
		for _, reason := range reasons {
			e := parseQueue("job PENDING " + reason)[0]
			if e.jobState() != unschedulable || !strings.Contains(e.remedy(), flag) {
				t.Errorf("%s: state %d, and %q does not name %s", reason, e.jobState(), e.remedy(), flag)
			}
		}
	}
	for _, reason := range []string{
		"QOSMaxJobsPerUserLimit", "QOSMaxCpuPerUserLimit", "QOSMaxNodePerUserLimit", "AssocMaxJobsLimit",
		"AssocGrpCpuLimit", "MaxCpuPerAccount", "PartitionDown", "JobArrayTaskLimit", "Dependency",
	} {
		if state := (entry{state: "PENDING", reason: reason}).jobState(); state != queued {
			t.Errorf("%s clears with time, but has the state %d", reason, state)
		}
	}
}

func TestOnlySlurmsWholePhrasesDecide(t *testing.T) {
	const (
		prefix = "sbatch: error: "
		failed = prefix + "Batch job submission failed: "
		policy = failed + "Job violates accounting/QOS policy (job submit limit, user's size and/or time limits)\n"
		banner = "NOTICE: scratch is temporarily on standby, and logins have timed out. Mind the rate limit.\n"
	)
	for stderr, want := range map[string]refusal{
		prefix + "invalid partition specified: standby\n" + failed + "Invalid partition name specified": otherRefusal,
		prefix + "invalid partition specified: standby":                                                 otherRefusal,
		prefix + "invalid partition specified: MaxSubmitJobsPerAccount":                                 otherRefusal,
		prefix + "Slurm job queue full, sleeping and retrying\n" + failed + "Invalid qos specification": otherRefusal,
		"logger: Connection refused\n" + failed + "Invalid qos specification":                           otherRefusal,

		failed + "Slurm backup controller in standby mode":              noAnswer,
		failed + "Socket timed out on send/recv operation":              noAnswer,
		failed + "Unable to contact slurm controller (connect failure)": noAnswer,
		"slurm_load_jobs error: Connection refused\n":                   noAnswer,
		prefix + "No cluster 'big' known by database.":                  noCluster,
		failed + "Rate limit exceeded, please retry momentarily":        tooSoon,
		failed + "Resource temporarily unavailable\n":                   queueFull,
		failed + "Invalid job array specification":                      arrayTooLarge,

		policy: unnamedLimit,
		prefix + "QOSMaxSubmitJobPerUserLimit\n" + policy:   queueFull,
		prefix + "QOSGrpSubmitJobsLimit\n" + policy:         queueFull,
		prefix + "MaxSubmitJobsPerAccount\n" + policy:       queueFull,
		prefix + "AssocMaxSubmitJobLimit\n" + policy:        accountLimit,
		prefix + "AssocGrpSubmitJobsLimit\n" + policy:       accountLimit,
		prefix + "MaxMemoryPerAccount\n" + policy:           requestTooLarge,
		prefix + "QOSMaxWallDurationPerJobLimit\n" + policy: requestTooLarge,
		prefix + "QOSMaxLicensePerJob\n" + policy:           requestTooLarge,
	} {
		for _, text := range []string{stderr, banner + stderr} {
			if got := classify(text); got != want {
				t.Errorf("%q: got refusal %d, want %d", text, got, want)
			}
		}
	}
}

func TestFilesAreAwaitedForLongerThanNFSCachesTheirAbsence(t *testing.T) {
	const acdirmax = time.Minute
	if e, err := New(Options{}); err != nil || e.options.FileWait <= acdirmax {
		t.Errorf("got %+v, %v", e, err)
	}
}
