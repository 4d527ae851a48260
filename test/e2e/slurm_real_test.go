//go:build external

package e2e

import (
	"crypto/rand"
	"fmt"
	"net"
	"os"
	"os/user"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"
)

const slurmConf = `ClusterName=test
SlurmctldHost=%[1]s(127.0.0.1)
SlurmctldPort=%[3]d
SlurmdPort=%[4]d
SlurmUser=%[5]s
SlurmdUser=%[5]s
AuthInfo=socket=%[2]s/munge.socket
CommunicationParameters=NoInAddrAny,NoCtldInAddrAny
StateSaveLocation=%[2]s/state
SlurmdSpoolDir=%[2]s/spool
SlurmctldPidFile=%[2]s/slurmctld.pid
SlurmdPidFile=%[2]s/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SlurmdParameters=config_overrides
SchedulerParameters=batch_sched_delay=0,sched_min_interval=0
MaxArraySize=3
NodeName=%[1]s NodeAddr=127.0.0.1 CPUs=4 State=UNKNOWN
PartitionName=main Nodes=ALL Default=YES State=UP
PartitionName=short Nodes=ALL MaxTime=1 State=UP
PartitionName=wide Nodes=ALL MinNodes=2 State=UP
`

// startSlurm starts a one-node cluster on loopback, and returns the environment that finds it.
func startSlurm(t *testing.T) []string {
	d := newDesk(t)
	host, err := os.Hostname()
	d.check(err)
	host, _, _ = strings.Cut(host, ".")
	me, err := user.Current()
	d.check(err)
	d.write("slurm.conf", fmt.Sprintf(slurmConf, host, d.dir, d.freePort(), d.freePort(), me.Username))
	d.check(os.WriteFile(d.path("munge.key"), []byte(strings.Repeat(rand.Text(), 4)), 0o600))
	d.env = []string{"SLURM_CONF=" + d.path("slurm.conf")}

	d.daemon("munged", "--foreground", "--force", "--key-file="+d.path("munge.key"), "--socket="+d.path("munge.socket"),
		"--pid-file="+d.path("munged.pid"), "--seed-file="+d.path("munged.seed"))
	d.await("munged", func() bool { return d.exists("munge.socket") })
	d.daemon("slurmctld", "-D")
	d.daemon("slurmd", "-D", "-N", host)
	d.await("the node", func() bool { return strings.HasPrefix(d.ask("sinfo", "--noheader", "--format=%T"), "idle\n") })
	t.Cleanup(func() {
		d.ask("scancel", "--user="+me.Username)
		d.await("the jobs to end", func() bool { return d.ask("squeue", "--noheader") == "" })
	})
	return d.env
}

func (d desk) freePort() int {
	listener, err := net.ListenTCP("tcp", &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1)})
	d.check(err)
	defer listener.Close()
	address, _ := listener.Addr().(*net.TCPAddr)
	return address.Port
}

// daemon runs a server until the test ends, and then stops it by its process id.
func (d desk) daemon(name string, arguments ...string) {
	p := d.with(filepath.Join("/usr/sbin", name)).start(arguments...)
	d.Cleanup(func() {
		d.check(p.Process.Signal(syscall.SIGTERM))
		_ = p.Wait()
		if d.Failed() {
			d.Logf("%s:\n%s", name, p.output)
		}
	})
}

// ask returns what a Slurm command prints, after a pause that keeps polling gentle.
func (d desk) ask(command ...string) string {
	time.Sleep(100 * time.Millisecond)
	p := d.with(command...).start()
	_ = p.Wait() // a daemon may not be up yet
	return p.output.String()
}

// jobs returns the id of each array task whose name has a word, and that is in one of the states.
func (d desk) jobs(word, states string) []string {
	var ids []string
	for line := range strings.Lines(d.ask("squeue", "--noheader", "--array", "--states="+states, "--format=%i %j")) {
		if strings.Contains(line, word) {
			ids = append(ids, strings.Fields(line)[0])
		}
	}
	return ids
}

// slow has four simulations of about a second each.
var slow = strings.Replace(small, "20000", "8e7", 1)

func TestRealSlurm(t *testing.T) {
	env := startSlurm(t)
	wantSlow, _ := reference(t, slow)
	site := func(t *testing.T, manifest string) desk {
		d := newDesk(t)
		d.env = env
		d.write("study.toml", manifest)
		return d
	}
	flags := []string{"--executor", "slurm", "--partition", "main", "--time", "10", "--poll", "1s"}
	midway := func(d desk) {
		d.await("a first simulation", func() bool {
			logs, _ := filepath.Glob(d.path("cache/*/*/slurm/selfish-simulation-*/0.log"))
			text, _ := os.ReadFile(strings.Join(logs, ""))
			return strings.Contains(string(text), "computed simulation")
		})
	}

	t.Run("the same checksums as a local run", func(t *testing.T) {
		d := site(t, "")
		d.start("run", "quick", "--out", "local", "--cache", "local-cache").exits(0)
		run := []string{"run", "quick", "--out", "out", "--cache", `l'été "100%a" $HOME`, "--cpus-per-task", "2"}
		d.start(append(run, flags...)...).exits(0, "simulations: submitted job", "delays: submitted job")
		d.equal("the files", d.tree("local"), d.tree("out"))
	})

	t.Run("more tasks than MaxArraySize", func(t *testing.T) {
		want, _ := reference(t, small)
		d := site(t, small)
		d.study(append(flags, "--task-time", "1ns")...).exits(0, "an array of 3")
		d.equal("the files", want, d.tree("out"))
	})

	t.Run("a task killed midway", func(t *testing.T) {
		d := site(t, slow)
		p := d.study(flags...)
		midway(d)
		d.with("scancel", "--signal=KILL", "--full").start(d.jobs("simulation", "RUNNING")...).exits(0)
		output := p.exits(0, "points unfinished: submitting those again")
		if strings.Contains(output, "4 points unfinished") {
			t.Errorf("a finished point was submitted again:\n%s", output)
		}
		d.equal("the files", wantSlow, d.tree("out"))
	})

	t.Run("Ctrl-C cancels this run's jobs and no others", func(t *testing.T) {
		d, other := site(t, endless), site(t, endless)
		bystander := other.study(flags...)
		d.await("the other run's job", func() bool { return len(d.jobs("simulation", "RUNNING")) == 1 })
		theirs := d.jobs("simulation", "RUNNING")
		p := d.study(flags...)
		d.await("this run's job", func() bool { return len(d.jobs("simulation", "RUNNING")) == 2 })
		for _, c := range []struct {
			run  process
			left []string
		}{{p, theirs}, {bystander, nil}} {
			c.run.interrupt()
			d.equal("the jobs left", c.left, d.jobs("selfish", "PENDING,RUNNING"))
		}
	})

	t.Run("Ctrl-C cancels a job that was taken over", func(t *testing.T) {
		d := site(t, endless)
		p := d.study(flags...)
		d.await("the job", func() bool { return len(d.jobs("simulation", "RUNNING")) == 1 })
		p.kill()
		d.study(flags...).says("taking over the job").interrupt()
		d.equal("the jobs left", []string(nil), d.jobs("selfish", "PENDING,RUNNING"))
	})

	t.Run("a held job waits for its release", func(t *testing.T) {
		d := site(t, "[[threshold]]\ngamma = 0\ntruncation = 12\n")
		d.env = append(slices.Clone(env), "SBATCH_WAIT=1") // with which sbatch would never return
		p := d.study(append(flags, "--sbatch-arg=--hold")...)
		for _, kind := range []string{"check", "threshold"} {
			advice := regexp.MustCompile(`scontrol release jobname=selfish-` + kind + `-\w+\n`)
			d.await("the advice", func() bool { return advice.MatchString(p.output.String()) })
			d.with(strings.Fields(advice.FindString(p.output.String()))...).start().exits(0)
		}
		p.exits(0)
	})

	t.Run("a job that can never start", func(t *testing.T) {
		for partition, advice := range map[string]string{
			"short": "(PartitionTimeLimit): lower --time", "wide": "(PartitionNodeLimit): give another --partition",
		} {
			d := site(t, small)
			d.study(append(flags, "--partition", partition)...).exits(1, advice)
			d.equal("the jobs left", []string(nil), d.jobs("selfish", "PENDING,RUNNING"))
		}
	})

	t.Run("a list of partitions of which one fits", func(t *testing.T) {
		d := site(t, "[[threshold]]\ngamma = 0\ntruncation = 12\n")
		d.with("sbatch", "--job-name=filler", "--exclusive", "--wrap=sleep 600").start().exits(0)
		d.await("a full node", func() bool { return len(d.jobs("filler", "RUNNING")) == 1 })
		p := d.study(append(flags, "--partition", "main,wide")...).says("waits for the others")
		d.with("scancel", "--name=filler").start().exits(0)
		p.exits(0)
	})

	t.Run("a partition that does not exist", func(t *testing.T) {
		output := site(t, small).study(append(flags, "--partition", "standby")...).exits(1, "Invalid partition name")
		if strings.Contains(output, "try again") {
			t.Errorf("its name was taken for a controller in standby:\n%s", output)
		}
	})

	t.Run("GNU timeout leaves no job", func(t *testing.T) {
		d := site(t, endless)
		p := d.with("timeout", "1h", binary).study(flags...)
		d.await("the job", func() bool { return len(d.jobs("simulation", "RUNNING")) == 1 })
		d.check(p.Process.Signal(syscall.SIGALRM)) // as if the hour were up
		p.exits(124, "interrupted")
		d.equal("the jobs left", []string(nil), d.jobs("selfish", "PENDING,RUNNING"))
	})

	t.Run("a restarted submitter", func(t *testing.T) {
		d := site(t, slow)
		p := d.study(flags...)
		midway(d)
		p.kill()
		output := d.study(flags...).exits(0, "which another run submitted")
		if strings.Contains(output, "submitted job") {
			t.Errorf("work was submitted twice:\n%s", output)
		}
		d.equal("the files", wantSlow, d.tree("out"))
	})
}
