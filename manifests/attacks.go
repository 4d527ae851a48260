package manifests

import (
	"errors"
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
	// Confirmations is empty under the objective revenue, and Value unless it is double-spend.
	Confirmations []int
	Value         []float64
}

// A Setting is the values to try for one parameter.
type Setting struct {
	Name   string
	Values []protocol.Value
}

// Points returns each case, with its α left at 0. The last setting changes fastest.
func (c Cases) Points() iter.Seq[protocol.Point] {
	return func(yield func(protocol.Point) bool) {
		combinations := 1
		for _, s := range c.Settings {
			combinations *= len(s.Values)
		}
		for i := range combinations {
			p := protocol.Point{Settings: c.combination(i), Objective: c.Objective}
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

var caseKeys = []string{"name", "protocol", "truncation", "gamma", "set", "objective", "confirmations", "value"}

func (d *decoder) attack(n *node, names namespace) Attack {
	s := d.block(n, "[[attack]]", slices.Concat(caseKeys, []string{"alpha", "policies"})...)
	name, alpha := s.blockName(names), s.list(param.Alpha, required)
	cases := s.cases(alpha)
	if s.err != nil {
		return Attack{}
	}
	s.gives(name, attacks, undoings)
	return Attack{name, s.values(alpha), cases, s.flag("policies", false)}
}

func (d *decoder) attackThreshold(n *node, names namespace) AttackThreshold {
	s := d.block(n, "[[attack_threshold]]", slices.Concat(caseKeys, []string{"margin"})...)
	name := s.blockName(names)
	s.gives(name, attackThresholds)
	return AttackThreshold{name, s.cases(list{}), s.number(param.Margin, protocol.DefaultMargin)}
}

func (s section) cases(alpha list) Cases {
	c := Cases{Protocol: s.protocol()}
	drafts := s.settings(c.Protocol)
	c.Objective = oneOf(s, "objective", protocol.Revenue, protocol.DoubleSpend, protocol.Disruption)
	var confirmations, value list
	if c.Objective != protocol.Revenue {
		confirmations = s.list(param.Confirmations, fmt.Sprint(DefaultConfirmations))
	} else if s.has("confirmations") {
		s.fail(s.at("confirmations"), errors.New(`confirmations has no effect on revenue: add objective = "double-spend" or "disruption"`))
	}
	if c.Objective == protocol.DoubleSpend {
		value = s.list(param.Prize, "0")
	} else if s.has("value") {
		s.fail(s.at("value"), fmt.Errorf(`value has no effect on %v: set objective = "double-spend"`, c.Objective))
	}

	points := param.Points(alpha.List, confirmations.List, value.List)
	for _, d := range drafts {
		points = min(points*(d.numbers.Len()+len(d.words)), param.MaxPoints+1)
	}
	if !s.adds(points) {
		return Cases{}
	}
	for _, d := range drafts {
		c.Settings = append(c.Settings, s.setting(c.Protocol, d))
	}
	c.Confirmations, c.Value = confirmations.Integers(), s.values(value)
	return c
}
