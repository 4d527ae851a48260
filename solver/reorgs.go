package solver

import (
	"context"
	"fmt"
	"sort"
)

// Displacements returns a policy's rate of reorganisations that undo depth or
// more public blocks, for each block of the main chain. That is its rate of
// double spends against a payee who waits for depth confirmations.
func Displacements(ctx context.Context, g Game, p Policy, depth int) (Estimate, error) {
	if err := validate(g, p); err != nil {
		return Estimate{}, err
	}
	switch {
	case depth < 1:
		return Estimate{}, fmt.Errorf("solver: depth = %d is not at least 1", depth)
	case p.sm1:
		return g.sm1Reorgs(depth), nil
	case depth > g.deepestReorg(p):
		return Estimate{}, nil
	}
	k := playing(ctx, g, p)
	k.numerator, k.confirmations = weights{spend: 1}, depth
	return k.mean()
}

// SafeConfirmations returns the least depth at which the policy's rate of
// [Displacements] is proven to be no more than rate.
func SafeConfirmations(ctx context.Context, g Game, p Policy, rate float64) (int, error) {
	const deepest = 1 << 20
	if !(rate > 0) {
		return 0, fmt.Errorf("solver: rate = %v is not above 0", rate)
	}
	var err error
	safe := func(depth int) bool {
		var e Estimate
		if err == nil {
			e, err = Displacements(ctx, g, p, depth)
		}
		return e.Value+e.Error <= rate
	}
	enough := 1
	for ; !safe(enough); enough *= 2 {
		if enough == deepest {
			return 0, fmt.Errorf("solver: %d confirmations are not proven to keep the rate below %v", deepest, rate)
		}
	}
	unsafe := enough / 2
	depth := unsafe + 1 + sort.Search(enough-unsafe-1, func(i int) bool { return safe(unsafe + 1 + i) })
	return depth, err
}

// deepestReorg returns the most public blocks that a finite policy ever
// undoes at once.
func (g Game) deepestReorg(p Policy) int {
	deepest := 0
	for m := range g.reachable(p.size+2, p.Action).Moves() {
		racing := m.Action == Match || m.Action == Wait && m.Fork == Active
		if m.Action == Override || racing && g.raceOdds() > 0 {
			deepest = max(deepest, m.H)
		}
	}
	return deepest
}

// sm1Reorgs follows SM1 from one fresh start to the next. From (2,0) it
// overrides when its lead first falls to 1, and then undoes j+1 blocks with
// chance C_j·α^j·β^(j+1), where C_j is a Catalan number.
func (g Game) sm1Reorgs(depth int) Estimate {
	alpha, beta := g.Alpha, 1-g.Alpha
	tail, term := 1.0, beta
	for j := 0; j+1 < depth && term > 1e-100; j++ {
		tail -= term
		term *= alpha * beta * float64(4*j+2) / float64(j+2)
	}
	events := float64(alpha * alpha * max(tail, 0))
	if depth == 1 { // the race at (1,1) is won
		events += float64(alpha * beta * (alpha + float64(g.raceOdds()*beta)))
	}
	blocks := beta + float64(2*alpha*beta) + float64(alpha*alpha*(2+alpha/g.drift()))
	return Estimate{events / blocks, closedFormError + float64(float64(depth)*2*unitRoundoff)}
}
