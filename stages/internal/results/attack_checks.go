package results

import (
	"cmp"
	"context"
	"fmt"
	"iter"
	"maps"
	"math"
	"reflect"
	"slices"

	"github.com/selfish-mining/selfish/manifests"
	"github.com/selfish-mining/selfish/solver/protocol"
)

func (r AttackRow) check() error {
	err := cmp.Or(rising("lower ≤ optimum ≤ upper", r.Lower, r.Optimum, r.Upper), narrow(r.Lower, r.Upper))
	if r.ReorgRateLeast != nil && r.ReorgRateMost != nil {
		least, most := *r.ReorgRateLeast, *r.ReorgRateMost
		err = cmp.Or(err, rising("0 ≤ reorg_rate_least ≤ reorg_rate_most", 0, least, most+rateTolerance(most)))
	}
	return err
}

// narrow holds two bounds to the width that the solver promises: a wider pair is not one of its own.
func narrow(lower, upper float64) error {
	return same("upper", upper, lower, max(1e-9*math.Abs(lower), 1e-9*math.Abs(upper), 1e-12))
}

// rateTolerance is for a number from a stationary distribution, which has no proven bounds.
func rateTolerance(rate float64) float64 { return float64(1e-6*math.Abs(rate)) + 1e-11 }

func sameRate(column string, stored, recomputed *float64) error {
	switch {
	case stored == nil && recomputed == nil:
		return nil
	case stored == nil:
		return fmt.Errorf("%s is null, but works out as %v", column, *recomputed)
	case recomputed == nil:
		return fmt.Errorf("%s is %v, but works out as null", column, *stored)
	}
	return same(column, *stored, *recomputed, rateTolerance(*recomputed))
}

func (l Ledger) matches(recomputed protocol.Ledger) error {
	return cmp.Or(
		sameRate("revenue", l.Revenue, recomputed.Revenue),
		sameRate("attacker_rate", l.AttackerRate, recomputed.AttackerRate),
		sameRate("others_rate", l.OthersRate, recomputed.OthersRate),
		sameRate("undone_rate", l.UndoneRate, recomputed.UndoneRate),
		sameRate("reorg_rate", l.ReorgRate, recomputed.ReorgRate),
	)
}

// A storedAttack is all that an output folder has on one point.
type storedAttack struct {
	AttackRow
	reorgs []AttackReorgRow
	policy []AttackPolicyRow
}

// auditAttacks holds the rows to the manifest's points, and replays each stored policy of a built-in
// protocol. It runs no file of a user's.
func auditAttacks(ctx context.Context, a *Audit) error {
	if a.lacksPointIDs() {
		a.Manifest = belowOneHalf(a.Manifest)
	}
	nextPoint, stop := iter.Pull(AttackGrid.Points(a.Manifest))
	defer stop()
	reorgs, policies := readByPoint(AttackReorgData, a), readByPoint(AttackPolicyData, a)
	defer reorgs.stop()
	defer policies.stop()
	for r, err := range AttackData.Rows(a.Files) {
		stored := storedAttack{r, reorgs.at(r.AttackPoint), policies.at(r.AttackPoint)}
		if err = cmp.Or(err, reorgs.err, policies.err, ctx.Err()); err != nil {
			return err
		}
		asked, _ := nextPoint()
		if r.ID == "" {
			asked.ID = ""
		}
		if !reflect.DeepEqual(asked.AttackPoint, r.AttackPoint) {
			return fmt.Errorf("%s: %v is not the next point of %s", AttackData.Path(), r, ManifestFile)
		}
		if err := stored.audit(ctx, a, asked); err != nil {
			return fmt.Errorf("%s: %v: %w", AttackData.Path(), r, err)
		}
	}
	return cmp.Or(reorgs.end(), policies.end())
}

// lacksPointIDs recognises a folder of the first release that had attacks, which has no added column.
func (a *Audit) lacksPointIDs() bool {
	for r, err := range AttackData.Rows(a.Files) {
		return err == nil && r.ID == ""
	}
	return false
}

// belowOneHalf returns a manifest as that release read it: a range of α left out an end at 0.5.
func belowOneHalf(m *manifests.Manifest) *manifests.Manifest {
	read := *m
	read.Attacks = slices.Clone(m.Attacks)
	for i, b := range read.Attacks {
		read.Attacks[i].Alpha = slices.DeleteFunc(slices.Clone(b.Alpha), func(x float64) bool { return x == 0.5 })
	}
	return &read
}

func (s storedAttack) audit(ctx context.Context, a *Audit, asked AttackGridRow) error {
	if asked.Policies != (len(s.policy) > 0) {
		return fmt.Errorf("%s has %d rows for it, but %s says policies = %v",
			AttackPolicyData.Path(), len(s.policy), ManifestFile, asked.Policies)
	}
	if err := s.checkDisruption(); err != nil {
		return err
	}
	switch {
	case s.Protocol.IsRule():
		a.Unchecked.OfUsersFiles++
	case !asked.Policies:
		a.Unchecked.WithoutPolicy++
	default:
		a.Policies++
		return s.replay(ctx)
	}
	return nil
}

// checkDisruption holds that objective to the depths that its policy undoes.
func (s storedAttack) checkDisruption() error {
	if s.Objective != protocol.Disruption {
		return nil
	}
	deep := 0.0
	for _, r := range s.reorgs {
		if r.Depth >= *s.Confirmations {
			deep += r.Rate
		}
	}
	if err := sameRate("optimum", &s.Optimum, &deep); err != nil {
		return fmt.Errorf("%w from %s", err, AttackReorgData.Path())
	}
	return nil
}

// replay holds a row to what its stored policy achieves. That no policy achieves more is not checked.
func (s storedAttack) replay(ctx context.Context) error {
	model, opts, err := attackTask{Point: AttackGridRow{AttackPoint: s.AttackPoint}}.model(ctx)
	if err != nil {
		return err
	}
	decisions := make([]protocol.Decision, len(s.policy))
	for i, r := range s.policy {
		decisions[i] = protocol.Decision{State: r.State, Action: r.Action}
	}
	opts.Policy = true
	played, err := model.Replay(ctx, s.question(), decisions, opts)
	if err != nil {
		return fmt.Errorf("its policy in %s cannot be played: %w", AttackPolicyData.Path(), err)
	}
	if !(s.Lower <= played.Upper+Rounding && played.Lower <= s.Upper+Rounding) {
		return fmt.Errorf("optimum is %v, but its stored policy achieves %v", s.Optimum, played.Optimum)
	}
	err = cmp.Or(sameRate("honest", &s.Honest, &played.Honest), s.sameReorgs(played.Reorgs))
	if s.ID == "" {
		return err
	}
	return cmp.Or(err, s.matches(played.Ledger), s.sameVisits(played.Policy))
}

func (s storedAttack) sameReorgs(played []protocol.Reorg) error {
	rates := make(map[int][2]float64) // stored and played, by depth
	for _, r := range s.reorgs {
		rates[r.Depth] = [2]float64{rates[r.Depth][0] + r.Rate}
	}
	for _, r := range played {
		rates[r.Depth] = [2]float64{rates[r.Depth][0], r.Rate}
	}
	for _, depth := range slices.Sorted(maps.Keys(rates)) {
		stored, recomputed := rates[depth][0], rates[depth][1]
		if err := sameRate("rate", &stored, &recomputed); err != nil {
			return fmt.Errorf("at depth %d in %s, %w", depth, AttackReorgData.Path(), err)
		}
	}
	return nil
}

func (s storedAttack) sameVisits(played []protocol.Decision) error {
	visits := make(map[string]float64, len(played))
	for _, d := range played {
		visits[d.State] = d.Visits
	}
	for _, r := range s.policy {
		if err := sameRate("visits", &r.Visits, new(visits[r.State])); err != nil {
			return fmt.Errorf("at the state %s in %s, %w", r.State, AttackPolicyData.Path(), err)
		}
	}
	return nil
}

func (p AttackPoint) attackPoint() AttackPoint { return p }

type rowOfAnAttack interface{ attackPoint() AttackPoint }

// byPoint reads a table that has any number of rows for each attack, in the order of the attacks.
type byPoint[Row rowOfAnAttack] struct {
	path string
	next func() (Row, error, bool)
	stop func()
	row  Row
	err  error
	more bool
}

func readByPoint[Row rowOfAnAttack](d Dataset[Row], a *Audit) *byPoint[Row] {
	b := &byPoint[Row]{path: d.Path()}
	b.next, b.stop = iter.Pull2(d.Rows(a.Files))
	b.row, b.err, b.more = b.next()
	return b
}

func (b *byPoint[Row]) at(p AttackPoint) (rows []Row) {
	for b.more && b.err == nil && reflect.DeepEqual(b.row.attackPoint(), p) {
		rows = append(rows, b.row)
		b.row, b.err, b.more = b.next()
	}
	return rows
}

func (b *byPoint[Row]) end() error {
	if b.more {
		return cmp.Or(b.err, fmt.Errorf("%s has rows that %s lacks", b.path, AttackData.Path()))
	}
	return nil
}
