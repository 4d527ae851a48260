package pipeline

import (
	"bytes"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/selfish-mining/selfish/internal/checksum"
	"github.com/selfish-mining/selfish/internal/seq"
	"github.com/selfish-mining/selfish/pipeline/internal/packs"
)

// A Build identifies a binary by the SHA-256 of its file.
type Build string

// ThisBuild identifies the running binary.
func ThisBuild() (Build, error) {
	// On Linux this names the running binary even if its file has been replaced.
	path := "/proc/self/exe"
	if _, err := os.Stat(path); err != nil {
		if path, err = os.Executable(); err != nil {
			return "", err
		}
	}
	sum, err := checksum.File(os.DirFS(filepath.Dir(path)), filepath.Base(path), sha256.New)
	return Build(sum), err
}

// A Key is the hash of a recipe: a build, a kind of job and its input.
type Key string

// A Reason says why a point has to be computed.
type Reason string

// The reasons.
const (
	NotCached  Reason = "not in the cache"
	OtherBuild Reason = "the cache has results of other builds only"
	Damaged    Reason = "the cache entry is damaged or unreadable"
	Forced     Reason = "--force"
)

// cacheFolder is the one folder that a cache makes in the place that it is
// given, so that emptying the cache touches nothing else.
const cacheFolder = "selfish-points-1"

// A Cache keeps one build's results, in a few files that each hold many. Every
// result has its own checksum, and every process writes to a file of its own. So
// any number of them, on any number of hosts, may share a cache.
type Cache struct {
	dir   string
	build Build
	store *packs.Store
}

// OpenCache returns the cache of a build within dir. It creates nothing yet.
func OpenCache(dir string, build Build) (*Cache, error) {
	dir, err := filepath.Abs(dir)
	short := sha256.Sum256([]byte(build))
	return JoinCache(filepath.Join(dir, cacheFolder, hex.EncodeToString(short[:8])), build), err
}

// JoinCache returns the cache whose [Cache.Dir] is dir, for a worker.
func JoinCache(dir string, build Build) *Cache { return &Cache{dir, build, packs.Shared(dir)} }

// Dir is the absolute path of the folder that holds this build's entries.
func (c *Cache) Dir() string { return c.dir }

// Build is the build whose results the cache holds.
func (c *Cache) Build() Build { return c.build }

// scratch returns a cache on the same file system for the workers of a forced
// stage. A run that follows a killed one gets the same, and so finds its work.
func (c *Cache) scratch(out string, stage StageName) *Cache {
	if absolute, err := filepath.Abs(out); err == nil {
		out = absolute
	}
	return JoinCache(filepath.Join(c.dir, "forced-"+string(c.Key(Kind(stage), []byte(out))[:16])), c.build)
}

// Key returns the key of a job's input.
func (c *Cache) Key(kind Kind, input []byte) Key {
	h := sha256.New()
	fmt.Fprintf(h, "%s\x00%s\x00%s", c.build, kind, input)
	return Key(checksum.Of(h))
}

func (k Key) id() packs.ID { return packs.IDOf(string(k)) }

// get returns a result, or the reason why there is none.
func (c *Cache) get(key Key) ([]byte, Reason) {
	switch result, err := c.store.Get(key.id()); {
	case errors.Is(err, packs.ErrAbsent):
		return nil, NotCached
	case err != nil:
		return nil, Damaged
	default:
		return result, ""
	}
}

// Has reports whether the cache has a sound result for the key. For many keys,
// [Cache.Missing] is quicker.
func (c *Cache) Has(key Key) bool {
	c.Refresh()
	return c.store.Has(key.id())
}

// Refresh looks for what other processes have put.
func (c *Cache) Refresh() { c.store.Refresh() }

// Missing yields the tasks that the cache had no sound result for when it last looked.
func (c *Cache) Missing(tasks Tasks) Tasks {
	return seq.Where(tasks, func(t Task) bool { return !c.store.Has(t.Key.id()) })
}

// Put stores a result, in place of any other for the key.
func (c *Cache) Put(key Key, result []byte) error {
	c.Refresh()
	if old, miss := c.get(key); miss == "" {
		if bytes.Equal(old, result) {
			return nil
		}
		if err := c.Forget(key); err != nil {
			return packs.Unwritable(err)
		}
	}
	return c.Add(key, result)
}

// Add is a quicker Put for a key that has no result, or the same one.
func (c *Cache) Add(key Key, result []byte) error {
	return packs.Unwritable(c.store.Put(key.id(), result))
}

// Forget removes a result.
func (c *Cache) Forget(key Key) error { return c.store.Forget(key.id()) }

// Close indexes what has been put, for quicker reading, and closes the cache's files.
// Nothing is lost without it, and the cache may be used after it. A run calls it.
func (c *Cache) Close() error { return packs.Unwritable(c.store.Close()) }

// onlyOtherBuilds reports whether the cache has been used, but not by this build.
func (c *Cache) onlyOtherBuilds() bool {
	builds, _ := os.ReadDir(filepath.Dir(c.dir))
	_, err := os.Stat(c.dir)
	return len(builds) > 0 && err != nil
}
