package main

import (
	"context"
	"runtime"
	"time"

	"github.com/selfish-mining/selfish/solver/mdp"
	"github.com/selfish-mining/selfish/solver/protocol"
)

// sm1 is Eyal and Sirer's attack, as a strategy file.
const sm1 = `def policy(p, state, actions):
    a, h = state[0], state[1]
    if a == 1 and h == 1 and "match" in actions:
        return "match"
    if a >= h and "wait" in actions and not (h > 0 and a == h + 1):
        return "wait"
    return "override" if a > h else "adopt"
`

// ledgers times what is asked of a model beside its optimum.
func ledgers(ctx context.Context, p program) {
	p.write("sm1.star", sm1)
	for _, c := range []struct {
		name       string
		truncation int
		times      int
	}{{"bitcoin", 80, 21}, {"ethereum", 20, 3}} {
		point := " --alpha 0.4 --protocol " + c.name + " --truncation " + count(c.truncation).String()
		optimum := "attack --skip-gain" + point
		against := func(work, line string, target float64) {
			took, base := p.inTurn(c.times, line, optimum)
			within(c.name+": "+work+", against the optimum", took, base, target)
		}
		ledger, whole := ledgerShare(ctx, c.name, c.truncation, c.times)
		within(c.name+": the ledger, against the rest of an attack", ledger, whole-ledger, 0.2)
		against("the strategy sm1", "evaluate --policy sm1"+point, 1)
		against("the same as a file", "evaluate --policy sm1.star"+point, 1)
		against("the range of reorg_rate", optimum+" --confirmations 11", 4)
		_, solving := p.onOneCore(1, optimum)
		_, printing := p.onOneCore(1, "model --csv"+point)
		within(c.name+": the peak memory of model, against the optimum's", printing, solving, 1)
	}
}

// ledgerShare times the stationary distribution of the best policy, which is all that a
// ledger takes, and the whole solve. No command leaves the ledger out, so the first is
// timed in package mdp, on a copy of the model.
func ledgerShare(ctx context.Context, name string, truncation, times int) (ledger, whole time.Duration) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	p, err := protocol.Lookup(name)
	check(err)
	at := protocol.Point{Alpha: 0.4, Settings: protocol.Settings{"truncation": protocol.Number(float64(truncation))}}
	whole = median(times, func() {
		_, err := p.Solve(ctx, at, protocol.Options{SkipGain: true})
		check(err)
	})
	best, err := copyModel(ctx, p, at).Optimize(ctx, mdp.Revenue)
	check(err)
	return median(times, func() {
		_, err := best.Stationary(ctx)
		check(err)
	}), whole
}

func copyModel(ctx context.Context, p *protocol.Protocol, at protocol.Point) *mdp.Model[string, string] {
	var rule mdp.Rule[string, string]
	from := make(map[string][]protocol.Transition)
	_, err := p.Transitions(ctx, at, protocol.Options{}, func(t protocol.Transition) error {
		if len(from) == 0 {
			rule.Start = t.State
		}
		from[t.State] = append(from[t.State], t)
		return nil
	})
	check(err)
	rule.Offer = func(state string, menu *mdp.Menu[string, string]) error {
		for i, t := range from[state] {
			if i == 0 || t.Action != from[state][i-1].Action {
				menu.Action(t.Action)
			}
			menu.Outcome(t.Next, t.Probability, t.Pay)
		}
		return nil
	}
	model, err := mdp.List(ctx, rule, nil)
	check(err)
	clear(from)
	runtime.GC()
	return model
}
