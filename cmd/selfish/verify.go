package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/spf13/cobra"

	"github.com/selfish-mining/selfish/internal/input"
	"github.com/selfish-mining/selfish/internal/param"
	"github.com/selfish-mining/selfish/manifests"
	"github.com/selfish-mining/selfish/pipeline"
	"github.com/selfish-mining/selfish/pipeline/archive"
	"github.com/selfish-mining/selfish/stages"
)

func verifyCommand() *cobra.Command {
	c := &cobra.Command{
		Use:   "verify DIR|ZIP",
		Short: "Check an output folder or an archive",
		Long: `Check the checksums, read every table with a second Parquet implementation, and
replay each stored policy of the paper's model and of a built-in protocol. Check that
each certificate holds and backs its row. It runs no rule file or strategy file, and
says what it did not check. An extra file is named, and fails only in an archive's payload.`,
		Example: "  selfish verify outputs/paper\n  selfish verify paper.zip",
		Args:    cobra.ExactArgs(1),
	}
	limit := addNumber(c, param.MaxSize, 1024, "refuse an archive that unpacks to more than this many MiB")
	addMaxMemory(c)

	c.RunE = func(c *cobra.Command, arguments []string) error {
		path := arguments[0]
		info, err := os.Stat(path)
		if err != nil {
			return input.Unreadable(path, err)
		}
		var v verified
		switch payload, bagErr := archive.Payload(path); {
		case !info.IsDir():
			v, err = verifyArchive(c, path, uint64(limit.value)<<20)
		case payload != "":
			if err = bagErr; err == nil {
				v, err = verifyPayload(c, payload)
			}
		default:
			v, err = verifyFolder(c, path)
			for _, extra := range v.Extra {
				fmt.Fprintln(c.OutOrStdout(), "extra:", extra)
			}
		}
		if err != nil {
			return unsound(path, err)
		}
		_, err = fmt.Fprint(c.OutOrStdout(), v.summary(path))
		return err
	}
	return c
}

// summary says what was checked, and what was not.
func (v verified) summary(path string) string {
	read := fmt.Sprintf("two readers agree on %d rows in %d tables", v.Rows, v.Tables)
	if v.Policies > 0 {
		read += fmt.Sprintf(", and %d policies earn their revenue", v.Policies)
	} else {
		read = "and " + read
	}
	text := fmt.Sprintf("%s is sound: %d files match their checksums, %s\n", path, len(v.Outputs)-1, read)
	if v.Certificates > 0 {
		text += certified(v.Inspection) + "\n"
	}
	text += "Not checked, beyond the checksums and the order of the bounds:\n"
	for _, rows := range []struct {
		count int
		what  string
	}{
		{v.Unchecked.OfUsersFiles, "attacks and evaluations that need a rule or strategy file, since none is run"},
		{v.Unchecked.WithoutPolicy, "rows with no stored policy to replay (see policies = true)"},
		{v.Unchecked.Thresholds, "thresholds of protocols"},
	} {
		if rows.count > 0 {
			text += fmt.Sprintf("  - %s: %d\n", rows.what, rows.count)
		}
	}
	return text + "  - upper bounds, enclosures and the paper's thresholds, except where a certificate proves them\n" +
		"  - simulated values, gains from T, ranges over equally good policies, tables, figures and the report\n"
}

func certified(v stages.Inspection) string {
	text := fmt.Sprintf("%d certificates hold, and prove the bounds of %d rows", v.Certificates, v.Certificates/2)
	if v.Slack == 0 {
		return text + " as they stand"
	}
	return fmt.Sprintf("%s to within %.2g (see the column slack in certificates.parquet)", text, v.Slack)
}

// unsound keeps only the words of its cause, since a fault in stored results is
// a failed check and never bad input.
func unsound(path string, cause error) error {
	return fmt.Errorf("%s does not verify:\n%s", path, cause.Error())
}

type verified struct {
	pipeline.Contents
	stages.Inspection
}

func verifyFolder(c *cobra.Command, dir string) (v verified, err error) {
	if v.Contents, err = pipeline.Dir(dir).Check(); err != nil {
		// The manifest may explain it: a newer format, say.
		path := filepath.Join(dir, stages.ManifestFile)
		if text, unreadable := input.ReadFile(path, manifests.MaxMebibytes); unreadable == nil {
			_, cause := manifests.ParseStored(path, text)
			err = errors.Join(err, cause)
		}
		return v, err
	}
	v.Inspection, err = stages.Inspect(c.Context(), pipeline.Dir(dir))
	return v, err
}

func verifyArchive(c *cobra.Command, path string, limit uint64) (verified, error) {
	defer needsCleanup()()
	dir, err := os.MkdirTemp("", "selfish-verify-")
	if err != nil {
		return verified{}, err
	}
	defer os.RemoveAll(dir)
	if err = archive.Unpack(c.Context(), path, dir, limit); errors.Is(err, archive.ErrTooLarge) {
		err = fmt.Errorf("%w: raise --max-size if you trust it", err)
	}
	if err != nil {
		return verified{}, err
	}
	return verifyPayload(c, dir)
}

func verifyPayload(c *cobra.Command, dir string) (verified, error) {
	v, err := verifyFolder(c, dir)
	problems, added := []error{err}, []string{archive.ReadmeFile, archive.CrateFile}
	if err != nil || v.Certificates > 0 {
		added = append(added, checkerFile, certificatesFile)
	}
	if err == nil && v.Certificates > 0 {
		problems = append(problems, verifyChecker(dir))
	}
	for _, extra := range v.Extra {
		if !slices.Contains(added, extra) {
			problems = append(problems, fmt.Errorf("extra: %s", extra))
		}
	}
	return v, errors.Join(problems...)
}
