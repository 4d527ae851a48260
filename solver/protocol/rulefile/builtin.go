package rulefile

import (
	"context"
	"fmt"
	"strings"
	"sync"

	"github.com/selfish-mining/selfish/internal/enum"
	"github.com/selfish-mining/selfish/internal/input"
	"github.com/selfish-mining/selfish/solver/protocol"
)

// An embedded protocol is a built-in one whose only definition is its rule file.
type embedded struct {
	name   string
	parsed func() *protocol.Protocol
}

var embeddedProtocols = []embedded{
	embedProtocol("proportional-splitting"),
	embedProtocol("smallest-hash"),
	embedProtocol("subchains"),
	embedProtocol("share-or-perish"),
}

// embedProtocol puts off parsing until the protocol is asked for.
func embedProtocol(name string) embedded {
	return embedded{name, sync.OnceValue(func() *protocol.Protocol {
		p, err := Parse(context.Background(), name, exampleText(name))
		if err != nil {
			panic(err) // the file is part of the program, and the tests parse it
		}
		// The file's first line has a title and a full stop, which a list of names does not need.
		_, summary, _ := strings.Cut(p.Summary, ": ")
		p.Summary = strings.TrimSuffix(summary, ".")
		return p
	})}
}

// protocol returns a copy, which the caller may rename.
func (e embedded) protocol() *protocol.Protocol { return new(*e.parsed()) }

// All returns the ten built-in protocols: the six of [protocol.All], which are
// written in Go, and then the four that are rule files.
func All() []*protocol.Protocol {
	all := protocol.All()
	for _, e := range embeddedProtocols {
		all = append(all, e.protocol())
	}
	return all
}

// Lookup returns one of [All]. It overlooks letter case, and the choice of hyphen
// or underscore.
func Lookup(name string) (*protocol.Protocol, error) {
	var names []string
	for _, p := range protocol.All() {
		if enum.Fold(p.Name) == enum.Fold(name) {
			return p, nil
		}
		names = append(names, p.Name)
	}
	for _, e := range embeddedProtocols {
		if enum.Fold(e.name) == enum.Fold(name) {
			return e.protocol(), nil
		}
		names = append(names, e.name)
	}
	cause := fmt.Errorf("protocol %q is not known: %s", input.Excerpt(name), enum.Suggest(name, names))
	return nil, &protocol.Error{Cause: cause}
}
