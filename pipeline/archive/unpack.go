package archive

import (
	"archive/zip"
	"context"
	"crypto/sha512"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"path"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/selfish-mining/selfish/internal/checksum"
)

// ErrTooLarge means that an archive unpacks past the limit.
var ErrTooLarge = errors.New("the archive unpacks to more than the limit")

// Unpack checks an archive as a bag, and copies its payload into the empty folder
// into. It writes nothing unless every path stays within the bag, the whole is at
// most limit bytes, and no file is missing, changed or extra.
func Unpack(ctx context.Context, archive, into string, limit uint64) error {
	r, err := zip.OpenReader(archive)
	if err != nil && !errors.Is(err, zip.ErrInsecurePath) {
		return fmt.Errorf("this is not a whole zip file: %w", err)
	}
	defer r.Close()
	root, err := survey(r.File, limit)
	if err != nil {
		return err
	}
	bag, err := fs.Sub(cancellable{ctx, r}, root)
	if err != nil {
		return err
	}
	if err := check(bag); err != nil {
		return err
	}
	payload, err := fs.Sub(bag, payloadFolder)
	if err != nil {
		return err
	}
	return os.CopyFS(into, payload)
}

// Payload checks a bag that has been unzipped, and returns the folder of its
// payload. It returns "" if dir is not a bag.
func Payload(dir string) (string, error) {
	if _, err := os.Stat(filepath.Join(dir, declarationFile)); err != nil {
		return "", nil
	}
	return filepath.Join(dir, payloadFolder), check(os.DirFS(dir))
}

// cancellable opens no more files once its context has ended.
type cancellable struct {
	ctx context.Context
	fs.FS
}

func (c cancellable) Open(name string) (fs.File, error) {
	if err := c.ctx.Err(); err != nil {
		return nil, err
	}
	return c.FS.Open(name)
}

// survey checks the zip's directory, and returns the bag's folder. The sizes
// there can be trusted, since package zip fails an entry that runs past its own.
func survey(entries []*zip.File, limit uint64) (root string, err error) {
	seen, left := make(map[string]bool), limit
	for _, e := range entries {
		name := strings.TrimSuffix(e.Name, "/")
		switch {
		case !checksum.IsLocal(name):
			return "", fmt.Errorf("the path %q leaves the bag", e.Name)
		case !e.Mode().IsRegular() && !e.Mode().IsDir():
			return "", fmt.Errorf("%q is a link or a device, which could lead out of the bag", e.Name)
		case seen[name]:
			return "", fmt.Errorf("the zip has %q twice", e.Name)
		case e.UncompressedSize64 > left:
			return "", fmt.Errorf("%w of %d MiB", ErrTooLarge, limit>>20)
		case root == "" && path.Base(name) == declarationFile && strings.Count(name, "/") <= 1:
			root = path.Dir(name)
		}
		seen[name], left = true, left-e.UncompressedSize64
	}
	if root == "" {
		return "", fmt.Errorf("missing: %s, so the zip is not a bag", declarationFile)
	}
	for _, e := range entries {
		if root != "." && !strings.HasPrefix(e.Name, root+"/") {
			err = errors.Join(err, fmt.Errorf("extra: %s lies outside the bag", e.Name))
		}
	}
	return root, err
}

func check(bag fs.FS) error {
	info, err := readTag(bag, infoFile)
	if err != nil {
		return err
	}
	for line := range strings.Lines(string(info)) {
		label, value, _ := strings.Cut(line, ":")
		if n, _ := strconv.Atoi(strings.TrimSpace(value)); label == formatLabel && n > format {
			return fmt.Errorf("the archive has format %d, which is newer than this program's %d: upgrade selfish", n, format)
		}
	}
	listed := checksum.List{}
	for _, name := range []string{manifestFile, tagManifestFile} {
		data, err := readTag(bag, name)
		if err != nil {
			return err
		}
		list, err := checksum.Parse(name, data)
		if err != nil {
			return err
		}
		maps.Copy(listed, list)
	}
	problems := listed.Check(bag, sha512.New)
	extra, err := listed.Unlisted(bag)
	for _, name := range extra {
		if name != tagManifestFile {
			problems = append(problems, fmt.Errorf("extra: %s", name))
		}
	}
	return errors.Join(append(problems, err)...)
}

// readTag reads one of the bag's own files, which are small.
func readTag(bag fs.FS, name string) ([]byte, error) {
	const limit = 64 << 20
	f, err := bag.Open(name)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("missing: %s", name)
	}
	if err != nil {
		return nil, err
	}
	defer f.Close()
	data, err := io.ReadAll(io.LimitReader(f, limit+1))
	if err == nil && len(data) > limit {
		err = fmt.Errorf("it is larger than %d MiB", limit>>20)
	}
	if err != nil {
		return nil, fmt.Errorf("unreadable: %s: %w", name, err)
	}
	return data, nil
}
