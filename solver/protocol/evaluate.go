package protocol

import (
	"context"
	"errors"

	"github.com/selfish-mining/selfish/solver/mdp"
)

// An Evaluation is what a given strategy earns.
type Evaluation struct {
	Ledger Ledger
	// Lower and Upper are proven bounds on Ledger.Revenue, and nil if that is.
	Lower, Upper *float64
	// Achieved is the point's objective under the strategy, to set beside a [Result.Optimum].
	// It is nil where the model cannot answer that.
	Achieved *float64
	// Reorgs is as in a [Result]. They are per time if no rewards are paid.
	Reorgs []Reorg
	// States counts those that the strategy reaches.
	States   int
	Warnings Warnings
}

// Evaluate finds the ledger of a strategy. It needs only the states that the
// strategy reaches. The [Optimal] one is the best under the point's objective.
func (p *Protocol) Evaluate(ctx context.Context, at Point, s Strategy, opts Options) (Evaluation, error) {
	model, at, err := p.openFor(ctx, at, s, opts)
	if err != nil {
		return Evaluation{}, err
	}
	defer model.close()
	return model.evaluate(ctx, at, s)
}

// Replay returns what the policy of a result earns under the point's objective, as
// that result has it, but with no TruncationGain and no ReorgRange. Its bounds are of
// this policy alone, and States counts what it reaches.
func (p *Protocol) Replay(ctx context.Context, at Point, policy []Decision, opts Options) (Result, error) {
	at, err := p.completeQuestion(at)
	if err != nil {
		return Result{}, err
	}
	model, err := p.open(ctx, p, at, opts)
	if err != nil {
		return Result{}, err
	}
	defer model.close()
	a, err := model.replay(ctx, at, TableStrategy("", policy))
	if err != nil {
		return Result{}, err
	}
	return a.result(), nil
}

// openFor returns the instance that a strategy is played in, and the complete point.
func (p *Protocol) openFor(ctx context.Context, at Point, s Strategy, opts Options) (anyInstance, Point, error) {
	complete := p.complete
	if s.At == nil && s.Name == Optimal {
		complete = p.completeQuestion
	}
	at, err := complete(at)
	if err == nil {
		err = p.ValidateStrategy(s)
	}
	if err != nil {
		return nil, at, err
	}
	model, err := p.open(ctx, p, at, opts)
	return model, at, err
}

func (in *instance[S, A]) replay(ctx context.Context, at Point, s Strategy) (answer, error) {
	chain, err := in.chain(ctx, at, s)
	if err != nil {
		return answer{}, err
	}
	played, err := chain.Maximize(ctx, at.numerator(), at.Per.denominator())
	if err != nil {
		return answer{}, in.blameStrategy(s, err)
	}
	return in.describe(ctx, at, chain, played, withPolicy)
}

func (in *instance[S, A]) evaluate(ctx context.Context, at Point, s Strategy) (e Evaluation, err error) {
	chain, err := in.chain(ctx, at, s)
	if err != nil {
		return e, err
	}
	pays, err := in.paysRewards(ctx, chain)
	if err != nil {
		return e, err
	}
	question, unanswerable := in.protocol.completeQuestion(at)
	if !pays || at.Objective == Censorship {
		at.Per = PerTime
	}
	// A chain has one policy, so to maximise is to evaluate.
	var played *mdp.Optimum[S, A]
	if pays {
		played, err = chain.Maximize(ctx, mdp.Revenue, mdp.Rewards)
	}
	// To stop all pay is no fault of a censor's, but the best that it can do.
	if _, noRevenue := errors.AsType[*mdp.Fault](err); !pays || noRevenue && at.Objective == Censorship {
		pays = false
		played, err = chain.Maximize(ctx, reorgsOf(1), mdp.Time)
	}
	if err != nil {
		return e, in.blameStrategy(s, err)
	}
	if at.Per == PerTime {
		if err := in.needDenominator(chain, PerTime); err != nil {
			return e, err
		}
	}
	stationary, err := played.Stationary(ctx)
	if err != nil {
		return e, in.blame(err)
	}
	e.Ledger, e.Reorgs = newLedger(stationary.Ratio, at.Confirmations), newReorgs(stationary.Rates, at.Per)
	if pays {
		e.Ledger.Revenue, e.Lower, e.Upper = new(played.Ratio), new(played.Lower), new(played.Upper)
		if played.Lower <= in.Honest && in.Honest <= played.Upper {
			e.Ledger.Revenue = new(in.Honest)
		}
		if s.At == nil && s.Name == honestName {
			in.compareHonest(played.Ratio)
		}
	}
	switch {
	case unanswerable != nil:
	case question.Objective == Revenue && question.Per == PerRewards:
		e.Achieved = e.Ledger.Revenue
	default:
		e.Achieved = unlessNaN(stationary.Ratio(question.numerator(), question.Per.denominator()))
	}
	if at.Confirmations > 0 && !chain.Has(undoes(at.Confirmations)) {
		in.checkStrategyDepth(ctx, at)
	}
	e.States, e.Warnings = chain.States(), in.warned()
	return e, ctx.Err()
}

// checkStrategyDepth is checkDepth for a strategy that never undoes so many blocks. That is
// mostly its own choice, so the whole model is explored only if the truncation is suspect.
func (in *instance[S, A]) checkStrategyDepth(ctx context.Context, at Point) {
	if t, truncated := at.Settings.Truncation(); in.whole == nil && (!truncated || t > at.Confirmations) {
		return
	}
	// The ledger stands though the whole model may be too large, or at fault.
	if _, err := in.wholeModel(ctx); err == nil {
		in.checkDepth(at, &in.warnings)
	}
}

// paysRewards reports whether the protocol has any. If it has, a strategy that earns
// nothing for anyone is at fault. If not, its ledger is per time.
func (in *instance[S, A]) paysRewards(ctx context.Context, chain *mdp.Model[S, A]) (bool, error) {
	if chain.Has(paysAnyone) || !chain.Has(takesTime) {
		return true, nil
	}
	if _, cannot := in.protocol.Cannot[Revenue]; cannot {
		return false, nil
	}
	whole, err := in.wholeModel(ctx)
	return err == nil && whole.Has(paysAnyone), err
}
