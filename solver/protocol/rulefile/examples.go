package rulefile

import (
	"embed"
	"fmt"

	"github.com/selfish-mining/selfish/internal/enum"
	"github.com/selfish-mining/selfish/internal/input"
	"github.com/selfish-mining/selfish/solver/protocol"
)

//go:embed examples/*.star
var examples embed.FS

// Examples returns the names of the commented examples.
func Examples() []string { return []string{"bitcoin", "checkpoints", "reward-splitting"} }

// Example returns the text of an example.
func Example(name string) ([]byte, error) {
	for _, known := range Examples() {
		if enum.Fold(name) == enum.Fold(known) {
			return examples.ReadFile("examples/" + known + ".star")
		}
	}
	return nil, &protocol.Error{Cause: fmt.Errorf("there is no example %q: %s", input.Excerpt(name), enum.Suggest(name, Examples()))}
}

// Starter returns the example to start from, which explains each part of a rule.
func Starter() []byte {
	text, _ := Example("bitcoin") // it is embedded
	return text
}
