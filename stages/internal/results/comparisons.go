package results

import "github.com/selfish-mining/selfish/manifests"

// A ComparisonRow is a row of the table comparisons. Package claims writes it, and exhibits shows it.
type ComparisonRow struct {
	Claim manifests.ClaimID    `json:"claim" doc:"The value's name, as the manifest lists it."`
	Where manifests.PaperTable `json:"where" doc:"The paper, and the place in it."`
	Variant
	Alpha     *float64          `json:"alpha" doc:"α, for a revenue. Null for a threshold."`
	Published manifests.Printed `json:"published" doc:"The number as it was published."`
	Computed  float64           `json:"computed" doc:"The optimum, or the upper end of the threshold."`
	Tolerance float64           `json:"tolerance" doc:"The allowance between the two."`
	Verdict   manifests.Verdict `json:"verdict" doc:"reproduced; tightened, if the published revenue is that of a policy and the optimum is proven higher; or differs."`
	Note      string            `json:"note" doc:"What there is to add. It may be empty."`
	ReadIn    string            `json:"read_in" doc:"Where the published number was read."`
}

// ComparisonData is the table comparisons.
var ComparisonData = Define[ComparisonRow]("comparisons", "What later papers published for the protocols, beside what the run computed.")
