package main

// An archive with certificates carries a kit, with which a referee checks them
// and needs neither this program nor a reader of Parquet.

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

const kitReadme = `
To check the bounds without trusting selfish, read ` + checkerFile + ` and run it.
It needs only Python 3, and takes about a second for each million states. It says
what each line of ` + certificatesFile + ` proves: the lines are the rows of
data/certificates.parquet, which back those of revenue and enclosures.

    python3 ` + checkerFile + ` ` + certificatesFile + `
`

// writeKit puts the kit of an output folder into another folder.
func writeKit(to, outputs string) error {
	lines, err := os.Create(filepath.Join(to, certificatesFile))
	if err != nil {
		return err
	}
	return errors.Join(
		stages.WriteCertificates(lines, pipeline.Dir(outputs)), lines.Close(),
		os.WriteFile(filepath.Join(to, checkerFile), []byte(certificate.Python()), 0o666),
	)
}

// withKit is an output folder, with the kit from another folder.
type withKit struct{ outputs, kit fs.FS }

func (f withKit) Open(name string) (fs.File, error) {
	if name == checkerFile || name == certificatesFile {
		return f.kit.Open(name)
	}
	return f.outputs.Open(name)
}

// checkKit fails unless a payload has a kit, with just the certificates of its table.
// The checker's text is the referee's to judge, and may be that of another release.
func checkKit(dir string) error {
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
	if err = errors.Join(err, stages.WriteCertificates(want, pipeline.Dir(dir))); err == nil && !bytes.Equal(got.Sum(nil), want.Sum(nil)) {
		err = fmt.Errorf("%s does not have the certificates of data/certificates.parquet", certificatesFile)
	}
	return err
}
