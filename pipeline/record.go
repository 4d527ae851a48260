package pipeline

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"runtime"
	"time"

	"github.com/selfish-mining/selfish/internal/checksum"
)

// The files that the pipeline itself adds to an output folder.
const (
	// SumsFile lists the stages' files, as sha256sum -c reads it.
	SumsFile = "SHA256SUMS"
	// RecordFile describes the run. It is the only file that differs between runs.
	RecordFile = "run.json"
)

const (
	recordFormat = 1
	generator    = "selfish"
)

// A record is the content of RecordFile.
type record struct {
	Generator string        `json:"generator"`
	Format    int           `json:"format"`
	Version   string        `json:"version"`
	Build     Build         `json:"build"`
	Go        string        `json:"go"`
	Platform  string        `json:"platform"`
	Jobs      int           `json:"jobs"`
	Started   time.Time     `json:"started"`
	Seconds   float64       `json:"seconds"`
	Stages    []StageReport `json:"stages"`
	// Files is what the pipeline may replace or remove: each path that it wrote,
	// with the checksum. While a run publishes, the old checksum is there too.
	Files map[string][]checksum.Sum `json:"files"`
	// Originals says where the outputs that copy a user's file were read from.
	Originals originals `json:"originals,omitempty"`
}

func newRecord(c Config, started time.Time, stages []StageReport) record {
	return record{
		Generator: generator, Format: recordFormat, Version: c.Version, Build: c.Cache.build,
		Go: runtime.Version(), Platform: runtime.GOOS + "/" + runtime.GOARCH, Jobs: c.Jobs,
		Started: started.UTC(), Seconds: time.Since(started).Seconds(), Stages: stages,
	}
}

// readRecord returns the record of an output folder, which is empty if the
// folder has none.
func readRecord(out Dir) (record, error) {
	var r record
	path := out.join(RecordFile)
	data, err := checksum.ReadList(os.DirFS(string(out)), RecordFile)
	if errors.Is(err, fs.ErrNotExist) {
		return r, nil
	}
	if err != nil {
		return r, fmt.Errorf("%s: %w", out, err)
	}
	err = json.Unmarshal(data, &r)
	if r.Generator == generator && r.Format > recordFormat {
		return r, fmt.Errorf("%s has format %d, which is newer than this program's %d: upgrade it",
			path, r.Format, recordFormat)
	}
	if err != nil || r.Generator != generator {
		return r, fmt.Errorf("%s %w: it is damaged, or is not this program's: choose another folder", path, ErrClash)
	}
	for file := range r.Files {
		if !checksum.IsLocal(file) {
			return r, fmt.Errorf("%s lists %q, which leaves the folder", path, file)
		}
	}
	return r, nil
}
