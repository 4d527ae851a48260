package solver

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/selfish-mining/selfish/solver/certificate"
)

// A Proof is a certificate for each side of an optimum. Both have been checked.
type Proof struct {
	Lower, Upper certificate.Certificate
}

// Certify proves the optimum of the truncated model, which [Solve] finds.
// Up to a truncation of 100, the two sides are within 1e-10.
func Certify(ctx context.Context, g Game, opts Options) (p Proof, err error) {
	if err := opts.resolve(g); err != nil {
		return p, err
	}
	method := certificate.Adopt
	if opts.AtEdge == OverrideAtEdge {
		method = certificate.Override
	}
	w := witness{kernel: newKernel(ctx, truncated(g, opts))}
	w.kernel.guess(g.SM1Revenue())
	if w.bracket, err = w.kernel.solve(improve, 0); err != nil {
		return p, err
	}
	if p.Lower, err = w.certify(certificate.Lower, method); err != nil {
		return p, err
	}
	p.Upper, err = w.certify(certificate.Upper, method)
	return p, err
}

// CertifyEnclosure is [Enclose] with a proof. Its two sides are the enclosure's
// own, up to rounding.
func CertifyEnclosure(ctx context.Context, g Game, opts EncloseOptions) (Enclosure, Proof, error) {
	e, lower, upper, err := enclose(ctx, g, opts)
	if err != nil {
		return Enclosure{}, Proof{}, err
	}
	var p Proof
	closedForm := g.claim(certificate.Lower, g.bestClosedForm(), e.Lower)
	if p.Lower, err = lower.prove(ctx, closedForm, certificate.CashOut); err != nil {
		return Enclosure{}, Proof{}, err
	}
	closedForm = g.claim(certificate.Upper, certificate.Ceiling, min(e.Upper, 1))
	p.Upper, err = upper.prove(ctx, closedForm, certificate.OverPay)
	return e, p, err
}

// bestClosedForm names the better of the lower bounds that an enclosure starts from.
func (g Game) bestClosedForm() certificate.Method {
	if g.SM1Revenue()-closedFormError > g.HonestRevenue() {
		return certificate.SM1
	}
	return certificate.Honest
}

// prove returns the closed form, unless a kernel with the given edge did better.
func (w witness) prove(
	ctx context.Context, closedForm certificate.Certificate, edge certificate.Method,
) (certificate.Certificate, error) {
	if w.kernel == nil {
		return closedForm, closedForm.Check(ctx)
	}
	return w.certify(closedForm.Side, edge)
}

func (g Game) claim(side certificate.Side, method certificate.Method, rho float64) certificate.Certificate {
	return certificate.Certificate{
		Format: certificate.Format,
		Alpha:  g.Alpha, Gamma: g.raceOdds(), TieBreaking: certificate.TieBreaking(g.TieBreaking.String()),
		Side: side, Method: method, Rho: rho,
	}
}

// certify turns a solved kernel into a certificate.
//
// The exact values meet the check with nothing to spare, so any error would
// fail it. The problem is therefore solved again with each step's reward
// perturbed: up for an upper bound, and down for a lower one. That leaves each
// step a margin, and moves the ratio by at most twice as much. The margin starts
// small enough to keep the ratio within w's bracket, and is doubled until the check passes.
func (w witness) certify(side certificate.Side, method certificate.Method) (c certificate.Certificate, err error) {
	const attempts = 8
	k, margin := w.kernel, w.error/4
	k.polish(side, margin)
	if k.values[0] < w.lower() || k.values[0] > w.upper() {
		margin = float64(k.rounding() / 2)
		k.polish(side, margin)
	}
	for range attempts {
		c = k.certificate(side, method)
		if err = c.Check(k.ctx); !errors.Is(err, certificate.ErrDoesNotHold) {
			return c, err
		}
		margin *= 2
		k.polish(side, margin)
	}
	return c, fmt.Errorf("%w: at alpha = %v, gamma = %v, %w", ErrNotConverged, c.Alpha, c.Gamma, err)
}

// polish solves for the values with a margin, even one below the rounding
// allowance. It proves nothing and may stop short: the checker is the judge.
func (k *kernel) polish(side certificate.Side, margin float64) {
	const rounds = 12
	k.numerator.step, k.tieMargin = margin, margin/32
	if side == certificate.Lower {
		k.numerator.step = -margin
	}
	for range rounds {
		if k.measure(improve) <= margin/4 || k.ctx.Err() != nil {
			return
		}
		k.evaluate(margin / 8)
	}
}

// certificate writes down the kernel's region and values.
func (k *kernel) certificate(side certificate.Side, method certificate.Method) certificate.Certificate {
	c := k.game.claim(side, method, min(k.values[0], 1))
	for _, s := range k.region.rows {
		c.Rows = append(c.Rows, certificate.Row{From: s.from, To: s.to})
	}
	c.Overridden, c.RaceWon = slices.Clone(k.values.overridden()), slices.Clone(k.values.raceWon())
	c.Overridden[0] = 0
	// An attacker who adopts or overrides at once after a won race takes no step, and so has no margin yet.
	for lead := range c.RaceWon {
		c.RaceWon[lead] += float64(k.numerator.step / 2)
	}
	if c.Rho <= 0 { // the perturbation has outweighed a tiny α, and a revenue of 0 needs no evidence
		c.Rho = 0
		clear(c.Overridden)
		clear(c.RaceWon)
	}
	return c
}
