package main

// An archive with certificates carries them as text, with a checker in Python, so that
// a referee needs neither this program nor a reader of Parquet.

import (
	"bytes"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/selfish-mining/selfish/pipeline"
	"github.com/selfish-mining/selfish/solver/certificate"
	"github.com/selfish-mining/selfish/stages"
)

const (
	checkerFile      = "check_certificates.py"
	certificatesFile = "certificates.jsonl"
)

const checkerReadme = `
To check the bounds without trusting selfish, read ` + checkerFile + ` and run it.
It needs only Python 3, and takes about a second for each million states. It says
what each line of ` + certificatesFile + ` proves: the lines are the rows of
data/certificates.parquet, which back those of revenue and enclosures.

    python3 ` + checkerFile + ` ` + certificatesFile + `
`

// writeChecker puts the checker, and the certificates of an output folder, into another folder.
func writeChecker(to, outputs string) error {
	lines, err := os.Create(filepath.Join(to, certificatesFile))
	if err != nil {
		return err
	}
	return errors.Join(
		stages.WriteCertificates(lines, pipeline.Dir(outputs)), lines.Close(),
		os.WriteFile(filepath.Join(to, checkerFile), []byte(certificate.Python()), 0o666),
	)
}

// withChecker is an output folder, with the files of writeChecker from another.
type withChecker struct{ outputs, checker fs.FS }

func (f withChecker) Open(name string) (fs.File, error) {
	if name == checkerFile || name == certificatesFile {
		return f.checker.Open(name)
	}
	return f.outputs.Open(name)
}

// verifyChecker fails unless a payload has the checker, with just the certificates of its table.
// The checker's text is the referee's to judge, and may be that of another release.
func verifyChecker(dir string) error {
	if _, err := os.Stat(filepath.Join(dir, checkerFile)); err != nil {
		return fmt.Errorf("missing: %s", checkerFile)
	}
	lines, err := os.Open(filepath.Join(dir, certificatesFile))
	if err != nil {
		return fmt.Errorf("missing: %s", certificatesFile)
	}
	defer lines.Close()
	got, want := sha256.New(), sha256.New()
	_, err = io.Copy(got, lines)
	err = errors.Join(err, stages.WriteCertificates(want, pipeline.Dir(dir)))
	if err == nil && !bytes.Equal(got.Sum(nil), want.Sum(nil)) {
		err = fmt.Errorf("%s does not have the certificates of data/certificates.parquet", certificatesFile)
	}
	return err
}
