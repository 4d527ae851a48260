package packs

import (
	"errors"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"sync/atomic"
	"time"
)

const extension = ".pack"

// A Store is the packs of one folder. Several goroutines may use it at once.
type Store struct {
	dir string

	mu      sync.RWMutex
	packs   []*pack
	listed  time.Time
	writer  *writer
	lastHit atomic.Int64 // results tend to be read in the order in which they were written
}

// New returns the store in a folder. It creates nothing yet.
func New(dir string) *Store { return &Store{dir: dir} }

var shared sync.Map

// Shared returns this process's one store for a folder, so that it has one pack to write to.
func Shared(dir string) *Store {
	s, _ := shared.LoadOrStore(dir, New(dir))
	store, _ := s.(*Store)
	return store
}

// Get returns a result, ErrAbsent or ErrDamaged. It may take a second to see what
// another process has added, unless [Store.Refresh] is called first.
func (s *Store) Get(id ID) ([]byte, error) { return s.get(id, time.Second) }

// Has reports whether there is a sound result. It does not look for new packs, which
// a thousand workers cannot afford to keep doing.
func (s *Store) Has(id ID) bool {
	_, err := s.get(id, math.MaxInt64)
	return err == nil
}

func (s *Store) get(id ID, lag time.Duration) ([]byte, error) {
	result, listed, err := s.search(id)
	// On NFS, a pack that another host has merged away reads as damage.
	if errors.Is(err, ErrDamaged) || err != nil && (listed.IsZero() || time.Since(listed) > lag) {
		s.Refresh()
		result, _, err = s.search(id)
	}
	return result, err
}

func (s *Store) search(id ID) (result []byte, listed time.Time, miss error) {
	s.mu.RLock()
	defer s.mu.RUnlock()
	miss = ErrAbsent
	for i, first := 0, int(s.lastHit.Load()); i < len(s.packs); i++ {
		at := (first + i) % len(s.packs)
		r, _, err := s.packs[at].get(id)
		if err == nil {
			s.packs[at].touch()
			s.lastHit.Store(int64(at))
			return r.result(), s.listed, nil
		}
		if errors.Is(err, ErrDamaged) {
			miss = err
		}
	}
	return nil, s.listed, miss
}

// Refresh looks for what other processes have done.
func (s *Store) Refresh() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.refresh()
}

func (s *Store) refresh() {
	// A pack that has vanished was merged into one that the next listing shows.
	const tries = 3
	for range tries {
		if vanished := s.list(); !vanished {
			break
		}
	}
	s.listed = time.Now()
}

func (s *Store) list() (vanished bool) {
	known := make(map[string]*pack, len(s.packs))
	for _, p := range s.packs {
		known[p.path] = p
	}
	entries, _ := os.ReadDir(s.dir) // there is no folder before the first result
	s.packs = s.packs[:0]
	for _, entry := range entries {
		path := filepath.Join(s.dir, entry.Name())
		if filepath.Ext(path) != extension {
			continue
		}
		p := known[path]
		if p == nil {
			p = &pack{path: path, spans: make(map[tag]span)}
		}
		delete(known, path)
		if !p.sealed() && !s.writes(p) {
			if err := p.catchUp(); err != nil {
				p.close()
				vanished = vanished || errors.Is(err, fs.ErrNotExist)
				continue
			}
		}
		s.packs = append(s.packs, p)
	}
	for _, gone := range known {
		gone.close()
		if s.writes(gone) {
			s.writer = nil // the cache has been emptied
		}
	}
	return vanished
}

// Forget makes a result absent, and returns fs.ErrNotExist if it is already.
func (s *Store) Forget(id ID) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.refresh()
	err := fs.ErrNotExist
	for _, p := range s.packs {
		if _, at, miss := p.get(id); miss == nil {
			if err = overwrite(p.path, at.offset, forgotten[:]); err != nil {
				break
			}
		}
	}
	return err
}

func overwrite(path string, offset int64, data []byte) error {
	f, err := os.OpenFile(path, os.O_WRONLY, 0)
	if err != nil {
		return err
	}
	_, err = f.WriteAt(data, offset)
	return errors.Join(err, f.Close())
}

// Size measures the sound results, by reading them all. One that two packs have counts twice.
func (s *Store) Size() (results, bytes int64) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.refresh()
	for _, p := range s.packs {
		// What cannot be read is a miss.
		_ = p.each(func(r record) { results, bytes = results+1, bytes+int64(len(r.result())) })
	}
	return results, bytes
}

// Close seals this process's pack, and closes the files. The store may be used again.
func (s *Store) Close() error {
	s.mu.Lock()
	defer s.mu.Unlock()
	err := s.finish()
	for _, p := range s.packs {
		p.close()
	}
	s.packs, s.listed = slices.Delete(s.packs, 0, len(s.packs)), time.Time{}
	return err
}
