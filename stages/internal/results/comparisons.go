package results

import (
	"strconv"

	"github.com/selfish-mining/selfish/manifests"
	"github.com/selfish-mining/selfish/solver/protocol"
)

// A ComparisonRow is a row of the table comparisons: a published value beside ours. Package claims writes it.
type ComparisonRow struct {
	Claim manifests.ClaimID    `json:"claim" doc:"The value's name, as the manifest lists it."`
	Where manifests.PaperTable `json:"where" doc:"The paper, and the place in it."`
	Variant
	Alpha     *float64          `json:"alpha" doc:"α, for an optimum. Null for a threshold."`
	Published manifests.Printed `json:"published" doc:"The number as it was published."`
	Computed  float64           `json:"computed" doc:"The optimum, or the upper end of the threshold."`
	Tolerance float64           `json:"tolerance" doc:"The allowance between the two."`
	Verdict   manifests.Verdict `json:"verdict" doc:"reproduced; tightened, if the published number is a bound from one policy and ours is proven closer; or differs."`
	Note      string            `json:"note" doc:"What there is to add. It may be empty."`
	ReadIn    string            `json:"read_in" doc:"Where the published number was read."`

	Objective protocol.Objective `json:"objective" added:"1" doc:"revenue, which is per reward; or censorship or disruption, which are per time."`
	ID        PointID            `json:"point" added:"1" doc:"The point of the row of attacks or attack_thresholds that was compared."`
}

// Ours returns the computed number in the notation of the published one, with more digits.
func (r ComparisonRow) Ours() manifests.Printed {
	if r.Objective == protocol.Disruption {
		return manifests.Printed(strconv.FormatFloat(r.Computed, 'e', 3, 64))
	}
	return manifests.Printed(strconv.FormatFloat(r.Computed, 'f', 6, 64))
}

// ComparisonData is the table comparisons.
var ComparisonData = Define[ComparisonRow]("comparisons",
	"What other papers published for the protocols, beside what the run computed.")
