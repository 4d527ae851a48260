package stages

import (
	"cmp"
	"context"
	"errors"
	"fmt"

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
// reads each table with two Parquet implementations, recomputes the revenue of
// each stored policy, and holds the other numbers to what they must satisfy.
func Verify(ctx context.Context, files pipeline.Files) (v Verification, err error) {
	text, err := results.ReadFile(files, ManifestFile)
	if err != nil {
		return v, err
	}
	if v.Manifest, err = manifests.Parse(ManifestFile, text); err != nil {
		return v, err
	}
	if err := v.readTables(ctx, files); err != nil {
		return v, err
	}
	audit := &results.Audit{Manifest: v.Manifest, Files: files}
	for _, q := range results.Questions {
		err = errors.Join(err, q.Verify(ctx, audit))
	}
	v.Policies = audit.Policies
	return v, err
}

func (v *Verification) readTables(ctx context.Context, files pipeline.Files) error {
	sums, err := readSums(files)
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
