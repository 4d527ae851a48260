package e2e

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// fakeSite returns a desk whose Slurm commands are testdata/fake-slurm.sh, with some faults.
func fakeSite(t *testing.T, faults string) desk {
	d := newDesk(t)
	script, err := os.ReadFile("testdata/fake-slurm.sh")
	d.check(err)
	for _, command := range []string{"sbatch", "squeue", "scancel", "scontrol"} {
		d.write("site/"+command, string(script))
	}
	d.write("site/faults", faults)
	d.write("study.toml", small)
	d.env = []string{"SITE=" + d.path("site"), "PATH=" + d.path("site") + ":" + os.Getenv("PATH")}
	return d
}

// onSlurm runs the study with one point in each task.
func (d desk) onSlurm(flags ...string) process {
	quick := []string{"--executor", "slurm", "--task-time", "1ns", "--poll", "50ms", "--file-wait", "200ms"}
	return d.study(append(quick, flags...)...)
}

const unnamedLimit = "Job violates accounting/QOS policy (job submit limit, user's size and/or time limits)"

func TestSlurmSitesThatDiffer(t *testing.T) {
	want, _ := reference(t, small)
	const late = `[ $command = sbatch ] && { (sleep 0.3; array) >/dev/null 2>&1 & echo "41$cluster"; exit; }`
	for name, c := range map[string]struct {
		faults, call string
		arrays       int
	}{
		"a plain site": {"", "--array=0-3", 3},
		"a small MaxArraySize": {
			`[ $command = scontrol ] && echo "MaxArraySize            = 3" && exit`, "--array=0-2", 5,
		},
		"one that is not told": {
			`[ "${last:-0}" -gt 1 ] && refuse "Invalid job array specification"`, "--array=0-1", 6,
		},
		"a limit on submitted jobs": {
			`[ "${last:-0}" -gt 0 ] || { [ $command = sbatch ] && once full; } && refuse QOSMaxSubmitJobPerUserLimit`,
			"--array=0-0", 18,
		},
		"a limit that lifts": {
			`[ "${last:-0}" -gt 0 ] && { once 4 || once 2; } && refuse AssocMaxSubmitJobLimit`, "--array=0-1", 7,
		},
		"files that come late, on a named cluster": {"cluster=';big'\n" + late, "squeue --clusters=big", 3},
		"a named cluster with no database": {
			"cluster=';big'\ncase $1 in --clusters=*) refuse 'No database';; " +
				"show) echo 'ClusterName = big'; exit;; esac\n" + late, "squeue --noheader", 3,
		},
		"a queue that other jobs fill": {
			`[ $command = sbatch ] && upto 30 && refuse QOSMaxSubmitJobPerUserLimit`, "sbatch", 33,
		},
		"one whose limit has no name": {
			`[ $command = sbatch ] && upto 30 && refuse "` + unnamedLimit + `"
			[ $command = squeue ] && echo "other RUNNING None"`, "squeue", 33,
		},
		"an account that the user's jobs fill": {
			`[ $command = sbatch ] && upto 30 && refuse AssocMaxSubmitJobLimit
			[ $command = squeue ] && echo "other RUNNING None"`, "squeue", 33,
		},
		"a wrapper that leaves a child": {
			`[ $command = sbatch ] && once child && { sleep 2 & }`, "sbatch", 3,
		},
		"a rate limit": {
			`[ $command = sbatch ] && upto 30 && refuse "Rate limit exceeded, please retry later"`, "sbatch", 33,
		},
		"squeue fails once": {
			`[ $command = squeue ] && once quiet && refuse "Socket timed out"` + "\n" + late, "squeue", 3,
		},
		"sbatch fails once": {
			`[ $command = sbatch ] && once quiet && refuse "Unable to contact slurm controller"`, "squeue", 4,
		},
		"sbatch takes the job but does not answer": {
			`[ $command = sbatch ] && { array; refuse "Socket timed out on send/recv operation"; }`, "sbatch", 3,
		},
	} {
		t.Run(name, func(t *testing.T) {
			d := fakeSite(t, c.faults)
			d.onSlurm("--file-wait", "10s").exits(0)
			d.equal("the files", want, d.tree("out"))
			calls := d.read("site/calls")
			if !strings.Contains(calls, c.call) || strings.Count(calls, "sbatch ") != c.arrays ||
				strings.Contains(calls, "scancel") {
				t.Errorf("want %d calls of sbatch, %q and no scancel:\n%s", c.arrays, c.call, calls)
			}
		})
	}
}

func TestOnlyUnfinishedPointsAreSubmittedAgain(t *testing.T) {
	d := fakeSite(t, `task() {
		case $name in *solve*) [ $1 = 2 ] && once lost && return; esac
		SLURM_ARRAY_TASK_ID=$1 sh "$script" >>"$SITE/computed"
	}`)
	d.onSlurm().exits(0, "task 2 of selfish-solve-", "1 points unfinished")
	d.equal("the solves", 4, strings.Count(d.read("site/computed"), "computed solve"))
}

func TestSlurmFailuresAreExplained(t *testing.T) {
	for name, c := range map[string]struct {
		faults string
		want   []string
	}{
		"a task that keeps failing": {
			`case $name in *solve*) task() { echo "slurmstepd: oom-kill" >"$batch/$1.log"; }; esac`,
			[]string{"a task failed 4 times", "0.log, ends:\n  slurmstepd: oom-kill"},
		},
		"no shared cache": {`task() { :; }`, []string{"the workers do not see the cache"}},
		"a test job that is cancelled": {
			`task() { echo "$name CANCELLED None" >>"$SITE/queue"; }; [ $command = squeue ] && cat "$SITE/queue"`,
			[]string{"a test job was cancelled"},
		},
		"no shared binary": {`task() { echo "exec: not found" >"$batch/$1.log"; }`,
			[]string{"the workers cannot run", "exec: not found"}},
		"another binary": {
			`[ $command = sbatch ] && {
				(cat "$BINARY"; echo) >"$SITE/other"; chmod +x "$SITE/other"
				sed "s|$BINARY|$SITE/other|" "$script" >"$SITE/job"; script=$SITE/job
			}`,
			[]string{"the workers do not run the same binary"},
		},
		"a wrong option": {`[ $command = sbatch ] && refuse "invalid partition specified: x"`,
			[]string{"invalid partition specified: x"}},
		"a limit that stays": {
			`[ $command = sbatch ] && refuse "QOSMaxWallDurationPerJobLimit ` + unnamedLimit + `"`,
			[]string{"solves: sbatch failed"},
		},
		"a limit with no name, and no job to fill it": {
			`[ $command = sbatch ] && refuse "` + unnamedLimit + `"`, []string{"gave up after 20 tries"},
		},
		"an account that may not submit": {
			`[ $command = sbatch ] && refuse AssocMaxSubmitJobLimit`,
			[]string{"gave up after 3 tries", "give --account"},
		},
		"one that has been closed since the test job": {
			`case $name in *solve*) refuse AssocGrpSubmitJobsLimit; esac`,
			[]string{"gave up after 20 tries", "give --account"},
		},
		"a request that is too large for the account": {
			`[ $command = sbatch ] && refuse MaxCpuPerAccount`, []string{"solves: sbatch failed", "--cpus-per-task"},
		},
		"a controller that stays down": {
			`refuse "Unable to contact slurm controller"`, []string{"gave up after 20 tries"},
		},
	} {
		t.Run(name, func(t *testing.T) {
			d := fakeSite(t, c.faults)
			d.env = append(d.env, "BINARY="+binary)
			d.onSlurm().exits(1, c.want...)
		})
	}
}

func TestNoSbatch(t *testing.T) {
	d := newDesk(t)
	d.env = []string{"PATH=" + d.dir}
	d.write("study.toml", small)
	d.onSlurm().exits(1, "there is no sbatch on the PATH")
	d.onSlurm("--dry-run", "--partition", "short").exits(0, "4 points in 4 array tasks",
		"'--partition=short'", "#!/bin/sh\nexec '"+binary+"' 'worker'")
}

func TestSiteOptionsAreTextAndChangeNoKey(t *testing.T) {
	d := fakeSite(t, "")
	const cache = `it's a "$(touch run)" ` + "`touch run`\n; %j"
	d.onSlurm("--cache", cache, "--account", "a; touch run", "--time", "5", "--mem", "1G",
		"--cpus-per-task", "2", "--sbatch-arg=--qos=long").exits(0)
	if ran, _ := filepath.Glob(d.path("run")); len(ran) > 0 {
		t.Error("a name was run as a command")
	}
	calls := d.read("site/calls")
	if !strings.Contains(calls, "sbatch --qos=long --account=a; touch run --time=5 --mem=1G --cpus-per-task=2 ") {
		t.Errorf("the options did not reach sbatch:\n%s", calls)
	}
	d.computes(small, work{}, "--cache", cache)
	d.computes(small, allOfSmall, "--cache", cache, "--force")
	d.onSlurm("--cache", cache, "--force").exits(0, "solves: 4 computed", "submitted job 41")
}

// holding is a site whose solves stay in the queue until the file site/go appears.
const holding = `case $command:$name in
sbatch:*solve*)
	(until [ -e "$SITE/go" ]; do sleep 0.05; [ -d "$SITE" ] || exit; done; array) >/dev/null 2>&1 &
	echo "$name PENDING None" >>"$SITE/queue"; echo 41; exit ;;
squeue:*) cat "$SITE/queue"; exit 0 ;;
esac`

func TestTheJobOfADeadSubmitter(t *testing.T) {
	for name, flags := range map[string][]string{"plain": nil, "forced": {"--force"}} {
		t.Run(name, func(t *testing.T) {
			d := fakeSite(t, holding)
			d.onSlurm(flags...).says("(selfish-solve-").kill()

			// A study that shares only some of its points waits for the job, and never cancels it.
			d.write("study.toml", strings.Replace(small, "[0.3, 0.4]", "0.3", 1))
			p := d.onSlurm(flags...).says("which another run submitted")
			p.interrupt()

			d.write("study.toml", small)
			p = d.onSlurm(flags...).says("which another run submitted")
			d.write("site/go", "")
			p.exits(0)
			calls := d.read("site/calls")
			if strings.Contains(calls, "scancel") || strings.Count(calls, "--job-name=selfish-solve") != 1 {
				t.Errorf("the job was cancelled, or its work done twice:\n%s", calls)
			}
		})
	}
}
