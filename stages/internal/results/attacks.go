package results

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"iter"
	"math"
	"reflect"
	"slices"
	"time"

	"github.com/selfish-mining/selfish/internal/ordered"
	"github.com/selfish-mining/selfish/internal/param"
	"github.com/selfish-mining/selfish/internal/seq"
	"github.com/selfish-mining/selfish/manifests"
	"github.com/selfish-mining/selfish/pipeline"
	"github.com/selfish-mining/selfish/solver/protocol"
)

// AttackPoint is the columns that define the best attack on a protocol.
type AttackPoint struct {
	Block
	Alpha float64 `json:"alpha" doc:"α, the attacker's share of the hash power."`
	Variant
	Goal
}

func (p AttackPoint) String() string {
	return fmt.Sprintf("%v, %s, %v", p.Variant, param.Equation("α", p.Alpha), p.Goal)
}

// An AttackRow is a row of the table attacks.
type AttackRow struct {
	AttackPoint
	Achievement
}

// An Achievement is what the best attack achieves in a truncated model.
type Achievement struct {
	Optimum        float64  `json:"optimum" doc:"The best value of the objective in the truncated model. With no truncation it is at least as much."`
	Lower          float64  `json:"lower" doc:"A proven bound: the stored policy achieves at least this."`
	Upper          float64  `json:"upper" doc:"A proven bound: no policy of the truncated model achieves more."`
	Honest         float64  `json:"honest" doc:"What honest mining achieves under the same objective."`
	States         int      `json:"states" doc:"The number of states in the model."`
	TruncationGain *float64 `json:"truncation_gain" doc:"The optimum less that at ⌊0.8 T⌋: a sign, not a proof, of whether T is large enough. Null if there is no such model."`
}

// An AttackReorgRow is a row of the table attack_reorgs.
type AttackReorgRow struct {
	AttackPoint
	Depth int     `json:"depth" doc:"The number of public blocks undone at once."`
	Rate  float64 `json:"rate" doc:"How often the stored policy undoes exactly that many, for each unit of everyone's rewards."`
}

// An AttackPolicyRow is a row of the table attack_policies.
type AttackPolicyRow struct {
	AttackPoint
	State  string `json:"state" doc:"The state, as JSON text. selfish protocols names its parts."`
	Action string `json:"action" doc:"The action that the policy takes there."`
}

// An AttackGridRow is a row of the table grid_attacks.
type AttackGridRow struct {
	AttackPoint
	Policies bool `json:"policies" doc:"Whether the policy is kept."`
}

// The datasets of attacks.
var (
	AttackGrid = defineGrid("grid_attacks", "The points of every attack block.",
		func(m *manifests.Manifest) iter.Seq[AttackGridRow] { return seq.Join(m.Attacks, attackPoints) })
	AttackData       = Define[AttackRow]("attacks", "The best attack on a protocol, with proven bounds.")
	AttackReorgData  = Define[AttackReorgRow]("attack_reorgs", "How often the best attack undoes each number of blocks. A depth that it never undoes has no row.")
	attackPolicyData = Define[AttackPolicyRow]("attack_policies", "The action of the best attack in each state that it reaches.")
)

func attackPoints(b manifests.Attack) iter.Seq[AttackGridRow] {
	return func(yield func(AttackGridRow) bool) {
		for variant, goal := range cases(b.Cases) {
			for _, alpha := range b.Alpha {
				if !yield(AttackGridRow{AttackPoint{Block{b.Name}, alpha, variant, goal}, b.Policies}) {
					return
				}
			}
		}
	}
}

type attackTask = ruled[AttackGridRow]

var attacks = &question[attackTask, protocol.Result]{
	name:    "attacks",
	points:  withRules(AttackGrid),
	prepare: openWorkshop,
	job: pipeline.Job[attackTask, protocol.Result]{
		Kind:    "attack",
		Compute: func(ctx context.Context, t attackTask) (protocol.Result, error) { return solveAttack(ctx, t, false) },
		Essence: func(t attackTask) attackTask {
			t.Point.Block = Block{}
			return t
		},
		Cost: func(t attackTask) time.Duration { return 2 * t.Point.cost() },
	},
	outputs: []output[attackTask, protocol.Result]{
		rowEach(AttackData, func(_ run, t attackTask, r protocol.Result) (AttackRow, error) { return t.Point.row(r), nil }, AttackRow.check),
		rowsEach(AttackReorgData, func(_ run, t attackTask, r protocol.Result, add func(AttackReorgRow) error) error {
			return addAll(slices.Values(r.Reorgs), add, func(r protocol.Reorg) AttackReorgRow { return AttackReorgRow{t.Point.AttackPoint, r.Depth, r.Rate} })
		}),
		rowsEach(attackPolicyData, func(_ run, t attackTask, r protocol.Result, add func(AttackPolicyRow) error) error {
			return addAll(slices.Values(r.Policy), add, t.Point.policyRow)
		}),
	},
	audit: auditAttacks,
}

func solveAttack(ctx context.Context, t attackTask, skipGain bool) (protocol.Result, error) {
	model, opts, err := t.model(ctx)
	if err != nil {
		return protocol.Result{}, err
	}
	opts.Policy, opts.SkipGain = t.Point.Policies, skipGain
	return model.Solve(ctx, t.Point.point(t.Point.Variant, t.Point.Alpha), opts)
}

func (p AttackPoint) row(r protocol.Result) AttackRow {
	return AttackRow{p, Achievement{r.Optimum, r.Lower, r.Upper, r.Honest, r.States, r.TruncationGain}}
}

func (p AttackPoint) policyRow(d protocol.Decision) AttackPolicyRow {
	return AttackPolicyRow{p, d.State, d.Action}
}

func (r AttackRow) check() error {
	// The solver promises this width, so a wider pair is not one of its own.
	width := max(1e-9*math.Abs(r.Optimum), 1e-12)
	return cmp.Or(rising("lower ≤ optimum ≤ upper", r.Lower, r.Optimum, r.Upper), same("upper", r.Upper, r.Lower, width))
}

// auditAttacks holds the rows to the manifest's points, and the rate of each
// disruption to the depths that its policy undoes. It solves nothing, and so runs no rule.
func auditAttacks(_ context.Context, a *Audit) error {
	nextPoint, stopPoints := iter.Pull(AttackGrid.Points(a.Manifest))
	defer stopPoints()
	nextReorg, stopReorgs := iter.Pull2(AttackReorgData.Rows(a.Files))
	defer stopReorgs()
	reorg, reorgErr, more := nextReorg()
	for r, err := range AttackData.Rows(a.Files) {
		if asked, _ := nextPoint(); err == nil && !reflect.DeepEqual(asked.AttackPoint, r.AttackPoint) {
			err = fmt.Errorf("%s: %v is not the next point of %s", AttackData.Path(), r, ManifestFile)
		}
		deep := 0.0
		for ; more && reorgErr == nil && reflect.DeepEqual(reorg.AttackPoint, r.AttackPoint); reorg, reorgErr, more = nextReorg() {
			if r.Confirmations != nil && reorg.Depth >= *r.Confirmations {
				deep += reorg.Rate
			}
		}
		if err = cmp.Or(err, reorgErr); err != nil {
			return err
		}
		if r.Objective == protocol.Disruption {
			if err := same("optimum", r.Optimum, deep, float64(1e-6*deep)+1e-11); err != nil {
				return fmt.Errorf("%s: %v: %w from %s", AttackData.Path(), r, err, AttackReorgData.Path())
			}
		}
	}
	if more {
		return cmp.Or(reorgErr, fmt.Errorf("%s has rows that %s lacks", AttackReorgData.Path(), AttackData.Path()))
	}
	return nil
}

// FindAttacks finds the best attack at each point of a block. note, which may be nil,
// takes progress and what a rule prints.
func FindAttacks(ctx context.Context, b manifests.Attack, note func(line string), emit func(AttackRow) error) error {
	b.Policies, ctx = false, workshopOf([]manifests.Protocol{b.Protocol}, note).into(ctx)
	return inParallel(ctx, ordered.Each(attackPoints(b)), func(ctx context.Context, p AttackGridRow) (AttackRow, error) {
		r, err := solveAttack(ctx, attackTask{p, b.Protocol.Rule}, false)
		return p.row(r), err
	}, emit)
}

// AttackPolicy returns the best attack at a block's first point, and the rows that attack_policies has for it.
func AttackPolicy(ctx context.Context, b manifests.Attack, note func(line string)) (best AttackRow, rows []AttackPolicyRow, err error) {
	b.Policies, ctx = true, workshopOf([]manifests.Protocol{b.Protocol}, note).into(ctx)
	for p := range attackPoints(b) {
		r, err := solveAttack(ctx, attackTask{p, b.Protocol.Rule}, true)
		for _, d := range r.Policy {
			rows = append(rows, p.policyRow(d))
		}
		return p.row(r), rows, err
	}
	return best, nil, errors.New("the block has no point")
}
