package results

import (
	"fmt"

	"github.com/selfish-mining/selfish/internal/param"
	"github.com/selfish-mining/selfish/solver/protocol"
)

// AttackPoint is the columns that define the best attack on a protocol.
type AttackPoint struct {
	Block
	Alpha float64 `json:"alpha" label:"α" doc:"α, the attacker's share of the hash power."`
	Variant
	Goal
	ID PointID `json:"point" added:"1" doc:"A hash of the protocol, its parameters, α and the objective with its settings. Join on sweep and point."`
}

func (p AttackPoint) String() string {
	return fmt.Sprintf("%v, %s, %v", p.Variant, param.Equation("α", p.Alpha), p.Goal)
}

func (p AttackPoint) question() protocol.Point { return pointOf(p.Variant, p.Alpha, p.Goal) }

// An AttackRow is a row of the table attacks.
type AttackRow struct {
	AttackPoint
	Achievement
	Ledger
	ReorgRateLeast *float64 `json:"reorg_rate_least" added:"1" label:"Least reorg rate" show:"digits 5" doc:"The least reorg_rate of the policies with the best revenue. Null unless the objective is revenue, with confirmations."`
	ReorgRateMost  *float64 `json:"reorg_rate_most" added:"1" label:"Most reorg rate" show:"digits 5" doc:"The greatest reorg_rate of those policies."`
	Remarks
}

// An Achievement is what the best attack achieves in a truncated model.
type Achievement struct {
	Optimum        float64  `json:"optimum" label:"Optimum" show:"fixed" doc:"The best value of the objective in the truncated model. With no truncation it is at least as much."`
	Lower          float64  `json:"lower" label:"Lower bound" show:"down" doc:"A proven bound: the stored policy achieves at least this."`
	Upper          float64  `json:"upper" label:"Upper bound" show:"up" doc:"A proven bound: no policy of the truncated model achieves more."`
	Honest         float64  `json:"honest" label:"Honest" show:"digits 6" doc:"What honest mining achieves under the same objective."`
	States         int      `json:"states" label:"States" doc:"The number of states in the model."`
	TruncationGain *float64 `json:"truncation_gain" label:"Gain from T" show:"digits 2" doc:"The optimum less that at ⌊0.8 T⌋: a sign, not a proof, of whether T is large enough."`
}

// A Ledger is the columns that say where the blocks go under one policy.
type Ledger struct {
	Revenue      *float64 `json:"revenue" added:"1" label:"Revenue" show:"digits 6" doc:"The attacker's share of the rewards, under this one policy. Null if it pays no reward."`
	AttackerRate *float64 `json:"attacker_rate" added:"1" label:"Attacker's rate" show:"digits 6" doc:"The attacker's rewards for each block interval. This and each other column that ends in _rate is null if the rule gives no time."`
	OthersRate   *float64 `json:"others_rate" added:"1" label:"Others' rate" show:"digits 6" doc:"What the model counts for the others, for each block interval: their rewards, but in ethereum a count for the difficulty."`
	UndoneRate   *float64 `json:"undone_rate" added:"1" label:"Undone rate" show:"digits 6" doc:"The public blocks that are undone, for each block interval."`
	ReorgRate    *float64 `json:"reorg_rate" added:"1" label:"Reorg rate" show:"digits 6" doc:"The reorganisations of confirmations blocks or more under this one policy, for each block interval. Null without confirmations."`
}

// Remarks is the columns that help a reader with a row's numbers.
type Remarks struct {
	BlockInterval float64           `json:"block_interval" added:"1" label:"block interval" show:"parameter" doc:"The seconds in a block interval. It only turns a rate into words."`
	Warnings      protocol.Warnings `json:"warnings" added:"1" label:"Warnings" doc:"What may be wrong with the model or the question, a line each. It is empty if nothing was noticed."`
}

// An AttackReorgRow is a row of the table attack_reorgs.
type AttackReorgRow struct {
	AttackPoint
	Depth int     `json:"depth" label:"Depth" doc:"The number of public blocks undone at once."`
	Rate  float64 `json:"rate" label:"Rate" show:"digits 6" doc:"How often the stored policy undoes exactly that many, for each unit of per. Equally good policies can differ in it."`
}

// An AttackPolicyRow is a row of the table attack_policies.
type AttackPolicyRow struct {
	AttackPoint
	State  string  `json:"state" doc:"The state, as JSON text. selfish protocols names its parts."`
	Action string  `json:"action" doc:"The action that the policy takes there."`
	Visits float64 `json:"visits" added:"1" show:"digits 3" doc:"The long-run share of steps that the policy spends in the state."`
}

// An AttackGridRow is a row of the table grid_attacks.
type AttackGridRow struct {
	AttackPoint
	Policies      bool    `json:"policies" doc:"Whether the policy is kept."`
	SkipGain      bool    `json:"skip_gain" added:"1" doc:"Whether truncation_gain is left out."`
	BlockInterval float64 `json:"block_interval" added:"1" doc:"The seconds in a block interval. It only turns a rate into words."`
}

func (p AttackGridRow) row(r protocol.Result) AttackRow {
	row := AttackRow{
		AttackPoint: p.AttackPoint,
		Achievement: Achievement{r.Optimum, r.Lower, r.Upper, r.Honest, r.States, r.TruncationGain},
		Ledger:      Ledger(r.Ledger),
		Remarks:     Remarks{p.BlockInterval, r.Warnings},
	}
	if r.ReorgRange != nil {
		row.ReorgRateLeast, row.ReorgRateMost = &r.ReorgRange.Least, &r.ReorgRange.Most
	}
	return row
}

func (p AttackPoint) reorgRow(r protocol.Reorg) AttackReorgRow {
	return AttackReorgRow{p, r.Depth, r.Rate}
}

func (p AttackPoint) policyRow(d protocol.Decision) AttackPolicyRow {
	return AttackPolicyRow{p, d.State, d.Action, d.Visits}
}
