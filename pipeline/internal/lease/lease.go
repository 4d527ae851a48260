// Package lease lets one process at a time hold a folder, even across hosts.
//
// The operating system's lock ends with its process, which is ideal. But Lustre's
// localflock and NFS's local_lock keep it to one host. So the holder also creates a
// file with its name, and writes it again every few seconds. A holder on this host
// is judged by the lock, and one on another host by the age of that file.
package lease

import (
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"time"

	"github.com/gofrs/flock"
)

const (
	lockFile, holderFile = "lock", "holder"

	heartbeat = 10 * time.Second
	// Expiry is how long a silent holder on another host keeps its folder.
	Expiry = 2 * time.Minute
)

// A Busy error says who holds the folder.
type Busy struct {
	holder string
	// remote is set if the holder may have died less than Expiry ago.
	remote bool
}

func (b *Busy) Error() string {
	name, _, _ := strings.Cut(b.holder, "\n")
	switch {
	case name == "":
		return "it has not given its name"
	case b.remote:
		return fmt.Sprintf("%s; if that has died, the folder is free within %.0f minutes", name, Expiry.Minutes())
	}
	return name
}

// A Lease is a folder that this process holds.
type Lease struct {
	// ID tells this lease from all others.
	ID string

	dir, holder string
	lock        *flock.Flock
	stop        func()
}

// thisHost has the id of this boot where there is one, since names such as localhost repeat.
func thisHost() (name, boot string) {
	name, _ = os.Hostname()
	id, _ := os.ReadFile("/proc/sys/kernel/random/boot_id")
	return name, strings.TrimSpace(string(id))
}

// Take returns the lease of a folder that exists. The error is a [*Busy] if another process has it.
func Take(dir string) (*Lease, error) {
	l := &Lease{ID: rand.Text(), dir: dir}
	host, boot := thisHost()
	here := host + " " + boot + "\n"
	l.holder = fmt.Sprintf("process %d on %s, started at %s\n%s\n%s",
		os.Getpid(), host, time.Now().Format(time.RFC3339), l.ID, here)
	if err := l.lockHere(); err != nil {
		return nil, err
	}
	if err := l.sign(here); err != nil {
		if _, busy := errors.AsType[*Busy](err); !busy {
			_ = os.Remove(l.lock.Path())
		}
		return nil, errors.Join(err, l.lock.Unlock())
	}
	l.stop = Every(heartbeat, l.renew)
	return l, nil
}

// Owns reports whether a name in a held folder is that of one of the lease's own files.
func Owns(name string) bool { return name == lockFile || name == holderFile }

func (l *Lease) path(name string) string { return filepath.Join(l.dir, name) }

func (l *Lease) lockHere() error {
	for {
		l.lock = flock.New(l.path(lockFile), flock.SetFlag(os.O_CREATE|os.O_RDWR), flock.SetPermissions(0o666))
		locked, err := l.lock.TryLock()
		if err != nil {
			return err
		}
		if !locked {
			return &Busy{holder: l.awaitName()}
		}
		// A holder that was just leaving may have removed the file that is now locked.
		held, err := l.lock.Stat()
		if current, missing := os.Stat(l.lock.Path()); err == nil && missing == nil && os.SameFile(held, current) {
			return nil
		}
		if err := errors.Join(err, l.lock.Unlock()); err != nil {
			return err
		}
	}
}

// awaitName allows for a holder that has only just taken the lock.
func (l *Lease) awaitName() (holder string) {
	for range 20 {
		if holder, _ = l.read(); holder != "" {
			break
		}
		time.Sleep(10 * time.Millisecond)
	}
	return holder
}

// read opens the holder's file, since NFS answers a plain stat from its cache.
func (l *Lease) read() (holder string, written time.Time) {
	f, err := os.Open(l.path(holderFile))
	if err != nil {
		return "", written
	}
	defer f.Close()
	text, _ := io.ReadAll(io.LimitReader(f, 1<<10))
	if info, err := f.Stat(); err == nil {
		written = info.ModTime()
	}
	return string(text), written
}

// sign puts this process's name in place, unless a live one's is there.
func (l *Lease) sign(here string) error {
	draft := l.path(holderFile + "-" + l.ID)
	defer func() { _ = os.Remove(draft) }()
	if err := os.WriteFile(draft, []byte(l.holder), 0o666); err != nil {
		return err
	}
	// The draft's time is the file server's, so the hosts' clocks need not agree.
	now, err := os.Stat(draft)
	if err != nil {
		return err
	}
	if holder, written := l.read(); !written.IsZero() {
		if !strings.HasSuffix(holder, here) && now.ModTime().Sub(written) < Expiry {
			return &Busy{holder, true}
		}
		if err := os.Remove(l.path(holderFile)); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return err
		}
	}
	// Of two hosts that come at once, only one can make the link.
	if err = os.Link(draft, l.path(holderFile)); err != nil && !errors.Is(err, fs.ErrExist) {
		err = os.Rename(draft, l.path(holderFile)) // this file system has no links
	}
	if errors.Is(err, fs.ErrExist) {
		return &Busy{l.awaitName(), true}
	}
	return err
}

// Held reports whether the folder is still this process's. One that was suspended
// for longer than Expiry may have lost it.
func (l *Lease) Held() bool {
	holder, _ := l.read()
	return holder == l.holder
}

func (l *Lease) renew() {
	// The file is opened first, so that a successor's is never written to.
	f, err := os.OpenFile(l.path(holderFile), os.O_WRONLY, 0)
	if err != nil {
		return
	}
	if l.Held() {
		_, _ = f.WriteString(l.holder) // the next heartbeat tries again
	}
	_ = f.Close()
}

// Release gives the folder up. What it cannot remove does no harm.
func (l *Lease) Release() {
	l.stop()
	if l.Held() {
		_ = os.Remove(l.path(holderFile))
		_ = os.Remove(l.lock.Path())
	}
	_ = l.lock.Unlock()
}

// Every calls beat at each interval, until stop is called.
func Every(interval time.Duration, beat func()) (stop func()) {
	ticker, done := time.NewTicker(interval), make(chan struct{})
	var beating sync.WaitGroup
	beating.Go(func() {
		for {
			select {
			case <-ticker.C:
				beat()
			case <-done:
				return
			}
		}
	})
	return sync.OnceFunc(func() {
		ticker.Stop()
		close(done)
		beating.Wait()
	})
}
