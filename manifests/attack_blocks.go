package manifests

import (
	"slices"

	"github.com/selfish-mining/selfish/internal/param"
	"github.com/selfish-mining/selfish/solver/protocol"
)

// protocolBlock begins a block that has a protocol, the options of a use, and some keys of its own.
func (d *decoder) protocolBlock(n *node, header string, use Use, own ...string) section {
	keys := slices.Concat([]string{"name", "protocol", "set"}, param.Shorthands)
	for _, o := range use.Options() {
		keys = append(keys, o.Name)
	}
	return d.block(n, header, append(keys, own...)...)
}

func (d *decoder) attack(n *node, names namespace) Attack {
	s := d.protocolBlock(n, "[[attack]]", ForAttacks, "alpha", "policies", "strategies")
	name, alpha := s.blockName(names), s.list(param.AttackAlpha, required)
	b := s.cases(ForAttacks, alpha)
	if s.err != nil {
		return Attack{}
	}
	b.Name, b.Policies, b.Strategies = name, s.flag("policies", false), s.strategies(b.Protocol)
	s.gives(name, attacks, attackReorgs)
	if len(b.Strategies) > 0 {
		s.gives(name, evaluations)
	}
	return b
}

func (d *decoder) attackThreshold(n *node, names namespace) AttackThreshold {
	s := d.protocolBlock(n, "[[attack_threshold]]", ForThresholds, "margin")
	name := s.blockName(names)
	s.gives(name, attackThresholds)
	return AttackThreshold{name, s.cases(ForThresholds, list{}).Cases, s.number(param.Margin, protocol.DefaultMargin)}
}

// cases reads the protocol, its settings and the options.
func (s section) cases(use Use, alpha list) (b Attack) {
	b.Protocol = s.protocol()
	drafts := s.settings(b.Protocol)
	points := b.readOptions(use, keyOptions{s})
	factors := []int{max(alpha.Len(), 1), 1 + len(s.items("strategies"))}
	for _, d := range drafts {
		factors = append(factors, d.numbers.Len()+len(d.words))
	}
	for _, factor := range factors {
		points = min(points*factor, param.MaxPoints+1)
	}
	if !s.adds(points) {
		return Attack{}
	}
	s.fail(s.at("objective"), b.Validate()) // at the defaults, so that only the objective can be at fault
	for _, d := range drafts {
		b.Settings = append(b.Settings, s.setting(b.Protocol, d))
	}
	b.Alpha = s.values(alpha)
	if s.err == nil {
		s.fail(s.at("alpha"), b.Validate())
	}
	return b
}
