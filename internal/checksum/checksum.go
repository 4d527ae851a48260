// Package checksum reads and writes lists of files in the form of sha256sum and
// sha512sum, and checks them.
package checksum

import (
	"bytes"
	"encoding/hex"
	"errors"
	"fmt"
	"hash"
	"io"
	"io/fs"
	"maps"
	"slices"
	"strings"
)

// A Sum is a digest in lower-case hexadecimal.
type Sum string

// A List has the Sum of each file, by its slash-separated path.
type List map[string]Sum

// Of returns the digest of what has been written to h.
func Of(h hash.Hash) Sum { return Sum(hex.EncodeToString(h.Sum(nil))) }

// File returns the digest of one file.
func File(files fs.FS, path string, newHash func() hash.Hash) (Sum, error) {
	f, err := files.Open(path)
	if err != nil {
		return "", err
	}
	defer f.Close()
	h := newHash()
	if _, err := io.Copy(h, f); err != nil {
		return "", err
	}
	return Of(h), nil
}

// Paths returns the list's paths in order.
func (l List) Paths() []string { return slices.Sorted(maps.Keys(l)) }

// Format returns the list as sha256sum -c reads it.
func (l List) Format() []byte {
	var b bytes.Buffer
	for _, path := range l.Paths() {
		fmt.Fprintf(&b, "%s  %s\n", l[path], path)
	}
	return b.Bytes()
}

// Parse reads a list. name is the list's own name, for messages.
func Parse(name string, data []byte) (List, error) {
	list, number := List{}, 0
	for line := range strings.Lines(string(data)) {
		number++
		if line = strings.TrimRight(line, "\r\n"); line == "" {
			continue
		}
		sum, path, _ := strings.Cut(line, " ")
		if strings.HasPrefix(path, " ") || strings.HasPrefix(path, "*") {
			path = path[1:] // the mark of a text or a binary file
		}
		path = strings.TrimPrefix(path, "./")
		if _, err := hex.DecodeString(sum); err != nil || sum == "" || path == "" {
			return nil, fmt.Errorf("%s:%d: this is not a checksum and a path", name, number)
		}
		if !IsLocal(path) {
			return nil, fmt.Errorf("%s:%d: the path %q leaves the folder", name, number, path)
		}
		if _, twice := list[path]; twice {
			return nil, fmt.Errorf("%s:%d: %s is listed twice", name, number, path)
		}
		list[path] = Sum(strings.ToLower(sum))
	}
	return list, nil
}

// IsLocal reports whether a path stays within its folder on every system.
func IsLocal(path string) bool {
	return fs.ValidPath(path) && path != "." && !strings.ContainsAny(path, `\:`)
}

// Check returns an error for each listed file that is missing or has changed.
func (l List) Check(files fs.FS, newHash func() hash.Hash) []error {
	var problems []error
	for _, path := range l.Paths() {
		switch sum, err := File(files, path, newHash); {
		case errors.Is(err, fs.ErrNotExist):
			problems = append(problems, fmt.Errorf("missing: %s", path))
		case err != nil:
			problems = append(problems, fmt.Errorf("unreadable: %s: %w", path, err))
		case sum != l[path]:
			problems = append(problems, fmt.Errorf("changed: %s", path))
		}
	}
	return problems
}

// Unlisted returns the files that the list does not have.
func (l List) Unlisted(files fs.FS) ([]string, error) {
	// A folder with listed files is no extra file, even if it is a link.
	folders := make(map[string]bool)
	for name := range l {
		folders[name[:max(strings.LastIndexByte(name, '/'), 0)]] = true
	}
	var extra []string
	err := fs.WalkDir(files, ".", func(path string, entry fs.DirEntry, err error) error {
		if _, listed := l[path]; err == nil && !listed && !folders[path] && !entry.IsDir() {
			extra = append(extra, path)
		}
		return err
	})
	return extra, err
}
