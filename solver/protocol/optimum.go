package protocol

import (
	"context"
	"errors"

	"github.com/selfish-mining/selfish/solver/mdp"
)

// detail is how much of a [Result] is wanted. Each level has those before it.
type detail uint8

const (
	boundsOnly detail = iota
	withChecks        // the warnings
	withLedger
	withPolicy
)

// An answer is a result whose warnings still have their topics.
type answer struct {
	Result
	warnings warnings
}

func (a answer) result() Result {
	a.Warnings = a.warnings.joined()
	return a.Result
}

// solve finds the best attack.
func (in *instance[S, A]) solve(ctx context.Context, at Point, want detail) (a answer, err error) {
	model, best, err := in.maximize(ctx, at)
	if err != nil {
		return a, err
	}
	collectIfLarge(model.States())
	if a, err = in.describe(ctx, at, model, best, want); err != nil || want < withChecks {
		return a, err
	}
	if want >= withLedger && at.Objective == Revenue && a.Ledger.ReorgRate != nil {
		if err := a.findRange(ctx, at, best.Range); err != nil {
			return a, err
		}
	}
	return a, in.check(ctx, at, best, &a)
}

// maximize explores the whole model, and solves it for the point's objective.
func (in *instance[S, A]) maximize(ctx context.Context, at Point) (*mdp.Model[S, A], *mdp.Optimum[S, A], error) {
	model, err := in.wholeModel(ctx)
	if err == nil {
		err = in.needDenominator(model, at.Per)
	}
	if err != nil {
		return nil, nil, err
	}
	best, err := model.Maximize(ctx, at.numerator(), at.Per.denominator())
	if err != nil {
		return nil, nil, in.blame(in.mentionResidue(ctx, at, err))
	}
	return model, best, nil
}

func takesTime(p mdp.Pay) bool { return p.Time > 0 }

func paysAnyone(p mdp.Pay) bool { return p.Attacker != 0 || p.Others != 0 }

// needDenominator refuses a model in which no outcome has any of it.
func (in *instance[S, A]) needDenominator(model *mdp.Model[S, A], per Per) error {
	switch timed := model.Has(takesTime); {
	case per == PerTime && !timed:
		return in.protocol.faultf("no outcome takes any time, so nothing can be counted per time: " +
			"give each its length in block intervals, as in outcome(next, probability, attacker = 1, time = 1)")
	case per == PerRewards && timed && !model.Has(paysAnyone):
		return in.protocol.faultf("no outcome pays a reward, so nothing can be counted for each reward: use --per time")
	}
	return nil
}

// describe says what a policy earns, and how.
func (in *instance[S, A]) describe(
	ctx context.Context, at Point, model *mdp.Model[S, A], best *mdp.Optimum[S, A], want detail,
) (a answer, err error) {
	a.Result = Result{Optimum: best.Ratio, Lower: best.Lower, Upper: best.Upper, States: model.States()}
	if a.Honest, err = in.honestValue(ctx, at); err != nil {
		return a, err
	}
	if a.Lower <= a.Honest && a.Honest <= a.Upper {
		a.Optimum = a.Honest
	}
	if want >= withPolicy {
		for state, action := range best.Reached() {
			a.Policy = append(a.Policy, Decision{State: in.JSON(state), Action: in.actionName(action)})
		}
	}
	if want < withLedger {
		return a, nil
	}
	stationary, err := best.Stationary(ctx)
	if errors.Is(err, mdp.ErrNotConverged) && !model.Has(undoes(1)) {
		// The optimum is proven without it, and there is no reorganisation to count.
		a.warnings.addOnce("the policy's stationary distribution did not converge, so it has no ledger and no visits")
		return a, nil
	} else if err != nil {
		return a, in.blame(err)
	}
	a.Ledger, a.Reorgs = newLedger(stationary.Ratio, at.Confirmations), newReorgs(stationary.Rates, at.Per)
	switch {
	case at.Objective == Revenue && at.Per == PerRewards:
		a.Ledger.Revenue = new(a.Optimum)
	case at.Objective == Revenue:
		a.Ledger.AttackerRate = new(a.Optimum)
	}
	if want >= withPolicy {
		i := 0
		for share := range stationary.Probabilities() {
			a.Policy[i].Visits = share
			i++
		}
	}
	return a, nil
}

// tieTolerance is how much of a block reward an action may lose against the best
// of its state, and still count as equally good. It moves the ends of a range by
// about 1e-4 of their size.
const tieTolerance = 1e-9

// A rangeFinder is [mdp.Optimum.Range].
type rangeFinder = func(context.Context, float64, mdp.Objective, mdp.Denominator) (least, most float64, err error)

// findRange sets ReorgRange. The optimum stands without it, so a failure is a warning.
func (a *answer) findRange(ctx context.Context, at Point, find rangeFinder) error {
	least, most, err := find(ctx, tieTolerance, reorgsOf(at.Confirmations), mdp.Time)
	if ctx.Err() != nil {
		return ctx.Err()
	}
	if err != nil {
		a.warnings.addOnce("the range of reorg_rate over equally good attacks was not found: " + causeOf(err))
		return nil
	}
	// The policy is one of those, so only rounding can put its rate outside.
	own := *a.Ledger.ReorgRate
	a.ReorgRange = &Range{Least: min(least, own), Most: max(most, own)}
	return nil
}
