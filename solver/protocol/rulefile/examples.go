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

// Examples returns the names of the rule files to start from. There is one for each
// protocol of [All]. The first, bitcoin, is a tutorial that has gamma and the
// truncation alone, and bitcoin-full has that protocol's other parameters too.
// The one called checkpoints is no built-in protocol.
func Examples() []string {
	return []string{
		"bitcoin", "checkpoints", "reward-splitting", "bitcoin-full", "unpredictable-ties", "publish-or-perish",
		"fruitchains", "ethereum", "proportional-splitting", "smallest-hash", "subchains", "share-or-perish",
	}
}

// Example returns the text of an example.
func Example(name string) ([]byte, error) {
	for _, known := range Examples() {
		if enum.Fold(name) == enum.Fold(known) {
			return exampleText(known), nil
		}
	}
	cause := fmt.Errorf("there is no example %q: %s", input.Excerpt(name), enum.Suggest(name, Examples()))
	return nil, &protocol.Error{Cause: cause}
}

// Starter returns the example to start from, which explains each part of a rule.
func Starter() []byte { return exampleText("bitcoin") }

func exampleText(name string) []byte {
	text, _ := examples.ReadFile("examples/" + name + ".star") // it is embedded
	return text
}
