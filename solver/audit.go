package solver

import (
	"context"
	"fmt"

	"github.com/selfish-mining/selfish/internal/enum"
)

// A Reward is what a truncated model pays where a branch reaches T. Only
// UnderPaying and Corrected give proven bounds. The rest serve to judge the paper.
type Reward uint8

const (
	// UnderPaying is the edge of the paper's M^T, with the rule of [Options].AtEdge.
	UnderPaying Reward = iota
	// Printed is the edge of its N^T, as §4.2 prints it.
	Printed
	// PrintedWithCatchUp adds the h blocks that a catch-up wins.
	PrintedWithCatchUp
	// PrintedWithFactor instead lets 1−ρ cover every term.
	PrintedWithFactor
	// Corrected is the over-paying edge of docs/method.md.
	Corrected
)

var rewardNames = enum.Names[Reward]{
	"under-paying", "printed", "printed-with-catch-up", "printed-with-factor", "corrected",
}

func (r Reward) String() string { return rewardNames.Of(r) }

// MarshalText returns the reward's name, such as "printed-with-factor".
func (r Reward) MarshalText() ([]byte, error) { return []byte(r.String()), nil }

// UnmarshalText reads the name of a reward, in any letter case.
func (r *Reward) UnmarshalText(text []byte) error { return rewardNames.Parse(r, text) }

func (r Reward) edge(g Game, opts Options) edge {
	switch r {
	case UnderPaying:
		return opts.AtEdge.edge()
	case Corrected:
		return overPayingEdge(g, square(opts.Truncation))
	}
	return printedEdge(g, square(opts.Truncation), r)
}

func (r Reward) resolve(g Game, opts *Options) error {
	if r > Corrected {
		return fmt.Errorf("solver: unknown reward %v", r)
	}
	return opts.resolve(g)
}

// Value returns the best mean of w_ρ for each block created, in the truncated
// model with this reward: the paper's v* or u* (§4.2).
func (r Reward) Value(ctx context.Context, g Game, opts Options, rho float64) (Estimate, error) {
	if err := r.resolve(g, &opts); err != nil {
		return Estimate{}, err
	}
	if !(rho >= 0 && rho <= 1) {
		return Estimate{}, fmt.Errorf("solver: rho = %v is not in [0, 1]", rho)
	}
	k := newKernel(ctx, surplusProblem(g, square(opts.Truncation), r.edge(g, opts), rho))
	k.guess(0)
	b, err := k.solve(improve, 0)
	return Estimate{b.ratio, b.error}, err
}

// UpperBound returns ρ′ + 2(u + ε), the last line of Algorithm 1, with this
// reward. Unlike [Algorithm1] it does not cap that at α/(1−α).
func (r Reward) UpperBound(ctx context.Context, g Game, opts Options) (float64, error) {
	if err := r.resolve(g, &opts); err != nil {
		return 0, err
	}
	o := kernelOracle{ctx, g, opts}
	_, _, low, err := o.bisect()
	if err != nil {
		return 0, err
	}
	return upperBound(o, low, opts.Epsilon, r.edge(g, opts))
}

// Threshold returns the greatest α at which §4.4, with this reward, finds honest
// mining optimal. g.Alpha is ignored.
func (r Reward) Threshold(ctx context.Context, g Game, opts Options) (float64, error) {
	g.Alpha = 0
	if err := r.resolve(g, &opts); err != nil {
		return 0, err
	}
	// Honest mining is optimal if either way of leaving it loses ε a block.
	s := search{ctx: ctx, game: g, problem: func(g Game) problem {
		return surplusProblem(g, square(opts.Truncation), r.edge(g, opts), g.Alpha)
	}}
	alpha, _, err := s.bisect(0.5, opts.Epsilon/8, func(b bracket) bool { return b.upper() > -opts.Epsilon })
	return alpha, err
}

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
	if err := opts.resolve(g); err != nil {
		return nil, err
	}
	t := opts.Truncation
	v, err := newValuation(ctx, revenueProblem(g, square(2*t), adoptEdge))
	if err != nil {
		return nil, err
	}
	printed, corrected, w := printedEdge(g, square(t), Printed), overPayingEdge(g, square(t)), v.prices()
	var audits []EdgeAudit
	for _, s := range []State{{t - 1, t, Relevant}, {t, t - 1, Irrelevant}} {
		audits = append(audits,
			EdgeAudit{s, v.values[0], printed(s.A, s.H).pay(w), corrected(s.A, s.H).pay(w), v.best(s)})
	}
	return audits, nil
}
