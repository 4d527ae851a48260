package main

import (
	"context"
	"fmt"
	"os"
	"os/signal"
	"sync"
	"syscall"
	"time"
)

const (
	// gracePeriod is how long a command with nothing to clean up has to print the rows that it has.
	// One that takes longer is waiting for a pipe or a terminal, which no context can end.
	gracePeriod = 300 * time.Millisecond
	// cleanupLimit is for a command that is cleaning up, and is blocked all the same.
	cleanupLimit = 5 * time.Minute
	// duplicateWindow is how long further signals count as the first. GNU timeout sends two: one to
	// the process, and one to its group.
	duplicateWindow = time.Second
)

// cleanups has a reader for each call of needsCleanup that is not yet done.
var cleanups sync.RWMutex

// needsCleanup keeps a signal from ending the process until done is called. It is for code that
// would leave files or jobs behind, and that returns soon after its context ends.
func needsCleanup() (done func()) {
	cleanups.RLock()
	return cleanups.RUnlock
}

// runUntilSignal returns the exit code of a command. On SIGINT or SIGTERM it ends the command's context,
// lets it clean up, and dies of that signal: a shell stops a loop only for a child that died so.
func runUntilSignal(command func(context.Context) int) int {
	signals := make(chan os.Signal, 1)
	for _, s := range []os.Signal{os.Interrupt, syscall.SIGTERM} {
		// A shell starts a background job with SIGINT ignored, and Notify would undo that.
		if !signal.Ignored(s) {
			signal.Notify(signals, s)
		}
	}
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	exited := make(chan int, 1)
	go func() { exited <- command(ctx) }()

	select {
	case s := <-signals:
		// The reader of our output may have died of the same signal, and that must not cut the cleanup short.
		signal.Notify(make(chan os.Signal, 1), syscall.SIGPIPE)
		cancel()
		awaitCleanup(exited, signals)
		return dieOf(s)
	case code := <-exited:
		signal.Stop(signals) // which waits for one that is on its way
		if len(signals) > 0 {
			return dieOf(<-signals)
		}
		return code
	}
}

// awaitCleanup returns when nothing is left to clean up, or the user presses Ctrl-C again.
func awaitCleanup(exited <-chan int, signals <-chan os.Signal) {
	clean := make(chan struct{})
	go func() {
		select {
		case <-exited:
		case <-time.After(gracePeriod):
		}
		cleanups.Lock() // for good, so that nothing more is begun
		close(clean)
	}()
	began, limit := time.Now(), time.After(cleanupLimit)
	for {
		select {
		case <-clean:
			return
		case <-limit:
			return
		case s := <-signals:
			if s == os.Interrupt && time.Since(began) > duplicateWindow {
				return
			}
		}
	}
}

// dieOf returns only where a process cannot signal itself, as on Windows, and then with the
// code that a shell gives to such a death.
func dieOf(s os.Signal) int {
	said := make(chan struct{})
	go func() {
		fmt.Fprintln(os.Stderr, "selfish: interrupted")
		close(said)
	}()
	select {
	case <-said:
	case <-time.After(gracePeriod): // standard error is a full pipe
	}
	signal.Reset(s)
	if self, err := os.FindProcess(os.Getpid()); err == nil && self.Signal(s) == nil {
		time.Sleep(time.Second) // another thread may be the one to get it
	}
	number, _ := s.(syscall.Signal)
	return 128 + int(number)
}
