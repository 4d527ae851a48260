package packs

import (
	"crypto/rand"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"sync/atomic"
	"time"
)

const (
	// A writer seals its pack at either size, since others must scan an unsealed one.
	sealRecords, sealBytes = 1 << 13, 64 << 20
	// A result reaches the disk, and so other hosts, this long after it is put.
	syncDelay = 2 * time.Second
	// An unsealed pack that has not changed for this long has lost its writer. One
	// that lives begins a new pack after half as long.
	idle = time.Hour
)

// A writer is this process's unsealed pack.
type writer struct {
	*pack
	syncDue atomic.Bool
}

func (s *Store) writes(p *pack) bool { return s.writer != nil && s.writer.pack == p }

func (s *Store) newPath() string { return filepath.Join(s.dir, rand.Text()+extension) }

// Put stores a result. Once it returns, killing the process loses nothing.
func (s *Store) Put(id ID, result []byte) error {
	if int64(len(result)) > math.MaxUint32-headerSize {
		return fmt.Errorf("a result of %d bytes passes the limit of 4 GiB", len(result))
	}
	r := newRecord(id, result)
	s.mu.Lock()
	defer s.mu.Unlock()
	if w := s.writer; w != nil &&
		(w.records() >= sealRecords || w.end >= sealBytes || time.Since(w.modified) > idle/2) {
		if err := s.finish(); err != nil {
			return err
		}
	}
	if s.writer == nil {
		if err := s.begin(); err != nil {
			return err
		}
	}
	w := s.writer
	if err := w.add(w.file, r); err != nil {
		s.writer = nil // nothing may follow half a record
		return err
	}
	w.modified = time.Now().Round(0) // the wall clock, which runs on while a machine sleeps
	f := w.file
	if !w.syncDue.Swap(true) {
		time.AfterFunc(syncDelay, func() {
			w.syncDue.Store(false)
			_ = f.Sync() // it may have been closed since
		})
	}
	return nil
}

func (s *Store) begin() error {
	if err := os.MkdirAll(s.dir, 0o777); err != nil {
		return err
	}
	p := &pack{path: s.newPath(), spans: make(map[tag]span)}
	f, err := os.OpenFile(p.path, os.O_RDWR|os.O_CREATE|os.O_EXCL, 0o666)
	if err == nil {
		p.file, s.writer, s.packs = f, &writer{pack: p}, append(s.packs, p)
	}
	return err
}

// finish seals this process's pack, if it has one, and keeps the packs few.
func (s *Store) finish() error {
	w := s.writer
	if w == nil {
		return nil
	}
	s.writer = nil
	_, err := w.file.Write(seal(w.spans, w.end))
	// NFS reports a full disk only on closing.
	if err = errors.Join(err, w.file.Close()); err == nil {
		s.refresh()
		s.merge()
	}
	return err
}

// Unwritable says that an error, unless it is nil, came of writing to the cache.
func Unwritable(err error) error {
	if err != nil {
		return fmt.Errorf("cannot write to the cache: %w", err)
	}
	return nil
}
