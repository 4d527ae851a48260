package results

// This file checks that certificates hold, and that they prove what the rows say.

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"iter"

	"github.com/selfish-mining/selfish/internal/seq"
	"github.com/selfish-mining/selfish/solver"
	"github.com/selfish-mining/selfish/solver/certificate"
)

// maxSlack is the most by which a certificate may be wider than its row's bounds.
// The margin that it needs for rounding takes far less.
const maxSlack = 1e-10

// An assertion is what a row of revenue or enclosures says of an optimum.
type assertion struct {
	table        string
	point        Point // with no Truncation for an enclosure
	lower, upper float64
}

func (r RevenueRow) assertion() assertion {
	margin := min(r.RevenueError, excusable)
	return assertion{RevenueData.Path(), r.Point, r.Revenue - margin, r.Revenue + margin}
}

func (r EnclosureRow) assertion() assertion {
	return assertion{EnclosureData.Path(), Point{Block: r.Block, Game: r.Game}, r.Lower, r.Upper}
}

func (a assertion) String() string {
	if a.point.Truncation == 0 {
		return fmt.Sprintf("%s: %v", a.table, a.point.Game)
	}
	return fmt.Sprintf("%s: %v", a.table, a.point)
}

// rowFor returns the row of a certificate, if its bound agrees with the assertion.
func (a assertion) rowFor(p Proven) (CertificateRow, error) {
	row := CertificateRow{Block: a.point.Block, Game: a.point.Game, Proven: p}
	if a.point.Truncation > 0 {
		row.Truncation = &a.point.Truncation
	}
	contradicted := p.Rho > a.upper
	row.Slack = max(a.lower-p.Rho, 0)
	if p.Side == certificate.Upper {
		row.Slack, contradicted = max(p.Rho-a.upper, 0), p.Rho < a.lower
	}
	if contradicted || !(row.Slack <= maxSlack) {
		return row, fmt.Errorf("the row puts the optimum in [%v, %v], but its certificate's %s bound is %v",
			a.lower, a.upper, p.Side, p.Rho)
	}
	return row, nil
}

// isAbout reports whether a certificate has the assertion's game, region and edge.
func (a assertion) isAbout(c certificate.Certificate) bool {
	p := a.point
	if c.Alpha != p.Alpha || c.Gamma != p.Gamma || string(c.TieBreaking) != p.TieBreaking.String() {
		return false
	}
	if p.Truncation == 0 {
		return c.Method != certificate.Adopt && c.Method != certificate.Override
	}
	return c.Truncation() == p.Truncation && string(c.Method) == p.AtEdge.String()
}

// A certifiedBound is one side of an assertion, with the row that should prove it.
type certifiedBound struct {
	assertion
	side certificate.Side
	row  CertificateRow
}

// check returns the slack of a certificate that holds and backs its side.
func (b certifiedBound) check(ctx context.Context) (slack float64, err error) {
	c, err := certificate.Parse([]byte(b.row.Certificate))
	if err != nil {
		return 0, fmt.Errorf("its %s certificate is malformed: %w", b.side, err)
	}
	if !b.isAbout(c) || c.Side != b.side {
		return 0, fmt.Errorf("in the place of its %s certificate is one of something else: %s", b.side, c.Claim())
	}
	want, err := b.rowFor(Proven{c.Side, c.Method, c.Rho, b.row.Certificate})
	if err != nil {
		return 0, err
	}
	if err := c.Check(ctx); err != nil {
		return 0, fmt.Errorf("its %s bound is not proven: %w", b.side, err)
	}
	got := b.row
	if got.Truncation != nil && want.Truncation != nil && *got.Truncation == *want.Truncation {
		got.Truncation = want.Truncation // so that == looks past the pointers
	}
	if got != want {
		return 0, fmt.Errorf("the columns of its %s certificate in %s do not fit the row and the certificate's text",
			b.side, CertificateData.Path())
	}
	return want.Slack, nil
}

// assertions yields the rows of the certified blocks, and fails unless they are the manifest's points.
func (a *Audit) assertions(yield func(assertion, error) bool) {
	m := a.Manifest
	enclosed := seq.Where(EnclosureData.Rows(a.Files), func(r EnclosureRow) bool {
		return m.Certified.Enclosures[r.Sweep]
	})
	sameSolve := func(p SweepPoint, r RevenueRow) bool { return r.SolvePoint == p.SolvePoint }
	sameEnclosure := func(p EnclosurePoint, r EnclosureRow) bool { return r.EnclosurePoint == p }
	if asPlanned(certifiedSweeps(m), certifiedRevenues(m, a.Files), sameSolve, yield) {
		asPlanned(certifiedEnclosures(m), enclosed, sameEnclosure, yield)
	}
}

// asPlanned yields a row's assertion for each point, and reports whether to go on.
func asPlanned[P fmt.Stringer, Row interface{ assertion() assertion }](
	points iter.Seq[P], rows iter.Seq2[Row, error], matches func(P, Row) bool, yield func(assertion, error) bool,
) bool {
	next, stop := iter.Pull2(rows)
	defer stop()
	for p := range points {
		row, err, _ := next()
		if err == nil && !matches(p, row) {
			err = fmt.Errorf("%s lacks %v, which is next in %s", row.assertion().table, p, ManifestFile)
		}
		if !yield(row.assertion(), err) || err != nil {
			return false
		}
	}
	return true
}

// certifiedBounds reads the certificates in step with the rows that they should back.
func (a *Audit) certifiedBounds(yield func(certifiedBound, error) bool) {
	next, stop := iter.Pull2(CertificateData.Rows(a.Files))
	defer stop()
	for asserted, err := range a.assertions {
		for _, side := range []certificate.Side{certificate.Lower, certificate.Upper} {
			row, unread, found := next()
			if err = cmp.Or(err, unread); err == nil && !found {
				err = fmt.Errorf("%v: %s lacks its %s certificate, for which %s asks",
					asserted, CertificateData.Path(), side, ManifestFile)
			}
			if !yield(certifiedBound{asserted, side, row}, err) || err != nil {
				return
			}
		}
	}
	if _, _, more := next(); more {
		yield(certifiedBound{}, fmt.Errorf("%s has more rows than %s asks for", CertificateData.Path(), ManifestFile))
	}
}

func (certificates) Verify(ctx context.Context, a *Audit) error {
	// A fault is carried as a result, so that the first in order is the one reported.
	type finding struct {
		slack float64
		fault error
	}
	check := func(ctx context.Context, b certifiedBound) (f finding, _ error) {
		if f.slack, f.fault = b.check(ctx); f.fault != nil {
			f.fault = fmt.Errorf("%v: %w", b, f.fault)
		}
		return f, nil
	}
	err := inParallel(ctx, a.certifiedBounds, check, func(f finding) error {
		a.Certificates, a.Slack = a.Certificates+1, max(a.Slack, f.slack)
		return f.fault
	})
	unsolved := inParallel(ctx, certifiedRevenues(a.Manifest, a.Files), solveAgain, func(struct{}) error { return nil })
	if unsolved != nil {
		unsolved = fmt.Errorf("%s: %w", RevenueData.Path(), unsolved)
	}
	return errors.Join(err, unsolved)
}

// solveAgain checks Algorithm 1's upper bounds, which have no certificate.
// The kernel finds each u to within ε/500, whatever the order of its arithmetic.
func solveAgain(ctx context.Context, r RevenueRow) (struct{}, error) {
	again, _, err := r.solve(ctx, solver.Fast)
	tolerance := float64(r.Epsilon/100) + Rounding
	return struct{}{}, cmp.Or(err,
		same("upper_bound", r.UpperBound, again.UpperBound, tolerance),
		same("upper_bound_printed", r.UpperBoundPrinted, again.UpperBoundPrinted, tolerance))
}
