package mdp

import (
	"context"
	"slices"
)

// checkWellPosed refuses a model that has no one best ratio. It must be weakly
// communicating, and the denominator must have a positive mean under every policy.
func (m *Model[S, A]) checkWellPosed(ctx context.Context, per Denominator) error {
	if err := m.weaklyCommunicating(); err != nil {
		return err
	}
	if err := ctx.Err(); err != nil {
		return err
	}
	if err := m.checkZeroLoops(per); err != nil {
		return err
	}
	if m.Has(func(p Pay) bool { return per.Of(p) < 0 }) {
		_, err := m.leastMean(ctx, per)
		return err
	}
	return ctx.Err()
}

// checkWeaklyCommunicating refuses several maximal end components. Each closed
// class of the whole graph is one, and any other lies outside those.
func (m *Model[S, A]) checkWeaklyCommunicating() error {
	classes := m.whole().closedClasses()
	one := slices.Min(classes[0])
	separate := func(other int32) error {
		return faultf("play can stay for ever near state %s, or near state %s, and the first never leads to the "+
			"second (the model is not weakly communicating), so the ratio depends on the path: give it a way back",
			m.nameOf(one), m.nameOf(other))
	}
	if len(classes) > 1 {
		return separate(slices.Min(classes[1]))
	}
	if s, _, found := m.findEndComponent(m.choicesOutside(classes)); found {
		return separate(s)
	}
	return nil
}

// checkZeroLoops refuses an end component in which the denominator is always 0.
func (m *Model[S, A]) checkZeroLoops(per Denominator) error {
	counts := func(o outcome) bool { return per.Of(o.Pay) != 0 }
	zeroDistribution := make([]bool, len(m.firstOutcome)-1)
	for d := range zeroDistribution {
		zeroDistribution[d] = !slices.ContainsFunc(m.outcomesOf(int32(d)), counts)
	}
	zero := make([]bool, len(m.choices))
	for c, ch := range m.choices {
		zero[c] = zeroDistribution[ch.distribution]
	}
	if s, c, found := m.findEndComponent(zero); found {
		return faultf("%s can go on for ever while %v stays 0, so there is no ratio", m.describe(s, c), per)
	}
	return nil
}

// leastMean returns a positive number below every policy's mean of the
// denominator a step. That is a ratio too, whose denominator counts the steps.
func (m *Model[S, A]) leastMean(ctx context.Context, per Denominator) (float64, error) {
	s := newSolver(ctx, &m.graph, m.sweepPlan(), func(p Pay) float64 { return -per.Of(p) }, eachStep)
	var upper float64
	err := s.withEachPerturbation(func(eta float64) (err error) {
		upper, err = s.upperBound(eta)
		return err
	})
	if err != nil {
		return 0, m.locate(s, err)
	}
	if upper >= 0 {
		state := s.chain.states[s.chain.reference]
		return 0, faultf("with %s, %v can have a mean of %.3g a step, which is not above 0, so there is no ratio",
			m.describe(state, s.policy[state]), per, 0-upper)
	}
	return -upper, nil
}

func eachStep(Pay) float64 { return 1 }
