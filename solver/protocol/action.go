package protocol

import (
	"fmt"

	"github.com/selfish-mining/selfish/internal/enum"
)

// An action of a built-in protocol is a verb, with a number of blocks for those that take one.
type action struct {
	verb   verb
	blocks int16
}

type verb uint8

const (
	adopting verb = iota
	forgetting
	overriding
	matching
	revealing
	waiting
	// These take a number.
	overridingBy
	publishing
)

var (
	verbNames = enum.Names[verb]{"adopt", "forget", "override", "match", "reveal", "wait", "override", "publish"}

	adopt, forget, override = action{verb: adopting}, action{verb: forgetting}, action{verb: overriding}
	match, reveal, wait     = action{verb: matching}, action{verb: revealing}, action{verb: waiting}
)

func (a action) String() string {
	if a.verb < overridingBy {
		return verbNames.Of(a.verb)
	}
	return fmt.Sprint(verbNames.Of(a.verb), " ", a.blocks)
}
