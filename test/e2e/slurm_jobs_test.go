package e2e

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

// These tests are of how a run keeps track of its jobs.

func (d desk) calls(of string) int { return strings.Count(d.read("site/calls"), of) }

// solveJobs counts the submissions and the cancellations of jobs that solve.
func (d desk) solveJobs() []int {
	return []int{d.calls("--job-name=selfish-solve"), d.calls("scancel --name=selfish-solve")}
}

func (d desk) batches() []string {
	folders, _ := filepath.Glob(d.path("cache/*/*/slurm/selfish-solve-*"))
	return folders
}

// remote is a site whose jobs go to the cluster big. The local one has none of them.
const remote = `cluster=';big'
case $command:$1 in
squeue:--clusters=big) ;;
squeue:* | scancel:--name*) exit 0 ;;
scontrol:*) echo 'ClusterName = small'; exit ;;
esac
`

func TestNoAnswerNeverMeansNoJob(t *testing.T) {
	for name, failure := range map[string]string{
		"out of reach": `refuse "'big' can't be reached now, or it is an invalid entry for --cluster."`,
		"no database":  `refuse "Problem talking to database"`,
		"skipped":      `{ echo "squeue: error: Slurmctld on 'big' hasn't registered yet." >&2; exit 0; }`,
	} {
		t.Run(name, func(t *testing.T) {
			d := fakeSite(t, remote+`[ $command = squeue -o $command = scancel ] && `+failure+"\n"+holding)
			d.onSlurm("--sbatch-arg=--clusters=big").exits(1, "gave up after 20 tries",
				"is left to run: to end it, use 'scancel' '--clusters=big'")
			d.equal("the submissions, and the folders kept", []int{1, 1},
				[]int{d.calls("--job-name=selfish-solve"), len(d.batches())})
		})
	}
}

func TestAfterATimeOutTheJobIsSoughtOnItsOwnCluster(t *testing.T) {
	for _, c := range []struct{ flags, env []string }{
		{flags: []string{"--sbatch-arg=-Mbig"}}, {env: []string{"SBATCH_CLUSTERS=big"}},
	} {
		const timeOut = `refuse "Socket timed out on send/recv operation"`
		d := fakeSite(t, remote+strings.Replace(holding, "echo 41; exit", timeOut, 1))
		d.env = append(d.env, c.env...)
		p := d.onSlurm(c.flags...).says("will try again")
		d.await("some polls", func() bool { return d.calls("squeue") > 6 })
		d.write("site/go", "")
		p.exits(0)
		d.equal("the submissions", 1, d.calls("--job-name=selfish-solve"))
	}
}

func TestARateLimitIsNoSilence(t *testing.T) {
	d := fakeSite(t, `[ $command = squeue ] && upto 25 && refuse "Rate limit exceeded, please retry later"
	[ $command = squeue ] && once quiet && refuse "Socket timed out"`+"\n"+holding)
	p := d.onSlurm().says("will ask again")
	d.await("the failure after the rate limit", func() bool { return d.exists("site/once-quiet") })
	d.write("site/go", "")
	p.exits(0)
}

func TestAJobIsCancelledWhenSbatchFailsInUnknownWords(t *testing.T) {
	d := fakeSite(t, strings.Replace(holding, "echo 41; exit", `refuse "the site's wrapper could not log job 41"`, 1))
	d.onSlurm().exits(1, "could not log job 41")
	d.equal("the submissions and cancellations", []int{1, 1}, d.solveJobs())
}

func TestReservedDefaultsDoNotReachSbatch(t *testing.T) {
	d := fakeSite(t, `[ -n "$SBATCH_WAIT$SBATCH_ERROR$SBATCH_ARRAY_INX" -o "$SBATCH_QOS" != long ] &&
		refuse "the wrong defaults"`)
	d.env = append(d.env, "SBATCH_WAIT=1", "SBATCH_ERROR=err", "SBATCH_ARRAY_INX=1-2", "SBATCH_QOS=long")
	d.onSlurm().exits(0)
	d.onSlurm("--sbatch-arg=--err=x").exits(2, `--error cannot be given (here as "--err=x")`)
}

func TestAJobThatSlurmHoldsIsSubmittedAgain(t *testing.T) {
	const held = `case $command:$name in
	sbatch:*solve*) upto %d && { echo "$name PENDING launch failed requeued held" >>"$SITE/queue"; echo 41; exit; } ;;
	squeue:*) cat "$SITE/queue"; exit 0 ;;
	esac`
	d := fakeSite(t, fmt.Sprintf(held, 1))
	d.onSlurm().exits(0, "for this reason: launch failed requeued held\n")
	d.equal("the submissions and cancellations", []int{2, 1}, d.solveJobs())
	d.equal("the polls that name the user", d.calls("squeue")+1, d.calls(fmt.Sprintf(" --user=%d\n", os.Getuid())))
	fakeSite(t, fmt.Sprintf(held, 9)).onSlurm().exits(1, "a task failed 4 times", "Slurm held it")
}

func TestAJobThatSomeoneHoldsIsAwaited(t *testing.T) {
	d := fakeSite(t, strings.Replace(holding, "PENDING None", "PENDING JobHeldUser", 1))
	p := d.onSlurm().says("scontrol release jobname=selfish-solve-")
	d.write("site/go", "")
	p.exits(0)
	d.equal("the cancellations", 0, d.calls("scancel"))
}

func TestTheAdviceOnAHeldJobNamesItsCluster(t *testing.T) {
	for reason, advice := range map[string]string{
		"JobHeldUser":  "scontrol --clusters=big release jobname=selfish-solve-",
		"JobHeldAdmin": "on the cluster big (JobHeldAdmin), and only an administrator can release it",
	} {
		d := fakeSite(t, remote+strings.Replace(holding, "None", reason, 1))
		d.onSlurm("--sbatch-arg=-Mbig").says(advice).interrupt()
	}
}

func TestAJobThatCanNeverStartIsCancelled(t *testing.T) {
	for _, kind := range []string{"check", "solve"} {
		d := fakeSite(t, strings.NewReplacer("None", "PartitionTimeLimit", "solve", kind).Replace(holding))
		d.onSlurm().exits(1, "would wait for ever (PartitionTimeLimit): lower --time")
		d.equal("the submissions and cancellations", []int{1, 1},
			[]int{d.calls("--job-name=selfish-" + kind), d.calls("scancel --name=selfish-" + kind)})
	}
}

func TestAListOfPartitionsIsAwaited(t *testing.T) {
	d := fakeSite(t, strings.Replace(holding, "None", "PartitionTimeLimit", 1))
	p := d.onSlurm("--partition", "long,short").says("If none of them can, it never starts: lower --time")
	d.write("site/go", "")
	p.exits(0)
	d.equal("the submissions and cancellations", []int{1, 0}, d.solveJobs())

	d = fakeSite(t, strings.Replace(holding, "None", "InvalidAccount", 1))
	d.onSlurm("--partition", "long,short").exits(1, "would wait for ever (InvalidAccount)")
}

func TestAReasonThatPassesIsAwaited(t *testing.T) {
	d := fakeSite(t, `[ $command = squeue ] && grep -q . "$SITE/queue" && once seen && {
		sed s/None/InvalidAccount/ "$SITE/queue"; exit
	}`+"\n"+holding)
	p := d.onSlurm().says("InvalidAccount")
	polls := d.calls("squeue")
	d.await("more polls", func() bool { return d.calls("squeue") > polls+2 })
	d.write("site/go", "")
	p.exits(0)
}

func TestADeadRunsJobThatCanNeverStartIsReplaced(t *testing.T) {
	d := fakeSite(t, holding)
	d.onSlurm().says("(selfish-solve-").kill()
	d.write("site/faults", `[ $command = squeue ] && sed s/None/PartitionTimeLimit/ "$SITE/queue"`)
	d.onSlurm("--time", "5").exits(0, "taking over the job")
	d.equal("the submissions and cancellations", []int{2, 1}, d.solveJobs())
}

func TestNoArgumentIsOverriddenInSilence(t *testing.T) {
	d := fakeSite(t, "")
	d.onSlurm("--sbatch-arg=--requeue", "--sbatch-arg=-t9", "--time", "5").exits(0, "-t9 has no effect")
	d.equal("the jobs that Slurm may requeue, and may not", []int{3, 0},
		[]int{d.calls(" --requeue"), d.calls("--no-requeue")})
}

func TestCtrlCCancelsAJobThatWasTakenOver(t *testing.T) {
	t.Run("at the start", func(t *testing.T) {
		d := fakeSite(t, holding)
		d.onSlurm().says("(selfish-solve-").kill()
		d.onSlurm().says("taking over the job").interrupt()
		d.equal("the cancellations", 1, d.calls("scancel --name=selfish-solve"))
	})
	t.Run("before its turn came", func(t *testing.T) {
		d := fakeSite(t, strings.Replace(holding, "*solve*", "*check*", 1))
		d.onSlurm().says("(selfish-check-").kill()
		d.onSlurm().says("(selfish-check-").interrupt()
		d.equal("the cancellations of both test jobs", 2, d.calls("scancel --name=selfish-check"))
	})
	t.Run("when its submitter died later", func(t *testing.T) {
		d := fakeSite(t, holding)
		submitter := d.onSlurm().says("(selfish-solve-")
		heir := d.onSlurm("--out", "again").says("which another run submitted")
		submitter.kill()
		heir.says("taking over the job").interrupt()
		d.equal("the cancellations", 1, d.calls("scancel --name=selfish-solve"))
	})
}

func TestASubmitterOnAnotherHostKeepsItsJob(t *testing.T) {
	d := fakeSite(t, holding)
	d.onSlurm().says("(selfish-solve-").kill()
	d.check(os.WriteFile(filepath.Join(d.batches()[0], "holder"), []byte(elsewhere), 0o666))
	d.onSlurm().says("which another run submitted").interrupt("is left to run")
	d.equal("the cancellations, and the folders kept", []int{0, 1}, []int{d.calls("scancel"), len(d.batches())})

	d.age("cache", 3*time.Minute)
	d.onSlurm().says("taking over the job").interrupt()
	d.equal("the same, once it has gone silent", []int{1, 0}, []int{d.calls("scancel"), len(d.batches())})
}

func TestPointsSubmittedDuringTheTestJobAreNotSubmittedAgain(t *testing.T) {
	d := fakeSite(t, `[ $command = sbatch ] && once slow && {
		touch "$SITE/checking"
		until [ -e "$SITE/checked" ] || [ ! -d "$SITE" ]; do sleep 0.05; done
	}`+"\n"+holding)
	late := d.onSlurm("--out", "late")
	d.await("the test job", func() bool { return d.exists("site/checking") })
	early := d.onSlurm().says("(selfish-solve-")
	d.write("site/checked", "")
	late.says("which another run submitted")
	d.write("site/go", "")
	early.exits(0)
	late.exits(0)
	d.equal("the submissions", 1, d.calls("--job-name=selfish-solve"))
}
