package manifests

import (
	"fmt"
	"iter"
	"slices"

	"github.com/selfish-mining/selfish/internal/param"
	"github.com/selfish-mining/selfish/solver/protocol"
)

// An Attack block finds the best attack on a protocol.
type Attack struct {
	Name  BlockName
	Alpha []float64
	Cases
	// Policies keeps the action in each state that the policy reaches.
	Policies bool
	// SkipGain leaves out the second solve, at a smaller truncation.
	SkipGain bool
	// BlockInterval, in seconds, turns a rate into words. 0 means DefaultBlockInterval.
	BlockInterval float64
	// Strategies are evaluated at each point.
	Strategies []Strategy
}

// An AttackThreshold block finds the α at which the best attack passes honest mining by Margin.
type AttackThreshold struct {
	Name BlockName
	Cases
	Margin float64
}

// Cases are a protocol at every combination of some settings and payments.
type Cases struct {
	Protocol Protocol
	// Settings may leave out a parameter, which then has its default.
	Settings  []Setting
	Objective protocol.Objective
	// Confirmations and Value are empty where they have no effect. Under the objective
	// revenue, Confirmations asks for the range of the rate of reorganisations.
	Confirmations []int
	Value         []float64
	Per           protocol.Per
}

// A Setting is the values to try for one parameter.
type Setting struct {
	Name   string
	Values []protocol.Value
}

// options describes each option once. Keys, flags, help, refusals and cells follow from it.
// The objective comes first, since it decides which of the others have an effect.
var options = []Option{{
	Name: "objective", Label: "objective", Help: "what the attacker maximises",
	Words:   words(protocol.Revenue, protocol.DoubleSpend, protocol.Disruption, protocol.Censorship),
	Default: protocol.Revenue.String(),
	uses:    withGoal,
	keep:    func(b *Attack, v optionValue) { b.Objective = protocol.Objective(v.word) },
	cell:    func(p protocol.Point) protocol.Value { return protocol.Text(p.Objective.String()) },
}, {
	Name: "per", Label: "per", Help: "what the objective is divided by",
	Words:      words(protocol.PerRewards, protocol.PerTime),
	Default:    protocol.PerRewards.String(),
	objectives: []protocol.Objective{protocol.Revenue, protocol.DoubleSpend, protocol.Disruption},
	otherwise:  protocol.PerTime.String(),
	uses:       withGoal, quiet: true,
	keep: func(b *Attack, v optionValue) { b.Per = protocol.Per(v.word) },
	cell: func(p protocol.Point) protocol.Value { return protocol.Text(p.Per.String()) },
}, {
	Name: "confirmations", Label: "n", Help: "n: a reorganisation counts if it undoes n blocks or more",
	domain: param.Confirmations, List: true, Default: fmt.Sprint(DefaultConfirmations),
	objectives: []protocol.Objective{protocol.DoubleSpend, protocol.Disruption},
	onRequest:  ForAttacks | ForEvaluations,
	asksFor:    "reorg_rate",
	uses:       withGoal,
	keep:       func(b *Attack, v optionValue) { b.Confirmations = v.numbers.Integers() },
	cell:       func(p protocol.Point) protocol.Value { return protocol.Number(float64(p.Confirmations)) },
}, {
	Name: "value", Label: "V", Help: "what a double spend is worth, in the unit of the rewards",
	domain: param.Prize, List: true, Default: "0",
	objectives: []protocol.Objective{protocol.DoubleSpend},
	uses:       withGoal,
	keep:       func(b *Attack, v optionValue) { b.Value = v.numbers.Values() },
	cell:       func(p protocol.Point) protocol.Value { return protocol.Number(p.Value) },
}, {
	Name: "block_interval", Help: "the mean `SECONDS` between blocks, which only turn a rate into words",
	domain: param.BlockInterval, Default: fmt.Sprint(DefaultBlockInterval),
	uses: ForAttacks | ForEvaluations, quiet: true,
	keep: func(b *Attack, v optionValue) { b.BlockInterval = v.numbers.Values()[0] },
}, {
	Name: "skip_gain", Help: "leave out truncation_gain, and the second solve that it takes",
	Words: words(false, true), Default: "false",
	uses: ForAttacks, quiet: true,
	keep: func(b *Attack, v optionValue) { b.SkipGain = v.word == 1 },
}}

// Points returns each case, with its α left at 0. The last setting changes fastest.
func (c Cases) Points() iter.Seq[protocol.Point] {
	if c.Objective == protocol.Censorship {
		c.Per = protocol.PerTime
	}
	return func(yield func(protocol.Point) bool) {
		combinations := 1
		for _, s := range c.Settings {
			combinations *= len(s.Values)
		}
		for i := range combinations {
			p := protocol.Point{Settings: c.combination(i), Objective: c.Objective, Per: c.Per}
			for _, p.Confirmations = range orZero(c.Confirmations) {
				for _, p.Value = range orZero(c.Value) {
					if !yield(p) {
						return
					}
				}
			}
		}
	}
}

func (c Cases) combination(i int) protocol.Settings {
	settings := make(protocol.Settings)
	if model := c.Protocol.Model; model != nil {
		for _, p := range model.Parameters {
			settings[p.Name] = p.Default
		}
	}
	for _, s := range slices.Backward(c.Settings) {
		settings[s.Name], i = s.Values[i%len(s.Values)], i/len(s.Values)
	}
	return settings
}

func orZero[T any](values []T) []T {
	if len(values) == 0 {
		return make([]T, 1)
	}
	return values
}

// Validate holds each case, at the block's greatest α, to what the protocol can answer.
// It explores no model.
func (b Attack) Validate() error {
	if b.Protocol.Model == nil {
		return nil
	}
	// Payments have been held to their domains, and one stands for all.
	b.Confirmations, b.Value = orZero(b.Confirmations)[:1], nil
	alpha := slices.Max(orZero(b.Alpha))
	for p := range b.Points() {
		p.Alpha = alpha
		if err := b.Protocol.Model.Validate(p); err != nil {
			return err
		}
	}
	return nil
}
