package stages

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/selfish-mining/selfish/manifests"
	"github.com/selfish-mining/selfish/pipeline"
	"github.com/selfish-mining/selfish/stages/internal/results"
)

// A Verification counts what [Verify] checked.
type Verification struct {
	Manifest         *manifests.Manifest
	Tables, Policies int
	Rows             int64
}

// Verify checks the data of an output folder, whatever its checksums say. It
// reads each table with two Parquet implementations, replays each stored policy of
// the paper's model and of a built-in protocol, checks each certificate and that it
// backs its row, and holds the other numbers to what they must satisfy. It runs no
// file of a user's.
func Verify(ctx context.Context, files pipeline.Files) (Verification, error) {
	v, err := Inspect(ctx, files)
	return v.Verification, err
}

// An Inspection is a Verification, with what the certificates showed.
type Inspection struct {
	Verification
	// Certificates counts those that hold. There are two for a row.
	Certificates int
	// Slack is the most by which a row's bounds must be widened to be proven.
	Slack float64
	// Unchecked counts what was taken on trust.
	Unchecked Unchecked
}

// Unchecked counts the rows whose numbers were not computed again.
type Unchecked = results.Unchecked

// WriteCertificates writes the certificates of an output folder as JSON lines.
func WriteCertificates(w io.Writer, files pipeline.Files) error {
	return results.WriteCertificates(w, files)
}

// Inspect is [Verify], and says more of what it checked.
func Inspect(ctx context.Context, files pipeline.Files) (v Inspection, err error) {
	text, err := results.ReadFile(files, ManifestFile)
	if err != nil {
		return v, err
	}
	if v.Manifest, err = manifests.ParseStored(ManifestFile, text); err != nil {
		return v, err
	}
	if err := v.readTables(ctx, files); err != nil {
		return v, err
	}
	audit := &results.Audit{Manifest: v.Manifest, Files: files}
	for _, q := range results.Questions {
		err = errors.Join(err, q.Verify(ctx, audit))
	}
	v.Policies, v.Certificates, v.Slack = audit.Policies, audit.Certificates, audit.Slack
	v.Unchecked = audit.Unchecked
	return v, err
}

func (v *Verification) readTables(ctx context.Context, files pipeline.Files) error {
	sums, err := readSums(files)
	for _, file := range usersFiles(v.Manifest) {
		if _, listed := sums[file]; !listed {
			err = errors.Join(err,
				fmt.Errorf("%s names the file %s, which %s does not list", ManifestFile, file, pipeline.SumsFile))
		}
	}
	for _, d := range datasets {
		if _, listed := sums[d.Path()]; !listed {
			if f, missing := files.Open(d.Path()); missing == nil {
				err = errors.Join(err, f.Close(), fmt.Errorf("%s is not listed in %s", d.Path(), pipeline.SumsFile))
			}
			continue
		}
		f, openErr := files.Open(d.Path())
		if openErr != nil || ctx.Err() != nil {
			return cmp.Or(openErr, ctx.Err())
		}
		rows, readErr := d.CrossCheck(f)
		if readErr != nil {
			readErr = fmt.Errorf("%s: %w", d.Path(), readErr)
		}
		v.Tables, v.Rows, err = v.Tables+1, v.Rows+rows, errors.Join(err, readErr, f.Close())
	}
	return err
}
