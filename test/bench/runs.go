package main

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"time"
)

// A program is the real binary, in a folder of its own.
type program string

func (p program) command(arguments ...string) *exec.Cmd {
	cmd := exec.Command(p.path("selfish"), arguments...)
	cmd.Dir = string(p)
	return cmd
}

var highWater = regexp.MustCompile(`VmHWM:\s*(\d+) kB`)

// peak returns the most memory that a process has had, or 0 if the system does not show that.
func peak(pid int) bytes {
	status, _ := os.ReadFile(fmt.Sprintf("/proc/%d/status", pid))
	m := highWater.FindSubmatch(status)
	if m == nil {
		return 0
	}
	kilobytes, _ := strconv.Atoi(string(m[1]))
	return bytes(kilobytes << 10)
}

func (p program) run(arguments ...string) (time.Duration, bytes) {
	return measure(p.command(arguments...))
}

// measure returns a command's time and its peak memory. The peak that the system
// reports after the exit would include this process's own.
func measure(cmd *exec.Cmd) (time.Duration, bytes) {
	started := time.Now()
	check(cmd.Start())
	ended := make(chan error)
	go func() { ended <- cmd.Wait() }()
	for most := bytes(0); ; {
		select {
		case err := <-ended:
			if err != nil {
				check(fmt.Errorf("%v: %w", cmd.Args[1:], err))
			}
			return time.Since(started), most
		case <-time.After(5 * time.Millisecond):
			most = max(most, peak(cmd.Process.Pid))
		}
	}
}

// study runs a manifest with the cache and the output folder that belong to a name.
func (p program) study(manifest, name, jobs string) (time.Duration, bytes) {
	return p.run("run", manifest, "--out", name, "--cache", name+"-cache", "--jobs", jobs)
}

func build(dir string) program {
	cmd := exec.Command("go", "build", "-o", filepath.Join(dir, "selfish"), "./cmd/selfish")
	cmd.Stderr = os.Stderr
	check(cmd.Run())
	return program(dir)
}

func (p program) path(name string) string { return filepath.Join(string(p), name) }

func (p program) write(name, text string) { check(os.WriteFile(p.path(name), []byte(text), 0o777)) }

func runs(p program, atB time.Duration) {
	two, memory := p.study("paper", "two", "2")
	within("the whole paper with certificates, nothing cached, 2 cores, against B", two, atB, 5)
	within("its peak memory", memory, 300e6, 1)
	verifying, _ := p.run("verify", "two")
	within("verify of the paper, with its certificates, against its run", verifying, two, 1)
	one, _ := p.study("paper", "one", "1")
	faster("--jobs 2 against --jobs 1", two, one, 1.8)
	within("the paper again, all cached", median(5, func() { p.study("paper", "two", "2") }), time.Second, 1)

	grid := func(name, gamma string) (time.Duration, bytes) {
		p.write(name+".toml", "[[sweep]]\nalpha = '0.245:0.49:0.005'\ngamma = '"+gamma+"'\n")
		return p.study(name+".toml", name, "2")
	}
	fewTime, fewMemory := grid("few", "0.045:0.945:0.1")
	manyTime, manyMemory := grid("many", "0:0.99:0.01")
	within("5,000 points against 500, policies kept: time", manyTime, fewTime, 11)
	within("5,000 points against 500: peak memory", manyMemory, fewMemory, 1.5)
	within("5,000 points: peak memory", manyMemory, 300e6, 1)

	solving := median(21, func() { p.run("solve", "--alpha", "0.4", "--gamma", "0.5") })
	within("selfish solve at A, start to exit", solving, 100*time.Millisecond, 1)
	stopping := p.interrupt("enclose", "--alpha", "0.4999", "--gamma", "0.5", "--budget", "1e9")
	within("Ctrl-C during an enclosure at α = 0.4999", stopping, time.Second, 1)
}

// interrupt returns how long a long command takes to end.
func (p program) interrupt(arguments ...string) time.Duration {
	cmd := p.command(arguments...)
	check(cmd.Start())
	time.Sleep(5 * time.Second)
	return median(1, func() {
		check(cmd.Process.Signal(os.Interrupt))
		_ = cmd.Wait() // it fails, as it should
	})
}
