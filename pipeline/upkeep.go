package pipeline

import (
	"crypto/rand"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/selfish-mining/selfish/pipeline/internal/lease"
	"github.com/selfish-mining/selfish/pipeline/internal/packs"
)

// This file measures, trims and empties a cache, over all builds.

// Usage is the size of a cache, over all builds.
type Usage struct {
	Files int64 `json:"files"`
	Bytes int64 `json:"bytes"`
	// Results counts the sound results in those files, and ResultBytes is their own size.
	Results     int64 `json:"results"`
	ResultBytes int64 `json:"result_bytes"`
}

// CacheUsage measures the cache in dir.
func CacheUsage(dir string) (Usage, error) {
	var u Usage
	err := filepath.WalkDir(filepath.Join(dir, cacheFolder), func(path string, entry fs.DirEntry, err error) error {
		var info fs.FileInfo
		if err == nil {
			info, err = entry.Info()
		}
		switch {
		case errors.Is(err, fs.ErrNotExist):
			return nil
		case err != nil:
			return err
		case info.IsDir():
			store := packs.New(path)
			results, bytes := store.Size()
			u.Results, u.ResultBytes = u.Results+results, u.ResultBytes+bytes
			return store.Close()
		}
		u.Files, u.Bytes = u.Files+1, u.Bytes+info.Size()
		return nil
	})
	return u, err
}

// ClearCache empties the cache in dir, and leaves all else there alone.
func ClearCache(dir string) error { return os.RemoveAll(filepath.Join(dir, cacheFolder)) }

const (
	// keepUnused is how long the cache keeps what no run has used.
	keepUnused = 30 * 24 * time.Hour

	// A run keeps a file of this name in its build's folder, and renews it now and
	// then. Nothing of that build is trimmed until the file is gone or old.
	pinPrefix           = "run-"
	pinRenewal, pinLife = time.Minute, 24 * time.Hour
)

// pin keeps the build's results from being trimmed until unpin is called.
func (c *Cache) pin() (unpin func()) {
	path := filepath.Join(c.dir, pinPrefix+rand.Text())
	renew := func() {
		// A cache that cannot be written to is not trimmed either.
		if os.MkdirAll(c.dir, 0o777) == nil {
			_ = os.WriteFile(path, nil, 0o666)
		}
	}
	renew()
	stop := lease.Every(pinRenewal, renew)
	return func() {
		stop()
		_ = os.Remove(path)
	}
}

// trim removes what has not been used lately. What it cannot remove waits for the next run.
func (c *Cache) trim(now time.Time) {
	root := filepath.Dir(c.dir)
	if filepath.Base(root) != cacheFolder {
		return // it came from JoinCache, and the folders beside it may be anyone's
	}
	// A file that this user cannot write to could not be marked as used either.
	isStale := func(path string) bool { return !changedSince(path, now.Add(-keepUnused)) && writable(path) == nil }
	builds, _ := os.ReadDir(root)
	for _, build := range builds {
		dir := filepath.Join(root, build.Name())
		entries, _ := os.ReadDir(dir)
		isPin := func(entry fs.DirEntry) bool { return strings.HasPrefix(entry.Name(), pinPrefix) }
		if slices.ContainsFunc(entries, func(entry fs.DirEntry) bool {
			return isPin(entry) && changedSince(filepath.Join(dir, entry.Name()), now.Add(-pinLife))
		}) {
			continue
		}
		abandoned := !changedSince(dir, now.Add(-keepUnused))
		for _, entry := range entries {
			if path := filepath.Join(dir, entry.Name()); isPin(entry) || isStale(path) {
				_ = os.RemoveAll(path)
			}
		}
		if abandoned {
			_ = os.Remove(dir)
		}
	}
}

// changedSince reports whether a file, or anything in a folder, is newer than a time or cannot be read.
func changedSince(path string, t time.Time) (changed bool) {
	_ = filepath.WalkDir(path, func(_ string, entry fs.DirEntry, err error) error {
		var info fs.FileInfo
		if err == nil {
			info, err = entry.Info()
		}
		if changed = err != nil || info.ModTime().After(t); changed {
			return fs.SkipAll
		}
		return nil
	})
	return changed
}
