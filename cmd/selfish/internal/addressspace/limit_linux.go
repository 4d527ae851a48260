package addressspace

import (
	"io"
	"log"
	"syscall"
)

func init() {
	const reservation, unlimited = 4 << 30, 1<<64 - 1
	var limit syscall.Rlimit
	if syscall.Getrlimit(syscall.RLIMIT_AS, &limit) != nil || limit.Cur == unlimited {
		return
	}
	// The runtime has mapped something already, so the reservation does not fit under a limit of its own size.
	lowered := syscall.Rlimit{Cur: min(limit.Cur, reservation), Max: limit.Max}
	if syscall.Setrlimit(syscall.RLIMIT_AS, &lowered) != nil {
		return
	}
	output := log.Writer()
	log.SetOutput(io.Discard)
	restore = func() {
		log.SetOutput(output)
		_ = syscall.Setrlimit(syscall.RLIMIT_AS, &limit) // a soft limit may always go back up to the hard one
	}
}
