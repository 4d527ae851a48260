package simulate_test

import (
	"fmt"
	"testing"

	"github.com/selfish-mining/selfish/solver/protocol"
	"github.com/selfish-mining/selfish/solver/simulate"
)

// treeLimit is the |z| that none of this file's measurements should pass.
var treeLimit = simulate.Limit(200)

// disagreements returns where a tree's score departs from a model's result.
func (s score) disagreements(r protocol.Result) (found []string) {
	if len(s.strays) > 0 {
		found = append(found, fmt.Sprint("the policy has no action for ", s.strays))
	}
	if err := s.measure(&s.objective).Check(r.Optimum, treeLimit); err != nil {
		found = append(found, fmt.Sprint("the objective: ", err))
	}
	const enoughEvents = 200
	rates := map[int]float64{}
	for _, reorg := range r.Reorgs {
		rates[reorg.Depth] = reorg.Rate
		if err := s.measure(s.undone[reorg.Depth]).Check(reorg.Rate, treeLimit); err != nil && reorg.Rate*s.heights.Sum >= enoughEvents {
			found = append(found, fmt.Sprint("depth ", reorg.Depth, ": ", err))
		}
	}
	for depth := range s.undone {
		if rates[depth] == 0 && s.forgotten == 0 {
			found = append(found, fmt.Sprint("the model never undoes ", depth))
		}
	}
	return found
}

// run plays the trial, and logs the figures.
func (c trial) run(t *testing.T, blocks int) (protocol.Result, score) {
	r := c.solve(t)
	s := c.play(r.Policy, blocks)
	m := s.measure(&s.objective)
	t.Logf("%v: model %.5f, tree %.5f ± %.5f, %d states forgotten", c, r.Optimum, m.Value, m.StandardError, s.forgotten)
	return r, s
}

func wantAgreement(t *testing.T, r protocol.Result, s score) {
	t.Helper()
	for _, found := range s.disagreements(r) {
		t.Error(found)
	}
}

// The three objectives lead to different policies, and so to different corners of a model.
func TestTreesAgreeWithTheProtocols(t *testing.T) {
	for _, c := range []trial{
		{protocol: "bitcoin", alpha: 0.35, settings: `{"truncation": 12, "gamma": 1}`},
		{protocol: "bitcoin", alpha: 0.1, settings: `{"truncation": 12, "stale": 0.3}`}, // honest mining is best
		{protocol: "bitcoin", alpha: 0.35, settings: `{"truncation": 12, "stale": 0.2}`},
		{protocol: "bitcoin", alpha: 0.35, settings: `{"truncation": 12, "stale": 0.2, "tie_breaking": "uniform"}`, confirmations: 3, value: 10},
		{protocol: "bitcoin", alpha: 0.4, settings: `{"truncation": 8, "stale": 0.05, "eclipsed": 0.05}`, confirmations: 4},
		{protocol: "unpredictable-ties", alpha: 0.4, settings: `{"truncation": 8}`},
		{protocol: "unpredictable-ties", alpha: 0.3, settings: `{"truncation": 20}`, confirmations: 3, value: 10},
		{protocol: "unpredictable-ties", alpha: 0.35, settings: `{"truncation": 12}`, confirmations: 4},
		{protocol: "publish-or-perish", alpha: 0.4, settings: `{}`},
		{protocol: "publish-or-perish", alpha: 0.4, settings: `{"truncation": 8, "k": 1}`},
		{protocol: "publish-or-perish", alpha: 0.45, settings: `{"truncation": 12, "k": 5}`},
		{protocol: "publish-or-perish", alpha: 0.35, settings: `{"truncation": 12, "k": 2}`, confirmations: 3, value: 10},
		{protocol: "publish-or-perish", alpha: 0.4, settings: `{"truncation": 12}`, confirmations: 4},
		{protocol: "reward-splitting", alpha: 0.4, settings: `{"truncation": 12}`},
		{protocol: "reward-splitting", alpha: 0.35, settings: `{"truncation": 12, "gamma": 0}`, confirmations: 3, value: 10},
		{protocol: "reward-splitting", alpha: 0.35, settings: `{"truncation": 12, "gamma": 1, "timeout": 3}`, confirmations: 4},
	} {
		t.Run(c.protocol, func(t *testing.T) {
			r, s := c.run(t, 400_000)
			wantAgreement(t, r, s)
		})
	}
}

func TestPublishOrPerishPaysMoreThanPublished(t *testing.T) {
	const blocks = 2_000_000
	c := trial{protocol: "publish-or-perish", alpha: 0.4, settings: `{"truncation": 8}`}
	ours, s := c.run(t, blocks)
	wantAgreement(t, ours, s)
	if s.forgotten > blocks**longer/10_000 {
		t.Errorf("forgotten blocks mattered %d times", s.forgotten)
	}

	c.settings = `{"truncation": 8, "as_published": true}`
	published := c.solve(t)
	if z, _ := s.measure(&s.objective).Z(published.Upper); z < 2*treeLimit {
		t.Errorf("the tree pays only %.1f standard errors more than %v, the most that the published model allows", z, published.Upper)
	}
	if s := c.play(published.Policy, 10_000); len(s.strays) == 0 {
		t.Error("the tree never left the published model")
	}
}

// Two models pay by an approximation. A tree that pays likewise agrees with them,
// and the same blocks, paid by the rule, show which way the model errs.
func TestApproximateRewards(t *testing.T) {
	for _, c := range []struct {
		trial
		least, most float64 // of the rule's revenue less the model's
	}{
		{trial{protocol: "bitcoin", alpha: 0.3, settings: `{"truncation": 30, "eclipsed": 0.1}`}, 0.003, 0.01},
		{trial{protocol: "reward-splitting", alpha: 0.4, settings: `{"truncation": 12, "timeout": 2}`}, -0.01, -0.001},
		{trial{protocol: "reward-splitting", alpha: 0.4, settings: `{"timeout": 6}`}, -0.001, 0},
	} {
		t.Run(c.protocol, func(t *testing.T) {
			_, byRule := c.run(t, 400_000)
			c.asModelled = true
			r, asModelled := c.run(t, 400_000)
			wantAgreement(t, r, asModelled)
			if more := (byRule.objective.Sum - asModelled.objective.Sum) / byRule.heights.Sum; more < c.least || more > c.most {
				t.Errorf("the rule pays %v more than the model, want %v to %v", more, c.least, c.most)
			}
		})
	}
}

func TestTreesCatchTheModelOfAnotherRule(t *testing.T) {
	for _, c := range []struct{ protocol, model, tree string }{
		{"bitcoin", `{"truncation": 8, "stale": 0.1}`, `{"stale": 0.05}`},
		{"bitcoin", `{"truncation": 8, "eclipsed": 0.1}`, `{"eclipsed": 0.05}`},
		{"publish-or-perish", `{"truncation": 8, "k": 1}`, `{"k": 3}`},
		{"reward-splitting", `{"truncation": 8, "timeout": 3}`, `{"timeout": 4}`},
	} {
		r := trial{protocol: c.protocol, alpha: 0.4, settings: c.model}.solve(t)
		s := trial{protocol: c.protocol, alpha: 0.4, settings: c.tree}.play(r.Policy, 200_000)
		if s.strays = nil; len(s.disagreements(r)) == 0 {
			t.Errorf("%+v passed", c)
		}
	}
}
