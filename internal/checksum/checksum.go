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

// The limits of a list, and of an archive. They bound the memory that checking
// a stranger's files can take.
const (
	MaxFiles     = 100_000
	MaxPathBytes = 1024
	MaxListBytes = 32 << 20
)

// ReadList returns the bytes of a list, or of another file that describes a folder.
func ReadList(files fs.FS, name string) ([]byte, error) {
	f, err := files.Open(name)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	data, err := io.ReadAll(io.LimitReader(f, MaxListBytes+1))
	if err == nil && len(data) > MaxListBytes {
		return nil, fmt.Errorf("%s is larger than the limit of %d MiB", name, MaxListBytes>>20)
	}
	return data, err
}

// Parse reads a list. name is the list's own name, for messages.
func Parse(name string, data []byte) (List, error) {
	list, number := List{}, 0
	for line := range strings.Lines(strings.TrimPrefix(string(data), "\ufeff")) {
		number++
		if line = strings.TrimRight(line, "\r\n"); line == "" {
			continue
		}
		if err := list.add(line); err != nil {
			return nil, fmt.Errorf("%s:%d: %w", name, number, err)
		}
	}
	return list, nil
}

func (l List) add(line string) error {
	const blanks = " \t"
	at := max(strings.IndexAny(line, blanks), 0)
	sum, path := line[:at], strings.TrimPrefix(line[at:], " *") // the mark of a binary file
	path = strings.TrimPrefix(strings.TrimLeft(path, blanks), "./")
	_, notHex := hex.DecodeString(sum)
	switch _, twice := l[path]; {
	case notHex != nil || sum == "" || path == "" || strings.IndexAny(path, blanks) == 0:
		return errors.New("this is not a checksum and a path")
	case len(path) > MaxPathBytes:
		return fmt.Errorf("the path is longer than the limit of %d bytes", MaxPathBytes)
	case !IsLocal(path):
		return fmt.Errorf("the path %q leaves the folder", path)
	case twice:
		return fmt.Errorf("%s is listed twice", path)
	case len(l) == MaxFiles:
		return fmt.Errorf("the list has more files than the limit of %d", MaxFiles)
	}
	l[path] = Sum(strings.ToLower(sum))
	return nil
}

// IsLocal reports whether a path stays within its folder on every system.
func IsLocal(path string) bool {
	return fs.ValidPath(path) && path != "." && !strings.ContainsAny(path, `\:`)
}
