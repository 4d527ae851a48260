package e2e

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"strings"
	"testing"
	"time"
)

// endless has one point that would take hours.
const endless = "[[sweep]]\nalpha = 0.3\ngamma = 0\ntruncation = 12\nrounds = 1e12\n"

// TestKilledAtAnyMoment kills a run that is replacing the results of another manifest.
func TestKilledAtAnyMoment(t *testing.T) {
	const earlier = "[[threshold]]\ngamma = 0\ntruncation = 12\n[[sweep]]\nalpha = 0.2\ngamma = 1\ntruncation = 12\n"
	manifest := strings.NewReplacer("20000", "3e5", "[0, 0.5]", "0.5", "[0.3, 0.4]", "[0.2, 0.3, 0.35, 0.4, 0.45]").
		Replace(small)
	before := newDesk(t)
	before.runs(earlier)
	old := before.tree("out")
	started := time.Now()
	want, whole := reference(t, manifest)
	length := time.Since(started)

	random := rand.New(rand.NewPCG(1, 2))
	for i := range 60 {
		d := newDesk(t)
		d.check(os.CopyFS(d.dir, os.DirFS(before.dir)))
		d.check(os.RemoveAll(d.path("cache")))
		d.write("study.toml", manifest)
		p := d.study()
		moment := random.Float64()
		if i%3 > 0 {
			time.Sleep(time.Duration(moment * float64(length)))
		} else {
			// Publishing is brief, so a third of the kills wait for it to begin.
			d.await("publishing", func() bool { return strings.Contains(d.read("out/run.json"), "simulations") })
			time.Sleep(time.Duration(moment * float64(length) / 20))
		}
		p.kill()

		left := d.tree("out")
		for path, sum := range left {
			if sum != old[path] && sum != want[path] {
				t.Fatalf("kill %d: %s is partial", i, path)
			}
		}
		code := 1
		if maps.Equal(left, old) || maps.Equal(left, want) {
			code = 0
		}
		d.start("verify", "out").exits(code)

		finished := d.cached()
		d.study().exits(0)
		d.equal(fmt.Sprint("the work after kill ", i), whole.total()-finished, d.computed().total())
		d.equal(fmt.Sprint("the files after kill ", i), want, d.tree("out"))
	}
}

func TestCtrlCEndsLongWork(t *testing.T) {
	for name, manifest := range map[string]string{
		"simulation": endless,
		"enclosure":  "[[sweep]]\nalpha = 0.3\ngamma = 0\n[[enclosure]]\nalpha = 0.4999\ngamma = 0.5\nbudget = 1e9\n",
		"delay":      "[[sweep]]\nalpha = 0.3\ngamma = 0\n[[delay]]\nalpha = 0.3\ndelay = 6\nblocks = 1e12\n",
	} {
		t.Run(name, func(t *testing.T) {
			d := newDesk(t)
			d.write("study.toml", manifest)
			p := d.study("--jobs", "2").says("solves: 1 computed")
			p.interrupt()
			if d.exists("out") {
				t.Error("an interrupted run left files")
			}
			d.study("--dry-run").exits(0, "solves: nothing to compute")
		})
	}
}

func TestAFullDisk(t *testing.T) {
	want, whole := reference(t, small)
	// A limit on the size of a file stands in for the disk, and is met at a later stage each time.
	for _, blocks := range []int{0, 1, 8, 100} {
		d := newDesk(t)
		d.write("study.toml", small)
		limited := d.with("sh", "-c", fmt.Sprintf(`ulimit -f %d && exec "$0" "$@"`, blocks), binary)
		limited.study().exits(1, "file too large")
		if d.exists("out") {
			t.Errorf("with %d blocks, a failed run left files", blocks)
		}
		finished := d.cached()
		d.study().exits(0)
		d.equal("the work", whole.total()-finished, d.computed().total())
		d.equal("the files", want, d.tree("out"))
	}
}

func TestAFailedStageLosesNothing(t *testing.T) {
	d := newDesk(t)
	d.computes(small, allOfSmall)
	before := d.tree("out")
	const delays = "[[delay]]\nalpha = [0.4, 0.01]\ndelay = 6\nblocks = 1e5\ntrials = 1000\n"
	d.write("study.toml", small+delays)
	d.study("--jobs", "1").exits(1, "delays: α = 0.01, delay 6 s: delay: too few events")
	d.equal("the old results", before, d.tree("out"))
	d.computes(small+strings.Replace(delays, "0.01", "0.3", 1), work{"delays": 1, "figures": 1})
}

func TestOneRunToAFolder(t *testing.T) {
	d := newDesk(t)
	d.write("study.toml", endless)
	holder := d.study()
	d.await("the first run", func() bool { return d.cached() > 0 })
	d.write("study.toml", small)
	d.study().exits(1, "out is in use by another run", fmt.Sprint("process ", holder.Process.Pid))
	holder.kill()
	d.computes(small, work{"solves": 3, "simulations": 4, "figures": 2})
	if d.exists("out/.selfish-run") {
		t.Error("the lock was left behind")
	}
}

// elsewhere is the name that a run on another host leaves in a folder. Its lock cannot be seen from here.
const elsewhere = "process 7 on login2, started at noon\nID\nlogin2 boot\n"

func TestARunOnAnotherHostKeepsItsFolder(t *testing.T) {
	d := newDesk(t)
	d.write("study.toml", small)
	d.write("out/.selfish-run/holder", elsewhere)
	d.write("out/.selfish-run/staging-ID/manifest.toml", "theirs")
	d.study().exits(1, "out is in use by another run", "on login2", "free within 2 minutes")
	d.equal("their file", "theirs", d.read("out/.selfish-run/staging-ID/manifest.toml"))
	d.age("out", 3*time.Minute)
	d.computes(small, allOfSmall)
	if d.exists("out/.selfish-run") {
		t.Error("the dead run's files were left behind")
	}
}

func TestARunThatLostItsFolderPublishesNothing(t *testing.T) {
	d := fakeSite(t, holding)
	p := d.onSlurm().says("(selfish-solve-")
	d.write("out/.selfish-run/holder", elsewhere)
	d.write("site/go", "")
	p.exits(1, "took it while this one was silent")
	if d.exists("out/SHA256SUMS") || d.read("out/.selfish-run/holder") != elsewhere {
		t.Error("it wrote to a folder that another run holds")
	}
}

func TestAManifestEditedDuringARun(t *testing.T) {
	manifest := strings.Replace(small, "20000", "3e6", 1)
	want, _ := reference(t, manifest)
	d := newDesk(t)
	d.write("study.toml", manifest)
	p := d.study()
	d.await("the run", func() bool { return d.exists("out") })
	d.write("study.toml", endless)
	p.exits(0)
	d.equal("the files", want, d.tree("out"))
}

// interrupt presses Ctrl-C, and checks that the process dies of it after saying each phrase.
func (p process) interrupt(phrases ...string) {
	p.Helper()
	p.check(p.Process.Signal(os.Interrupt))
	p.diesOf(os.Interrupt, phrases...)
}

func (p process) diesOf(signal os.Signal, phrases ...string) {
	p.Helper()
	const signalled = -1
	p.exits(signalled, append(phrases, "selfish: interrupted")...)
	p.equal("the end", "signal: "+signal.String(), p.ProcessState.String())
}
