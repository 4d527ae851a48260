package manifests

import (
	"context"
	"fmt"
	"path"
	"strings"

	"github.com/selfish-mining/selfish/internal/input"
	"github.com/selfish-mining/selfish/solver/protocol"
	"github.com/selfish-mining/selfish/solver/protocol/rulefile"
)

// A ProtocolName is the name of a built-in protocol, or the path of a rule file.
// In a manifest, that is where the output folder keeps the file.
type ProtocolName string

// IsRule reports whether the name is that of a rule file.
func (n ProtocolName) IsRule() bool { return hasExtension(string(n), ruleExtension) }

// Label returns the name that people are shown. For a file that a study has stored,
// that is its author's name for it, with as many folders as tell it from the others.
func (n ProtocolName) Label() string { return labelOf(string(n)) }

const ruleExtension = ".star"

func hasExtension(name, extension string) bool { return strings.EqualFold(path.Ext(name), extension) }

// A Protocol is one that a block or a command names.
type Protocol struct {
	Name ProtocolName
	// Rule is a rule file's bytes, as they were read once. It is nil for a built-in protocol.
	Rule []byte
	// Model is nil for a rule file that [ParseStored] has left unread.
	Model *protocol.Protocol
}

// LoadProtocol returns a built-in protocol, or that of a file whose name ends in .star.
func LoadProtocol(ctx context.Context, name ProtocolName) (p Protocol, err error) {
	if !name.IsRule() {
		if p.Model, err = rulefile.Lookup(string(name)); err != nil {
			return p, fmt.Errorf("%w (the name of a rule file ends in %s)", err, ruleExtension)
		}
		return Protocol{Name: ProtocolName(p.Model.Name), Model: p.Model}, nil
	}
	if p.Rule, err = input.ReadFile(string(name), rulefile.MaxBytes>>20); err != nil {
		return p, err
	}
	p.Name = name
	p.Model, err = rulefile.Parse(ctx, string(name), p.Rule)
	return p, err
}

// protocol reads the key of that name. A rule file is read once, and takes the
// name that it will have in the output folder.
func (s section) protocol() Protocol {
	s.require("protocol")
	name := ProtocolName(s.get("protocol", ""))
	if s.err != nil {
		return Protocol{}
	}
	p, err := Protocol{Name: name}, error(nil)
	switch {
	case !name.IsRule():
		p, err = LoadProtocol(context.Background(), name)
	case s.files != nil:
		p, err = s.files.rule(name)
	}
	s.fail(s.at("protocol"), err)
	s.echo("protocol", quote(string(p.Name)))
	return p
}

// Protocols returns those that the manifest's blocks name, each once.
func (m *Manifest) Protocols() (all []Protocol) {
	seen := make(map[ProtocolName]bool)
	add := func(c Cases) {
		if !seen[c.Protocol.Name] {
			seen[c.Protocol.Name], all = true, append(all, c.Protocol)
		}
	}
	for _, b := range m.Attacks {
		add(b.Cases)
	}
	for _, b := range m.AttackThresholds {
		add(b.Cases)
	}
	return all
}
