//go:build unix

package slurm

import (
	"os/exec"
	"syscall"
)

// detach gives a command a process group of its own. A terminal and GNU timeout signal this process's
// whole group, which would end the scancel that is cleaning up after them.
func detach(cmd *exec.Cmd) {
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	// The group has the children of a site's wrapper too.
	cmd.Cancel = func() error { return syscall.Kill(-cmd.Process.Pid, syscall.SIGKILL) }
}
