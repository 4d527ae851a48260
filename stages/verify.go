package stages

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"iter"
	"math"
	"runtime"

	"golang.org/x/sync/semaphore"

	"github.com/selfish-mining/selfish/internal/ordered"
	"github.com/selfish-mining/selfish/manifests"
	"github.com/selfish-mining/selfish/pipeline"
	"github.com/selfish-mining/selfish/solver"
)

// A Verification counts what [Verify] checked.
type Verification struct {
	Manifest         *manifests.Manifest
	Tables, Policies int
	Rows             int64
}

// Verify checks the data of an output folder, whatever its checksums say. It
// reads each table with two Parquet implementations, recomputes the revenue of
// each stored policy, and holds the other numbers to what they must satisfy.
func Verify(ctx context.Context, files pipeline.Files) (v Verification, err error) {
	text, err := readFile(files, ManifestFile)
	if err != nil {
		return v, err
	}
	if v.Manifest, err = manifests.Parse(ManifestFile, text); err != nil {
		return v, err
	}
	if err := v.readTables(ctx, files); err != nil {
		return v, err
	}
	s := study{v.Manifest}
	return v, errors.Join(
		v.replayPolicies(ctx, files),
		checkRows(gridData, files, s.gridRows(), func(gridRow) error { return nil }),
		checkRows(simulationData, files, s.plays(), SimulationRow.check),
		checkRows(thresholdData, files, pointsOf(s.Thresholds, thresholdPoints), ThresholdRow.check),
		checkRows(enclosureData, files, pointsOf(s.Enclosures, enclosurePoints), EnclosureRow.check),
		checkRows(delayData, files, s.delayPoints(), DelayRow.check),
		checkRows(doubleSpendData, files, s.doubleSpendPoints(), DoubleSpendRow.check),
	)
}

func (v *Verification) readTables(ctx context.Context, files pipeline.Files) error {
	sums, err := readSums(files)
	for _, d := range datasets {
		if _, listed := sums[d.path()]; !listed {
			if f, missing := files.Open(d.path()); missing == nil {
				err = errors.Join(err, f.Close(), fmt.Errorf("%s is not listed in %s", d.path(), pipeline.SumsFile))
			}
			continue
		}
		f, openErr := files.Open(d.path())
		if openErr != nil || ctx.Err() != nil {
			return cmp.Or(openErr, ctx.Err())
		}
		rows, readErr := d.CrossCheck(f)
		if readErr != nil {
			readErr = fmt.Errorf("%s: %w", d.path(), readErr)
		}
		v.Tables, v.Rows, err = v.Tables+1, v.Rows+rows, errors.Join(err, readErr, f.Close())
	}
	return err
}

func (v *Verification) replayPolicies(ctx context.Context, files pipeline.Files) error {
	replay := func(ctx context.Context, p solvedPoint) (bool, error) {
		if err := p.check(ctx); err != nil {
			return false, fmt.Errorf("%s: %v: %w", revenueData.path(), p.Point, err)
		}
		return p.Policies, nil
	}
	slots := semaphore.NewWeighted(int64(runtime.GOMAXPROCS(0)))
	return ordered.Map(ctx, slots, solvedPoints(files), replay, func(_ solvedPoint, replayed bool) error {
		if replayed {
			v.Policies++
		}
		return nil
	})
}

// rounding allows for a later version that orders its arithmetic differently.
const rounding = 1e-12

func same(column string, stored, recomputed, tolerance float64) error {
	if math.Abs(stored-recomputed) <= tolerance {
		return nil
	}
	return fmt.Errorf("%s is %v, but works out as %v", column, stored, recomputed)
}

func rising(columns string, values ...float64) error {
	for i := 1; i < len(values); i++ {
		if !(values[i-1] <= values[i]+rounding) {
			return fmt.Errorf("%s does not hold: they are %v", columns, values)
		}
	}
	return nil
}

func (p solvedPoint) check(ctx context.Context) error {
	g := p.rules()
	if p.Policies {
		policy, err := solver.NewPolicy(p.TieBreaking, p.moves)
		if err != nil {
			return err
		}
		earned, err := solver.Evaluate(ctx, g, policy)
		if err != nil {
			return err
		}
		// A stored bound on the error cannot excuse more than 1e-9.
		if err := same("revenue", p.Revenue, earned.Value, min(p.RevenueError, 1e-9)+earned.Error+rounding); err != nil {
			return fmt.Errorf("%w under the policy in %s", err, policyData.path())
		}
	}
	return cmp.Or(
		same("honest", p.Honest, g.HonestRevenue(), rounding),
		same("sm1", p.SM1, g.SM1Revenue(), rounding),
		same("ceiling", p.Ceiling, g.Ceiling(), rounding),
		same("rho", p.Rho, p.Revenue, p.Epsilon),
		same("lower_bound", p.LowerBound, max(p.Rho-p.Epsilon, 0), rounding),
		rising("honest ≤ revenue ≤ upper_bound ≤ ceiling", p.Honest, p.Revenue, p.UpperBound, p.Ceiling),
	)
}

func (o Observation) check(expected float64) error {
	switch {
	case o.Z == nil:
		return nil
	case o.Observed == nil || o.StandardError == nil:
		return errors.New("z is given without observed and standard_error")
	}
	return same("z", *o.Z, (*o.Observed-expected) / *o.StandardError, 1e-9)
}

func (r SimulationRow) check() error { return r.Observation.check(r.Expected) }

func (r ThresholdRow) check() error {
	err := same("sm1", r.SM1, Game{Network: r.Network}.rules().SM1Threshold(), rounding)
	if r.Lower == nil || r.PaperMethod == nil {
		return err
	}
	return cmp.Or(err, same("upper", r.Upper, *r.Lower, 1e-9), rising("paper_method ≤ upper", *r.PaperMethod, r.Upper), rising("lower ≤ sm1", *r.Lower, r.SM1))
}

func (r EnclosureRow) check() error {
	g := r.rules()
	err := rising("max(α, SM1) ≤ lower ≤ upper ≤ α/(1−α)", max(g.HonestRevenue(), g.SM1Revenue()), r.Lower, r.Upper, g.Ceiling())
	if r.Reached {
		return cmp.Or(err, rising("upper − lower ≤ width", r.Upper-r.Lower, r.Width))
	}
	return err
}

func (r DelayRow) check() error {
	minK, err := r.network().MinK(r.HonestShare)
	return cmp.Or(err, same("q", r.Q, r.network().Q(), rounding), same("min_k", float64(r.MinK), float64(minK), 0))
}

func (r DoubleSpendRow) check() error {
	return cmp.Or(
		same("revenue", r.Revenue, r.Share+float64(r.Value*r.Rate), 1e-9*(1+r.Value)),
		same("cost", r.Cost, r.Alpha-r.Share, rounding),
		r.Observation.check(r.Rate),
	)
}

// checkRows reports a table's first wrong row, and whether it has a row for each
// point of the manifest.
func checkRows[Row fmt.Stringer, P any](d dataset[Row], files pipeline.Files, points iter.Seq[P], check func(Row) error) error {
	var wrong error
	rows, asked := 0, 0
	for row, err := range d.rows(files) {
		if err != nil {
			return err
		}
		rows++
		if err := check(row); err != nil && wrong == nil {
			wrong = fmt.Errorf("%s: %v: %w", d.path(), row, err)
		}
	}
	for range points {
		asked++
	}
	if rows != asked {
		return errors.Join(fmt.Errorf("%s has %d rows, but %s asks for %d", d.path(), rows, ManifestFile, asked), wrong)
	}
	return wrong
}
