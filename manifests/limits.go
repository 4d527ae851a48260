package manifests

import (
	"fmt"
	"strings"
)

// The limits hold for a manifest as it is written and as it is stored, so
// whatever runs can be run again from its output folder. They leave room for the
// stored manifests of earlier versions, which name every block in every exhibit.
const (
	// MaxMebibytes is the size of the largest manifest.
	MaxMebibytes = 64
	// maxValues bounds the parser's memory. Each value has one of valueMarks.
	maxValues  = 5_000_000
	valueMarks = ",=[{"
	// maxBlocks is the most blocks of one kind.
	maxBlocks = 100_000
)

func checkSize(text string) error {
	if len(text) > MaxMebibytes<<20 {
		return fmt.Errorf("larger than the limit of %d MiB", MaxMebibytes)
	}
	values := 0
	for _, mark := range valueMarks {
		values += strings.Count(text, string(mark))
	}
	if values > maxValues {
		return fmt.Errorf("past the limit of %d keys and values", maxValues)
	}
	return nil
}
