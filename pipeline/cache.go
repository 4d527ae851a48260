package pipeline

import (
	"bytes"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/selfish-mining/selfish/internal/atomicfile"
	"github.com/selfish-mining/selfish/internal/checksum"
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

// A Cache keeps one build's results, a file for each point. An entry is written
// whole or not at all, and begins with its own checksum. So any number of
// processes may share a cache with no lock.
type Cache struct {
	dir   string
	build Build
}

// OpenCache returns the cache of a build within dir. It creates nothing yet.
func OpenCache(dir string, build Build) (*Cache, error) {
	dir, err := filepath.Abs(dir)
	short := sha256.Sum256([]byte(build))
	return &Cache{filepath.Join(dir, cacheFolder, hex.EncodeToString(short[:8])), build}, err
}

// JoinCache returns the cache whose [Cache.Dir] is dir, for a worker.
func JoinCache(dir string, build Build) *Cache { return &Cache{dir, build} }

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
	return &Cache{filepath.Join(c.dir, "forced-"+string(c.Key(Kind(stage), []byte(out))[:16])), c.build}
}

// Key returns the key of a job's input.
func (c *Cache) Key(kind Kind, input []byte) Key {
	h := sha256.New()
	fmt.Fprintf(h, "%s\x00%s\x00%s", c.build, kind, input)
	return Key(checksum.Of(h))
}

func (c *Cache) path(key Key) string { return filepath.Join(c.dir, string(key[:2]), string(key[2:])) }

// seal binds a result to its key, so that a misplaced entry is damaged too.
func seal(key Key, result []byte) []byte {
	h := sha256.New()
	h.Write([]byte(key))
	h.Write(result)
	return h.Sum(nil)
}

// get returns a result, or the reason why there is none.
func (c *Cache) get(key Key) ([]byte, Reason) {
	entry, err := os.ReadFile(c.path(key))
	if errors.Is(err, fs.ErrNotExist) {
		return nil, NotCached
	}
	if err != nil || len(entry) < sha256.Size || !bytes.Equal(entry[:sha256.Size], seal(key, entry[sha256.Size:])) {
		return nil, Damaged
	}
	return entry[sha256.Size:], ""
}

// Has reports whether the cache has a sound result for the key.
func (c *Cache) Has(key Key) bool {
	_, miss := c.get(key)
	return miss == ""
}

// Put stores a result.
func (c *Cache) Put(key Key, result []byte) error {
	path := c.path(key)
	err := os.MkdirAll(filepath.Dir(path), 0o777)
	if err == nil {
		err = atomicfile.Write(path, slices.Concat(seal(key, result), result))
	}
	if err != nil {
		return fmt.Errorf("cannot write to the cache: %w", err)
	}
	return nil
}

// Forget removes a result.
func (c *Cache) Forget(key Key) error { return os.Remove(c.path(key)) }

// onlyOtherBuilds reports whether the cache has been used, but not by this build.
func (c *Cache) onlyOtherBuilds() bool {
	builds, _ := os.ReadDir(filepath.Dir(c.dir))
	_, err := os.Stat(c.dir)
	return len(builds) > 0 && err != nil
}

// Usage is the size of a cache, over all builds.
type Usage struct {
	Files int64 `json:"files"`
	Bytes int64 `json:"bytes"`
}

// CacheUsage measures the cache in dir.
func CacheUsage(dir string) (Usage, error) {
	var u Usage
	err := filepath.WalkDir(filepath.Join(dir, cacheFolder), func(_ string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			var info fs.FileInfo
			if info, err = entry.Info(); err == nil {
				u.Files, u.Bytes = u.Files+1, u.Bytes+info.Size()
			}
		}
		if errors.Is(err, fs.ErrNotExist) {
			return nil
		}
		return err
	})
	return u, err
}

// ClearCache empties the cache in dir, and leaves all else there alone.
func ClearCache(dir string) error { return os.RemoveAll(filepath.Join(dir, cacheFolder)) }
