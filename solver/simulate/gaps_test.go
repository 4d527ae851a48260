package simulate_test

import (
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"
)

// Where a model departs from its protocol's rule. docs/models.md has these figures.

// gap returns how much more the best policy earns under the rule than as modelled, and the standard error. Both
// trees see the same finds, so most of the noise cancels.
func (c trial) gap(t *testing.T) (mean, standardError float64) {
	const pairs, finds = 20, 5_000
	r := c.solve(t)
	modelled := c
	modelled.asModelled = true
	var gaps []float64
	strays, played := 0, 0
	for seed := range uint64(pairs) {
		byRule := c.play(r.Policy, finds, seed)
		gaps = append(gaps, byRule.objective().Value-modelled.play(r.Policy, finds, seed).objective().Value)
		played += byRule.finds
		for _, visits := range byRule.strays {
			strays += visits
		}
	}
	mean, deviation := stat.MeanStdDev(gaps, nil)
	standardError = deviation / math.Sqrt(pairs)
	t.Logf("%v: model %.5f, gap %+.5f ± %.5f", c, r.Optimum, mean, standardError)
	if strays > played/10_000 {
		t.Errorf("the rule led off the policy %d times in %d finds", strays, played)
	}
	return mean, standardError
}

func TestGapsInRevenue(t *testing.T) {
	const rounding = 5e-5
	for _, c := range []struct {
		protocol string
		alpha    float64
		settings string
		gap      float64 // with -longer 30
	}{
		{"bitcoin", 0.3, `{"truncation": 20, "eclipsed": 0.1}`, 0.0051},
		{"reward-splitting", 0.4, `{"truncation": 12, "timeout": 2}`, -0.0022},
		{"reward-splitting", 0.4, `{"truncation": 12}`, 0},
		{"fruitchains", 0.4, `{"truncation": 12, "fruit_limit": 20}`, -0.0054},
		{"proportional-splitting", 0.4, `{"truncation": 16}`, 0.0021},
		{"proportional-splitting", 0.4, `{"truncation": 12, "fork_window": 1}`, 0.0600},
		{"smallest-hash", 0.4, `{"truncation": 10}`, 0.0071},
		{"subchains", 0.4, `{"truncation": 8, "ahead": 12}`, 0.0025},
	} {
		t.Run(c.protocol, func(t *testing.T) {
			mean, standardError := trial{protocol: c.protocol, alpha: c.alpha, settings: c.settings}.gap(t)
			if math.Abs(mean-c.gap) > 3*standardError+rounding {
				t.Errorf("the rule pays %.5f ± %.5f more than the model, want %v", mean, standardError, c.gap)
			}
		})
	}
}

func TestPublishOrPerishPaysMoreThanPublished(t *testing.T) {
	c := trial{protocol: "publish-or-perish", alpha: 0.4, settings: `{"truncation": 8}`}
	s := c.wantAgreement(t, c.solve(t), 2_000_000)
	if s.forgotten > s.finds/10_000 {
		t.Errorf("forgotten blocks mattered %d times", s.forgotten)
	}

	c.settings = `{"truncation": 8, "as_published": true}`
	published := c.solve(t)
	if z, _ := s.objective().Z(published.Upper); z < treeLimit {
		t.Errorf("the tree pays only %.1f standard errors more than the published model's %v", z, published.Upper)
	}
	if s := c.play(published.Policy, 10_000, 1); len(s.strays) == 0 {
		t.Error("the tree never left the published model")
	}
}

// The model lets a block that undoes no other win whatever it weighs. Nodes that go by weight alone
// agree with a model that has reveal in the place of publish, and are safer.
func TestShareOrPerishByWeightAlone(t *testing.T) {
	c := trial{
		protocol: "share-or-perish", alpha: 0.4, settings: `{"truncation": 40, "shares": 4, "depth": 4}`,
		objective: disruption, confirmations: 4, per: perTime,
	}
	modelled := c.solve(t)
	if s := c.play(modelled.Policy, 20_000, 1); len(s.strays) == 0 {
		t.Error("the nodes took every block that the model's attacker published")
	}

	c.edit = strings.NewReplacer(
		"if has_block and h == 0:", "if False:",
		"h > 0 and lead > 0", "lead > 0",
		`return "publish"`, `return "reveal"`,
	)
	byWeight := c.solve(t)
	c.wantAgreement(t, byWeight, 400_000)
	t.Logf("the model has %.5f, and by weight alone %.5f", modelled.Optimum, byWeight.Optimum)
	if byWeight.Upper >= modelled.Lower {
		t.Errorf("by weight alone the optimum is %v, and in the model %v", byWeight.Optimum, modelled.Optimum)
	}
}
