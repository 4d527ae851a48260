package results

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"iter"
	"slices"
	"strings"
	"time"

	"github.com/selfish-mining/selfish/internal/ordered"
	"github.com/selfish-mining/selfish/internal/param"
	"github.com/selfish-mining/selfish/internal/seq"
	"github.com/selfish-mining/selfish/manifests"
	"github.com/selfish-mining/selfish/pipeline"
	"github.com/selfish-mining/selfish/solver/protocol"
)

// The datasets of attacks.
var (
	AttackGrid = defineGrid("grid_attacks", "The points of every attack block.",
		func(m *manifests.Manifest) iter.Seq[AttackGridRow] { return seq.Join(m.Attacks, attackPoints) })
	AttackData = Define[AttackRow]("attacks",
		"The best attack on a protocol, with proven bounds, and the ledger of the stored policy.")
	AttackReorgData = Define[AttackReorgRow]("attack_reorgs",
		"How often the stored policy undoes each number of blocks. A depth that it never undoes has no row.")
	AttackPolicyData = Define[AttackPolicyRow]("attack_policies",
		"The action of the best attack in each state that it reaches.")
)

// attackPoints changes α fastest, then the goal, then the settings.
func attackPoints(b manifests.Attack) iter.Seq[AttackGridRow] {
	return func(yield func(AttackGridRow) bool) {
		for variant, goal := range cases(b.Cases) {
			for _, alpha := range b.Alpha {
				if !yield(attackPoint(b, variant, alpha, goal)) {
					return
				}
			}
		}
	}
}

func attackPoint(b manifests.Attack, v Variant, alpha float64, g Goal) AttackGridRow {
	return AttackGridRow{
		AttackPoint{Block{b.Name}, alpha, v, g, pointID(v, &alpha, g)},
		b.Policies, b.SkipGain, cmp.Or(b.BlockInterval, manifests.DefaultBlockInterval),
	}
}

type attackTask = protocolTask[AttackGridRow]

var attacks = &question[attackTask, protocol.Result]{
	name:    "attacks",
	points:  withRules(AttackGrid),
	prepare: withManifest,
	job: pipeline.Job[attackTask, protocol.Result]{
		Kind:    "attack",
		Compute: solveAttack,
		Essence: func(t attackTask) attackTask {
			t.Point.Block, t.Point.BlockInterval = Block{}, 0
			return t
		},
		Cost: func(t attackTask) time.Duration { return 2 * t.Point.cost() },
		Sharing: &pipeline.Sharing[attackTask, protocol.Result]{
			Group: func(t attackTask) string {
				p := t.Point
				return fmt.Sprint(pointID(p.Variant, &p.Alpha, Goal{}), p.Policies, p.SkipGain)
			},
			Compute: solveAttacks,
		},
	},
	outputs: []output[attackTask, protocol.Result]{
		rowEach(AttackData, func(_ run, t attackTask, r protocol.Result) (AttackRow, error) {
			return t.Point.row(r), nil
		}, AttackRow.check),
		rowsEach(AttackReorgData, func(_ run, t attackTask, r protocol.Result, add func(AttackReorgRow) error) error {
			return addAll(slices.Values(r.Reorgs), add, t.Point.reorgRow)
		}),
		rowsEach(AttackPolicyData, func(_ run, t attackTask, r protocol.Result, add func(AttackPolicyRow) error) error {
			return addAll(slices.Values(r.Policy), add, t.Point.policyRow)
		}),
	},
	audit: auditAttacks,
}

// solveTogether explores one model for some tasks that differ only in their goals.
func solveTogether(ctx context.Context, tasks []attackTask) ([]protocol.Result, error) {
	model, opts, err := tasks[0].model(ctx)
	if err != nil {
		return nil, err
	}
	points := make([]protocol.Point, len(tasks))
	for i, t := range tasks {
		points[i] = t.Point.question()
	}
	opts.Policy, opts.SkipGain = tasks[0].Point.Policies, tasks[0].Point.SkipGain
	return model.SolveAll(ctx, points, opts)
}

func solveAttack(ctx context.Context, t attackTask) (protocol.Result, error) {
	results, err := solveTogether(ctx, []attackTask{t})
	if err != nil {
		return protocol.Result{}, err
	}
	return results[0], nil
}

// solveAttacks is solveTogether, with errors that say where they arose.
func solveAttacks(ctx context.Context, tasks []attackTask) ([]protocol.Result, error) {
	first := tasks[0].Point
	results, err := solveTogether(ctx, tasks)
	switch {
	case err == nil:
		return results, nil
	case len(tasks) == 1:
		return nil, failedAt(first.String(), err)
	}
	return nil, failedAt(fmt.Sprintf("%v, %s", first.Variant, param.Equation("α", first.Alpha)), err)
}

// attackGroups returns, for each variant and then each α, the tasks that share its model.
func attackGroups(b manifests.Attack) iter.Seq[[]attackTask] {
	var goals []Goal
	goalsOnly := b.Cases
	goalsOnly.Settings = nil
	for _, goal := range cases(goalsOnly) {
		goals = append(goals, goal)
	}
	return func(yield func([]attackTask) bool) {
		for variant := range cases(manifests.Cases{Protocol: b.Protocol, Settings: b.Settings}) {
			for _, alpha := range b.Alpha {
				group := make([]attackTask, len(goals))
				for i, goal := range goals {
					group[i] = attackTask{Point: attackPoint(b, variant, alpha, goal), Rule: b.Protocol.Rule}
				}
				if !yield(group) {
					return
				}
			}
		}
	}
}

// FindAttacks finds the best attack at each point of a block. note, which may be nil,
// takes progress, advice and what a rule prints.
func FindAttacks(ctx context.Context, b manifests.Attack, note func(line string), emit func(AttackRow) error) error {
	b.Policies = false
	// Rows go out goal by goal, so those of a variant's later goals wait for its last α.
	var waiting [][]AttackRow
	deliver := func(group []attackTask, results []protocol.Result) error {
		rows := make([]AttackRow, len(group))
		for i, t := range group {
			rows[i] = t.Point.row(results[i])
		}
		waiting = append(waiting, rows)
		err := emit(rows[0])
		if len(waiting) < len(b.Alpha) {
			return err
		}
		for goal := 1; goal < len(group); goal++ {
			for i := 0; i < len(waiting) && err == nil; i++ {
				err = emit(waiting[i][goal])
			}
		}
		waiting = nil
		return err
	}
	return inOrder(withBlock(ctx, b, note), ordered.Each(attackGroups(b)), solveAttacks, deliver)
}

// AttackPolicy returns the best attack at a block's first point, and the rows that attack_policies has for it.
func AttackPolicy(
	ctx context.Context, b manifests.Attack, note func(line string),
) (best AttackRow, rows []AttackPolicyRow, err error) {
	b.Policies, b.SkipGain = true, true
	for p := range attackPoints(b) {
		r, err := solveAttack(withBlock(ctx, b, note), attackTask{Point: p, Rule: b.Protocol.Rule})
		for _, d := range r.Policy {
			rows = append(rows, p.policyRow(d))
		}
		return p.row(r), rows, err
	}
	return best, nil, errors.New("the block has no point")
}

// failedAt says at which point an error arose. It leaves out a file that the error names itself.
func failedAt(point string, err error) error {
	if fault, ok := errors.AsType[*protocol.Error](err); ok && fault.File != "" {
		if rest, isRule := strings.CutPrefix(point, fault.File+", "); isRule {
			return fmt.Errorf("at %s: %w", rest, err)
		}
		point = strings.Replace(point, " against "+fault.File+", ", " at ", 1)
		if rest, isStrategy := strings.CutPrefix(point, fault.File+" against "); isStrategy {
			point = "against " + rest
		}
	}
	return fmt.Errorf("%s: %w", point, err)
}
