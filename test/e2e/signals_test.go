//go:build unix

package e2e

import (
	"fmt"
	"os"
	"os/exec"
	"strings"
	"syscall"
	"testing"
)

// honestBound is a certificate. Once check has answered it, the program is past its start.
const honestBound = `{"format":1,"alpha":0.25,"gamma":0,"tie_breaking":"first-seen","side":"lower","rho":0.25,` +
	`"method":"honest"}` + "\n"

// pipe makes a named pipe.
func (d desk) pipe(name string) { d.check(syscall.Mkfifo(d.path(name), 0o666)) }

// open opens a named pipe, and so returns when the program has opened its other end.
func (d desk) open(name string, flag int) *os.File {
	f, err := os.OpenFile(d.path(name), flag, 0)
	d.check(err)
	d.Cleanup(func() { _ = f.Close() })
	return f
}

// shell returns the desk for a line of sh, in which $0 is the program.
func (d desk) shell(line string) desk { return d.with("sh", "-c", line, binary) }

func TestASignalEndsEveryWaitForInput(t *testing.T) {
	for _, command := range []string{
		"check - <input", "check input", "run input", "graph input",
		"evaluate --alpha 0.3 --gamma 0 --policy ./input", "attack --alpha 0.3 --protocol input.star",
	} {
		for _, signal := range []syscall.Signal{syscall.SIGINT, syscall.SIGTERM} {
			t.Run(fmt.Sprint(command, " ", signal), func(t *testing.T) {
				t.Parallel()
				d, name := newDesk(t), command[strings.Index(command, "input"):]
				d.pipe(name)
				p := d.shell(`exec "$0" ` + command).start()
				input := d.open(name, os.O_WRONLY)
				if strings.HasPrefix(command, "check") {
					_, err := input.WriteString(honestBound)
					d.check(err)
					p.says("line 1 holds")
				}
				d.check(p.Process.Signal(signal))
				p.diesOf(signal)
			})
		}
	}
}

func TestASignalEndsAWaitForAReader(t *testing.T) {
	d := newDesk(t)
	d.pipe("output")
	p := d.shell(`exec "$0" policy --alpha 0.45 --gamma 0.5 --truncation 150 --json >output 2>&1`).start()
	_, err := d.open("output", os.O_RDONLY).Read(make([]byte, 1))
	d.check(err)
	d.check(p.Process.Signal(syscall.SIGTERM))
	_ = p.Wait() // the state tells
	d.equal("the end", "signal: terminated", p.ProcessState.String())
}

func TestAnArchiveIsNotAwaitedOnAPipe(t *testing.T) {
	d := newDesk(t)
	d.pipe("paper.zip")
	d.start("verify", "paper.zip").exits(1, "cannot be read from a pipe")
}

func TestAnIgnoredInterruptStaysIgnored(t *testing.T) {
	d := newDesk(t)
	d.pipe("input")
	p := d.shell(`trap '' INT; exec "$0" check input`).start()
	input := d.open("input", os.O_WRONLY)
	d.check(p.Process.Signal(os.Interrupt))
	_, err := input.WriteString(honestBound)
	d.check(err)
	d.check(input.Close())
	p.exits(0, "line 1 holds")
}

// slowToCancel is a site whose scancel waits for the file site/answer, and then leaves site/cancelled.
const slowToCancel = `[ $command = scancel ] && {
	touch "$SITE/cancelling"
	until [ -e "$SITE/answer" ] || [ ! -d "$SITE" ]; do sleep 0.05; done
	touch "$SITE/cancelled"
}
` + holding

// GNU timeout signals its child, and then the whole group.
func TestASecondSignalLeavesNoJob(t *testing.T) {
	for _, signal := range []syscall.Signal{syscall.SIGINT, syscall.SIGTERM} {
		d := fakeSite(t, slowToCancel)
		cmd := exec.Command(binary, "run", "study.toml", "--cache", "cache", "--executor", "slurm")
		output := new(transcript)
		cmd.Dir, cmd.Env, cmd.Stderr = d.dir, append(os.Environ(), d.env...), output
		cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
		d.check(cmd.Start())
		d.Cleanup(func() { _ = cmd.Process.Kill() })
		p := process{d, cmd, output}.says("(selfish-solve-")

		d.check(p.Process.Signal(signal))
		d.await("scancel", func() bool { return d.exists("site/cancelling") })
		d.check(syscall.Kill(-p.Process.Pid, syscall.SIGTERM))
		d.write("site/answer", "")
		p.diesOf(signal)
		d.equal("whether the first scancel finished", true, d.exists("site/cancelled") && d.calls("scancel") == 1)
		d.equal("the folders left", false, d.exists("outputs/study") || len(d.batches()) > 0)
	}
}

func TestCtrlCAgainEndsACleanupThatHangs(t *testing.T) {
	d := fakeSite(t, slowToCancel)
	p := d.onSlurm().says("(selfish-solve-")
	d.await("the end", func() bool {
		_ = p.Process.Signal(os.Interrupt) // it may have ended already
		return strings.Contains(p.output.String(), "interrupted")
	})
	p.diesOf(syscall.SIGINT)
	d.equal("whether it waited for scancel", false, strings.Contains(p.output.String(), "is left to run"))
}

func TestAJobThatIsBeingSubmittedIsCancelledAfterwards(t *testing.T) {
	d := fakeSite(t, `case $command:$name in
	sbatch:*solve*) touch "$SITE/submitting"; sleep 1; echo accepted >>"$SITE/calls"; echo 41; exit ;;
	esac`)
	p := d.onSlurm()
	d.await("sbatch", func() bool { return d.exists("site/submitting") })
	p.interrupt()
	d.equal("the cancellations after the answer", 1, d.calls("accepted\nscancel --name=selfish-solve"))
}
