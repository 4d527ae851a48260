package results

import (
	"errors"
	"fmt"
	"math"

	"github.com/selfish-mining/selfish/manifests"
	"github.com/selfish-mining/selfish/pipeline"
)

// An Audit is the check of an output folder.
type Audit struct {
	Manifest *manifests.Manifest
	Files    pipeline.Files
	// Policies counts those that were played again.
	Policies int
	// Certificates counts those that hold and back their rows, and Slack is the
	// greatest of their column slack.
	Certificates int
	Slack        float64
	Unchecked    Unchecked
}

// Unchecked counts the rows whose numbers were not computed again.
type Unchecked struct {
	// OfUsersFiles counts the attacks and evaluations that need a rule file or a strategy file.
	OfUsersFiles int
	// WithoutPolicy counts the other attacks and evaluations, and the revenues, for which no policy is stored.
	WithoutPolicy int
	// Thresholds counts the rows of attack_thresholds.
	Thresholds int
}

// Rounding allows for a later version that orders its arithmetic differently.
const Rounding = 1e-12

func same(column string, stored, recomputed, tolerance float64) error {
	if math.Abs(stored-recomputed) <= tolerance {
		return nil
	}
	return fmt.Errorf("%s is %v, but works out as %v", column, stored, recomputed)
}

func rising(columns string, values ...float64) error {
	for i := 1; i < len(values); i++ {
		if !(values[i-1] <= values[i]+Rounding) {
			return fmt.Errorf("%s does not hold: they are %v", columns, values)
		}
	}
	return nil
}

// checkRows reports a table's first wrong row, and whether it has a row for each
// point of the manifest.
func checkRows[Row fmt.Stringer](d Dataset[Row], files pipeline.Files, asked int, check func(Row) error) error {
	var wrong error
	rows := 0
	for row, err := range d.Rows(files) {
		if err != nil {
			return err
		}
		rows++
		if err := check(row); err != nil && wrong == nil {
			wrong = fmt.Errorf("%s: %v: %w", d.Path(), row, err)
		}
	}
	if rows != asked {
		return errors.Join(fmt.Errorf("%s has %d rows, but %s asks for %d", d.Path(), rows, ManifestFile, asked), wrong)
	}
	return wrong
}
