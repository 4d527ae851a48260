package results

import (
	"bufio"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"iter"
	"time"

	"github.com/selfish-mining/selfish/internal/seq"
	"github.com/selfish-mining/selfish/manifests"
	"github.com/selfish-mining/selfish/pipeline"
	"github.com/selfish-mining/selfish/solver"
	"github.com/selfish-mining/selfish/solver/certificate"
)

// A CertificateRow is a row of the table certificates.
type CertificateRow struct {
	Block
	Game
	Truncation *int `json:"truncation" doc:"T, if it backs a row of revenue. Null if it backs a row of enclosures, which has no truncation."`
	Proven
	Slack float64 `json:"slack" doc:"How far rho lies outside the row's own bound: revenue ± revenue_error, or lower or upper. At 0 that bound is proven as it stands."`
}

// Proven is a certificate, with the columns that say what it claims.
type Proven struct {
	Side        certificate.Side   `json:"side" doc:"lower if some policy earns at least rho, and upper if none earns more."`
	Method      certificate.Method `json:"method" doc:"The closed form, or the edge of the finite model."`
	Rho         float64            `json:"rho" doc:"The bound that is proven."`
	Certificate string             `json:"certificate" doc:"The certificate, as JSON. docs/certificates.md has its format."`
}

// Bulk keeps the groups of a Parquet file small.
func (p Proven) Bulk() int { return len(p.Certificate) }

// CertificateData is the table certificates.
var CertificateData = Define[CertificateRow]("certificates",
	"A lower and an upper certificate for each row of revenue, and then of enclosures, whose block asks for them.")

func columnsOf(p solver.Proof, err error) ([]Proven, error) {
	var sides []Proven
	for _, c := range []certificate.Certificate{p.Lower, p.Upper} {
		text, unwritten := json.Marshal(c)
		sides, err = append(sides, Proven{c.Side, c.Method, c.Rho, string(text)}), errors.Join(err, unwritten)
	}
	return sides, err
}

func certifyEnclosure(ctx context.Context, p EnclosurePoint) (enclosed, error) {
	e, proof, err := solver.CertifyEnclosure(ctx, p.Rules(), p.options())
	sides, err := columnsOf(proof, err)
	return enclosed{Enclosure(e), sides}, err
}

var certifyRevenue = pipeline.Job[RevenueRow, []Proven]{
	Kind: "certificate",
	Compute: func(ctx context.Context, r RevenueRow) ([]Proven, error) {
		return columnsOf(solver.Certify(ctx, r.Rules(), r.options()))
	},
	Essence: func(r RevenueRow) RevenueRow { return RevenueRow{SolvePoint: SolvePoint{Point: Unnamed(r.Point)}} },
	Cost:    func(r RevenueRow) time.Duration { return costOfASolve(r.Truncation) },
}

// certificates is the one question with two jobs: its own for the revenues,
// and that of the enclosures, whose answers are in the cache by then.
type certificates struct{}

func certifiedSweeps(m *manifests.Manifest) iter.Seq[SweepPoint] {
	return seq.Only(Sweeps.Points(m), func(p SweepPoint) bool { return m.Certified.Sweeps[p.Sweep] })
}

func certifiedEnclosures(m *manifests.Manifest) iter.Seq[EnclosurePoint] {
	return seq.Only(EnclosureGrid.Points(m), func(p EnclosurePoint) bool { return m.Certified.Enclosures[p.Sweep] })
}

func certifiedRevenues(m *manifests.Manifest, files pipeline.Files) iter.Seq2[RevenueRow, error] {
	return seq.Where(RevenueData.Rows(files), func(r RevenueRow) bool { return m.Certified.Sweeps[r.Sweep] })
}

func (certificates) Stage(m *manifests.Manifest) pipeline.Stage {
	stage := pipeline.Stage{Name: "certificates", Points: seq.Len(certifiedEnclosures(m))}
	for p := range certifiedSweeps(m) {
		stage.Points, stage.Work = stage.Points+1, stage.Work+costOfASolve(p.Truncation)
	}
	if stage.Points > 0 {
		stage.Writes = []string{CertificateData.Path()}
	}
	stage.Run = func(ctx context.Context, env *pipeline.Env) error {
		return CertificateData.Fill(env, func(add func(CertificateRow) error) error {
			revenues := certifiedRevenues(m, env)
			err := pipeline.Map(ctx, env, certifyRevenue, revenues, func(r RevenueRow, sides []Proven) error {
				return r.assertion().addRows(sides, add)
			})
			if err != nil {
				return err
			}
			tasks := seq.Where(enclosures.points.stored(run{Env: env, manifest: m}), func(p enclosureTask) bool {
				return p.Certify
			})
			return pipeline.Map(ctx, env, enclosures.job, tasks, func(p enclosureTask, e enclosed) error {
				return EnclosureRow{p.EnclosurePoint, e.Enclosure}.assertion().addRows(e.Proof, add)
			})
		})
	}
	return stage
}

func (a assertion) addRows(sides []Proven, add func(CertificateRow) error) error {
	for _, p := range sides {
		row, err := a.rowFor(p)
		if err != nil {
			return fmt.Errorf("%v: %w", a, err)
		}
		if err := add(row); err != nil {
			return err
		}
	}
	return nil
}

func (certificates) Datasets() (reads, writes []AnyDataset) {
	return []AnyDataset{EnclosureGrid, RevenueData, EnclosureData}, []AnyDataset{CertificateData}
}

func (certificates) Worker() (pipeline.Kind, pipeline.Worker) {
	return certifyRevenue.Kind, certifyRevenue.Work
}

// WriteCertificates writes a run's certificates as JSON lines.
func WriteCertificates(w io.Writer, files pipeline.Files) error {
	out := bufio.NewWriter(w)
	for row, err := range CertificateData.Rows(files) {
		if err != nil {
			return err
		}
		fmt.Fprintln(out, row.Certificate)
	}
	return out.Flush()
}
