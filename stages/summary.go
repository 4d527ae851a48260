package stages

import (
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/selfish-mining/selfish/internal/checksum"
	"github.com/selfish-mining/selfish/manifests"
	"github.com/selfish-mining/selfish/pipeline"
	"github.com/selfish-mining/selfish/stages/internal/claims"
	"github.com/selfish-mining/selfish/stages/internal/results"
)

// ErrVerdictChanged means that a claim did not get the verdict that the manifest expects.
var ErrVerdictChanged = claims.ErrVerdictChanged

// Summarise prints how a finished run compares with the papers, if its manifest
// asks. It returns [ErrVerdictChanged] after it has printed everything.
func Summarise(w io.Writer, m *manifests.Manifest, files pipeline.Files) error {
	return errors.Join(
		claims.Paper.Summarise(w, m, files), printChecksums(w, m, files), claims.Comparisons.Summarise(w, m, files),
	)
}

// Warnings returns each warning that a finished run has stored about its protocols, once, as a line for people.
func Warnings(files pipeline.Files) ([]string, error) { return results.Warnings(files) }

func printChecksums(w io.Writer, m *manifests.Manifest, files pipeline.Files) error {
	if m.Claims == nil {
		return nil
	}
	list := m.ExpectedChecksums()
	if list == nil {
		return nil
	}
	expected, err := checksum.Parse("paper.sha256", list)
	if err != nil {
		return err
	}
	sums, err := readSums(files)
	if err != nil {
		return err
	}
	var differing []string
	for _, d := range datasets {
		if sums[d.Path()] != expected[d.Path()] {
			differing = append(differing, d.Path())
		}
	}
	if len(differing) > 0 {
		fmt.Fprintf(w, "Checksums: these files DO NOT MATCH manifests/paper.sha256: %s\n",
			strings.Join(differing, ", "))
	} else {
		fmt.Fprintf(w, "Checksums: all %d data files match manifests/paper.sha256\n", len(expected))
	}
	return nil
}

func readSums(files pipeline.Files) (checksum.List, error) {
	data, err := results.ReadFile(files, pipeline.SumsFile)
	if err != nil {
		return nil, err
	}
	return checksum.Parse(pipeline.SumsFile, data)
}
