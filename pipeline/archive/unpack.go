package archive

import (
	"archive/zip"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"os"
	"path"
	"path/filepath"
	"strings"

	"github.com/selfish-mining/selfish/internal/checksum"
	"github.com/selfish-mining/selfish/internal/input"
)

// ErrTooLarge means that an archive unpacks past the limit.
var ErrTooLarge = errors.New("the archive unpacks to more than the limit")

// Unpack checks an archive as a bag, and copies its payload into the empty folder
// into. It writes nothing unless every path stays within the bag, the whole is at
// most limit bytes, and the bag is valid.
func Unpack(ctx context.Context, archive, into string, limit uint64) error {
	// Opening a named pipe would wait for a writer, whatever becomes of ctx.
	if info, err := os.Stat(archive); err == nil && info.Mode()&fs.ModeNamedPipe != 0 {
		return errors.New("a zip cannot be read from a pipe: save it as a file first")
	}
	f, err := os.Open(archive)
	if err != nil {
		return err
	}
	defer f.Close()
	r, err := openZip(f)
	if err != nil {
		return err
	}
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
	seen, left := names{}, limit
	for _, e := range entries {
		name := strings.TrimSuffix(e.Name, "/")
		if err := seen.add(name); err != nil {
			return "", err
		}
		switch {
		case !e.Mode().IsRegular() && !e.Mode().IsDir():
			return "", fmt.Errorf("%q is a link or a device, which could lead out of the bag", e.Name)
		case e.UncompressedSize64 > left:
			return "", fmt.Errorf("%w of %d MiB", ErrTooLarge, limit>>20)
		case root == "" && path.Base(name) == declarationFile && strings.Count(name, "/") <= 1:
			root = path.Dir(name)
		}
		left -= e.UncompressedSize64
	}
	if root == "" {
		return "", fmt.Errorf("missing: %s, so the zip is not a bag", declarationFile)
	}
	var outside []error
	for _, e := range entries {
		if root != "." && !strings.HasPrefix(e.Name, root+"/") {
			outside = append(outside, fmt.Errorf("extra: %s lies outside the bag", e.Name))
		}
	}
	return root, errors.Join(outside...)
}

// names holds the paths of a zip: true for an entry, and false for a folder
// that an entry only implies, which costs as much to read.
type names map[string]bool

func (n names) add(name string) error {
	switch {
	case len(name) > checksum.MaxPathBytes:
		return fmt.Errorf("the path %q is longer than the limit of %d bytes",
			input.Excerpt(name), checksum.MaxPathBytes)
	case !checksum.IsLocal(name):
		return fmt.Errorf("the path %q leaves the bag", name)
	case n[name]:
		return fmt.Errorf("the zip has %q twice", name)
	}
	n[name] = true
	for folder := path.Dir(name); folder != "."; folder = path.Dir(folder) {
		if _, known := n[folder]; known {
			break
		}
		n[folder] = false
	}
	if len(n) > checksum.MaxFiles {
		return errTooMany
	}
	return nil
}

var errTooMany = fmt.Errorf("the zip has more files and folders than the limit of %d", checksum.MaxFiles)

// openZip reads a zip's directory, unless that is too long to be within the limits.
func openZip(f *os.File) (*zip.Reader, error) {
	info, err := f.Stat()
	if err != nil {
		return nil, err
	}
	source := &rationed{f, checksum.MaxListBytes}
	r, err := zip.NewReader(source, info.Size())
	switch {
	case errors.Is(err, errTooMany):
		return nil, err
	case err != nil && !errors.Is(err, zip.ErrInsecurePath):
		return nil, fmt.Errorf("this is not a whole zip file: %w", err)
	}
	source.left = math.MaxInt64
	return r, nil
}

// rationed fails once so many bytes have been read.
type rationed struct {
	io.ReaderAt
	left int64
}

func (r *rationed) ReadAt(p []byte, offset int64) (int, error) {
	if r.left -= int64(len(p)); r.left < 0 {
		return 0, errTooMany
	}
	return r.ReaderAt.ReadAt(p, offset)
}
