package protocol

import (
	"context"
	"fmt"
	"math"

	"github.com/selfish-mining/selfish/solver/mdp"
)

// honestName is that of the strategy which follows the protocol.
const honestName = "honest"

// honestValue returns [Result.Honest].
func (in *instance[S, A]) honestValue(ctx context.Context, at Point) (float64, error) {
	usual := 0.0
	switch {
	case at.Objective.paysAttacker() && at.Per == PerRewards:
		usual = in.Honest
	case at.Objective.paysAttacker():
		usual = at.Alpha
	}
	if at.Per == PerRewards || in.Strategies[honestName] == nil {
		return usual, nil
	}
	achieved, err := in.honestRatio(ctx, at.numerator(), mdp.Time)
	// 1−α is rounded in the model, which must not show as a censorship of 1e-17.
	const rounding = 1e-14
	if at.Objective != Disruption && math.Abs(achieved-usual) <= rounding {
		return usual, err
	}
	return achieved, err
}

// honestRatio evaluates the strategy "honest".
func (in *instance[S, A]) honestRatio(ctx context.Context, of mdp.Objective, per mdp.Denominator) (float64, error) {
	honest := Strategy{Name: honestName}
	chain, err := in.chain(ctx, Point{}, honest)
	if err != nil {
		return 0, err
	}
	played, err := chain.Maximize(ctx, of, per)
	switch {
	case err != nil:
		return 0, in.blameStrategy(honest, err)
	case played.Lower <= 0 && 0 <= played.Upper:
		return 0, nil
	}
	return played.Ratio, nil
}

// checkHonestStrategy warns if the strategy "honest" does not earn [Model.Honest].
// It needs the whole model.
func (in *instance[S, A]) checkHonestStrategy(ctx context.Context) {
	if in.checkedHonest || in.Strategies[honestName] == nil || !in.whole.Has(paysAnyone) {
		return
	}
	in.checkedHonest = true
	earned, err := in.honestRatio(ctx, mdp.Revenue, mdp.Rewards)
	if err != nil {
		in.warnings.add(honestStrategy, "honest mining cannot be played: "+causeOf(err))
		return
	}
	in.compareHonest(earned)
}

func (in *instance[S, A]) compareHonest(earned float64) {
	if differ(earned, in.Honest) {
		in.warnings.add(honestStrategy, fmt.Sprintf(
			"the strategy honest earns %.9g, but honest(p), which is alpha unless the rule defines it, says %.9g. "+
				"So one of them is wrong, or the model loses or invents rewards", earned, in.Honest))
	}
}
