package solver

import "context"

// An EdgeAudit compares what the over-paying edges pay in one state with what a
// real policy earns from there. All three are in blocks weighted by w_ρ, and
// relative to a fresh start. An edge that pays less than Earned is no bound.
type EdgeAudit struct {
	State State
	Rho   float64
	// Printed is the reward as §4.2 prints it, and Corrected the one that this
	// package uses.
	Printed, Corrected float64
	// Earned is the state's value in the model truncated at 2T, whose optimum is Rho.
	Earned float64
}

// AuditEdge audits the two states of the edge that lie next to the diagonal,
// (T−1,T) and (T,T−1).
func AuditEdge(ctx context.Context, g Game, opts Options) ([]EdgeAudit, error) {
	if err := opts.settle(g); err != nil {
		return nil, err
	}
	t := opts.Truncation
	v, err := newValuation(ctx, revenueProblem(g, square(2*t), adoptEdge))
	if err != nil {
		return nil, err
	}
	printed, corrected, w := printedEdge(g, square(t)), overPayingEdge(g, square(t)), v.prices()
	var audits []EdgeAudit
	for _, s := range []State{{t - 1, t, Relevant}, {t, t - 1, Irrelevant}} {
		audits = append(audits, EdgeAudit{s, v.values[0], printed(s.A, s.H).pay(w), corrected(s.A, s.H).pay(w), v.best(s)})
	}
	return audits, nil
}
