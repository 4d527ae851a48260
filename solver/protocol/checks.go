package protocol

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/selfish-mining/selfish/solver/mdp"
)

// The bounds prove things of a model, and the usual mistake is a model that is not
// the rule. This file looks for the signs of that.

// modelRounding is by how much two values may differ through the rounding of a
// model's own probabilities and rewards.
const modelRounding = 1e-9

// check puts the warnings on the answer of a whole model.
func (in *instance[S, A]) check(ctx context.Context, at Point, best *mdp.Optimum[S, A], a *answer) error {
	in.checkHonestStrategy(ctx)
	a.warnings = slices.Concat(in.warnings, a.warnings)
	if a.Upper < a.Honest-modelRounding {
		a.warnings.add(belowHonest, "the best attack earns less than honest mining. "+
			"So the model gives no way to mine honestly, or its honest(p) is wrong")
	}
	in.checkDepth(at, &a.warnings)
	if other, line := in.withoutResidue(ctx, at); other != nil && differ(other.Ratio, best.Ratio) {
		a.warnings.add(residue, fmt.Sprintf(
			"line %d: rounding decides the answer: %s the optimum is %.6g, and not %.6g",
			line, residueAdvice, other.Ratio, best.Ratio))
	}
	return ctx.Err()
}

func differ(x, y float64) bool {
	const tiny = 1e-12 // the width of the bounds of a ratio near 0
	return math.Abs(x-y) > float64(2*modelRounding*max(math.Abs(x), math.Abs(y)))+tiny
}

func undoes(depth int) func(mdp.Pay) bool {
	return func(p mdp.Pay) bool { return p.Undone >= depth }
}

// checkDepth warns where a rate is 0 only because the model is too short for it.
func (in *instance[S, A]) checkDepth(at Point, w *warnings) {
	// An attacker with no hash power undoes nothing in any model.
	if at.Confirmations < 1 || at.Objective == Censorship || at.Alpha == 0 || in.whole.Has(undoes(at.Confirmations)) {
		return
	}
	text := fmt.Sprintf("nothing in the model undoes %d or more blocks, so no such reorganisation is counted",
		at.Confirmations)
	switch limits := in.limits(); {
	case !in.whole.Has(undoes(1)):
		text += ": no outcome has undone"
	case limits != "":
		text += ": lower the confirmations, or raise " + limits
	}
	w.addOnce(text)
}

const residueAdvice = "a probability here is only what rounding left of 0, and without that outcome"

// withoutResidue solves the model without the outcomes whose probability is rounding
// residue. It returns nil if there are none, or if that cannot be solved.
func (in *instance[S, A]) withoutResidue(ctx context.Context, at Point) (best *mdp.Optimum[S, A], firstLine int) {
	if in.Residue == nil {
		return nil, 0
	}
	var residues []float64
	for state, probability := range in.whole.Negligible() {
		if line := in.Residue(state, probability); line > 0 {
			if len(residues) == 0 {
				firstLine = line
			}
			residues = append(residues, probability)
		}
	}
	if len(residues) == 0 {
		return nil, 0
	}
	if model, err := in.whole.Without(ctx, residues); err == nil {
		best, _ = model.Maximize(ctx, at.numerator(), at.Per.denominator())
	}
	return best, firstLine
}

// mentionResidue adds to the failure of a solve that rounding residue caused it, if it did.
func (in *instance[S, A]) mentionResidue(ctx context.Context, at Point, failure error) error {
	other, line := in.withoutResidue(ctx, at)
	if other == nil {
		return failure
	}
	explain := func(cause error) error {
		return fmt.Errorf("%w; see line %d: %s the optimum is %.6g", cause, line, residueAdvice, other.Ratio)
	}
	if fault, ok := errors.AsType[*mdp.Fault](failure); ok {
		return &mdp.Fault{Cause: explain(fault.Cause)}
	}
	return explain(failure)
}
