package simulate_test

import (
	"fmt"
	"hash/crc32"
	"testing"

	"github.com/selfish-mining/selfish/solver/protocol"
)

const (
	doubleSpend, disruption, censorship = protocol.DoubleSpend, protocol.Disruption, protocol.Censorship
	perTime                             = protocol.PerTime
)

// wantAgreement plays the policy of r, and holds the tree to the rest of r.
func (c trial) wantAgreement(t *testing.T, r protocol.Result, finds int) *score {
	t.Helper()
	s := c.play(r.Policy, finds, uint64(crc32.ChecksumIEEE(fmt.Append(nil, c, len(r.Policy)))))
	m := s.objective()
	t.Logf("%v: model %.5f, tree %.5f ± %.5f", c, r.Optimum, m.Value, m.StandardError)
	if len(s.strays) > 0 {
		t.Error("the policy has no action for ", s.strays)
	}
	for _, found := range s.disagreements(r) {
		t.Error(found)
	}
	return s
}

// The objectives lead to different policies, and so to different corners of a model.
func TestTreesAgreeWithTheBestPolicies(t *testing.T) {
	for name, trials := range map[string][]trial{
		"bitcoin": {
			{alpha: 0.35, settings: `{"truncation": 12, "gamma": 1}`},
			{alpha: 0.1, settings: `{"truncation": 12, "stale": 0.3}`}, // honest mining is best
			{alpha: 0.35, settings: `{"truncation": 12, "stale": 0.2}`, objective: censorship},
			{alpha: 0.35, settings: `{"truncation": 12, "stale": 0.2, "tie_breaking": "uniform"}`,
				objective: doubleSpend},
			{alpha: 0.4, settings: `{"truncation": 8, "stale": 0.05, "eclipsed": 0.05}`,
				objective: disruption, asModelled: true},
			{alpha: 0.55, settings: `{"truncation": 8}`, objective: disruption, per: perTime},
		},
		"unpredictable-ties": {
			{alpha: 0.4, settings: `{"truncation": 8}`},
			{alpha: 0.3, settings: `{"truncation": 20}`, objective: doubleSpend},
			{alpha: 0.35, settings: `{"truncation": 12}`, objective: disruption, per: perTime},
		},
		"publish-or-perish": {
			{alpha: 0.4, settings: `{}`},
			{alpha: 0.4, settings: `{"truncation": 8, "k": 1}`, objective: censorship},
			{alpha: 0.45, settings: `{"truncation": 12, "k": 5}`},
			{alpha: 0.35, settings: `{"truncation": 12, "k": 2}`, objective: doubleSpend},
			{alpha: 0.4, settings: `{"truncation": 12}`, objective: disruption, confirmations: 4, per: perTime},
		},
		"reward-splitting": {
			{alpha: 0.4, settings: `{"truncation": 12}`},
			{alpha: 0.35, settings: `{"truncation": 12, "gamma": 0}`, objective: doubleSpend, per: perTime},
			{alpha: 0.35, settings: `{"truncation": 12, "gamma": 1, "timeout": 3}`,
				objective: disruption, asModelled: true},
		},
		"fruitchains": {
			{alpha: 0.4, settings: `{"truncation": 8, "timeout": 3, "fruit_limit": 12}`, asModelled: true},
			{alpha: 0.35, settings: `{"truncation": 8, "timeout": 2, "gamma": 1, "fruits": 2, "fruit_limit": 8}`,
				objective: censorship, asModelled: true},
		},
		"ethereum": {
			{alpha: 0.35, settings: `{"truncation": 8}`},
			{alpha: 0.4, settings: `{"truncation": 6}`, objective: doubleSpend, per: perTime},
		},
		"proportional-splitting": {
			{alpha: 0.4, settings: `{"truncation": 10, "timeout": 4, "fork_window": 2}`, asModelled: true},
			{alpha: 0.35, settings: `{"truncation": 6, "gamma": 1}`, objective: doubleSpend},
			{alpha: 0.3, settings: `{"truncation": 8, "timeout": 3}`, objective: censorship, asModelled: true},
		},
		"smallest-hash": {
			{alpha: 0.35, settings: `{"truncation": 8, "regions": 4}`, asModelled: true},
			{alpha: 0.4, settings: `{"truncation": 6, "regions": 5}`,
				objective: disruption, per: perTime, asModelled: true},
			{alpha: 0.2, settings: `{"truncation": 5}`, objective: censorship, asModelled: true},
		},
		"subchains": {
			{alpha: 0.4, settings: `{"truncation": 5, "ahead": 8}`, asModelled: true},
			{alpha: 0.35, settings: `{"truncation": 4, "ahead": 6, "ratio": 3, "gamma": 1}`,
				objective: censorship, asModelled: true},
			{alpha: 0.4, settings: `{"truncation": 5, "ahead": 8, "gamma": 0}`, objective: doubleSpend, per: perTime},
		},
		"share-or-perish": {
			{alpha: 0.35, settings: `{"truncation": 24, "shares": 3, "depth": 4}`,
				objective: disruption, per: perTime, asModelled: true},
		},
	} {
		for _, c := range trials {
			c.protocol = name
			t.Run(name, func(t *testing.T) { c.wantAgreement(t, c.solve(t), 200_000) })
		}
	}
}

func TestTreesAgreeWithErraticPolicies(t *testing.T) {
	for name, settings := range map[string]string{
		"bitcoin":                `{"truncation": 5, "stale": 0.1, "eclipsed": 0.1}`,
		"unpredictable-ties":     `{"truncation": 5}`,
		"reward-splitting":       `{"truncation": 5, "timeout": 4}`,
		"fruitchains":            `{"truncation": 5, "timeout": 2, "gamma": 1, "fruit_limit": 5}`,
		"proportional-splitting": `{"truncation": 5, "timeout": 4, "fork_window": 1}`,
		"publish-or-perish":      `{"truncation": 5}`,
		"smallest-hash":          `{"truncation": 5, "regions": 3}`,
		"subchains":              `{"truncation": 4, "ahead": 6, "behind": 3}`,
	} {
		c := trial{protocol: name, alpha: 0.45, settings: settings, per: perTime, confirmations: 2, asModelled: true}
		for seed := range uint64(4) {
			t.Run(fmt.Sprint(name, seed), func(t *testing.T) { c.wantAgreement(t, c.erratic(t, seed), 50_000) })
		}
	}
}

func TestTreesCatchTheModelOfAnotherRule(t *testing.T) {
	for _, c := range []struct{ protocol, model, tree string }{
		{"bitcoin", `{"truncation": 8, "stale": 0.1}`, `{"stale": 0.05}`},
		{"bitcoin", `{"truncation": 8, "eclipsed": 0.1}`, `{"eclipsed": 0.05}`},
		{"publish-or-perish", `{"truncation": 8, "k": 1}`, `{"k": 3}`},
		{"reward-splitting", `{"truncation": 8, "timeout": 3}`, `{"timeout": 4}`},
		{"fruitchains", `{"truncation": 8, "timeout": 2, "fruit_limit": 8}`, `{"timeout": 3}`},
		{"proportional-splitting", `{"truncation": 8, "timeout": 3}`, `{"timeout": 3, "fork_window": 0}`},
		{"smallest-hash", `{"truncation": 8, "regions": 3}`, `{"regions": 2}`},
		{"subchains", `{"truncation": 5, "ahead": 8}`, `{"gamma": 0.3}`},
	} {
		r := trial{protocol: c.protocol, alpha: 0.4, settings: c.model}.solve(t)
		tree := trial{protocol: c.protocol, alpha: 0.4, settings: c.tree, asModelled: true}
		if len(tree.play(r.Policy, 200_000, 1).disagreements(r)) == 0 {
			t.Errorf("%+v passed", c)
		}
	}
}
