package main

import (
	"fmt"
	"os"
	"time"

	"github.com/selfish-mining/selfish/pipeline"
)

// cheap writes a study of 1,000 points for each γ, which take some 50 µs each.
func (p program) cheap(name, gamma string) string {
	p.write(
		name+".toml",
		fmt.Sprintf("[[sweep]]\nalpha = '0.0004:0.4:0.0004'\ngamma = '%s'\ntruncation = 4\npolicies = false\n", gamma),
	)
	return name + ".toml"
}

func cache(p program) {
	study := p.cheap("cheap", "0.01:1:0.01")
	first, _ := p.study(study, "cheap", "2")
	usage, err := pipeline.CacheUsage(p.path("cheap-cache"))
	check(err)
	within("100,000 cheap points: files in the cache", count(usage.Files), 1000, 1)
	within("the cache against its results", bytes(usage.Bytes), bytes(usage.ResultBytes), 2)
	var alone, among bytes
	within(
		"the same again, all cached, against the first run",
		median(3, func() { _, alone = p.study(study, "cheap", "2") }),
		first,
		0.25,
	)

	p.study(p.cheap("million", "0.001:1:0.001"), "cheap", "2")
	again := median(3, func() { _, among = p.study(study, "cheap", "2") })
	within("the same in a cache of a million: time", again, first, 0.25)
	within("the same in a cache of a million: peak memory", among, alone, 1.25)
	within("the Slurm submitter with a million points pending: peak memory", p.submit("million.toml"), 200e6, 1)
}

// submit returns the memory that it takes to submit a study to a Slurm that runs only the first, empty job.
func (p program) submit(study string) bytes {
	check(os.Mkdir(p.path("slurm"), 0o777))
	p.write("slurm/sbatch", `#!/bin/sh
for script; do :; done
case $script in *selfish-check-*) SLURM_ARRAY_TASK_ID=0 sh "$script" >&2 ;; *) touch submitted ;; esac
echo 1
`)
	for _, name := range []string{"squeue", "scancel", "scontrol"} {
		p.write("slurm/"+name, "#!/bin/sh\n")
	}
	cmd := p.command("run", study, "--out", "pending", "--cache", "pending-cache", "--executor", "slurm")
	cmd.Env = append(os.Environ(), "PATH="+p.path("slurm")+":"+os.Getenv("PATH"))
	check(cmd.Start())
	for {
		memory := peak(cmd.Process.Pid)
		if memory == 0 {
			check(fmt.Errorf("the submitter ended early: %w", cmd.Wait()))
		}
		if _, err := os.Stat(p.path("submitted")); err == nil {
			check(cmd.Process.Signal(os.Interrupt))
			_ = cmd.Wait() // it fails, as it should
			return memory
		}
		time.Sleep(100 * time.Millisecond)
	}
}
