package manifests

import (
	"errors"
	"fmt"
	"strings"

	"github.com/selfish-mining/selfish/internal/input"
)

// A namespace holds the names of one kind of block, and where each was given.
type namespace struct {
	taken map[string]*node
	// tried is the last number that each stem has had, so that none is tried twice.
	tried map[string]int
}

func newNamespace() namespace { return namespace{map[string]*node{}, map[string]int{}} }

// name reads a block's name, which must be new to its namespace. A block with
// none gets the first free one of stem, stem-2, …
func (s section) name(names namespace, stem string, identity func(string) string) string {
	taken, fallback := names.taken, stem
	for n := max(len(taken)+1, names.tried[stem]); taken[identity(fallback)] != nil; n++ {
		fallback, names.tried[stem] = fmt.Sprintf("%s-%d", stem, n), n
	}
	name := s.line("name", fallback)
	s.fail(s.at("name"), checkName(name))
	if first := taken[identity(name)]; first != nil && s.err == nil {
		as := ""
		if identity(name) != strings.ToLower(name) {
			as = fmt.Sprintf(", as the file name %q", identity(name))
		}
		s.fail(s.at("name"), fmt.Errorf("name = %q is used twice: the %s on line %d has it too%s",
			name, s.header, input.LineAt(s.source.text, first.offset), as))
	}
	taken[identity(name)] = s.at("name")
	return name
}

func checkName(name string) error {
	const longest = 200
	switch {
	case name == "":
		return errors.New("name is empty")
	case len(name) > longest:
		return fmt.Errorf("name = %q is longer than %d bytes", input.Excerpt(name), longest)
	case strings.ContainsAny(name, `/\`) || strings.Trim(name, ".") == "" || len(name) == 2 && name[1] == ':':
		return fmt.Errorf("name = %q is a path: give a plain name, and choose the folder with --out", name)
	}
	return nil
}
